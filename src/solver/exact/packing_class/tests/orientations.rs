//! D1, D2 and Theorem 4.1.

use fastrand::Rng;

use super::super::graph::Graph;
use super::super::graph::Relation::Before;
use super::super::orientation::{close, extend};
use super::*;

type Arcs = [Pair];

/// The component graph with `arcs` on its complement, and all implications carried out.
fn implied(boxes: usize, overlaps: &Arcs, arcs: &Arcs) -> Result<Graph, Conflict> {
    let mut graph = Graph::new(boxes);
    component_graph(boxes, overlaps)
        .into_iter()
        .try_for_each(|fact| graph.fix(fact.relation, fact.a, fact.b))?;
    arcs.iter().try_for_each(|&(a, b)| graph.fix(Before, TaskIdx(a), TaskIdx(b)))?;
    close(&mut graph, 0).map(|()| graph)
}

fn is_before(graph: &Graph, a: u32, b: u32) -> bool {
    graph[TaskIdx(a)].later.contains(TaskIdx(b))
}

#[test]
fn a_p3_conflict() {
    // The comparability graph is the path 0 1 2 3, whose edges have to alternate (the paper's section 4.3).
    let overlaps = [(0, 2), (0, 3), (1, 3)];
    let graph = implied(4, &overlaps, &[(0, 1)]).unwrap();
    assert!(is_before(&graph, 2, 1) && is_before(&graph, 2, 3));
    assert_eq!(implied(4, &overlaps, &[(0, 1), (3, 2)]).err(), Some(Conflict));
}

#[test]
fn a_transitivity_conflict() {
    // Three overlapping pairs. The edges between two pairs are one P3 class, and each class has one arc, so
    // no P3 implication fails; but together they lead round in a circle.
    let overlaps = [(0, 1), (2, 3), (4, 5)];
    let graph = implied(6, &overlaps, &[(0, 2), (3, 4)]).unwrap();
    assert!(is_before(&graph, 1, 5));
    assert_eq!(implied(6, &overlaps, &[(0, 2), (3, 4), (5, 1)]).err(), Some(Conflict));
}

#[test]
fn implications_fix_free_pairs() {
    let mut state = roomy(4);
    state.assume(X, [fact(Before, 0, 1), fact(Before, 1, 2)]).unwrap();
    assert!(state.knows(X, fact(Apart, 0, 2)) && state.knows(X, fact(Before, 0, 2)));
    state.assume(X, [fact(Overlap, 0, 3), fact(Overlap, 2, 3)]).unwrap();
    assert!(state.knows(X, fact(Overlap, 1, 3)));
}

fn is_transitive(arcs: &Arcs) -> bool {
    arcs.iter().all(|&(a, b)| arcs.iter().all(|&(from, c)| from != b || arcs.contains(&(a, c))))
}

fn transitive_orientations(edges: &Arcs) -> Vec<Vec<Pair>> {
    let orient = |flips: u32| {
        edges
            .iter()
            .zip(0..)
            .map(|(&(a, b), bit)| if flips >> bit & 1 == 1 { (b, a) } else { (a, b) })
            .collect()
    };
    (0..1 << edges.len()).map(orient).filter(|arcs: &Vec<_>| is_transitive(arcs)).collect()
}

/// Two comparability edges with nothing between them are a chordless cycle of four in the component graph.
fn has_chordless_square(edges: &Arcs) -> bool {
    let are_joined = |a: u32, b: u32| a == b || edges.contains(&(a.min(b), a.max(b)));
    let face = |(a, b), (c, d)| ![(a, c), (a, d), (b, c), (b, d)].iter().any(|&(u, v)| are_joined(u, v));
    edges.iter().any(|&one| edges.iter().any(|&other| face(one, other)))
}

#[test]
fn a_partial_order_extends_exactly_when_enumeration_says_so() {
    let rng = &mut Rng::with_seed(2);
    let (mut extended, mut refused) = (0, 0);
    for _ in 0..1500 {
        let boxes = rng.usize(3..=6);
        let (edges, overlaps): (Vec<_>, Vec<_>) = pairs(boxes).partition(|_| rng.bool());
        if has_chordless_square(&edges) {
            continue;
        }
        let orientations = transitive_orientations(&edges);
        for _ in 0..4 {
            let some_way = |&(a, b): &Pair| [Some((a, b)), Some((b, a)), None, None, None][rng.usize(..5)];
            let given: Vec<_> = edges.iter().filter_map(some_way).collect();
            let extensions: Vec<_> =
                orientations.iter().filter(|all| given.iter().all(|arc| all.contains(arc))).collect();
            let Ok(mut graph) = implied(boxes, &overlaps, &given) else {
                assert!(extensions.is_empty(), "{edges:?} with {given:?}");
                refused += 1;
                continue;
            };
            let preference = rng.u64(..);
            if extend(&mut graph, |a, b| preference >> (a.0 * boxes as u32 + b.0) & 1 == 1).is_err() {
                assert!(orientations.is_empty(), "Theorem 4.1 fails on {edges:?} with {given:?}");
                continue;
            }
            let is_found = |arcs: &&Vec<Pair>| arcs.iter().all(|&(a, b)| is_before(&graph, a, b));
            assert!(extensions.iter().any(is_found), "{edges:?} with {given:?}");
            extended += 1;
        }
    }
    assert!(extended > 1000 && refused > 500, "{extended} extended, {refused} refused");
}
