//! First solutions of a periodic problem, from solvers for plainer ones.

use super::period::PeriodSolver;
use super::subproblem::Inner;
use crate::solver::heuristics::periodic::{Draft, Target};
use crate::solver::meter::{Budget, Meter, Ticks};
use crate::solver::portfolio::{Board, Engine, Finding};
use crate::solver::problem::{Length, OPEN, Problem};
use crate::solver::settings::Settings;

/// The work that a view gets before its first success is due.
const GRACE: Ticks = 2_000_000;

/// Solves one pass, of the problem or of its kernel, and lets the passes move as close together as their order allows.
pub(super) struct Repeated {
    name: &'static str,
    inner: Inner,
    target: Target,
    in_kernel: bool,
    /// The length of the last inner solution, and the work after which one last helped.
    lifted: Length,
    last_success: Ticks,
}

impl Repeated {
    /// Preloading stands in for the modules that stay in place, but also hides a load in each shared region.
    pub fn all(target: &Target, settings: &Settings) -> impl Iterator<Item = Self> {
        let problem = &target.problem;
        let seeks_period = problem.period() == Some(0);
        let has_residents =
            problem.task_ids().any(|task| problem.has_load(task) && problem.may_be_resident(task));
        let views = [
            ("kernel", true, false),
            ("preloaded kernel", true, true),
            ("one pass", false, false),
            ("preloaded pass", false, true),
        ];
        let is_of_use = move |&(_, in_kernel, preload): &(_, bool, bool)| {
            (has_residents || !preload)
                && if in_kernel { seeks_period } else { !seeks_period || problem.has_deadlines() }
        };
        views.into_iter().filter(is_of_use).map(move |(name, in_kernel, preload)| {
            let inner =
                Inner::new(if in_kernel { &target.kernel } else { problem }.one_pass(preload), settings);
            Self { name, inner, target: target.clone(), in_kernel, lifted: OPEN, last_success: 0 }
        })
    }
}

impl Engine for Repeated {
    fn name(&self) -> &'static str {
        self.name
    }

    fn share(&self, board: &Board) -> u64 {
        match self.inner.spent / (self.last_success + GRACE) {
            _ if self.inner.is_finished() => 0,
            2.. if board.best.is_some() => 1,
            _ => 16,
        }
    }

    fn work(&mut self, board: &Board, meter: &mut Meter) -> Finding {
        self.inner.work(None, meter);
        let problem = &*self.target.problem;
        let is_new = self.inner.best().is_some_and(|best| best.length < self.lifted);
        let Some(pass) = is_new.then(|| self.inner.best_for(problem)).flatten() else {
            return Finding::nothing();
        };
        self.lifted = pass.length;
        // A period with room for the loads that were left out.
        let draft = Draft::new(
            problem,
            pass.slots,
            pass.length.saturating_add(problem.last_release()).saturating_add(problem.serial_length()),
        );
        let found = if self.in_kernel {
            self.target.finish_kernel(&draft, board.bound, meter)
        } else {
            self.target.finish(&draft, board.bound, meter)
        };
        if found.as_ref().is_some_and(|found| found.length <= board.cutoff()) {
            self.last_success = self.inner.spent;
        }
        Finding::solution(found)
    }
}

/// While there is no solution at the given period, looks for one at that or a shorter period, and stretches it.
pub(super) struct FirstAtPeriod {
    target: Target,
    settings: Settings,
    /// It is set up in its first round.
    solver: Option<PeriodSolver>,
}

impl FirstAtPeriod {
    pub fn new(target: &Target, settings: &Settings) -> Self {
        Self { target: target.clone(), settings: settings.clone(), solver: None }
    }
}

impl Engine for FirstAtPeriod {
    fn name(&self) -> &'static str {
        "least period"
    }

    fn share(&self, board: &Board) -> u64 {
        let is_finished = self.solver.as_ref().is_some_and(PeriodSolver::is_finished);
        if board.best.is_some() || is_finished { 0 } else { 64 }
    }

    fn work(&mut self, board: &Board, meter: &mut Meter) -> Finding {
        let (problem, mut budget) =
            (&*self.target.problem, Budget { clock: meter.clock().clone(), ticks: Ticks::MAX });
        let period = problem.period().unwrap_or(0);
        let begin = || {
            // A horizon that only suffices is no deadline.
            let horizon = if problem.horizon < problem.sufficient_horizon() { problem.horizon } else { OPEN };
            PeriodSolver::of_presolved(
                Problem { horizon, ..problem.clone() },
                period,
                &self.settings,
                &mut budget,
            )
        };
        let solver = self.solver.get_or_insert_with(begin);
        let mut found = None;
        while found.is_none()
            && !solver.is_finished()
            && Ticks::MAX - budget.ticks < meter.left()
            && !budget.is_spent()
        {
            solver.advance(&mut budget);
            found = solver.best().and_then(|best| {
                self.target.finish(&Draft::new(problem, best.slots.clone(), best.length), 0, meter)
            });
        }
        meter.charge(Ticks::MAX - budget.ticks);
        if solver.bound() > period { Finding::bound(board.cutoff() + 1) } else { Finding::solution(found) }
    }
}
