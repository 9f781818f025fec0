//! The packing-class search of Fekete, Köhler and Teich, "Higher-dimensional packing with order constraints".
//!
//! It decides, for each pair of boxes and each axis, whether their projections overlap; coordinates come
//! last. One node therefore stands for many packings, and no step depends on how large the numbers are. The
//! price is a weak sense of wasted room, so it is at its best on a few dozen boxes with orders between them.
//!
//! | In the paper | Here |
//! |---|---|
//! | C1, through G1 and G2 | [`chords`], [`odd_cycles`] |
//! | C2, through G3 | [`cliques`] |
//! | C3 | [`state`] |
//! | D1, D2, Theorem 4.1 | [`orientation`] |
//!
//! The rest departs from it: position [`windows`], cliques of overlapping boxes, the volume in a box's
//! [`slab`], [`twins`], mirror symmetry, and a [`branching`] rule that learns and also orients edges.

mod axis;
mod branching;
mod chords;
mod cliques;
mod graph;
mod odd_cycles;
mod orientation;
mod problem;
mod search;
mod set;
mod slab;
mod state;
#[cfg(test)]
mod tests;
mod twins;
mod windows;

use super::boxes::{Instance, Packing};
use super::portfolio::{Bisection, Engine, Meter};
use search::ClassTree;
use set::Set;

/// The engine, unless there are more boxes than it could hope to settle.
pub(super) fn engine<const D: usize>(instance: &Instance<D>) -> Option<Box<dyn Engine<Packing<D>>>> {
    if instance.len() > Set::CAPACITY {
        tracing::info!("the packing-class search sits out: it takes up to {} tasks", Set::CAPACITY);
        return None;
    }
    let instance = instance.clone();
    let plant = move |horizon, meter: &mut Meter| ClassTree::new(instance.with_horizon(horizon), meter);
    Some(Box::new(Bisection::new("packing-class", plant)))
}
