//! The search for the least latency on one chip, on which all questions are built.

use crate::model::{Cycles, Schedule};
use crate::solver::Budget;

/// The latency of a schedule that does not exist, and the horizon that excludes no schedule.
pub(super) const NEVER: Cycles = Cycles::MAX / 2;

/// A resumable search among the schedules on one chip whose latency is at most a horizon.
///
/// Given the same calls, it does the same, on any number of threads.
pub(super) trait Attempt: Send {
    /// Runs one short round of search, and takes its ticks from `budget`.
    fn advance(&mut self, budget: &mut Budget);

    /// Whether further rounds are useless: all is proven, or no engine that is switched on can go on.
    fn is_finished(&self) -> bool;

    /// The latency of [`Self::best`], which is cheaper to ask for.
    fn latency(&self) -> Option<Cycles>;

    /// The best schedule so far. Its status, bounds and memory map are for the caller to fill in.
    fn best(&self) -> Option<Schedule>;

    /// No schedule on this chip has a smaller latency, within the horizon or beyond it. [`NEVER`] if it is
    /// proven that there is none at all.
    fn bound(&self) -> Cycles;

    /// Takes a schedule that is valid on this chip, with its tasks in the design's order, if it is news.
    fn offer(&mut self, schedule: &Schedule);

    /// Takes a bound that was proven elsewhere.
    fn raise_bound(&mut self, bound: Cycles);

    /// Gives up on schedules with a greater latency.
    fn lower_horizon(&mut self, horizon: Cycles);

    /// In the user's terms, why no schedule meets the first horizon, once the bound has passed it.
    fn why_infeasible(&self) -> String;
}

/// An attempt that was over before it began.
pub(super) struct Refuted {
    /// Beyond the horizon.
    pub bound: Cycles,
    pub reason: String,
}

impl Attempt for Refuted {
    fn advance(&mut self, _: &mut Budget) {}

    fn is_finished(&self) -> bool {
        true
    }

    fn latency(&self) -> Option<Cycles> {
        None
    }

    fn best(&self) -> Option<Schedule> {
        None
    }

    fn bound(&self) -> Cycles {
        self.bound
    }

    fn offer(&mut self, _: &Schedule) {}

    fn raise_bound(&mut self, _: Cycles) {}

    fn lower_horizon(&mut self, _: Cycles) {}

    fn why_infeasible(&self) -> String {
        self.reason.clone()
    }
}
