//! Answers questions about a design.
//!
//! Every question comes down to [`attempt`]s, each a resumable search for the least latency on one chip. The
//! [`questions`] about one schedule and the [`sweep`] over many chips decide which attempts get the time. A
//! [`session`] holds the limits, and lets no schedule out that has not passed the verifier.

mod attempt;
mod boxes;
mod error;
mod fabric;
mod memory;
mod options;
mod problem;
mod questions;
mod session;
mod sweep;
#[cfg(test)]
mod tests;
mod warm_start;

pub use error::CompileError;
pub use options::{Engine, Options, Progress};
pub use questions::{Goal, compile};
pub use sweep::{ChipShape, Shard, Survey, Sweep, pareto};
