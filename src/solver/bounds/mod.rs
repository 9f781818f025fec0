//! Lower bounds on the length of a packing.

pub(super) mod chain;
mod proof;

pub(crate) use proof::Proof;
