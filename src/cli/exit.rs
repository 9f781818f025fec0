//! How a command ends.

use std::process::ExitCode;

/// Anything that ends a command with [`Exit::BadInput`]. It is only ever printed.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    /// Proven infeasible, or a schedule that breaks a rule.
    Refuted = 1,
    /// Also bad usage, and a file that cannot be written.
    BadInput = 2,
    /// No schedule within the limit, or no proof where one was required.
    Undecided = 3,
    Interrupted = 130,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}
