//! The Verilog controller, in simulation.
