//! Seeded small problems, each with its true answer.

use std::ops::{Range, RangeInclusive};

use fastrand::Rng;

use super::{assert_valid, oracle};
use crate::solver::problem::{AXES, Axis, Boxes, Length, Order, PLANE, Point, Solution, T, TaskBox, X, Y};

/// A family of problems. Each `f64` is the chance that a problem has the feature.
#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    pub tasks: RangeInclusive<usize>,
    /// The container's sides, but for the last.
    pub side: RangeInclusive<Length>,
    /// The greatest size along the last axis.
    pub longest: Length,
    /// y is one cell high, as in a strip.
    pub flat: f64,
    /// Some boxes repeat an earlier one's size.
    pub equal_boxes: f64,
    /// Some boxes reach from wall to wall.
    pub full_width: f64,
    /// The boxes are cut from one block, so that they fit without a gap.
    pub cut: f64,
    pub orders: [f64; 3],
    pub pins: [f64; 3],
    pub windows: [f64; 3],
    /// The horizon is next to the optimum, and half the time just below it. Otherwise it binds nothing.
    pub tight: f64,
}

/// Boxes and what the oracle says of it.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub seed: u64,
    pub boxes: Boxes,
    /// `None` if nothing fits within the horizon.
    pub shortest: Option<Length>,
}

impl Case {
    /// Panics unless `answer` is a valid, shortest packing, or there is none and it says so.
    #[track_caller]
    pub fn assert_solved_by(&self, answer: Option<&Solution>) {
        let Self { seed, boxes, shortest } = self;
        answer.inspect(|packing| assert_valid(boxes, packing));
        assert_eq!(answer.map(|packing| packing.length), *shortest, "seed {seed}: {boxes:?}");
    }
}

impl Recipe {
    /// Boxes of every kind, with no order, pin or window.
    pub fn free() -> Self {
        Self {
            tasks: 2..=6,
            side: 2..=5,
            longest: 4,
            flat: 0.25,
            equal_boxes: 0.3,
            full_width: 0.2,
            cut: 0.25,
            orders: [0.0; 3],
            pins: [0.0; 3],
            windows: [0.0; 3],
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

    pub fn strips(self) -> Self {
        Self { flat: 1.0, side: 3..=9, ..self }
    }

    /// One chance for the last axis and another for the rest.
    pub fn chances(across: f64, along: f64) -> [f64; 3] {
        AXES.map(|axis| if axis == T { along } else { across })
    }

    pub fn cases(&self, seeds: Range<u64>) -> impl Iterator<Item = Case> + use<> {
        let recipe = self.clone();
        seeds.map(move |seed| recipe.case(seed))
    }

    pub fn case(&self, seed: u64) -> Case {
        let mut boxes = self.boxes(seed);
        let mut shortest = oracle::shortest(&boxes);
        let rng = &mut Rng::with_seed(!seed);
        if let Some(optimum) = shortest.filter(|_| rng.f64() < self.tight) {
            let horizon = optimum + if rng.bool() { -1 } else { rng.i64(0..=1) };
            boxes.container[T] = horizon;
            shortest = shortest.filter(|_| optimum <= horizon);
        }
        Case { seed, boxes, shortest }
    }

    /// The boxes of [`Self::case`] under a horizon that binds nothing. It asks no oracle, so any size will do.
    pub fn boxes(&self, seed: u64) -> Boxes {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(self.tasks.clone());
        let mut block: Point = AXES.map(|_| rng.i64(self.side.clone()));
        block[T] = rng.i64(self.longest..=2 * self.longest);
        if rng.f64() < self.flat {
            block[X] += block[Y] - 1;
            block[Y] = 1;
        }
        let layout = if rng.f64() < self.cut { cut(block, count, rng) } else { self.pile(block, count, rng) };

        let mut tasks: Vec<TaskBox> = layout.iter().map(|laid| TaskBox::free(laid.size)).collect();
        for (axis, wall) in AXES.into_iter().zip(block) {
            self.confine(&mut tasks, &layout, wall, axis, rng);
        }
        let orders = AXES.map(|axis| self.order(&layout, axis, rng));
        let mut boxes = Boxes { container: block, tasks: tasks.into(), orders };
        boxes.container[T] = boxes.problem().sufficient_horizon();
        boxes
    }

    /// Random boxes, each dropped at a random place onto those before it.
    fn pile(&self, block: Point, count: usize, rng: &mut Rng) -> Vec<Laid> {
        let (repeats, spans) = (rng.f64() < self.equal_boxes, rng.f64() < self.full_width);
        let mut pile: Vec<Laid> = Vec::new();
        for _ in 0..count {
            let mut size: Point = AXES.map(|axis| match axis {
                _ if axis == T => rng.i64(1..=self.longest),
                _ if spans && rng.u8(..3) == 0 => block[axis],
                _ => rng.i64(1..=(3 * block[axis] + 2) / 4),
            });
            if repeats && !pile.is_empty() && rng.u8(..3) > 0 {
                size = pile[rng.usize(..pile.len())].size;
            }
            let at = AXES.map(|axis| rng.i64(0..=block[axis] - size[axis]));
            let mut laid = Laid { at, size };
            let is_under = |other: &&Laid| {
                PLANE.into_iter().all(|axis| !other.precedes(&laid, axis) && !laid.precedes(other, axis))
            };
            laid.at[T] = pile.iter().filter(is_under).map(|other| other.end(T)).max().unwrap_or(0);
            pile.push(laid);
        }
        rng.shuffle(&mut pile);
        pile
    }

    /// Pins and windows around the layout, of which a few are shifted so that they may contradict it.
    fn confine(&self, tasks: &mut [TaskBox], layout: &[Laid], wall: Length, axis: Axis, rng: &mut Rng) {
        let (pins, windows) = (rng.f64() < self.pins[axis], rng.f64() < self.windows[axis]);
        let pins_all = pins && axis == T && rng.u8(..4) == 0;
        for (task, laid) in tasks.iter_mut().zip(layout) {
            let shift = if rng.u8(..6) == 0 { rng.i64(-2..=2) } else { 0 };
            let last = if axis == T { Length::MAX } else { wall - task.size[axis] };
            let at = (laid.at[axis] + shift).clamp(0, last);
            if pins_all || (pins && rng.u8(..3) == 0) {
                (task.earliest[axis], task.latest_end[axis]) = (at, at + task.size[axis]);
                continue;
            }
            if windows && rng.u8(..3) == 0 {
                task.earliest[axis] = (at - rng.i64(0..=1)).max(0);
            }
            if windows && rng.u8(..3) == 0 {
                task.latest_end[axis] = at + task.size[axis] + rng.i64(0..=1);
            }
        }
    }

    /// Arcs that the layout obeys, or in some problems any that lead away from the origin.
    fn order(&self, layout: &[Laid], axis: Axis, rng: &mut Rng) -> Order {
        if rng.f64() >= self.orders[axis] {
            return Order::new(layout.len(), []);
        }
        let unruly = rng.u8(..if axis == T { 2 } else { 6 }) == 0;
        let density = (0.5 + 2.0 * rng.f64()) / layout.len().max(4) as f64;
        let may_lead = |&(a, b): &(usize, usize)| {
            layout[a].precedes(&layout[b], axis)
                || (unruly && (layout[a].at[axis], a) < (layout[b].at[axis], b))
        };
        let pairs = (0..layout.len()).flat_map(|a| (0..layout.len()).map(move |b| (a, b)));
        Order::new(
            layout.len(),
            pairs.filter(may_lead).filter(|_| rng.f64() < density).map(|(a, b)| (a.into(), b.into())),
        )
    }
}

/// A box at the place where it was made.
#[derive(Clone, Copy)]
struct Laid {
    at: Point,
    size: Point,
}

impl Laid {
    fn end(&self, axis: Axis) -> Length {
        self.at[axis] + self.size[axis]
    }

    fn precedes(&self, other: &Self, axis: Axis) -> bool {
        self.end(axis) <= other.at[axis]
    }
}

/// Cuts `block` into `count` parts, or into its cells if those are fewer.
fn cut(block: Point, count: usize, rng: &mut Rng) -> Vec<Laid> {
    let count = count.min(block.iter().fold(1, |cells: usize, &side| cells.saturating_mul(side as usize)));
    let mut parts = vec![Laid { at: [0; 3], size: block }];
    while parts.len() < count {
        let (index, axis) = (rng.usize(..parts.len()), AXES[rng.usize(..3)]);
        let mut rest = parts[index];
        if rest.size[axis] > 1 {
            let kept = rng.i64(1..rest.size[axis]);
            parts[index].size[axis] = kept;
            rest.at[axis] += kept;
            rest.size[axis] -= kept;
            parts.push(rest);
        }
    }
    parts.truncate(count);
    rng.shuffle(&mut parts);
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_balanced(recipe: Recipe) {
        let infeasible = recipe.cases(0..400).filter(|case| case.shortest.is_none()).count();
        assert!((100..=240).contains(&infeasible), "{infeasible} of 400 are infeasible: {recipe:?}");
    }

    #[test]
    fn a_good_share_is_infeasible_and_a_good_share_is_not() {
        assert_balanced(Recipe::free().strips());
        assert_balanced(Recipe::everything().strips());
        assert_balanced(Recipe::scheduled());
        assert_balanced(Recipe { tasks: 6..=7, ..Recipe::everything() });
    }

    #[test]
    fn a_cut_block_fits_together_without_a_gap() {
        for case in (Recipe { cut: 1.0, tight: 0.0, ..Recipe::free() }).cases(0..100) {
            let [width, height, _] = case.boxes.container;
            let volume: Length =
                case.boxes.tasks.iter().map(|task| task.size.iter().product::<Length>()).sum();
            assert_eq!(case.shortest.map(|length| width * height * length), Some(volume));
        }
    }
}
