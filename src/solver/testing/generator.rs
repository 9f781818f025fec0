//! Seeded small instances, each with its true answer.

use std::array;
use std::ops::{Range, RangeInclusive};

use fastrand::Rng;

use super::{assert_valid, oracle};
use crate::solver::{Instance, Item, Length, Order, Packing, Y};

/// A family of instances. Each `f64` is the chance that an instance has the feature.
#[derive(Clone, Debug)]
pub(crate) struct Recipe<const D: usize = 3> {
    pub boxes: RangeInclusive<usize>,
    /// The container's sides, but for the last.
    pub side: RangeInclusive<Length>,
    /// The greatest size along the last axis.
    pub longest: Length,
    /// In three dimensions, y is one cell high, as in a strip.
    pub flat: f64,
    /// Some boxes repeat an earlier one's size.
    pub equal_boxes: f64,
    /// Some boxes reach from wall to wall.
    pub full_width: f64,
    /// The boxes are cut from one block, so that they fit without a gap.
    pub cut: f64,
    pub orders: [f64; D],
    pub pins: [f64; D],
    pub windows: [f64; D],
    /// The horizon is next to the optimum, and half the time just below it. Otherwise it binds nothing.
    pub tight: f64,
}

/// An instance and what the oracle says of it.
#[derive(Clone, Debug)]
pub(crate) struct Case<const D: usize = 3> {
    pub seed: u64,
    pub instance: Instance<D>,
    /// `None` if nothing fits within the horizon.
    pub shortest: Option<Length>,
}

impl<const D: usize> Case<D> {
    /// Panics unless `answer` is a valid, shortest packing, or there is none and it says so.
    #[track_caller]
    pub fn assert_solved_by(&self, answer: Option<&Packing<D>>) {
        let Self { seed, instance, shortest } = self;
        answer.inspect(|packing| assert_valid(instance, packing));
        assert_eq!(answer.map(|packing| packing.length), *shortest, "seed {seed}: {instance:?}");
    }
}

impl<const D: usize> Recipe<D> {
    /// Boxes of every kind, with no order, pin or window.
    pub fn free() -> Self {
        Self {
            boxes: 2..=6,
            side: if D == 2 { 3..=9 } else { 2..=5 },
            longest: 4,
            flat: 0.25,
            equal_boxes: 0.3,
            full_width: 0.2,
            cut: 0.25,
            orders: [0.0; D],
            pins: [0.0; D],
            windows: [0.0; D],
            tight: 0.7,
        }
    }

    /// The usual design: an order along the last axis and nothing else.
    pub fn scheduled() -> Self {
        Self { orders: Self::chances(0.0, 1.0), ..Self::free() }
    }

    /// Orders, pins and windows on any axis, alone, together and not at all.
    pub fn everything() -> Self {
        Self {
            orders: Self::chances(0.2, 0.6),
            pins: Self::chances(0.12, 0.2),
            windows: Self::chances(0.12, 0.3),
            ..Self::free()
        }
    }

    /// One chance for the last axis and another for the rest.
    pub fn chances(across: f64, along: f64) -> [f64; D] {
        array::from_fn(|axis| if axis == D - 1 { along } else { across })
    }

    pub fn cases(&self, seeds: Range<u64>) -> impl Iterator<Item = Case<D>> + use<D> {
        let recipe = self.clone();
        seeds.map(move |seed| recipe.case(seed))
    }

    pub fn case(&self, seed: u64) -> Case<D> {
        let mut instance = self.instance(seed);
        let mut shortest = oracle::shortest(&instance);
        let rng = &mut Rng::with_seed(!seed);
        if let Some(optimum) = shortest.filter(|_| rng.f64() < self.tight) {
            let horizon = optimum + if rng.bool() { -1 } else { rng.i64(0..=1) };
            instance.container[D - 1] = horizon;
            shortest = shortest.filter(|_| optimum <= horizon);
        }
        Case { seed, instance, shortest }
    }

    /// The boxes of [`Self::case`] under a horizon that binds nothing. It asks no oracle, so any size will do.
    pub fn instance(&self, seed: u64) -> Instance<D> {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(self.boxes.clone());
        let mut block: [Length; D] = array::from_fn(|_| rng.i64(self.side.clone()));
        block[D - 1] = rng.i64(self.longest..=2 * self.longest);
        if D == 3 && rng.f64() < self.flat {
            block[0] += block[Y] - 1;
            block[Y] = 1;
        }
        let layout = if rng.f64() < self.cut { cut(block, count, rng) } else { self.pile(block, count, rng) };

        let mut items: Vec<Item<D>> = layout.iter().map(|piece| Item::free(piece.size)).collect();
        for (axis, wall) in block.into_iter().enumerate() {
            self.confine(&mut items, &layout, wall, axis, rng);
        }
        let orders = array::from_fn(|axis| self.order(&layout, axis, rng));
        let mut instance = Instance { container: block, items, orders };
        instance.container[D - 1] = instance.sufficient_horizon();
        instance
    }

    /// Random boxes, each dropped at a random place onto those before it.
    fn pile(&self, block: [Length; D], count: usize, rng: &mut Rng) -> Vec<Piece<D>> {
        let (repeats, spans) = (rng.f64() < self.equal_boxes, rng.f64() < self.full_width);
        let mut pile: Vec<Piece<D>> = Vec::new();
        for _ in 0..count {
            let mut size: [Length; D] = array::from_fn(|axis| match axis {
                _ if axis == D - 1 => rng.i64(1..=self.longest),
                _ if spans && rng.u8(..3) == 0 => block[axis],
                _ => rng.i64(1..=(3 * block[axis] + 2) / 4),
            });
            if repeats && !pile.is_empty() && rng.u8(..3) > 0 {
                size = pile[rng.usize(..pile.len())].size;
            }
            let at = array::from_fn(|axis| rng.i64(0..=block[axis] - size[axis]));
            let mut piece = Piece { at, size };
            let is_under = |other: &&Piece<D>| {
                (0..D - 1).all(|axis| !other.precedes(&piece, axis) && !piece.precedes(other, axis))
            };
            piece.at[D - 1] = pile.iter().filter(is_under).map(|other| other.end(D - 1)).max().unwrap_or(0);
            pile.push(piece);
        }
        rng.shuffle(&mut pile);
        pile
    }

    /// Pins and windows around the layout, of which a few are shifted so that they may contradict it.
    fn confine(&self, items: &mut [Item<D>], layout: &[Piece<D>], wall: Length, axis: usize, rng: &mut Rng) {
        let (pins, windows) = (rng.f64() < self.pins[axis], rng.f64() < self.windows[axis]);
        let pins_all = pins && axis == D - 1 && rng.u8(..4) == 0;
        for (item, piece) in items.iter_mut().zip(layout) {
            let shift = if rng.u8(..6) == 0 { rng.i64(-2..=2) } else { 0 };
            let last = if axis == D - 1 { Length::MAX } else { wall - item.size[axis] };
            let at = (piece.at[axis] + shift).clamp(0, last);
            if pins_all || (pins && rng.u8(..3) == 0) {
                (item.earliest[axis], item.latest_end[axis]) = (at, at + item.size[axis]);
                continue;
            }
            if windows && rng.u8(..3) == 0 {
                item.earliest[axis] = (at - rng.i64(0..=1)).max(0);
            }
            if windows && rng.u8(..3) == 0 {
                item.latest_end[axis] = at + item.size[axis] + rng.i64(0..=1);
            }
        }
    }

    /// Arcs that the layout obeys, or in some instances any that lead away from the origin.
    fn order(&self, layout: &[Piece<D>], axis: usize, rng: &mut Rng) -> Order {
        if rng.f64() >= self.orders[axis] {
            return Order::empty(layout.len());
        }
        let unruly = rng.u8(..if axis == D - 1 { 2 } else { 6 }) == 0;
        let density = (0.5 + 2.0 * rng.f64()) / layout.len().max(4) as f64;
        let may_lead = |&(a, b): &(usize, usize)| {
            layout[a].precedes(&layout[b], axis)
                || (unruly && (layout[a].at[axis], a) < (layout[b].at[axis], b))
        };
        let pairs = (0..layout.len()).flat_map(|a| (0..layout.len()).map(move |b| (a, b)));
        Order::new(layout.len(), pairs.filter(may_lead).filter(|_| rng.f64() < density))
    }
}

/// A box at the place where it was made.
#[derive(Clone, Copy)]
struct Piece<const D: usize> {
    at: [Length; D],
    size: [Length; D],
}

impl<const D: usize> Piece<D> {
    fn end(&self, axis: usize) -> Length {
        self.at[axis] + self.size[axis]
    }

    fn precedes(&self, other: &Self, axis: usize) -> bool {
        self.end(axis) <= other.at[axis]
    }
}

/// Cuts `block` into `count` pieces, or into its cells if those are fewer.
fn cut<const D: usize>(block: [Length; D], count: usize, rng: &mut Rng) -> Vec<Piece<D>> {
    let count = count.min(block.iter().fold(1, |cells: usize, &side| cells.saturating_mul(side as usize)));
    let mut pieces = vec![Piece { at: [0; D], size: block }];
    while pieces.len() < count {
        let (index, axis) = (rng.usize(..pieces.len()), rng.usize(..D));
        let mut rest = pieces[index];
        if rest.size[axis] > 1 {
            let kept = rng.i64(1..rest.size[axis]);
            pieces[index].size[axis] = kept;
            rest.at[axis] += kept;
            rest.size[axis] -= kept;
            pieces.push(rest);
        }
    }
    pieces.truncate(count);
    rng.shuffle(&mut pieces);
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_balanced<const D: usize>(recipe: Recipe<D>) {
        let infeasible = recipe.cases(0..400).filter(|case| case.shortest.is_none()).count();
        assert!((100..=240).contains(&infeasible), "{infeasible} of 400 are infeasible: {recipe:?}");
    }

    #[test]
    fn a_good_share_is_infeasible_and_a_good_share_is_not() {
        assert_balanced(Recipe::<2>::free());
        assert_balanced(Recipe::<2>::everything());
        assert_balanced(Recipe::<3>::scheduled());
        assert_balanced(Recipe::<3> { boxes: 6..=7, ..Recipe::everything() });
    }

    #[test]
    fn a_cut_block_fits_together_without_a_gap() {
        for case in (Recipe::<3> { cut: 1.0, tight: 0.0, ..Recipe::free() }).cases(0..100) {
            let [width, height, _] = case.instance.container;
            let volume: Length =
                case.instance.items.iter().map(|item| item.size.iter().product::<Length>()).sum();
            assert_eq!(case.shortest.map(|length| width * height * length), Some(volume));
        }
    }
}
