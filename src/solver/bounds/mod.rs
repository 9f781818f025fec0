//! Lower bounds on the length of a packing.

pub(super) mod chain;
mod energy;
mod fitted;
mod proof;
mod relaxation;
mod resources;
mod scale;

pub(super) use energy::Margins;
pub(crate) use proof::Proof;
pub(super) use relaxation::{Relaxation, volume_bound};
pub(super) use resources::Resource;
