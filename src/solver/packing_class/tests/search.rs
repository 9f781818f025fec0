//! The engine alone, with no bound, reduction or heuristic beside it.

use fastrand::Rng;

use super::super::engine;
use super::super::graph::Relation::{Before, NotBefore};
use super::super::search::ClassTree;
use super::super::set::Set;
use super::*;
use crate::solver::boxes::{Packing, T, X};
use crate::solver::portfolio::{Budget, Progress, Search, Tree};
use crate::solver::testing::{Recipe, assert_valid, explore_in_pieces, oracle};

fn solve<const D: usize>(instance: &Instance<D>) -> Option<Packing<D>> {
    let mut search = Search::new(vec![engine(instance).unwrap()], 0, instance.container[D - 1]);
    let mut budget = Budget { clock: Clock::default(), ticks: Ticks::MAX };
    while !search.is_settled() {
        search.advance(&mut budget);
    }
    search.best().cloned()
}

fn assert_agrees_with_the_oracle<const D: usize>(recipe: Recipe<D>, cases: u64) {
    let mut infeasible = 0;
    for case in (Recipe { boxes: 3..=6, ..recipe }).cases(0..cases) {
        case.assert_solved_by(solve(&case.instance).as_ref());
        infeasible += u64::from(case.shortest.is_none());
    }
    assert!((cases / 4..=3 * cases / 4).contains(&infeasible), "{infeasible} of {cases} are infeasible");
}

#[test]
fn agrees_with_the_oracle_without_orders() {
    assert_agrees_with_the_oracle(Recipe::<2>::free(), 500);
    assert_agrees_with_the_oracle(Recipe::<3>::free(), 500);
}

#[test]
fn agrees_with_the_oracle_under_orders() {
    assert_agrees_with_the_oracle(Recipe::<2> { orders: [0.5, 0.9], ..Recipe::free() }, 500);
    assert_agrees_with_the_oracle(Recipe::<3> { orders: [0.4, 0.4, 0.9], ..Recipe::free() }, 500);
}

#[test]
fn agrees_with_the_oracle_under_pins_and_windows() {
    assert_agrees_with_the_oracle(Recipe::<2> { pins: [0.5; 2], windows: [0.7; 2], ..Recipe::free() }, 500);
    assert_agrees_with_the_oracle(Recipe::<3> { pins: [0.4; 3], windows: [0.6; 3], ..Recipe::free() }, 500);
}

#[test]
fn agrees_with_the_oracle_under_everything() {
    assert_agrees_with_the_oracle(Recipe::<2>::everything(), 750);
    assert_agrees_with_the_oracle(Recipe::<3>::everything(), 750);
}

#[test]
fn agrees_with_the_oracle_on_twins() {
    let twins = Recipe::<3> { equal_boxes: 1.0, cut: 0.0, ..Recipe::everything() };
    assert_agrees_with_the_oracle(twins, 500);
}

/// How the boxes of `packing` lie to each other, in random order.
fn description(instance: &Instance, packing: &Packing, rng: &mut Rng) -> Vec<Decision> {
    let mut decisions = Vec::new();
    for (axis, (a, b)) in (0..3).flat_map(|axis| pairs(instance.len()).map(move |pair| (axis, pair))) {
        let at = |item: usize| packing.positions[item][axis];
        let precedes = |a: usize, b| at(a) + instance.items[a].size[axis] <= at(b);
        let direction = |a, b| Fact { relation: if precedes(a, b) { Before } else { NotBefore }, a, b };
        let edge = Fact { relation: if precedes(a, b) || precedes(b, a) { Apart } else { Overlap }, a, b };
        decisions.extend([edge, direction(a, b), direction(b, a)].map(|fact| Decision { axis, fact }));
    }
    rng.shuffle(&mut decisions);
    decisions
}

/// An optimum can survive a rule that prunes too much; the set of all packings cannot.
#[test]
fn no_rule_loses_a_packing_whose_twins_are_sorted() {
    let rng = &mut Rng::with_seed(3);
    let recipe = Recipe::<3> { boxes: 3..=5, side: 2..=3, longest: 3, tight: 1.0, ..Recipe::everything() };
    for case in recipe.cases(0..300).filter(|case| case.shortest.is_some()) {
        let mut state = State::new(case.instance.clone()).unwrap();
        state.settle().unwrap();
        let (root, problem) = (state.mark(), state.problem.clone());
        let is_sorted = |Packing { positions, .. }: &Packing| {
            let trails = |axis: usize, (a, b): (usize, usize)| {
                problem.dimensions[axis].twins.leaders(b).contains(a)
                    && positions[a][axis] > positions[b][axis]
            };
            !(0..3).any(|axis| pairs(positions.len()).any(|pair| trails(axis, pair)))
        };
        let mut packings: Vec<Packing> =
            oracle::all_packings(&case.instance).into_iter().filter(is_sorted).collect();
        assert!(!packings.is_empty(), "{case:?}");
        rng.shuffle(&mut packings);
        for packing in packings.iter().take(50) {
            for Decision { axis, fact } in description(&case.instance, packing, rng) {
                assert_eq!(state.assume(axis, [fact]), Ok(()), "{packing:?} of {case:?}");
            }
            for (item, axis) in (0..case.instance.len()).flat_map(|item| (0..3).map(move |axis| (item, axis)))
            {
                let window = state.axes[axis].windows[item];
                assert!((window.first..=window.last).contains(&packing.positions[item][axis]), "{case:?}");
            }
            state.undo(root);
        }
    }
}

#[test]
fn pausing_and_splitting_anywhere_changes_no_answer() {
    let mut splits = 0;
    for case in (Recipe::<3> { boxes: 5..=7, tight: 1.0, ..Recipe::scheduled() }).cases(0..300) {
        let tree = unmetered(|meter| ClassTree::new(case.instance.clone(), meter));
        let found = explore_in_pieces(tree, 1 + case.seed, &mut splits);
        assert_eq!(found.is_some(), case.shortest.is_some(), "{case:?}");
        found.inspect(|packing| assert_valid(&case.instance, packing));
    }
    assert!(splits > 300, "{splits} splits");
}

#[test]
fn pinned_starts_leave_only_the_placement() {
    for case in Recipe::<3>::scheduled().cases(0..100) {
        let Some(packing) = oracle::shortest_packing(&case.instance) else { continue };
        let mut pinned = case.instance.clone();
        for (item, at) in pinned.items.iter_mut().zip(&packing.positions) {
            (item.earliest[T], item.latest_end[T]) = (at[T], at[T] + item.size[T]);
        }
        let mut state = State::new(pinned.clone()).unwrap();
        state.settle().unwrap();
        let time = &state.axes[T].graph;
        assert!(time.boxes().iter().all(|item| (time.free(item) | time[item].unoriented()).is_empty()));
        assert_valid(&pinned, &solve(&pinned).unwrap());
    }
}

#[test]
fn huge_numbers_neither_overflow_nor_take_longer() {
    let factors = [100_000, 100_000, 10_000_000_000_000];
    for mut case in Recipe::<3>::scheduled().cases(0..60) {
        let sizes = case.instance.items.iter_mut().map(|item| &mut item.size);
        for size in sizes.chain([&mut case.instance.container]) {
            size.iter_mut().zip(factors).for_each(|(length, factor)| *length *= factor);
        }
        case.shortest = case.shortest.map(|length| length * factors[T]);
        case.assert_solved_by(solve(&case.instance).as_ref());
    }
}

#[test]
fn a_box_cannot_bridge_a_longer_one_however_wide_the_windows() {
    let mut state = State::new(unordered([1 << 50, 100], [[5, 1], [9, 2], [5, 3], [10, 4]])).unwrap();
    let row = [(0, 1), (1, 2)].map(|(a, b)| Fact { relation: Before, a, b });
    let bridge = [0, 2].map(|a| Fact { relation: Overlap, a, b: 3 });
    assert_eq!(state.assume(X, row.into_iter().chain(bridge)), Err(Conflict));
}

#[test]
fn it_takes_as_many_boxes_as_a_row_holds_and_no_more() {
    let cubes = |count| unordered([2, 1, 1000], vec![[1; 3]; count]);
    let full = cubes(Set::CAPACITY);
    let progress = unmetered(|meter| ClassTree::new(full.clone(), meter).explore(meter));
    let Progress::Found(packing) = progress else { panic!("{progress:?}") };
    assert_valid(&full, &packing);
    assert!(engine(&cubes(Set::CAPACITY + 1)).is_none());
}
