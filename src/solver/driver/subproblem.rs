//! Brings techniques to a problem that they do not take, by solving its views with a solver each.
//!
//! [`Relaxed`] can only report bounds, and [`Restricted`] and [`FewerSites`] only solutions.

use std::sync::Arc;

use super::{Solver, Stop};
use crate::solver::exact::learning;
use crate::solver::heuristics::annealing;
use crate::solver::meter::{Budget, Meter, Ticks};
use crate::solver::portfolio::{Board, Engine, Finding};
use crate::solver::problem::{Latency, Length, PerTask, Problem, ShapeIdx, Slot, Solution, TaskIdx};
use crate::solver::settings::Settings;

/// Beyond so many tasks, a relaxation gets only the work that its bounds take, and no exact search.
const MOST_FOR_SEARCH: usize = 64;
const TICKS_FOR_BOUNDS: Ticks = 2_000_000;
/// The work after which a view is judged by its results.
const TRIAL: Ticks = 40_000_000;

/// A solver that is set up in its first round. Its latencies are lengths of the outer problem.
pub(super) struct Inner {
    unbegun: Option<(Problem, Settings)>,
    solver: Result<Solver, Stop>,
    pub spent: Ticks,
}

impl Inner {
    pub fn new(problem: Problem, settings: &Settings) -> Self {
        Self { unbegun: Some((problem, settings.clone())), solver: Err(Stop::OutOfTime), spent: 0 }
    }

    pub fn work(&mut self, horizon: Option<Length>, meter: &mut Meter) {
        // The outer rounds must not shape the inner ones, so these are cut by the clock alone.
        let mut budget = Budget { clock: meter.clock().clone(), ticks: Ticks::MAX };
        if let Some((problem, settings)) = self.unbegun.take() {
            self.solver = Solver::new(problem, Latency(0), &settings, &mut budget);
        }
        if let Ok(solver) = &mut self.solver {
            horizon.into_iter().for_each(|horizon| solver.lower_horizon(Latency(horizon)));
            solver.run_for(meter.left().saturating_sub(Ticks::MAX - budget.ticks), &mut budget);
        }
        meter.charge(Ticks::MAX - budget.ticks);
        self.spent += meter.spent();
    }

    pub fn is_finished(&self) -> bool {
        self.unbegun.is_none() && self.solver.as_ref().map_or(true, Solver::is_finished)
    }

    /// With the shapes of the `outer` problem, of which the inner one's presolve may have dropped some.
    pub fn best_for(&self, outer: &Problem) -> Option<Solution> {
        let solver = self.solver.as_ref().ok()?;
        let lift = |(task, slot): (TaskIdx, &Slot)| {
            let number = solver.problem().shapes[slot.shape].number;
            Some(Slot {
                shape: outer.shapes_of(task).find(|&shape| outer.shapes[shape].number == number)?,
                ..*slot
            })
        };
        solver.best()?.slots.iter_enumerated().map(lift).collect::<Option<_>>().map(Solution::new)
    }

    pub fn best(&self) -> Option<&Solution> {
        self.solver.as_ref().ok()?.best()
    }

    fn bound(&self) -> Length {
        match &self.solver {
            Ok(solver) => solver.bound().0,
            Err(Stop::Refuted(bound, _)) => bound.0,
            Err(Stop::OutOfTime) => 0,
        }
    }
}

pub(super) struct Relaxed {
    inner: Inner,
    most_ticks: Ticks,
}

impl Relaxed {
    /// Boxes say nothing of the room that sites offer, so among those the relaxation has room for all.
    pub fn new(problem: &Problem, settings: &Settings) -> Option<Self> {
        let is_small = problem.len() <= MOST_FOR_SEARCH;
        let relaxed = match problem.floor.is_grid() {
            true => {
                (!problem.is_plain() && problem.is_all_on_fabric()).then(|| problem.relaxation().problem())?
            }
            false => (is_small && problem.period().is_none()).then(|| problem.with_room_for_all())?,
        };
        Some(Self {
            inner: Inner::new(relaxed, settings),
            most_ticks: if is_small { Ticks::MAX } else { TICKS_FOR_BOUNDS },
        })
    }
}

impl Engine for Relaxed {
    fn name(&self) -> &'static str {
        "relaxation"
    }

    fn share(&self, board: &Board) -> u64 {
        let cannot_help = self.inner.best().is_some_and(|best| best.length <= board.bound);
        let share = if self.inner.spent < TRIAL { 8 } else { 2 };
        if cannot_help || self.inner.is_finished() || self.inner.spent > self.most_ticks { 0 } else { share }
    }

    fn work(&mut self, board: &Board, meter: &mut Meter) -> Finding {
        self.inner.work(Some(board.cutoff()), meter);
        Finding::bound(self.inner.bound().min(board.cutoff() + 1))
    }
}

/// It is told nothing, and so takes the very steps that the plainer design would. A further shape or a loose rule
/// then costs only a share of the time.
pub(super) struct Restricted {
    inner: Inner,
    problem: Arc<Problem>,
    shapes: PerTask<ShapeIdx>,
    /// The length of the last inner solution, and of the outer one that it gave.
    lifted: Option<(Length, Length)>,
}

impl Restricted {
    pub fn new(problem: &Arc<Problem>, settings: &Settings) -> Option<Self> {
        let has_choices =
            problem.shapes.len() > problem.len() || !problem.loads_are_joined() || problem.has_units();
        (problem.is_free_grid() && problem.is_all_on_fabric() && has_choices).then(|| {
            let (restriction, shapes) = problem.restriction();
            Self { inner: Inner::new(restriction, settings), problem: problem.clone(), shapes, lifted: None }
        })
    }

    fn lift(&self, inner: &Solution, meter: &mut Meter) -> Option<Solution> {
        let slots = inner.slots.iter().zip(&self.shapes).map(|(slot, &shape)| Slot { shape, ..*slot });
        let joined = Solution::new(slots.collect());
        if self.problem.loads_are_joined() && !self.problem.has_units() {
            return Some(joined);
        }
        let retimed = annealing::retime(&self.problem, &joined, meter);
        let as_it_is =
            Some(joined).filter(|_| self.problem.binding_ports().is_none() && !self.problem.has_units());
        retimed.into_iter().chain(as_it_is).min_by_key(|solution| solution.length)
    }
}

impl Engine for Restricted {
    fn name(&self) -> &'static str {
        "restriction"
    }

    /// Most of the time while it is within 4% of the best solution, and little once others are further ahead.
    fn share(&self, board: &Board) -> u64 {
        let is_behind =
            self.lifted.is_some_and(|(_, length)| length - board.cutoff() > 1 + board.cutoff() / 25);
        let cannot_help = self.problem.loads_are_joined() && self.inner.bound() > board.cutoff();
        let is_on_trial = self.problem.loads_are_joined() && self.inner.spent < TRIAL;
        match self.inner.is_finished() || cannot_help {
            true => 0,
            false if is_behind && !is_on_trial => 2,
            false => 128,
        }
    }

    fn work(&mut self, _board: &Board, meter: &mut Meter) -> Finding {
        self.inner.work(None, meter);
        let is_new = |inner: &&Solution| self.lifted.is_none_or(|(length, _)| inner.length < length);
        let Some(inner) = self.inner.best().filter(is_new) else { return Finding::nothing() };
        let solution = self.lift(inner, meter);
        self.lifted = Some((inner.length, solution.as_ref().map_or(Length::MAX, |solution| solution.length)));
        Finding::solution(solution)
    }
}

/// For a few tasks on a device with so many sites that learning does not take them.
pub(super) struct FewerSites {
    inner: Inner,
    problem: Arc<Problem>,
}

impl FewerSites {
    pub fn new(problem: &Arc<Problem>, settings: &Settings) -> Option<Self> {
        (!problem.floor.is_grid()
            && problem.period().is_none()
            && problem.len() <= MOST_FOR_SEARCH
            && !learning::takes(problem))
        .then_some(())?;
        let fewer = Some(problem.with_fewer_sites(problem.len() + 4)).filter(learning::takes)?;
        Some(Self { inner: Inner::new(fewer, settings), problem: problem.clone() })
    }
}

impl Engine for FewerSites {
    fn name(&self) -> &'static str {
        "restriction"
    }

    fn share(&self, _board: &Board) -> u64 {
        if self.inner.is_finished() { 0 } else { 32 }
    }

    fn work(&mut self, board: &Board, meter: &mut Meter) -> Finding {
        self.inner.work(Some(board.cutoff()), meter);
        Finding::solution(self.inner.best_for(&self.problem))
    }
}
