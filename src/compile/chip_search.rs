//! The search on one chip, in the design's terms. All questions are built on it.
//!
//! The *cost* that it minimises is the period if the passes are endless and no period is given, and else the latency.

use super::error::Result;
use super::lower::reasons::{self, LowerBound};
use super::lower::{Lowering, Passes};
use crate::model::{Cells, Chip, Cycles, Schedule};
use crate::solver::problem::{Latency, Problem, Solution};
use crate::solver::{Budget, PeriodSolver, Solver, Stop};

/// The cost of a schedule that does not exist, and the horizon that excludes no schedule.
pub(crate) const NEVER: Cycles = Latency::NEVER.0;

/// A resumable search among the schedules on one chip whose cost is at most a horizon.
pub(super) struct ChipSearch<'a> {
    lowering: &'a Lowering<'a>,
    chip: Chip,
    first_horizon: Cycles,
    state: State,
}

enum State {
    Latency(Box<Solver>),
    Period(Box<PeriodSolver>),
    Unbegun(LowerBound),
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
        let Passes::Endless(latency) = lowering.passes else {
            return Self::for_latency(lowering, chip, max_area, None, horizon, budget);
        };
        let begin = |problem, budget: &mut _| {
            Ok(State::Period(Box::new(PeriodSolver::new(problem, horizon, &lowering.settings, budget)?)))
        };
        let state = match State::new(lowering, chip, max_area, latency, budget, begin)? {
            State::Unbegun(known) => State::Unbegun(LowerBound {
                cycles: if known.infeasible.is_some() { NEVER } else { 1 },
                ..known
            }),
            state => state,
        };
        Ok(Self { lowering, chip: chip.clone(), first_horizon: horizon, state })
    }

    /// There is a `period` exactly if the passes are endless.
    pub fn for_latency(
        lowering: &'a Lowering<'a>,
        chip: &Chip,
        max_area: Option<Cells>,
        period: Option<Cycles>,
        horizon: Cycles,
        budget: &mut Budget,
    ) -> Result<Self> {
        let begin = |mut problem: Problem, budget: &mut _| {
            problem
                .rules
                .periodic
                .iter_mut()
                .zip(period)
                .for_each(|(periodic, period)| periodic.period = period);
            Ok(State::Latency(Box::new(Solver::new(
                problem,
                lowering.least_latency(),
                &lowering.settings,
                budget,
            )?)))
        };
        let state = State::new(lowering, chip, max_area, horizon, budget, begin)?;
        Ok(Self { lowering, chip: chip.clone(), first_horizon: horizon, state })
    }

    /// Runs one short round of search, and takes its ticks from `budget`.
    pub fn advance(&mut self, budget: &mut Budget) {
        match &mut self.state {
            State::Latency(solver) => solver.advance(budget),
            State::Period(solver) => solver.advance(budget),
            State::Unbegun(_) => {}
        }
    }

    /// Runs rounds until it is finished, or so many `ticks` of the `budget` are spent.
    pub fn run_for(&mut self, ticks: u64, budget: &mut Budget) {
        let pause_at = budget.ticks.saturating_sub(ticks);
        while !self.is_finished() && !budget.is_spent() && budget.ticks > pause_at {
            self.advance(budget);
        }
    }

    /// Whether further rounds are useless: all is proven, or no engine that is switched on can go on.
    pub fn is_finished(&self) -> bool {
        match &self.state {
            State::Latency(solver) => solver.is_finished(),
            State::Period(solver) => solver.is_finished(),
            State::Unbegun(_) => true,
        }
    }

    pub fn seeks_period(&self) -> bool {
        matches!(self.state, State::Period(_))
    }

    /// The problem after presolve.
    pub fn problem(&self) -> Option<&Problem> {
        match &self.state {
            State::Latency(solver) => Some(solver.problem()),
            State::Period(solver) => Some(solver.problem()),
            State::Unbegun(_) => None,
        }
    }

    /// That of [`Self::best`], which is cheaper to ask for.
    pub fn cost(&self) -> Option<Cycles> {
        match &self.state {
            State::Latency(solver) => Some(solver.latency()?.0),
            State::Period(solver) => Some(solver.best()?.length),
            State::Unbegun(_) => None,
        }
    }

    /// The best schedule so far. All that follows from its placements is for the caller to fill in.
    pub fn best(&self) -> Option<Schedule> {
        let (solution, period): (&Solution, _) = match &self.state {
            State::Latency(solver) => (solver.best()?, solver.problem().period()),
            State::Period(solver) => (solver.best()?, self.cost()),
            State::Unbegun(_) => return None,
        };
        Some(self.lowering.schedule(self.problem()?, solution, period, &self.chip))
    }

    /// No schedule on this chip has a smaller cost, within the horizon or beyond it. [`NEVER`] if it is proven that
    /// there is none at all.
    pub fn bound(&self) -> Cycles {
        match &self.state {
            State::Latency(solver) => solver.bound().0,
            State::Period(solver) => solver.bound(),
            State::Unbegun(known) => known.cycles,
        }
    }

    /// Takes a schedule that is valid on this chip, if it is better than the best so far. Its tasks are in the
    /// design's order, and name their shapes.
    pub fn offer(&mut self, schedule: &Schedule) {
        let Some(solution) = self.problem().and_then(|problem| self.lowering.solution(problem, schedule))
        else {
            return;
        };
        match (&mut self.state, schedule.period) {
            (State::Latency(solver), period) if period == solver.problem().period() => solver.offer(solution),
            (State::Period(solver), Some(period)) => solver.offer(solution, period),
            _ => {}
        }
    }

    /// Takes a bound that was proven elsewhere.
    pub fn raise_bound(&mut self, bound: Cycles) {
        match &mut self.state {
            State::Latency(solver) => solver.raise_bound(Latency(bound)),
            State::Period(solver) => solver.raise_bound(bound),
            State::Unbegun(_) => {}
        }
    }

    /// Gives up on schedules with a greater cost.
    pub fn lower_horizon(&mut self, horizon: Cycles) {
        match &mut self.state {
            State::Latency(solver) => solver.lower_horizon(Latency(horizon)),
            State::Period(solver) => solver.lower_horizon(horizon),
            State::Unbegun(_) => {}
        }
    }

    /// In the user's terms, why no schedule meets the first horizon, if that is proven.
    pub fn why_infeasible(&self) -> Option<String> {
        let is_proven = self.bound() >= NEVER || self.bound() > self.first_horizon;
        let (reason, limit) = match (&self.state, self.lowering.passes) {
            (State::Unbegun(known), _) => return known.infeasible.clone(),
            (State::Period(solver), Passes::Endless(latency)) => {
                (solver.reason(self.first_horizon), Some(latency).filter(|&it| it < NEVER))
            }
            (State::Period(_), Passes::One) => return None,
            (State::Latency(solver), _) => (
                solver.reason(Latency(self.first_horizon)),
                (self.bound() < NEVER).then_some(self.first_horizon),
            ),
        };
        is_proven.then(|| reasons::explain(self.lowering, &reason, &self.chip, limit))
    }
}

impl State {
    /// `begin` sets a solver up for the problem whose horizon is `latency`.
    fn new(
        lowering: &Lowering,
        chip: &Chip,
        max_area: Option<Cells>,
        latency: Cycles,
        budget: &mut Budget,
        begin: impl FnOnce(Problem, &mut Budget) -> Result<Self, Stop>,
    ) -> Result<Self> {
        if let Some(refuted) = reasons::at_a_glance(lowering, chip, latency) {
            return Ok(Self::Unbegun(refuted));
        }
        let problem = lowering.problem(chip, max_area, latency, &budget.clock)?.map_err(Stop::from);
        Ok(problem.and_then(|problem| begin(problem, budget)).unwrap_or_else(|stop| {
            Self::Unbegun(match stop {
                Stop::OutOfTime => LowerBound { cycles: lowering.least_latency().0, infeasible: None },
                Stop::Refuted(Latency(cycles), reason) => {
                    let limit = (cycles < NEVER).then_some(latency);
                    LowerBound { cycles, infeasible: Some(reasons::explain(lowering, &reason, chip, limit)) }
                }
            })
        }))
    }
}
