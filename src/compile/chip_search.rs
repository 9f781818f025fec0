//! The search for the least latency on one chip, in the design's terms. All questions are built on it.

use super::error::Result;
use super::lower::Lowering;
use super::lower::reasons::{self, LowerBound};
use crate::model::{Cells, Chip, Cycles, Schedule};
use crate::solver::problem::Latency;
use crate::solver::{Budget, Solver, Stop};

/// The latency of a schedule that does not exist, and the horizon that excludes no schedule.
pub(crate) const NEVER: Cycles = Latency::NEVER.0;

/// A resumable search among the schedules on one chip whose latency is at most a horizon.
pub(super) struct ChipSearch<'a> {
    lowering: &'a Lowering<'a>,
    chip: Chip,
    first_horizon: Cycles,
    solver: Result<Solver, LowerBound>,
}

impl<'a> ChipSearch<'a> {
    /// Computes the quick bounds. On a device, `max_area` limits the cells used.
    pub fn new(
        lowering: &'a Lowering<'a>,
        chip: &Chip,
        max_area: Option<Cells>,
        horizon: Cycles,
        budget: &mut Budget,
    ) -> Result<Self> {
        let search = |solver| Self { lowering, chip: chip.clone(), first_horizon: horizon, solver };
        if let Some(refuted) = reasons::at_a_glance(lowering, chip, horizon) {
            return Ok(search(Err(refuted)));
        }
        let solver = lowering
            .problem(chip, max_area, horizon, &budget.clock)?
            .map_err(Stop::from)
            .and_then(|problem| Solver::new(problem, lowering.least_latency(), &lowering.settings, budget));
        Ok(search(solver.map_err(|stop| match stop {
            Stop::OutOfTime => LowerBound { cycles: lowering.least_latency().0, infeasible: None },
            Stop::Refuted(Latency(cycles), reason) => {
                let limit = (cycles < NEVER).then_some(horizon);
                LowerBound { cycles, infeasible: Some(reasons::explain(lowering, &reason, chip, limit)) }
            }
        })))
    }

    /// Runs one short round of search, and takes its ticks from `budget`.
    pub fn advance(&mut self, budget: &mut Budget) {
        self.solver.iter_mut().for_each(|solver| solver.advance(budget));
    }

    /// Whether further rounds are useless: all is proven, or no engine that is switched on can go on.
    pub fn is_finished(&self) -> bool {
        self.solver.iter().all(Solver::is_finished)
    }

    /// The latency of [`Self::best`], which is cheaper to ask for.
    pub fn latency(&self) -> Option<Cycles> {
        Some(self.solver.as_ref().ok()?.latency()?.0)
    }

    /// The best schedule so far. All that follows from its placements is for the caller to fill in.
    pub fn best(&self) -> Option<Schedule> {
        let solver = self.solver.as_ref().ok()?;
        Some(self.lowering.schedule(solver.problem(), solver.best()?, &self.chip))
    }

    /// No schedule on this chip has a smaller latency, within the horizon or beyond it. [`NEVER`] if it is
    /// proven that there is none at all.
    pub fn bound(&self) -> Cycles {
        self.solver.as_ref().map_or_else(|known| known.cycles, |solver| solver.bound().0)
    }

    /// Takes a schedule that is valid on this chip, if it is better than the best so far. Its tasks are in the
    /// design's order, and name their shapes.
    pub fn offer(&mut self, schedule: &Schedule) {
        if let Ok(solver) = &mut self.solver
            && let Some(solution) = self.lowering.solution(solver.problem(), schedule)
        {
            solver.offer(solution);
        }
    }

    /// Takes a bound that was proven elsewhere.
    pub fn raise_bound(&mut self, bound: Cycles) {
        self.solver.iter_mut().for_each(|solver| solver.raise_bound(Latency(bound)));
    }

    /// Gives up on schedules with a greater latency.
    pub fn lower_horizon(&mut self, horizon: Cycles) {
        self.solver.iter_mut().for_each(|solver| solver.lower_horizon(Latency(horizon)));
    }

    /// In the user's terms, why no schedule meets the first horizon, if that is proven.
    pub fn why_infeasible(&self) -> Option<String> {
        let solver = match &self.solver {
            Ok(solver) => solver,
            Err(known) => return known.infeasible.clone(),
        };
        let limit = (self.bound() < NEVER).then_some(self.first_horizon);
        limit.is_none_or(|limit| self.bound() > limit).then(|| {
            reasons::explain(self.lowering, &solver.reason(Latency(self.first_horizon)), &self.chip, limit)
        })
    }
}
