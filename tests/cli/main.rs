//! The program as users run it. The topics share one binary, since each would take long to link.

#[cfg(unix)]
mod files;
#[cfg(target_os = "linux")]
mod limits;
mod outputs;
mod questions;
mod real_chips;
mod support;
mod sweeps;
mod terminal;
