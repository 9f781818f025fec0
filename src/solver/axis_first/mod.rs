//! One axis first, for strips (Clautiaux, Carlier and Moukrim; Côté, Dell'Amico and Iori).
//!
//! All positions along one axis are fixed from left to right, as if the boxes could be sliced across it.
//! Only the few layouts that survive are asked for positions on the other axis. This wins on tight packings,
//! where counting waste refutes most layouts early. Either axis can be far better, so both are run.

mod stacking;
mod strip;
mod sweep;
mod waste;

use std::sync::Arc;

use super::boxes::{Instance, Packing, T, X, Y};
use super::portfolio::{Bisection, Engine, Meter};
use super::small_set::Set;
pub(super) use strip::Along;
use strip::Strip;
use sweep::Sweep;

pub(super) fn suits(instance: &Instance) -> bool {
    let area = i128::from(instance.container[X]) * i128::from(instance.container[T]);
    instance.container[Y] == 1 && instance.len() <= Set::BITS as usize && area < 1 << 56
}

/// With `fitted`, each length is first given scales of its own, which takes milliseconds.
pub(super) fn engine(instance: &Arc<Instance>, along: Along, fitted: bool) -> Box<dyn Engine<Packing>> {
    let instance = Arc::clone(instance);
    let name = match along {
        Along::Time => "axis-first along time",
        Along::Width => "axis-first along width",
    };
    Box::new(Bisection::new(name, move |length, meter: &mut Meter| {
        Sweep::new(Strip::new(&instance, length, along, fitted, meter))
    }))
}
