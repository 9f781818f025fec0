//! Fills the container moment by moment, always at the corner that the fewest boxes can take.

use std::sync::Arc;

use crate::solver::boxes::{Instance, Packing, T, X, Y};
use crate::solver::portfolio::{Length, Meter, Progress, Ticks, Tree};
use crate::solver::small_set::{Set, members, set_of};
use crate::solver::sums::Sums;

struct Pieces {
    instance: Instance,
    /// For each box, those that must have ended before it starts.
    awaited: Vec<Set>,
    /// For each box, its twins that are placed first.
    elder_twins: Vec<Set>,
    latest_starts: Vec<Length>,
}

#[derive(Clone, Copy)]
struct Node {
    corner: [Length; 3],
    waiting: Set,
    running: Set,
    untried: Set,
}

#[derive(Clone)]
pub(super) struct Jigsaw {
    pieces: Arc<Pieces>,
    path: Vec<Node>,
    /// The nodes before this one belong to other lanes.
    floor: usize,
    positions: Vec<[Length; 3]>,
    sums: [Sums; 3],
}

impl Jigsaw {
    /// The boxes must have exactly the container's volume.
    pub fn new(instance: Instance) -> Self {
        let all = 0..instance.len();
        let ends = instance.latest_ends(T);
        let pieces = Pieces {
            awaited: all.clone().map(|item| set_of(instance.orders[T].predecessors(item))).collect(),
            elder_twins: all
                .clone()
                .map(|item| set_of((0..item).filter(|&other| instance.are_twins(other, item))))
                .collect(),
            latest_starts: all.clone().map(|item| ends[item] - instance.items[item].size[T]).collect(),
            instance,
        };
        let positions = vec![[0; 3]; all.len()];
        let mut jigsaw = Self {
            pieces: Arc::new(pieces),
            path: Vec::new(),
            floor: 0,
            positions,
            sums: Default::default(),
        };
        jigsaw.enter(0, set_of(all), 0);
        jigsaw
    }

    fn size(&self, item: usize, axis: usize) -> Length {
        self.pieces.instance.items[item].size[axis]
    }

    fn end(&self, item: usize, axis: usize) -> Length {
        self.positions[item][axis] + self.size(item, axis)
    }

    fn covers(&self, item: usize, axis: usize, at: Length) -> bool {
        (self.positions[item][axis]..self.end(item, axis)).contains(&at)
    }

    /// Adds the node for the first moment from `time` on at which the chip has a free corner.
    fn enter(&mut self, mut time: Length, waiting: Set, mut running: Set) {
        let pieces = Arc::clone(&self.pieces);
        while members(waiting).all(|item| time <= pieces.latest_starts[item])
            && self.can_fill_above(time, waiting, running)
        {
            let is_ready = |&item: &usize| {
                pieces.awaited[item] & (waiting | running) == 0
                    && pieces.instance.items[item].earliest[T] <= time
            };
            let ready = set_of(members(waiting).filter(is_ready));
            for axis in [X, Y] {
                self.sums[axis].refill(
                    members(ready).map(|item| pieces.instance.items[item].size[axis]),
                    pieces.instance.container[axis],
                );
            }
            let node = |[x, y]: [Length; 2]| {
                let corner = [x, y, time];
                Node { corner, waiting, running, untried: self.takers(corner, ready, waiting, running) }
            };
            if let Some(node) =
                self.free_corners(running).map(node).min_by_key(|node| node.untried.count_ones())
            {
                return self.path.push(node);
            }
            time =
                members(running).map(|item| self.end(item, T)).min().expect("a full chip has a running box");
            running = set_of(members(running).filter(|&item| self.end(item, T) > time));
        }
    }

    /// Whether the time left after each running box is a sum of durations.
    fn can_fill_above(&mut self, time: Length, waiting: Set, running: Set) -> bool {
        let instance = &self.pieces.instance;
        let horizon = instance.container[T];
        if horizon - time > Sums::CHEAP {
            return true;
        }
        self.sums[T].refill(members(waiting).map(|item| instance.items[item].size[T]), horizon - time);
        members(running).all(|item| self.sums[T].contains(horizon - self.end(item, T)))
    }

    /// The free cells that have a wall or a running box both on their left and below them.
    fn free_corners(&self, running: Set) -> impl Iterator<Item = [Length; 2]> {
        let walls = self.pieces.instance.container;
        let supports = move || std::iter::once(None).chain(members(running).map(Some));
        let edge = |support: Option<usize>, axis: usize| support.map_or(0, |item| self.end(item, axis));
        supports().flat_map(move |left| supports().map(move |below| (left, below))).filter_map(
            move |(left, below)| {
                let (x, y) = (edge(left, X), edge(below, Y));
                let is_corner = x < walls[X]
                    && y < walls[Y]
                    && left.is_none_or(|item| self.covers(item, Y, y))
                    && below.is_none_or(|item| self.covers(item, X, x))
                    && !members(running).any(|item| self.covers(item, X, x) && self.covers(item, Y, y));
                is_corner.then_some([x, y])
            },
        )
    }

    /// The ready boxes that fit at `corner` and leave stretches beside them that others can fill.
    fn takers(&self, corner: [Length; 3], ready: Set, waiting: Set, running: Set) -> Set {
        let instance = &self.pieces.instance;
        let stretch = [X, Y].map(|axis| {
            let in_line = members(running).filter(|&item| self.covers(item, 1 - axis, corner[1 - axis]));
            let ahead = in_line.map(|item| self.positions[item][axis]).filter(|&at| at > corner[axis]);
            ahead.fold(instance.container[axis], Length::min) - corner[axis]
        });
        let fits_along = |item: usize, axis: usize| {
            let (begin, end) = (corner[axis], corner[axis] + self.size(item, axis));
            let (window, order) = (&instance.items[item], &instance.orders[axis]);
            let is_waiting = |other: usize| waiting >> other & 1 == 1;
            self.size(item, axis) <= stretch[axis]
                && self.sums[axis].contains(stretch[axis] - self.size(item, axis))
                && window.earliest[axis] <= begin
                && end <= window.latest_end[axis]
                && order.predecessors(item).all(|other| is_waiting(other) || self.end(other, axis) <= begin)
                && order.successors(item).all(|other| is_waiting(other) || end <= self.positions[other][axis])
        };
        let meets = |item: usize, other: usize| {
            [X, Y].iter().all(|&axis| {
                corner[axis] < self.end(other, axis)
                    && self.positions[other][axis] < corner[axis] + self.size(item, axis)
            })
        };
        set_of(members(ready).filter(|&item| {
            self.pieces.elder_twins[item] & waiting == 0
                && fits_along(item, X)
                && fits_along(item, Y)
                && !members(running).any(|other| meets(item, other))
        }))
    }
}

impl Tree for Jigsaw {
    type Leaf = Packing;

    fn explore(&mut self, meter: &mut Meter) -> Progress<Packing> {
        while let Some(node) = self.path.get_mut(self.floor..).and_then(<[Node]>::last_mut) {
            if meter.is_spent() {
                return Progress::Paused;
            }
            let Some(item) = members(node.untried).next() else {
                self.path.pop();
                continue;
            };
            node.untried &= node.untried - 1;
            let Node { corner, waiting, running, .. } = *node;
            meter.charge(10 + Ticks::from(2 * waiting.count_ones() + running.count_ones().pow(2)));
            self.positions[item] = corner;
            if waiting == 1 << item {
                return Progress::Found(self.pieces.instance.packing(self.positions.clone()));
            }
            self.enter(corner[T], waiting & !(1 << item), running | 1 << item);
        }
        Progress::Exhausted
    }

    fn split(&mut self) -> Option<Self> {
        (self.path.len() > self.floor + 1).then(|| {
            let mut rest = self.clone();
            self.floor += 1;
            rest.path.truncate(self.floor);
            rest
        })
    }
}
