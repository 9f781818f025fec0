//! Engines that work on one minimisation problem side by side, with the same result on any number of threads.
//!
//! Work is counted in ticks, not in time. In each round every engine gets a number of ticks and a view of
//! the [`Board`] as it was when the round began; what the engines find is merged in a fixed order when all
//! have returned. Threads therefore change how long a round takes and nothing else. The price is that an
//! engine learns of another's success only in the next round, so rounds begin short and grow.

mod budget;
mod engine;
mod patience;
mod search;
mod tree;

pub(crate) use budget::{Budget, Clock, Meter, Ticks};
pub(crate) use engine::{Board, Engine, Finding, Solution};
pub(crate) use patience::Patience;
pub(crate) use search::Search;
pub(crate) use tree::{Bisection, Probe, Progress, Tree};

/// A size or a position along any axis.
pub(crate) type Length = i64;
