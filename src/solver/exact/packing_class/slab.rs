//! The slab of the container that a box spans can be filled only by boxes that overlap it. Always sound.
//!
//! All other volume has to fit outside the slab. Where little may be wasted, this forces overlaps long
//! before any row of boxes is too long.

use super::dimension::Dimension;
use super::graph::Relation::Overlap;
use super::graph::{Conflict, Consistent, Graph};
use crate::solver::problem::{Length, TaskIdx};

/// Makes `task` overlap each box that its slab cannot spare.
pub(super) fn fill(graph: &mut Graph, dimension: &Dimension, task: TaskIdx) -> Consistent {
    let Dimension { length, section, volume, .. } = dimension;
    let inside = |other: TaskIdx| section.demands[other] * length.demands[other].min(length.demands[task]);
    let most_inside: Length = (graph.tasks() - graph[task].apart).iter().map(inside).sum();
    let outside = (length.capacity - length.demands[task]) * section.capacity;
    let spare = most_inside + outside - volume;
    if spare < 0 {
        return Err(Conflict);
    }
    graph.fix_all(Overlap, task, graph.free(task).filter(|other| inside(other) > spare))
}
