//! Engines that work on one problem side by side, with the same result on any number of threads.
//!
//! Work is counted in ticks, not in time. In each round every engine gets a number of ticks and a view of
//! the [`Board`] as it was when the round began; what the engines find is merged in a fixed order when all
//! have returned. Threads therefore change how long a round takes and nothing else. The price is that an
//! engine learns of another's success only in the next round, so rounds begin short and grow.

mod engine;
mod multi_start;
mod rounds;
mod tree;

pub(super) use engine::{Board, Engine, Finding};
pub(super) use multi_start::{LocalSearch, MultiStart};
pub(super) use rounds::Portfolio;
pub(super) use tree::{Bisection, Path, Probe, Progress, Tree};
