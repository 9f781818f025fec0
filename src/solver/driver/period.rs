//! The anytime search for the least period. In it, the length of a solution is its period.

use std::sync::Arc;

use super::probe::Probe;
use super::{Stop, critical_path, engines};
use crate::model::limits;
use crate::solver::bounds::{Bounds, PeriodCause, Reason};
use crate::solver::exact::learning;
use crate::solver::heuristics::periodic::{Draft, Target};
use crate::solver::meter::{Budget, Meter};
use crate::solver::portfolio::{Engine, Portfolio};
use crate::solver::problem::{Latency, Length, OPEN, Periodic, Problem, Solution};
use crate::solver::reduce::presolve;
use crate::solver::settings::{Settings, Technique};

/// Given the same calls, it does the same, on any number of threads.
pub(crate) struct PeriodSolver {
    target: Target,
    portfolio: Portfolio,
    /// If any period has a solution, one up to this has: idle cycles after the last release can be cut out.
    sufficient: Length,
    /// The bound that has a cause of its own.
    first_bound: Option<(Length, PeriodCause)>,
    /// Why one pass misses the deadlines at any period, if it does.
    hopeless: Option<Reason>,
}

impl PeriodSolver {
    /// Looks at the periods up to `horizon`. That of the problem limits the latency.
    pub fn new(
        problem: Problem,
        horizon: Length,
        settings: &Settings,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let presolved = budget.pay_for(|meter| presolve(problem, meter))?;
        let problem = presolved.map_err(|task| Stop::Refuted(Latency::NEVER, Reason::NoPlace(task)))?;
        Ok(Self::of_presolved(problem, horizon, settings, budget))
    }

    pub(super) fn of_presolved(
        mut problem: Problem,
        horizon: Length,
        settings: &Settings,
        budget: &mut Budget,
    ) -> Self {
        problem.horizon = problem.horizon.min(OPEN);
        problem.rules.periodic = problem.rules.periodic.map(|periodic| Periodic { period: 0, ..periodic });
        let sufficient = (problem.last_release() + problem.serial_length()).clamp(1, 2 * limits::CYCLES);
        let (target, mut portfolio) =
            (Target::new(Arc::new(problem)), Portfolio::new(horizon.min(sufficient)));
        let (problem, kernel) = (&target.problem, &target.kernel);
        let mut bounds_of = |problem: &Problem| {
            let mut bounds = Bounds::new(&problem.relaxation());
            if settings.allows(Technique::Bounds) {
                budget.pay_for(|meter| bounds.add_resources(problem, meter));
            }
            Arc::new(bounds)
        };
        let (of_kernel, of_problem) =
            (bounds_of(kernel), problem.has_deadlines().then(|| bounds_of(problem)));
        let of_pass = of_problem.iter().map(|bounds| (Latency(bounds.length), bounds.reason.clone()));
        let hopeless = [critical_path(problem)]
            .into_iter()
            .chain(of_pass)
            .find(|(latency, _)| latency.0 > problem.horizon)
            .map(|(_, reason)| reason);
        portfolio.board.raise_bound(if hopeless.is_some() {
            OPEN
        } else {
            of_kernel.period.map_or(1, |(least, _)| least)
        });

        if problem.len() > 0 {
            portfolio.add(engines::periodic_heuristics(&target, settings));
        }
        if problem.len() == 0 || !settings.without.contains(&Technique::Learning) && learning::takes(problem)
        {
            let mut probes = vec![Probe::new("kernel from above", &target, (kernel, &of_kernel), 1)];
            probes.push(match &of_problem {
                Some(bounds) => Probe::new("periods from below", &target, (problem, bounds), 1),
                None => Probe::new("kernel from below", &target, (kernel, &of_kernel), 3),
            });
            portfolio.add(probes.into_iter().map(|probe| Box::new(probe) as Box<dyn Engine>).collect());
        }
        Self { first_bound: of_kernel.period, target, portfolio, sufficient, hopeless }
    }

    /// Runs one short round of search, and takes its ticks from `budget`.
    pub fn advance(&mut self, budget: &mut Budget) {
        self.portfolio.advance(budget);
    }

    pub fn is_finished(&self) -> bool {
        self.portfolio.is_finished()
    }

    /// The problem after presolve, which the solutions are of.
    pub fn problem(&self) -> &Problem {
        &self.target.problem
    }

    pub fn best(&self) -> Option<&Solution> {
        self.portfolio.board.best.as_ref()
    }

    /// No period is shorter, within the horizon or beyond it.
    pub fn bound(&self) -> Length {
        Some(self.portfolio.board.bound).filter(|&bound| bound <= self.sufficient).unwrap_or(Latency::NEVER.0)
    }

    /// Why no period up to `period` will do, which is below [`Self::bound`].
    pub fn reason(&self, period: Length) -> Reason {
        let own = self
            .first_bound
            .filter(|&(least, _)| least > period)
            .map(|(least, cause)| Reason::Period(least, cause));
        self.hopeless.clone().or(own).unwrap_or(Reason::Exhausted)
    }

    /// Takes a solution that is valid at `period`, or a better one in the same order.
    pub fn offer(&mut self, solution: Solution, period: Length) {
        let (board, clock) = (&mut self.portfolio.board, Default::default());
        let draft = Draft::new(&self.target.problem, solution.slots, period);
        let tightened = self.target.finish(&draft, board.bound, &mut Meter::new(u64::MAX, &clock));
        let is_in_time = draft.slots.iter().all(|slot| slot.end <= self.target.problem.horizon);
        let offered = tightened.or(is_in_time.then_some(Solution { slots: draft.slots, length: period }));
        board.best = offered.filter(|it| it.length <= board.cutoff()).or(board.best.take());
    }

    pub fn raise_bound(&mut self, bound: Length) {
        self.portfolio.board.raise_bound(bound.min(OPEN));
    }

    pub fn lower_horizon(&mut self, horizon: Length) {
        self.portfolio.board.horizon = self.portfolio.board.horizon.min(horizon);
    }
}
