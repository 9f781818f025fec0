//! Runs a tree the way that many threads would at their worst.

use crate::solver::meter::{Clock, Meter, Ticks};
use crate::solver::portfolio::{Progress, Tree};
use crate::solver::problem::Solution;

/// Pauses `tree` every few ticks and splits it each time. Returns a leaf if there is one, and counts `splits`.
pub(crate) fn explore_in_pieces<T: Tree>(tree: T, ticks: Ticks, splits: &mut usize) -> Option<Solution> {
    let clock = Clock::default();
    let mut parts = vec![tree];
    while let Some(mut part) = parts.pop() {
        match part.explore(&mut Meter::new(ticks, &clock)) {
            Progress::Found(leaf) => return Some(leaf),
            Progress::Exhausted => {}
            Progress::Paused => {
                parts.extend(part.split().inspect(|_| *splits += 1));
                parts.push(part);
            }
        }
    }
    None
}
