//! A list of the boxes, with the schedule that it gave. After a change, only the boxes from
//! the first that is affected are placed again.

use std::sync::Arc;

use super::placer::{Partial, Placer, Wish};
use super::tasks::Tasks;
use crate::solver::boxes::{Packing, T};
use crate::solver::portfolio::{Length, Meter, Ticks};

/// Snapshots along the list; more would cost more in copying than they save.
const SNAPSHOTS: usize = 16;

#[derive(Clone)]
struct Trace {
    positions: Vec<[Length; 3]>,
    /// The state before every `stride`th box of the list.
    snapshots: Vec<Partial>,
    /// The lateness of the boxes before each position.
    lateness: Vec<f64>,
}

pub(super) struct Plan {
    pub tasks: Arc<Tasks>,
    pub list: Vec<usize>,
    /// The length that lateness is measured against.
    target: Length,
    stride: usize,
    kept: Trace,
    trial: Trace,
    partial: Partial,
    placer: Placer,
}

impl Plan {
    /// `None` if the clock cut it.
    pub fn new(
        tasks: &Arc<Tasks>,
        list: Vec<usize>,
        wish: impl FnMut(usize, [Length; 3]) -> Wish,
        target: Length,
        meter: &mut Meter,
    ) -> Option<Self> {
        let stride = tasks.len().div_ceil(SNAPSHOTS).max(3);
        let snapshots = vec![Partial::empty(tasks); tasks.len().div_ceil(stride)];
        let kept =
            Trace { positions: vec![[0; 3]; tasks.len()], snapshots, lateness: vec![0.0; tasks.len() + 1] };
        let (trial, partial, placer) = (kept.clone(), Partial::default(), Placer::new(tasks));
        let mut plan = Self { tasks: Arc::clone(tasks), list, target, stride, kept, trial, partial, placer };
        meter.charge(200 + 30 * tasks.len() as Ticks);
        plan.try_from(0, wish, f64::INFINITY, meter).then_some(plan)
    }

    /// The sum of [`Tasks::lateness`].
    pub fn lateness(&self) -> f64 {
        self.kept.lateness[self.list.len()]
    }

    pub fn aim_at(&mut self, target: Length) {
        if std::mem::replace(&mut self.target, target) != target {
            for (position, &item) in self.list.iter().enumerate() {
                self.kept.lateness[position + 1] =
                    self.kept.lateness[position] + self.tasks.lateness(item, self.start(item), target);
            }
        }
    }

    pub fn position(&self, item: usize) -> [Length; 3] {
        self.kept.positions[item]
    }

    pub fn start(&self, item: usize) -> Length {
        self.kept.positions[item][T]
    }

    pub fn end(&self, item: usize) -> Length {
        self.start(item) + self.tasks.duration(item)
    }

    /// The schedule, if it meets all deadlines and is no longer than `ceiling`.
    pub fn packing(&self, ceiling: Length) -> Option<Packing> {
        let is_on_time =
            |item: usize| self.end(item) <= ceiling.min(self.tasks.instance.items[item].latest_end[T]);
        (0..self.list.len()).all(is_on_time).then(|| self.tasks.packing(&self.kept.positions))
    }

    /// Places the boxes again from position `changed` on; `wish` is told each box and where it was. If the
    /// lateness would exceed `limit`, it keeps the old schedule and returns false, and the caller is to
    /// restore the list.
    pub fn try_from(
        &mut self,
        changed: usize,
        mut wish: impl FnMut(usize, [Length; 3]) -> Wish,
        limit: f64,
        meter: &mut Meter,
    ) -> bool {
        let first_snapshot = changed / self.stride;
        let from = first_snapshot * self.stride;
        self.partial.copy_from(&self.kept.snapshots[first_snapshot]);
        self.trial.positions.copy_from_slice(&self.kept.positions);
        self.placer.prepare(&self.tasks, &self.list, from);
        meter.charge(40 + 8 * (self.list.len() - from) as Ticks);
        let mut lateness = self.kept.lateness[from];
        for position in from..self.list.len() {
            if position % self.stride == 0 {
                self.trial.snapshots[position / self.stride].copy_from(&self.partial);
            }
            let (item, positions) = (self.list[position], &mut self.trial.positions);
            self.placer.place(
                &self.tasks,
                &mut self.partial,
                positions,
                position,
                item,
                wish(item, self.kept.positions[item]),
                meter,
            );
            lateness += self.tasks.lateness(item, self.trial.positions[item][T], self.target);
            self.trial.lateness[position + 1] = lateness;
            if lateness > limit || meter.is_cut() {
                return false;
            }
        }
        std::mem::swap(&mut self.kept.positions, &mut self.trial.positions);
        self.kept.snapshots[first_snapshot..].swap_with_slice(&mut self.trial.snapshots[first_snapshot..]);
        self.kept.lateness[from + 1..].copy_from_slice(&self.trial.lateness[from + 1..]);
        true
    }
}
