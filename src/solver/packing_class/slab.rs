//! The slab of the container that a box spans can be filled only by boxes that overlap it. Always sound.
//!
//! All other volume has to fit outside the slab. Where little may be wasted, this forces overlaps long
//! before any row of boxes is too long.

use super::graph::Relation::Overlap;
use super::graph::{Conflict, Consistent, Graph};
use super::problem::Dimension;
use crate::solver::portfolio::Length;

/// Makes `item` overlap each box that its slab cannot spare.
pub(super) fn fill(graph: &mut Graph, dimension: &Dimension, item: usize) -> Consistent {
    let Dimension { length, section, volume, .. } = dimension;
    let inside = |other: usize| section.demands[other] * length.demands[other].min(length.demands[item]);
    let most_inside: Length = (graph.boxes() - graph[item].apart).iter().map(inside).sum();
    let outside = (length.capacity - length.demands[item]) * section.capacity;
    let spare = most_inside + outside - volume;
    if spare < 0 {
        return Err(Conflict);
    }
    graph.fix_all(Overlap, item, graph.free(item).filter(|other| inside(other) > spare))
}
