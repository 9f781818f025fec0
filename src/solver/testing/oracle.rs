//! Brute force over coordinates. It shares no logic with the solver, and is quick up to about seven boxes.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::solver::{Instance, Length, Packing};

/// The least length of a packing within the horizon.
pub(crate) fn shortest<const D: usize>(instance: &Instance<D>) -> Option<Length> {
    shortest_packing(instance).map(|packing| packing.length)
}

pub(crate) fn shortest_packing<const D: usize>(instance: &Instance<D>) -> Option<Packing<D>> {
    let shorter = |last: &Packing<D>| any_packing(&instance.with_horizon(last.length - 1));
    std::iter::successors(any_packing(instance), shorter).last()
}

/// Some packing within the horizon.
pub(crate) fn any_packing<const D: usize>(instance: &Instance<D>) -> Option<Packing<D>> {
    let volume = |size: &[Length; D]| size.iter().map(|&side| i128::from(side)).product::<i128>();
    if instance.items.iter().map(|item| volume(&item.size)).sum::<i128>() > volume(&instance.container) {
        return None;
    }
    let mut found = None;
    enumerate(instance, resting_coordinates, |packing| {
        found = Some(packing);
        ControlFlow::Break(())
    });
    found
}

/// Every packing within the horizon, on all integer coordinates. For three or four boxes.
pub(crate) fn all_packings<const D: usize>(instance: &Instance<D>) -> Vec<Packing<D>> {
    let mut all = Vec::new();
    let every_coordinate = |instance: &Instance<D>, _, axis: usize| (0..instance.container[axis]).collect();
    enumerate(instance, every_coordinate, |packing| {
        all.push(packing);
        ControlFlow::Continue(())
    });
    all
}

/// Pushed towards the origin, a box comes to rest on a stack of other boxes that stands on some window's edge.
fn resting_coordinates<const D: usize>(instance: &Instance<D>, item: usize, axis: usize) -> BTreeSet<Length> {
    let mut tops: BTreeSet<Length> = instance.items.iter().map(|item| item.earliest[axis]).collect();
    for other in (0..instance.len()).filter(|&other| other != item) {
        let raised: Vec<Length> = tops.iter().map(|top| top + instance.items[other].size[axis]).collect();
        tops.extend(raised);
    }
    tops
}

/// The positions that are still open to a box.
type Choices<const D: usize> = (usize, Vec<[Length; D]>);

fn enumerate<const D: usize>(
    instance: &Instance<D>,
    coordinates: impl Fn(&Instance<D>, usize, usize) -> BTreeSet<Length>,
    mut visit: impl FnMut(Packing<D>) -> ControlFlow<()>,
) {
    let choices = |index: usize| {
        let item = &instance.items[index];
        let mut positions = vec![[0; D]];
        for axis in 0..D {
            let last = item.latest_end[axis].min(instance.container[axis]) - item.size[axis];
            let moved = |mut position: [Length; D], at: Length| {
                position[axis] = at;
                position
            };
            positions = coordinates(instance, index, axis)
                .into_iter()
                .filter(|at| (item.earliest[axis]..=last).contains(at))
                .flat_map(|at| positions.iter().map(move |&position| moved(position, at)))
                .collect();
        }
        (index, positions)
    };
    if instance.container[D - 1] >= 0 {
        let open = (0..instance.len()).map(choices).collect();
        let _ = place(
            instance,
            open,
            &mut vec![[0; D]; instance.len()],
            &mut vec![1; instance.len()],
            &mut visit,
        );
    }
}

/// Tries one box everywhere, and strikes out what that forbids the others. Any box would do; one with few
/// choices that has caused much `trouble` ends the search soonest.
fn place<const D: usize>(
    instance: &Instance<D>,
    mut open: Vec<Choices<D>>,
    positions: &mut Vec<[Length; D]>,
    trouble: &mut [usize],
    visit: &mut impl FnMut(Packing<D>) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let ease = |&index: &usize| (open[index].1.len() << 32) / trouble[open[index].0];
    let Some(hardest) = (0..open.len()).min_by_key(ease) else {
        return visit(instance.packing(positions.clone()));
    };
    let (item, choices) = open.swap_remove(hardest);
    for at in choices {
        positions[item] = at;
        let narrow = |(other, choices): &Choices<D>| {
            let allows = agreement(instance, item, *other);
            let left: Vec<_> = choices.iter().copied().filter(|there| allows(&at, there)).collect();
            if left.is_empty() {
                trouble[item] += 1;
                trouble[*other] += 1;
            }
            (!left.is_empty()).then_some((*other, left))
        };
        if let Some(rest) = open.iter().map(narrow).collect() {
            place(instance, rest, positions, trouble, visit)?;
        }
    }
    ControlFlow::Continue(())
}

/// Whether two positions, for boxes `a` and `b`, keep them apart and in order.
fn agreement<const D: usize>(
    instance: &Instance<D>,
    a: usize,
    b: usize,
) -> impl Fn(&[Length; D], &[Length; D]) -> bool {
    let ordered = |from, to| instance.orders.each_ref().map(|order| order.successors(from).any(|s| s == to));
    let (a_leads, b_leads) = (ordered(a, b), ordered(b, a));
    let (a_size, b_size) = (instance.items[a].size, instance.items[b].size);
    move |a_at, b_at| {
        let mut apart = false;
        for axis in 0..D {
            let a_first = a_at[axis] + a_size[axis] <= b_at[axis];
            let b_first = b_at[axis] + b_size[axis] <= a_at[axis];
            if (a_leads[axis] && !a_first) || (b_leads[axis] && !b_first) {
                return false;
            }
            apart |= a_first || b_first;
        }
        apart
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::testing::{Recipe, assert_valid, validity};
    use crate::solver::{Item, Order};

    fn unordered(container: [Length; 2], sizes: &[[Length; 2]]) -> Instance<2> {
        let items = sizes.iter().map(|&size| Item::free(size)).collect();
        Instance { container, items, orders: [(); 2].map(|()| Order::empty(sizes.len())) }
    }

    #[test]
    fn finds_the_pinwheel_that_no_straight_cut_gives() {
        assert_eq!(shortest(&unordered([5, 20], &[[3, 2], [2, 3], [3, 2], [2, 3], [1, 1]])), Some(5));
    }

    #[test]
    fn lists_exactly_the_valid_packings() {
        let mut instance = unordered([3, 4], &[[2, 1], [1, 2], [2, 2]]);
        instance.orders[1] = Order::new(3, [(0, 1)]);
        instance.items[2].earliest[0] = 1;
        let cell = |code: Length| [code % 3, code / 3 % 4];
        let valid = (0..12 * 12 * 12)
            .map(|code| instance.packing(vec![cell(code), cell(code / 12), cell(code / 144)]))
            .filter(|packing| validity::fault(&instance, packing).is_none());
        let positions = |packing: Packing<2>| packing.positions;
        let expected: BTreeSet<_> = valid.map(positions).collect();
        assert!(!expected.is_empty());
        assert_eq!(all_packings(&instance).into_iter().map(positions).collect::<BTreeSet<_>>(), expected);
    }

    #[test]
    fn resting_positions_lose_no_optimum() {
        for case in (Recipe::<3> { boxes: 1..=3, ..Recipe::everything() }).cases(0..300) {
            let all = all_packings(&case.instance);
            assert_eq!(all.iter().map(|packing| packing.length).min(), case.shortest, "{case:?}");
            all.iter().take(20).for_each(|packing| assert_valid(&case.instance, packing));
        }
    }
}
