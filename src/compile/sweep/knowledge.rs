//! What is known of the least latency on each size of chip.
//!
//! A schedule stays valid on a larger chip, so schedules carry upward and bounds downward.

use std::collections::BTreeMap;

use super::Size;
use crate::model::{Cycles, NoSchedule, Schedule};

#[derive(Clone, Debug, Default)]
pub(in crate::compile) struct Knowledge {
    /// Each is faster than all before it.
    schedules: BTreeMap<Size, Schedule>,
    /// No schedule on a chip that the size holds is faster. None of these follows from another.
    bounds: Vec<(Size, Cycles)>,
    /// Why even the largest chip has no schedule, once that is proven.
    pub refusal: Option<String>,
}

impl Knowledge {
    /// Smallest chip first.
    pub fn schedules(&self) -> impl ExactSizeIterator<Item = (Size, &Schedule)> {
        self.schedules.iter().map(|(&size, schedule)| (size, schedule))
    }

    pub fn bounds(&self) -> &[(Size, Cycles)] {
        &self.bounds
    }

    /// The fastest schedule on `size` or an earlier one, which need not fit into `size`.
    pub fn fastest_up_to(&self, size: Size) -> Option<&Schedule> {
        self.schedules.range(..=size).next_back().map(|(_, schedule)| schedule)
    }

    /// No schedule on `size` is faster.
    pub fn bound(&self, size: Size) -> Cycles {
        self.bounds
            .iter()
            .filter(|(larger, _)| larger.holds(size))
            .map(|&(_, bound)| bound)
            .max()
            .unwrap_or(0)
    }

    /// Keeps `schedule`, which runs on `size`, unless an earlier size is as fast. It replaces its equal.
    pub fn add_schedule(&mut self, size: Size, schedule: Schedule) {
        let beats = |(&other, known): (&Size, &Schedule)| (known.latency, other) < (schedule.latency, size);
        if !self.schedules.range(..=size).next_back().is_some_and(beats) {
            self.schedules.retain(|&other, known| other < size || known.latency < schedule.latency);
            self.schedules.insert(size, schedule);
        }
    }

    pub fn add_bound(&mut self, size: Size, bound: Cycles) {
        if bound > self.bound(size) {
            self.bounds.retain(|&(other, known)| known > bound || !size.holds(other));
            self.bounds.push((size, bound));
        }
    }

    pub fn absorb(&mut self, other: Self) {
        other.schedules.into_iter().for_each(|(size, schedule)| self.add_schedule(size, schedule));
        other.bounds.into_iter().for_each(|(size, bound)| self.add_bound(size, bound));
        self.refusal = self.refusal.take().or(other.refusal);
    }

    /// The answer once the bounds have ruled out every size.
    pub fn why_infeasible(&self) -> NoSchedule {
        let cause = self.refusal.as_deref().unwrap_or("the largest was ruled out by search");
        NoSchedule { reason: format!("no size of chip will do: {cause}") }
    }
}
