//! The waits, and the C and Python runners that obey them, on seeded designs with durations far from the plan.

pub mod checker;
pub mod generator;
mod waits;
