//! The Vivado script, run against stand-ins.
