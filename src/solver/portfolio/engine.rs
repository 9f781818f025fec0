//! The interface between the portfolio and its engines.

use super::{Length, Meter};

pub(crate) trait Solution: Clone + Send + Sync {
    /// What is minimised.
    fn cost(&self) -> Length;
}

/// What all engines know.
#[derive(Clone, Debug)]
pub(crate) struct Board<S> {
    pub best: Option<S>,
    /// No solution costs less.
    pub bound: Length,
    /// Solutions that cost more are of no interest. It never rises.
    pub horizon: Length,
}

impl<S: Solution> Board<S> {
    /// The greatest cost that would be news. It never rises.
    pub fn ceiling(&self) -> Length {
        self.best.as_ref().map_or(self.horizon, |best| self.horizon.min(best.cost() - 1))
    }
}

/// What an engine learned in one round.
#[derive(Clone, Debug)]
pub(crate) struct Finding<S> {
    /// A valid solution. It is dropped unless it is under the ceiling.
    pub solution: Option<S>,
    /// No solution costs less. Having ruled out everything up to the ceiling, say one more than that.
    pub bound: Length,
}

impl<S: Solution> Finding<S> {
    pub fn nothing() -> Self {
        Self { solution: None, bound: 0 }
    }

    pub fn solution(solution: Option<S>) -> Self {
        Self { solution, bound: 0 }
    }

    pub fn bound(bound: Length) -> Self {
        Self { solution: None, bound }
    }

    /// The cheaper solution, the first among equals, with the higher bound.
    pub fn merge(self, other: Self) -> Self {
        let solution = self.solution.into_iter().chain(other.solution).min_by_key(S::cost);
        Self { solution, bound: self.bound.max(other.bound) }
    }
}

/// A technique that can pause and resume. Given the same boards and meters, it does the same.
pub(crate) trait Engine<S>: Send {
    /// For the log.
    fn name(&self) -> &'static str;

    /// Its weight when the next round's ticks are divided: 0 to sit the round out, 8 for a usual share.
    fn share(&self, _board: &Board<S>) -> u64 {
        8
    }

    /// Works until `meter` is spent or there is news worth ending the round for. It is only called while
    /// the bound is at most the ceiling.
    fn work(&mut self, board: &Board<S>, meter: &mut Meter) -> Finding<S>;
}
