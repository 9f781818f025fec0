//! A compile-time scheduler for reconfigurable FPGAs.

mod model;
