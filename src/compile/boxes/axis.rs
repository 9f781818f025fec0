//! All tasks along one axis, and how those of size 0 are taken out and put back.
//!
//! A task of size 0 is a point between its predecessors' ends and its successors' beginnings. Such a point
//! exists exactly if those predecessors precede those successors, end before its window closes, and the
//! successors begin after it opens. So it hands on arcs and windows, and the solver never sees it.

use fixedbitset::FixedBitSet;

use crate::compile::error::{CompileError, Result};
use crate::model::{Design, limits};
use crate::solver::{Instance, Item, Length, Order};

pub(in crate::compile) struct Axis {
    line: Instance<1>,
    /// The least position of each task.
    heads: Vec<Length>,
}

/// Tasks that lie one after another, so that the last ends at `end` or later.
pub(in crate::compile) struct Chain {
    pub tasks: Vec<usize>,
    /// The least position of the first.
    pub begin: Length,
    pub end: Length,
}

impl Axis {
    pub fn of(design: &Design, axis: usize, spans: Vec<Item<1>>) -> Self {
        let arcs = design.tasks.iter().enumerate().flat_map(|(later, task)| {
            [&task.right_of, &task.above, &task.after][axis].iter().map(move |earlier| (earlier.0, later))
        });
        let order = Order::new(design.tasks.len(), arcs);
        let line = Instance { container: [Item::<1>::OPEN], items: spans, orders: [order] };
        Self { heads: line.heads(0), line }
    }

    pub fn has_size(&self, task: usize) -> bool {
        self.size(task) > 0
    }

    /// Each task's span, its window narrowed by those of the points next to it.
    pub fn spans_with_passed_windows(&self) -> Vec<Item<1>> {
        let mut spans = self.line.items.clone();
        let points = || self.order().topological().filter(|&task| !self.has_size(task));
        for point in points() {
            for later in self.order().successors(point) {
                spans[later].earliest = spans[later].earliest.max(spans[point].earliest);
            }
        }
        for point in points().rev() {
            for earlier in self.order().predecessors(point) {
                spans[earlier].latest_end = spans[earlier].latest_end.min(spans[point].latest_end);
            }
        }
        spans
    }

    /// The order among `boxes`, which are the tasks that have a size, with arcs in place of paths of points.
    pub fn passed_order(&self, boxes: &[usize]) -> Result<Order> {
        if boxes.len() == self.line.len() {
            return Ok(self.order().clone());
        }
        let mut box_of = vec![None; self.line.len()];
        for (index, &task) in boxes.iter().enumerate() {
            box_of[task] = Some(index);
        }
        let mut before_point = vec![FixedBitSet::new(); self.line.len()];
        let mut arcs = Vec::new();
        for task in self.order().topological() {
            let mut before = FixedBitSet::new();
            for earlier in self.order().predecessors(task) {
                match box_of[earlier] {
                    Some(earlier) => before.grow_and_insert(earlier),
                    None => before.union_with(&before_point[earlier]),
                }
            }
            match box_of[task] {
                Some(later) => arcs.extend(before.ones().map(|earlier| (earlier, later))),
                None => before_point[task] = before,
            }
            if arcs.len() > limits::DEPENDENCIES {
                return Err(CompileError::Invalid(format!(
                    "the tasks of 0 cycles pass on more than the limit of {} dependencies; \
                     give a cycle and a cell to those that join many tasks to many others",
                    limits::DEPENDENCIES
                )));
            }
        }
        Ok(Order::new(boxes.len(), arcs))
    }

    /// The position of every task, given those of the boxes. Each point lies as low as it can.
    pub fn positions(&self, boxes: impl Iterator<Item = (usize, Length)>) -> Vec<Length> {
        let mut line = self.line.clone();
        for (task, position) in boxes {
            line.items[task].earliest = [position];
        }
        line.heads(0)
    }

    /// The least length that holds all tasks, if nothing but their order keeps them apart.
    pub fn least_length(&self) -> Length {
        (0..self.line.len()).map(|task| self.least_end(task)).max().unwrap_or(0)
    }

    /// The chain that needs [`Self::least_length`], if that is more than `length`.
    pub fn chain_beyond(&self, length: Length) -> Option<Chain> {
        let last = (0..self.line.len()).rev().max_by_key(|&task| self.least_end(task))?;
        (self.least_end(last) > length).then(|| self.chain_to(last))
    }

    /// The earliest chain that pushes its last task out of that task's own window.
    pub fn chain_beyond_window(&self) -> Option<Chain> {
        let overruns = |&task: &usize| self.least_end(task) > self.line.items[task].latest_end[0];
        let last = (0..self.line.len()).filter(overruns).min_by_key(|&task| self.heads[task])?;
        Some(self.chain_to(last))
    }

    fn chain_to(&self, last: usize) -> Chain {
        let pushed_by = |&task: &usize| {
            self.order().predecessors(task).find(|&earlier| self.least_end(earlier) == self.heads[task])
        };
        let mut tasks: Vec<usize> = std::iter::successors(Some(last), pushed_by).collect();
        tasks.reverse();
        Chain { begin: self.heads[tasks[0]], end: self.least_end(last), tasks }
    }

    fn least_end(&self, task: usize) -> Length {
        self.heads[task] + self.size(task)
    }

    fn size(&self, task: usize) -> Length {
        self.line.items[task].size[0]
    }

    fn order(&self) -> &Order {
        &self.line.orders[0]
    }
}
