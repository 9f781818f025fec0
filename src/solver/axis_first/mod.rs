//! One axis first, for strips (Clautiaux, Carlier and Moukrim; Côté, Dell'Amico and Iori).
//!
//! All positions along one axis are fixed from left to right, as if the boxes could be sliced across it.
//! Only the few layouts that survive are asked for positions on the other axis. This wins on tight packings,
//! where counting waste refutes most layouts early. Either axis can be far better, so both are run.

mod node;
mod stacking;
mod strip;
mod sweep;
mod waste;

use std::sync::Arc;

use super::boxes::{Instance, Item, Order, Packing, T, X, Y};
use super::portfolio::{Bisection, Clock, Engine, Length, Meter, Progress, Ticks, Tree};
use super::small_set::Set;
pub(super) use strip::Along;
use strip::Strip;
use sweep::Sweep;

pub(super) fn suits(instance: &Instance) -> bool {
    let area = i128::from(instance.container[X]) * i128::from(instance.container[T]);
    instance.container[Y] == 1 && instance.len() <= Set::BITS as usize && area < 1 << 56
}

/// With `fitted`, each length is first given scales of its own, which takes milliseconds.
pub(super) fn engine(instance: &Arc<Instance>, along: Along, fitted: bool) -> Box<dyn Engine<Packing>> {
    let instance = Arc::clone(instance);
    let name = match along {
        Along::Time => "axis-first along time",
        Along::Width => "axis-first along width",
    };
    Box::new(Bisection::new(name, move |length, meter: &mut Meter| {
        Sweep::new(Strip::new(&instance, length, along, fitted, meter))
    }))
}

/// False only if the rectangles do not fit into `walls`. Gives up after `effort`; also returns what it spent.
pub(super) fn may_fit(
    rectangles: impl Iterator<Item = [Length; 2]>,
    walls: [Length; 2],
    effort: Ticks,
) -> (bool, Ticks) {
    let items: Vec<Item> = rectangles.map(|[width, height]| Item::free([width, 1, height])).collect();
    let area: Length = items.iter().map(|item| item.size[X] * item.size[T]).sum();
    if items.len() < 2 || area > walls[0] * walls[1] {
        return (area <= walls[0] * walls[1], 10);
    }
    let clock = Clock::default();
    let mut meter = Meter::new(effort, &clock);
    meter.charge(300 + 40 * items.len() as Ticks);
    let unordered = Order::empty(items.len());
    let instance =
        Instance { container: [walls[0], 1, walls[1]], items, orders: [(); 3].map(|()| unordered.clone()) };
    let progress = Sweep::new(Some(Strip::as_it_is(instance))).explore(&mut meter);
    (progress != Progress::Exhausted, meter.spent())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::testing::{Recipe, assert_valid, explore_in_pieces};

    /// Without the bounds and reductions, which settle most small instances before the sweep begins.
    #[test]
    fn the_bare_sweep_agrees_with_the_oracle_however_it_is_split() {
        let mut splits = 0;
        for recipe in [Recipe::free(), Recipe::scheduled(), Recipe::everything()] {
            for case in (Recipe { boxes: 4..=7, flat: 1.0, side: 4..=9, tight: 1.0, ..recipe }).cases(0..400)
            {
                if crate::solver::bounds::chain::fits(&case.instance) {
                    let sweep = Sweep::new(Some(Strip::as_it_is(case.instance.clone())));
                    let found = explore_in_pieces(sweep, 1 + case.seed % 60, &mut splits);
                    assert_eq!(found.is_some(), case.shortest.is_some(), "{case:?}");
                    found.inspect(|packing| assert_valid(&case.instance, packing));
                }
            }
        }
        assert!(splits > 1000, "{splits} splits");
    }

    /// The widths add up to 4 at every moment, yet the pieces need 5.
    #[test]
    fn a_layout_that_cannot_be_stacked_is_no_packing() {
        let pinned = |(width, start, duration): (Length, Length, Length)| Item {
            size: [width, 1, duration],
            earliest: [0, 0, start],
            latest_end: [Item::<3>::OPEN, Item::<3>::OPEN, start + duration],
        };
        let items: Vec<Item> =
            [(2, 0, 1), (2, 0, 2), (1, 1, 3), (1, 1, 2), (1, 2, 1), (1, 2, 2), (2, 3, 2), (2, 4, 1)]
                .map(pinned)
                .into();
        let orders = [(); 3].map(|()| Order::empty(items.len()));
        for (width, fits) in [(4, false), (5, true)] {
            let instance =
                Instance { container: [width, 1, 5], items: items.clone(), orders: orders.clone() };
            assert_eq!(crate::solver::testing::oracle::shortest(&instance).is_some(), fits);
            assert_eq!(
                explore_in_pieces(Sweep::new(Some(Strip::as_it_is(instance))), 5, &mut 0).is_some(),
                fits
            );
        }
    }
}
