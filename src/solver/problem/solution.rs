//! An answer to a [`Problem`].

use std::collections::BTreeMap;

use super::{Demand, Length, PerTask, Point, Problem, ShapeIdx};
use crate::model::Rect;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Solution {
    pub slots: PerTask<Slot>,
    /// What is minimised: the last end, or in the search for a period the period.
    pub length: Length,
}

/// A task holds `rect` over `[load, end)`, and a port over `[load, load_end)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slot {
    pub shape: ShapeIdx,
    pub rect: Rect,
    pub load: Length,
    pub load_end: Length,
    pub start: Length,
    pub end: Length,
    pub reused: bool,
}

impl Solution {
    pub fn new(slots: PerTask<Slot>) -> Self {
        Self { length: slots.iter().map(|slot| slot.end).max().unwrap_or(0), slots }
    }

    /// Where each task begins to hold its cells.
    pub fn positions(&self) -> PerTask<Point> {
        self.slots.iter().map(|slot| [slot.rect.x, slot.rect.y, slot.load]).collect()
    }

    /// Each rectangle in use, in order, with what its tasks demand of it.
    pub fn demands(&self, problem: &Problem) -> BTreeMap<Rect, Demand> {
        let mut demands = BTreeMap::new();
        for (task, slot) in self.slots.iter_enumerated().filter(|(_, slot)| slot.rect.width > 0) {
            let own = problem.demand(task, slot.shape);
            demands
                .entry(slot.rect)
                .and_modify(|demand: &mut Demand| *demand = demand.join(own))
                .or_insert(own);
        }
        demands
    }
}

impl Slot {
    pub fn delayed(self, by: Length) -> Self {
        Self {
            load: self.load + by,
            load_end: self.load_end + by,
            start: self.start + by,
            end: self.end + by,
            ..self
        }
    }

    /// A task that starts as soon as its load has ended.
    pub fn joined(shape: ShapeIdx, rect: Rect, load: Length, [load_time, run]: [Length; 2]) -> Self {
        let start = load + load_time;
        Self { shape, rect, load, load_end: start, start, end: start + run, reused: false }
    }
}
