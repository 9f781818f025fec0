//! Takes out boxes that fill the whole cross-section and can go first or last.
//!
//! Sound while time has no windows: such a box cuts a packing in two, so it can be moved to the front if
//! nothing must precede it, or to the back if nothing must follow it.

use crate::solver::problem::{Boxes, Length, PLANE, PerTask, Point, T, TaskIdx};

pub(super) struct Ends {
    /// The boxes that go first, and those that go last, each in the order of running.
    front: Vec<TaskIdx>,
    back: Vec<TaskIdx>,
    pub kept: PerTask<TaskIdx>,
    durations: PerTask<Length>,
}

impl Ends {
    pub fn peel(boxes: &mut Boxes) -> Option<Self> {
        if boxes.has_windows(T) {
            return None;
        }
        let order = &boxes.orders[T];
        let is_full =
            |task: TaskIdx| PLANE.iter().all(|&axis| boxes.tasks[task].size[axis] == boxes.container[axis]);
        let mut is_out: PerTask<bool> = vec![false; boxes.len()].into();
        let (mut front, mut back) = (Vec::new(), Vec::new());
        for task in order.topological() {
            if is_full(task) && order.predecessors(task).all(|earlier| is_out[earlier]) {
                is_out[task] = true;
                front.push(task);
            }
        }
        for task in order.topological().rev() {
            if !is_out[task] && is_full(task) && order.successors(task).all(|later| is_out[later]) {
                is_out[task] = true;
                back.push(task);
            }
        }
        back.reverse();
        let kept: PerTask<TaskIdx> = boxes.task_ids().filter(|&task| !is_out[task]).collect();
        if kept.len() == boxes.len() {
            return None;
        }
        let durations = boxes.sizes(T);
        let ends = Self { front, back, kept, durations };
        *boxes = boxes.subset(&ends.kept);
        boxes.container[T] -= ends.length();
        Some(ends)
    }

    pub fn length(&self) -> Length {
        self.front.iter().chain(&self.back).map(|&task| self.durations[task]).sum()
    }

    /// Some kept boxes by their old indices, and those that were taken out.
    pub fn with_peeled(&self, tasks: &[TaskIdx]) -> Vec<TaskIdx> {
        [self.front.clone(), tasks.iter().map(|&task| self.kept[task]).collect(), self.back.clone()].concat()
    }

    pub fn restore(&self, kept_positions: &PerTask<Point>) -> PerTask<Point> {
        let mut positions: PerTask<Point> = vec![[0; 3]; self.durations.len()].into();
        let mut stack = |tasks: &[TaskIdx], from: Length| {
            tasks.iter().fold(from, |start, &task| {
                positions[task][T] = start;
                start + self.durations[task]
            })
        };
        let shift = stack(&self.front, 0);
        let kept = || self.kept.iter().zip(kept_positions);
        stack(&self.back, shift + kept().map(|(&task, at)| at[T] + self.durations[task]).max().unwrap_or(0));
        for (&task, &[x, y, start]) in kept() {
            positions[task] = [x, y, shift + start];
        }
        positions
    }
}
