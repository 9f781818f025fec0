//! Fills the container moment by moment, always at the corner that the fewest boxes can take.

use std::sync::Arc;

use crate::solver::meter::{Meter, Ticks};
use crate::solver::portfolio::{Path, Progress, Tree};
use crate::solver::problem::{Axis, Boxes, Length, PLANE, PerTask, Point, T, TaskIdx, TaskSet, X, Y};
use crate::solver::sums::Sums;

struct Input {
    boxes: Boxes,
    /// For each box, those that must have ended before it starts.
    predecessors: PerTask<TaskSet>,
    /// For each box, its twins that are placed first.
    earlier_twins: PerTask<TaskSet>,
    latest_starts: PerTask<Length>,
}

#[derive(Clone, Copy)]
struct Node {
    corner: Point,
    waiting: TaskSet,
    running: TaskSet,
    untried: TaskSet,
}

#[derive(Clone)]
pub(super) struct TilingTree {
    input: Arc<Input>,
    path: Path<Node>,
    positions: PerTask<Point>,
    sums: [Sums; 3],
}

impl TilingTree {
    /// The boxes must have exactly the container's volume.
    pub fn new(boxes: Boxes) -> Self {
        let (all, ends) = (TaskSet::all(boxes.len()), boxes.chains(T).latest_ends());
        let twins = |task| TaskSet::below(task).filter(|other| boxes.are_twins(other, task));
        let input = Input {
            predecessors: all.iter().map(|task| boxes.orders[T].predecessors(task).collect()).collect(),
            earlier_twins: all.iter().map(twins).collect(),
            latest_starts: all.iter().map(|task| ends[task] - boxes.tasks[task].size[T]).collect(),
            boxes,
        };
        let positions = vec![[0; 3]; input.boxes.len()].into();
        let mut tree =
            Self { input: Arc::new(input), path: Path::new(None), positions, sums: Default::default() };
        tree.enter(0, all, TaskSet::EMPTY);
        tree
    }

    fn size(&self, task: TaskIdx, axis: Axis) -> Length {
        self.input.boxes.tasks[task].size[axis]
    }

    fn end(&self, task: TaskIdx, axis: Axis) -> Length {
        self.positions[task][axis] + self.size(task, axis)
    }

    fn covers(&self, task: TaskIdx, axis: Axis, at: Length) -> bool {
        (self.positions[task][axis]..self.end(task, axis)).contains(&at)
    }

    /// Adds the node for the first moment from `time` on at which the chip has a free corner.
    fn enter(&mut self, mut time: Length, waiting: TaskSet, mut running: TaskSet) {
        let input = Arc::clone(&self.input);
        while waiting.iter().all(|task| time <= input.latest_starts[task])
            && self.can_fill_above(time, waiting, running)
        {
            let is_ready = |&task: &TaskIdx| {
                input.predecessors[task].is_disjoint(waiting | running)
                    && input.boxes.tasks[task].earliest[T] <= time
            };
            let ready = TaskSet::from_iter(waiting.iter().filter(is_ready));
            for axis in PLANE {
                let sizes = ready.iter().map(|task| input.boxes.tasks[task].size[axis]);
                self.sums[axis].refill(sizes, input.boxes.container[axis]);
            }
            let node = |[x, y]: [Length; 2]| {
                let corner = [x, y, time];
                Node { corner, waiting, running, untried: self.candidates(corner, ready, waiting, running) }
            };
            if let Some(node) = self.free_corners(running).map(node).min_by_key(|node| node.untried.len()) {
                return self.path.nodes.push(node);
            }
            time = running.iter().map(|task| self.end(task, T)).min().expect("a full chip has a running box");
            running = TaskSet::from_iter(running.iter().filter(|&task| self.end(task, T) > time));
        }
    }

    /// Whether the time left after each running box is a sum of durations.
    fn can_fill_above(&mut self, time: Length, waiting: TaskSet, running: TaskSet) -> bool {
        let boxes = &self.input.boxes;
        let horizon = boxes.container[T];
        if horizon - time > Sums::CHEAP {
            return true;
        }
        self.sums[T].refill(waiting.iter().map(|task| boxes.tasks[task].size[T]), horizon - time);
        running.iter().all(|task| self.sums[T].contains(horizon - self.end(task, T)))
    }

    /// The free cells that have a wall or a running box both on their left and below them.
    fn free_corners(&self, running: TaskSet) -> impl Iterator<Item = [Length; 2]> {
        let walls = self.input.boxes.container;
        let supports = move || std::iter::once(None).chain(running.iter().map(Some));
        let edge = |support: Option<TaskIdx>, axis: Axis| support.map_or(0, |task| self.end(task, axis));
        supports().flat_map(move |left| supports().map(move |below| (left, below))).filter_map(
            move |(left, below)| {
                let (x, y) = (edge(left, X), edge(below, Y));
                let is_corner = x < walls[X]
                    && y < walls[Y]
                    && left.is_none_or(|task| self.covers(task, Y, y))
                    && below.is_none_or(|task| self.covers(task, X, x))
                    && !running.iter().any(|task| self.covers(task, X, x) && self.covers(task, Y, y));
                is_corner.then_some([x, y])
            },
        )
    }

    /// The ready boxes that fit at `corner` and leave stretches beside them that others can fill.
    fn candidates(&self, corner: Point, ready: TaskSet, waiting: TaskSet, running: TaskSet) -> TaskSet {
        let boxes = &self.input.boxes;
        let stretch = PLANE.map(|axis| {
            let in_line =
                running.iter().filter(|&task| self.covers(task, axis.across(), corner[axis.across()]));
            let ahead = in_line.map(|task| self.positions[task][axis]).filter(|&at| at > corner[axis]);
            ahead.fold(boxes.container[axis], Length::min) - corner[axis]
        });
        let fits_along = |task: TaskIdx, axis: Axis| {
            let (begin, end) = (corner[axis], corner[axis] + self.size(task, axis));
            let (window, order) = (&boxes.tasks[task], &boxes.orders[axis]);
            let is_waiting = |other: TaskIdx| waiting.contains(other);
            self.size(task, axis) <= stretch[axis]
                && self.sums[axis].contains(stretch[axis] - self.size(task, axis))
                && window.earliest[axis] <= begin
                && end <= window.latest_end[axis]
                && order.predecessors(task).all(|other| is_waiting(other) || self.end(other, axis) <= begin)
                && order.successors(task).all(|other| is_waiting(other) || end <= self.positions[other][axis])
        };
        let meets = |task: TaskIdx, other: TaskIdx| {
            PLANE.iter().all(|&axis| {
                corner[axis] < self.end(other, axis)
                    && self.positions[other][axis] < corner[axis] + self.size(task, axis)
            })
        };
        TaskSet::from_iter(ready.iter().filter(|&task| {
            self.input.earlier_twins[task].is_disjoint(waiting)
                && fits_along(task, X)
                && fits_along(task, Y)
                && !running.iter().any(|other| meets(task, other))
        }))
    }
}

impl Tree for TilingTree {
    fn explore(&mut self, meter: &mut Meter) -> Progress {
        while !self.path.is_exhausted()
            && let Some(node) = self.path.nodes.last_mut()
        {
            if meter.is_spent() {
                return Progress::Paused;
            }
            let Some(task) = node.untried.pop() else {
                self.path.nodes.pop();
                continue;
            };
            let Node { corner, waiting, running, .. } = *node;
            meter.charge(10 + (2 * waiting.len() + running.len().pow(2)) as Ticks);
            self.positions[task] = corner;
            if waiting == TaskSet::of(task) {
                return Progress::Found(self.input.boxes.solution(&self.positions));
            }
            self.enter(corner[T], waiting - TaskSet::of(task), running | TaskSet::of(task));
        }
        Progress::Exhausted
    }

    fn split(&mut self) -> Option<Self> {
        self.path.split().map(|path| Self { path, ..self.clone() })
    }
}
