//! Puts boxes down one at a time, each as early as it fits anywhere, in a corner of a maximal space.

use super::spaces::{Cutter, Space, Useful, forget};
use super::tasks::{Tasks, is_pinned};
use crate::solver::boxes::{Item, T, X, Y};
use crate::solver::portfolio::{Length, Meter, Ticks};

/// Holes beyond about so many are forgotten.
const MOST_SPACES: usize = 1000;
/// The spaces without an end are needed for what comes next, and are kept up to so many looks in one pass.
const MOST_SCANS: usize = 40_000_000;

/// Which of the places with the earliest start a box takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leaning {
    /// Nearest to one wall of the chip, then to a second: `far` tells which end of x and of y.
    Walls { first: usize, far: [bool; 2] },
    /// Where it fills its space well and is near a corner of the chip, which keeps the free room in one piece.
    Snug,
}

impl Leaning {
    pub fn random_walls(rng: &mut fastrand::Rng) -> Self {
        Self::Walls { first: rng.usize(X..=Y), far: [rng.bool(), rng.bool()] }
    }
}

/// Where a box would like to lie.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wish {
    /// Cells to keep, if it can start there by the given time. A small change to a schedule then stays small.
    pub stay: Option<[Length; 3]>,
    pub otherwise: Leaning,
}

impl Wish {
    pub fn anywhere(leaning: Leaning) -> Self {
        Self { stay: None, otherwise: leaning }
    }

    /// The cells of `position`, however late.
    pub fn cells_of([x, y, _]: [Length; 3]) -> Self {
        Self { stay: Some([x, y, Item::<3>::OPEN]), otherwise: Leaning::Snug }
    }
}

/// A schedule under construction.
#[derive(Clone, Default)]
pub(super) struct Partial {
    spaces: Vec<Space>,
    /// How many were left when some were last forgotten.
    remembered: usize,
    /// The boxes' windows on x and y, as those placed so far narrow them. Empty without orders there.
    windows: Vec<Item>,
}

impl Partial {
    pub fn empty(tasks: &Tasks) -> Self {
        let instance = &tasks.instance;
        let is_ordered = !instance.orders[X].is_empty() || !instance.orders[Y].is_empty();
        let windows = if is_ordered { instance.items.clone() } else { Vec::new() };
        Self { spaces: vec![Space { low: [0; 3], high: instance.container }], remembered: 0, windows }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.spaces.clone_from(&other.spaces);
        self.remembered = other.remembered;
        self.windows.clone_from(&other.windows);
    }
}

pub(super) struct Placer {
    cutter: Cutter,
    /// For each position in the list, what the boxes after it need.
    useful: Vec<Useful>,
    most_spaces: usize,
    narrowed: Vec<usize>,
}

impl Placer {
    pub fn new(tasks: &Tasks) -> Self {
        // Pinned boxes are placed first all over the timeline, and the others need the gaps between them.
        let pinned = tasks.instance.items.iter().filter(|item| is_pinned(item, T)).count();
        let most_spaces = MOST_SPACES + 8 * pinned.min(tasks.len() - pinned);
        Self {
            cutter: Cutter::default(),
            useful: vec![Useful::NOTHING; tasks.len()],
            most_spaces,
            narrowed: vec![],
        }
    }

    /// To be called before the boxes of `list` are placed from position `from` on.
    pub fn prepare(&mut self, tasks: &Tasks, list: &[usize], from: usize) {
        for position in (from + 1..list.len()).rev() {
            let (item, after) = (&tasks.instance.items[list[position]], self.useful[position]);
            let size = std::array::from_fn(|axis| after.size[axis].min(item.size[axis]));
            self.useful[position - 1] = Useful { size, end: after.end.min(item.earliest[T] + item.size[T]) };
        }
    }

    /// Places `item`, which is at `position` in the list. It may miss its deadline, and nothing else.
    #[expect(clippy::too_many_arguments, reason = "the hot path keeps its state in separate buffers")]
    pub fn place(
        &mut self,
        tasks: &Tasks,
        partial: &mut Partial,
        positions: &mut [[Length; 3]],
        position: usize,
        item: usize,
        wish: Wish,
        meter: &mut Meter,
    ) {
        let mut window = *partial.windows.get(item).unwrap_or(&tasks.instance.items[item]);
        let ends =
            tasks.listing.predecessors(item).map(|earlier| positions[earlier][T] + tasks.duration(earlier));
        window.earliest[T] = ends.fold(window.earliest[T], Length::max);
        let kept = wish.stay.and_then(|stay| same_place(&partial.spaces, &window, stay));
        let low = kept.unwrap_or_else(|| {
            best_place(&partial.spaces, &window, wish.otherwise, tasks.instance.container)
        });
        positions[item] = low;

        let taken = Space { low, high: std::array::from_fn(|axis| low[axis] + window.size[axis]) };
        let scanned = partial.spaces.len() as Ticks / 3;
        meter.charge(scanned + self.cutter.cut(&mut partial.spaces, &taken, &self.useful[position]));
        if partial.spaces.len() > partial.remembered + self.most_spaces / 2 {
            meter.charge(2 * partial.spaces.len() as Ticks);
            forget(
                &mut partial.spaces,
                tasks.instance.container[T],
                (MOST_SCANS / tasks.len()).max(self.most_spaces),
            );
            partial.remembered = partial.spaces.len();
        }
        if !partial.windows.is_empty() {
            [X, Y]
                .into_iter()
                .for_each(|axis| self.narrow(tasks, &mut partial.windows, item, axis, low[axis]));
        }
    }

    /// Passes a box's position on along the order, so that every later choice within a window is consistent.
    fn narrow(&mut self, tasks: &Tasks, windows: &mut [Item], placed: usize, axis: usize, at: Length) {
        let order = &tasks.instance.orders[axis];
        (windows[placed].earliest[axis], windows[placed].latest_end[axis]) =
            (at, at + windows[placed].size[axis]);
        self.narrowed.push(placed);
        while let Some(item) = self.narrowed.pop() {
            let Item { size, earliest, latest_end } = windows[item];
            for later in order.successors(item) {
                if windows[later].earliest[axis] < earliest[axis] + size[axis] {
                    windows[later].earliest[axis] = earliest[axis] + size[axis];
                    self.narrowed.push(later);
                }
            }
            for earlier in order.predecessors(item) {
                if windows[earlier].latest_end[axis] > latest_end[axis] - size[axis] {
                    windows[earlier].latest_end[axis] = latest_end[axis] - size[axis];
                    self.narrowed.push(earlier);
                }
            }
        }
    }
}

fn same_place(spaces: &[Space], item: &Item, [x, y, latest_start]: [Length; 3]) -> Option<[Length; 3]> {
    let (right, top) = (x + item.size[X], y + item.size[Y]);
    let within = |low: &[Length; 3], high: &[Length; 3]| {
        (low[X] <= x) & (low[Y] <= y) & (right <= high[X]) & (top <= high[Y])
    };
    let start_in = |space: &Space| {
        let start = space.low[T].max(item.earliest[T]);
        if within(&space.low, &space.high) & (start + item.size[T] <= space.high[T]) {
            start
        } else {
            Length::MAX
        }
    };
    let start = spaces.iter().map(start_in).min()?;
    (start <= latest_start && within(&item.earliest, &item.latest_end)).then_some([x, y, start])
}

fn best_place(spaces: &[Space], item: &Item, leaning: Leaning, walls: [Length; 3]) -> [Length; 3] {
    let mut best = ([Length::MAX; 3], [0; 3]);
    for space in spaces {
        let least: [Length; 3] = std::array::from_fn(|axis| space.low[axis].max(item.earliest[axis]));
        let most = [X, Y].map(|axis| space.high[axis].min(item.latest_end[axis]) - item.size[axis]);
        let start = least[T];
        if (start > best.0[0])
            | (start + item.size[T] > space.high[T])
            | (least[X] > most[X])
            | (least[Y] > most[Y])
        {
            continue;
        }
        let gap = |axis: usize, far: bool| {
            if far { walls[axis] - item.size[axis] - most[axis] } else { least[axis] }
        };
        let (far, rank) = match leaning {
            Leaning::Walls { first, far } => {
                (far, [start, gap(first, far[first]), gap(1 - first, far[1 - first])])
            }
            Leaning::Snug => {
                let far = [X, Y].map(|axis| gap(axis, true) < gap(axis, false));
                let spare = (most[X] - least[X]).min(most[Y] - least[Y]);
                (far, [start, 2 * spare + gap(X, far[X]) + gap(Y, far[Y]), spare])
            }
        };
        if rank < best.0 {
            let [x, y] = [X, Y].map(|axis| if far[axis] { most[axis] } else { least[axis] });
            best = (rank, [x, y, start]);
        }
    }
    debug_assert!(best.0[0] < Length::MAX, "the space above all boxes takes any box");
    best.1
}
