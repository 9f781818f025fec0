//! G1: an interval graph has no cycle of four edges without a chord. Always sound.
//!
//! The forbidden structure is a cycle `a b c d` of overlaps in which `a`, `c` and `b`, `d` are apart. Once
//! five of its six pairs are fixed, the last is fixed the other way.

use super::graph::Relation::{Apart, Overlap};
use super::graph::{Consistent, Graph};
use crate::solver::problem::{TaskIdx, WideTaskSet};

/// The cycles in which the overlap of `a` and `b` is a side.
pub(super) fn after_overlap(graph: &mut Graph, a: TaskIdx, b: TaskIdx) -> Consistent {
    for (a, b) in [(a, b), (b, a)] {
        let opposite_a = graph[b].overlap & graph[a].apart;
        let opposite_b = graph[a].overlap & graph[b].apart;
        let closing = opposite_a.union_of(|c| graph[c].overlap) - WideTaskSet::of(b);
        graph.fix_all(Apart, a, closing & graph[b].apart)?;
        graph.fix_all(Overlap, b, closing & graph[a].overlap)?;
        if a < b && !opposite_b.is_empty() {
            opposite_a.iter().try_for_each(|c| graph.fix_all(Apart, c, opposite_b))?;
        }
    }
    Ok(())
}

/// The cycles in which `a` and `c`, now apart, are opposite corners.
pub(super) fn after_apart(graph: &mut Graph, a: TaskIdx, c: TaskIdx) -> Consistent {
    let bridges = graph[a].overlap & graph[c].overlap;
    bridges.iter().try_for_each(|b| graph.fix_all(Overlap, b, bridges - WideTaskSet::of(b)))?;
    let opposite = bridges.union_of(|b| graph[b].apart);
    graph.fix_all(Apart, c, opposite & graph[a].overlap)?;
    graph.fix_all(Apart, a, opposite & graph[c].overlap)
}
