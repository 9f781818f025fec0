//! The anytime search for the least latency: reduce, bound, run the heuristics, and only then search exactly.

mod engines;
mod period;
mod probe;
mod repeated;
mod subproblem;

use std::sync::Arc;

pub(crate) use self::period::PeriodSolver;
use super::bounds::{self, Bounds, Reason};
use super::meter::{Budget, Meter, OutOfTime, Ticks};
use super::portfolio::Portfolio;
use super::problem::{Latency, Problem, Solution, T};
use super::reduce::{Reduction, presolve};
use super::settings::{Settings, Technique};

/// Most problems are settled early, so each costlier phase waits until about as much has been spent anyway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Heuristics,
    ExactSearch,
    FittedBounds,
}

impl Phase {
    /// The next phase, and the work after which it begins.
    fn next(self) -> Option<(Self, Ticks)> {
        match self {
            Self::Heuristics => Some((Self::ExactSearch, 60_000)),
            Self::ExactSearch => Some((Self::FittedBounds, 1_000_000)),
            Self::FittedBounds => None,
        }
    }
}

/// Why a search did not begin.
#[derive(Debug)]
pub(crate) enum Stop {
    /// A bound beyond the horizon, and its reason.
    Refuted(Latency, Reason),
    OutOfTime,
}

impl From<OutOfTime> for Stop {
    fn from(_: OutOfTime) -> Self {
        Self::OutOfTime
    }
}

/// Given the same calls, it does the same, on any number of threads.
pub(crate) struct Solver {
    settings: Settings,
    reduction: Reduction,
    /// These two are about the reduced problem, and all below them about the original.
    bounds: Arc<Bounds>,
    portfolio: Portfolio,
    phase: Phase,
    best: Option<Solution>,
    bound: Latency,
    horizon: Latency,
    /// If there is any solution, there is one of at most this latency.
    sufficient: Latency,
    /// The bounds that have a reason of their own, plainest first.
    reasons: Vec<(Latency, Reason)>,
}

impl Solver {
    /// Reduces the problem and computes the quick bounds; all else happens in [`Self::advance`]. The latency of a
    /// solution is its length, but at least `least`.
    pub fn new(
        problem: Problem,
        least: Latency,
        settings: &Settings,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let presolved = budget.pay_for(|meter| presolve(problem, meter))?;
        let mut problem = presolved.map_err(|task| Stop::Refuted(Latency::NEVER, Reason::NoPlace(task)))?;
        let sufficient = Latency(problem.sufficient_horizon()).max(least);
        let horizon = Latency(problem.horizon).min(sufficient);
        problem.horizon = sufficient.0;
        let mut reasons = vec![critical_path(&problem)];
        if settings.allows(Technique::Bounds) {
            let (length, reason) = bounds::by_volume(&problem);
            reasons.push((Latency(length), reason));
        }
        reasons.push((if problem.breaks_fixed_arc() { Latency::NEVER } else { least }, Reason::Exhausted));
        let bound = reasons.iter().map(|&(bound, _)| bound).fold(least, Latency::max);
        if let Some((_, reason)) = reasons.iter().find(|(bound, _)| *bound > horizon) {
            let bound = if bound > sufficient { Latency::NEVER } else { bound };
            return Err(Stop::Refuted(bound, reason.clone()));
        }

        problem.horizon = horizon.0;
        let reduction = Reduction::new(problem, least, settings.allows(Technique::Reductions));
        let mut solver = Self {
            settings: settings.clone(),
            bounds: Arc::new(Bounds::new(&reduction.reduced.relaxation())),
            portfolio: Portfolio::new(reduction.reduced.horizon),
            reduction,
            phase: Phase::Heuristics,
            best: None,
            bound,
            horizon,
            sufficient,
            reasons,
        };
        solver.raise_bound(bound);
        solver.portfolio.board.raise_bound(solver.bounds.length);
        if solver.reduction.reduced.len() == 0 {
            solver.portfolio.board.best =
                Some(Solution::new(Default::default())).filter(|_| solver.portfolio.board.horizon >= 0);
        }
        solver.enter(Phase::Heuristics, budget);
        Ok(solver)
    }

    /// Runs one short round of search, and takes its ticks from `budget`.
    pub fn advance(&mut self, budget: &mut Budget) {
        self.portfolio.advance(budget);
        self.take_results();
        let is_due =
            |&(_, work): &(Phase, Ticks)| self.portfolio.granted >= work || self.portfolio.is_finished();
        if let Some((phase, _)) = self.phase.next().filter(is_due) {
            self.enter(phase, budget);
        }
    }

    /// Runs rounds until it is finished, or so many `ticks` of the `budget` are spent.
    pub fn run_for(&mut self, ticks: Ticks, budget: &mut Budget) {
        let pause_at = budget.ticks.saturating_sub(ticks);
        while !self.is_finished() && budget.ticks > pause_at && !budget.is_spent() {
            self.advance(budget);
        }
    }

    fn enter(&mut self, phase: Phase, budget: &mut Budget) {
        self.phase = phase;
        if !self.portfolio.board.is_settled() && self.settings.allows(Technique::Bounds) {
            budget.pay_for(|meter| self.tighten_bounds(meter));
        }
        if !self.portfolio.board.is_settled() {
            let (problem, bounds, settings) = (&self.reduction.reduced, &self.bounds, &self.settings);
            self.portfolio.add(match phase {
                Phase::Heuristics => {
                    budget.pay_for(|meter| engines::heuristics(problem, bounds, settings, meter))
                }
                _ => engines::exact(problem, bounds, settings, phase == Phase::FittedBounds),
            });
            if phase == Phase::FittedBounds {
                self.portfolio.add(engines::late_heuristics(problem, settings));
            }
        }
        self.take_results();
    }

    fn tighten_bounds(&mut self, meter: &mut Meter) {
        let (problem, bounds) = (&*self.reduction.reduced, Arc::make_mut(&mut self.bounds));
        let fitted = self.phase == Phase::FittedBounds && self.settings.allows(Technique::FittedScales);
        if fitted {
            bounds.add_fitted_resources(problem, meter);
        }
        let board = &self.portfolio.board;
        match self.phase {
            Phase::Heuristics => bounds.add_resources(problem, meter),
            _ => bounds.rescale_time(problem, board.bound..=board.cutoff(), fitted, meter),
        }
        tracing::debug!(phase = ?self.phase, bound = bounds.length, ticks = meter.spent(), "bounds");
        self.portfolio.board.raise_bound(bounds.length);
        let reason = self.reduction.steps.restore_reason(&bounds.reason);
        self.reasons.push((self.reduction.restore_bound(bounds.length), reason));
    }

    fn take_results(&mut self) {
        self.bound = self.bound.max(self.reduction.restore_bound(self.portfolio.board.bound));
        let cutoff = self.reduction.longest_within(self.cutoff());
        if let Some(solution) =
            self.portfolio.board.best.as_ref().filter(|solution| solution.length <= cutoff)
        {
            self.accept(self.reduction.restore(solution));
        }
    }

    fn accept(&mut self, solution: Solution) {
        self.best = Some(solution);
        self.lower_horizon(self.horizon);
    }

    fn cutoff(&self) -> Latency {
        self.latency().map_or(self.horizon, |latency| self.horizon.min(latency.previous()))
    }

    /// The problem after presolve, which the solutions are of.
    pub fn problem(&self) -> &Problem {
        &self.reduction.original
    }

    pub fn best(&self) -> Option<&Solution> {
        self.best.as_ref()
    }

    pub fn latency(&self) -> Option<Latency> {
        self.best().map(|best| self.reduction.latency(best))
    }

    /// No solution has a smaller latency, within the horizon or beyond it.
    pub fn bound(&self) -> Latency {
        if self.bound > self.sufficient { Latency::NEVER } else { self.bound }
    }

    /// Why no solution meets `latency`, which is below [`Self::bound`].
    pub fn reason(&self, latency: Latency) -> Reason {
        let first = self.reasons.iter().find(|&&(bound, _)| bound > latency.min(self.sufficient));
        first.map_or(Reason::Exhausted, |(_, reason)| reason.clone())
    }

    /// Whether it is proven that nothing within the horizon beats the best solution, if there is one.
    pub fn is_settled(&self) -> bool {
        self.bound > self.cutoff()
    }

    /// Whether further rounds are useless: it is settled, or no engine that is switched on can go on.
    pub fn is_finished(&self) -> bool {
        self.is_settled() || self.portfolio.is_finished() && self.phase.next().is_none()
    }

    /// Takes a valid solution from outside, unless it is no better than the best so far.
    pub fn offer(&mut self, solution: Solution) {
        if self.reduction.latency(&solution) <= self.cutoff() {
            let (reduced, board) = (self.reduction.reduce(&solution), &mut self.portfolio.board);
            board.best = Some(reduced).filter(|it| it.length <= board.cutoff()).or(board.best.take());
            self.accept(solution);
        }
    }

    /// Takes a bound that was proven elsewhere.
    pub fn raise_bound(&mut self, bound: Latency) {
        self.bound = self.bound.max(bound);
        self.portfolio.board.raise_bound(self.reduction.reduce_bound(bound.min(self.horizon.next())));
    }

    /// Gives up on solutions with a greater latency.
    pub fn lower_horizon(&mut self, horizon: Latency) {
        self.horizon = self.horizon.min(horizon);
        self.portfolio.board.horizon = self.reduction.longest_within(self.cutoff());
    }
}

/// The longest chain in time, or one that overruns a window or the problem's horizon and so rules everything out.
fn critical_path(problem: &Problem) -> (Latency, Reason) {
    let chains = problem.relaxation().chains(T);
    let overrun = chains.first_overrun();
    let Some(last) = overrun.or(chains.last()) else { return (Latency(0), Reason::Exhausted) };
    let end = chains.least_end(last);
    (overrun.map_or(Latency(end), |_| Latency::NEVER), Reason::Chain { tasks: chains.path_to(last), end })
}
