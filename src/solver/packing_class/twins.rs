//! Boxes that can trade places are kept in the order of their numbers along one axis.
//!
//! Sound for boxes with equal sizes and windows, and with the same predecessors and successors on every
//! axis: sorting them turns any packing into another. That axis can no longer be mirrored.

use super::graph::Relation::{Before, NotBefore};
use super::graph::{Consistent, Fact, Graph};
use super::set::Set;
use crate::solver::boxes::Instance;

/// For each box, the twins that are sorted with it along one axis, itself included.
#[derive(Clone, Debug)]
pub(super) struct Twins(Vec<Set>);

impl Twins {
    /// Each group is sorted along the last axis on which two of its boxes fit behind each other.
    pub fn along<const D: usize>(instance: &Instance<D>, axis: usize) -> Self {
        let group = |a: usize| {
            let item = &instance.items[a];
            let has_room = |&axis: &usize| {
                item.earliest[axis] + 2 * item.size[axis]
                    <= item.latest_end[axis].min(instance.container[axis])
            };
            if (0..D).rfind(has_room) == Some(axis) {
                Set::below(instance.len()).filter(|b| instance.are_twins(a, b))
            } else {
                Set::of(a)
            }
        };
        Self((0..instance.len()).map(group).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|group| group.len() == 1)
    }

    /// The twins that begin no later than `item`.
    pub fn leaders(&self, item: usize) -> Set {
        self.0[item] & Set::below(item)
    }

    /// The twins that begin no earlier than `item`.
    pub fn followers(&self, item: usize) -> Set {
        self.0[item] - Set::below(item + 1)
    }

    /// What is before a box is before its followers, and what follows it follows its leaders.
    pub fn imply(&self, graph: &mut Graph, Fact { relation, a, b }: Fact) -> Consistent {
        let (like_a, like_b) = match relation {
            Before => (self.leaders(a), self.followers(b)),
            NotBefore => (self.followers(a), self.leaders(b)),
            _ => return Ok(()),
        };
        graph.fix_all(relation, a, like_b)?;
        like_a.iter().try_for_each(|twin| graph.fix(relation, twin, b))
    }
}
