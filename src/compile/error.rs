//! Why a question could not be worked on.

/// A question that cannot be put, as opposed to one whose answer is that there is no schedule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CompileError {
    /// The design, the chip and the options do not go together, or exceed a limit.
    #[error("{0}")]
    Invalid(String),
    /// The operating system refused the worker threads.
    #[error("cannot start the solver's threads: {0}")]
    Threads(String),
    /// The verifier rejected a schedule of the solver's. This is a bug.
    #[error("the solver's schedule failed verification, which is a bug in fpga-sched: {0}")]
    Unverified(String),
}

pub(super) type Result<T, E = CompileError> = std::result::Result<T, E>;
