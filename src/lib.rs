//! A compile-time scheduler for reconfigurable FPGAs.

mod emit;
mod frontend;
mod model;
mod solver;
