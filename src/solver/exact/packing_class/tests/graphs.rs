//! C1 to C3, through the forbidden structures.

use std::collections::HashSet;

use fastrand::Rng;

use super::*;

/// The edges of a graph as bits, in the order of [`pairs`].
type Edges = u32;

/// Each interval graph arises from taking the intervals from left to right, each reaching over the next few.
fn interval_graphs(boxes: usize) -> HashSet<Edges> {
    fn grow(edges: Edges, placed: &mut Vec<usize>, boxes: usize, all: &mut HashSet<Edges>) {
        if placed.len() == boxes {
            all.insert(edges);
        }
        for new in (0..boxes).filter(|task| !placed.contains(task)).collect::<Vec<_>>() {
            let bit = |&old: &usize| 1 << (old.max(new) * (old.max(new) - 1) / 2 + old.min(new));
            for reach in 0..=placed.len() {
                let added: Edges = placed.iter().rev().take(reach).map(bit).sum();
                placed.push(new);
                grow(edges | added, placed, boxes, all);
                placed.pop();
            }
        }
    }
    let mut all = HashSet::new();
    grow(0, &mut Vec::new(), boxes, &mut all);
    all
}

fn facts(boxes: usize, edges: Edges) -> Vec<Fact> {
    let overlaps: Vec<_> =
        pairs(boxes).zip(0..).filter(|(_, bit)| edges >> bit & 1 == 1).map(|(pair, _)| pair).collect();
    component_graph(boxes, &overlaps)
}

#[test]
fn exactly_the_interval_graphs_pass() {
    const BOXES: usize = 6;
    let intervals = interval_graphs(BOXES);
    let rng = &mut Rng::with_seed(1);
    let mut state = roomy(BOXES);
    state.settle().unwrap();
    let root = state.mark();
    for edges in 0..1 << pairs(BOXES).count() {
        let mut facts = facts(BOXES, edges);
        rng.shuffle(&mut facts);
        state.undo(root);
        assert_eq!(state.assume(X, facts).is_ok(), intervals.contains(&edges), "{edges:b}");
    }
}

fn assert_fixed_against(state: &State, axis: Axis, structure: &[Fact], last: Fact) {
    let mut state = state.clone();
    state.assume(axis, structure.iter().copied().filter(|&fact| fact != last)).unwrap();
    assert!(state.knows(axis, !last), "{last:?}");
}

/// Whichever pair of the structure is left free, it is fixed the other way.
fn assert_forbidden(state: &State, axis: Axis, structure: &[Fact]) {
    structure.iter().for_each(|&last| assert_fixed_against(state, axis, structure, last));
}

#[test]
fn g1_a_cycle_of_four_gets_a_chord() {
    assert_forbidden(&roomy(4), X, &component_graph(4, &[(0, 1), (1, 2), (2, 3), (3, 0)]));
}

#[test]
fn g2_an_odd_cycle_gets_a_two_chord() {
    // A triangle with a leg at each corner has no cycle of four, yet one leg would lie between the others.
    let net = component_graph(6, &[(0, 1), (1, 2), (2, 0), (0, 3), (1, 4), (2, 5)]);
    assert_eq!(roomy(6).assume(X, net.clone()), Err(Conflict));
    for last in [fact(Overlap, 0, 1), fact(Apart, 1, 3)] {
        assert_fixed_against(&roomy(6), X, &net, last);
    }
}

#[test]
fn g3_a_row_that_is_too_long_gets_an_overlap() {
    let state = State::new(unordered([13, 1, 100], [2, 3, 4, 5].map(|width| [width, 1, 1]))).unwrap();
    assert_forbidden(&state, X, &component_graph(4, &[]));
}

#[test]
fn tasks_that_exceed_the_cross_section_do_not_all_overlap() {
    let sizes = [[5, 5, 11], [5, 5, 12], [5, 5, 13], [5, 5, 14], [1, 1, 15]];
    let state = State::new(unordered([10, 10, 100], sizes)).unwrap();
    assert_forbidden(&state, T, &component_graph(5, &pairs(5).collect::<Vec<_>>()));
}

#[test]
fn c3_boxes_that_overlap_on_all_axes_but_one_are_apart_on_that() {
    let mut state = State::new(unordered([9; 3], [[2; 3], [3; 3]])).unwrap();
    state.assume(X, component_graph(2, &[(0, 1)])).unwrap();
    assert!(!state.knows(Y, fact(Apart, 0, 1)));
    state.assume(T, component_graph(2, &[(0, 1)])).unwrap();
    assert!(state.knows(Y, fact(Apart, 0, 1)));
}
