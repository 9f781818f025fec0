//! D1 and D2, the implications between orientations, and the extension to a transitive one (Theorem 4.1).
//!
//! Both implications are cases of one law that all intervals obey, so they are always sound:
//!
//! > If `a` is before `b` and `c` is before `d`, then `a` is before `d` or `c` is before `b`.
//!
//! With `c = b` it is transitivity (D2). With `d = a`, and `c` overlapping `b`, it keeps `c` from lying
//! before `a`, which is the P3 implication (D1). With four boxes it is G1 for oriented edges. Whenever three
//! of its four relations would break it, the fourth is fixed.

use super::graph::Relation::{Before, NotBefore};
use super::graph::{Consistent, Fact, Graph};
use crate::solver::problem::TaskIdx;

/// Carries out the implications of a new fact.
pub(super) fn imply(graph: &mut Graph, Fact { relation, a, b }: Fact) -> Consistent {
    match relation {
        Before => after_before(graph, a, b),
        // If `b` is before `a`, that fact has the same implications and more.
        NotBefore if !graph[a].earlier.contains(b) => after_not_before(graph, a, b),
        _ => Ok(()),
    }
}

fn after_before(graph: &mut Graph, a: TaskIdx, b: TaskIdx) -> Consistent {
    let (reaching_b, reached_by_a) = (graph[b].not_earlier, graph[a].not_later);
    reaching_b.iter().try_for_each(|c| graph.fix_all(NotBefore, c, reached_by_a))?;
    graph.fix_all(Before, a, reaching_b.union_of(|c| graph[c].later))?;
    let before_b = reached_by_a.union_of(|d| graph[d].earlier) - graph[b].earlier;
    before_b.iter().try_for_each(|c| graph.fix(Before, c, b))
}

fn after_not_before(graph: &mut Graph, a: TaskIdx, d: TaskIdx) -> Consistent {
    let (after_a, before_d) = (graph[a].later, graph[d].earlier);
    before_d.iter().try_for_each(|c| graph.fix_all(Before, c, after_a))?;
    graph.fix_all(NotBefore, a, before_d.union_of(|c| graph[c].not_later))?;
    let reaching_d = after_a.union_of(|b| graph[b].not_earlier) - graph[d].not_earlier;
    reaching_d.iter().try_for_each(|c| graph.fix(NotBefore, c, d))
}

/// Carries out the implications of all facts from the `first` on, and of those that they add.
pub(super) fn close(graph: &mut Graph, first: usize) -> Consistent {
    let mut next = first;
    while let Some(&fact) = graph.trail().get(next) {
        imply(graph, fact)?;
        next += 1;
    }
    Ok(())
}

/// Orients the remaining comparability edges of a closed graph, each as `leads` prefers unless implied.
///
/// By Theorem 4.1 no choice has to be taken back: if every pair is fixed and the overlaps form an interval
/// graph, this succeeds. While pairs are free, it may fail although other choices would not.
pub(super) fn extend(graph: &mut Graph, leads: impl Fn(TaskIdx, TaskIdx) -> bool) -> Consistent {
    for a in graph.tasks().iter() {
        while let Some(b) = graph[a].unoriented().first() {
            let known = graph.trail().len();
            graph.fix(if leads(a, b) { Before } else { NotBefore }, a, b)?;
            close(graph, known)?;
        }
    }
    Ok(())
}
