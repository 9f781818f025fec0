//! A compile-time scheduler for reconfigurable FPGAs.

mod frontend;
mod model;
mod solver;
