//! What each load and start waits for, so that a schedule can be run by events instead of by the clock.
//!
//! The waits keep the schedule's order on every cell and byte, and pass ports and shares of a cap from task to
//! task. This is a partial-order schedule: every run that obeys them keeps the rules, whatever the durations.
//! No wait is for an event that is planned later than its step, so with the planned durations no step is late.

mod capacity;
mod graph;
mod holders;
mod memory;
mod periodic;
mod reduction;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub(crate) use self::graph::{Cause, Phase, WaitGraph};
use self::holders::Holders;
use super::{Design, Placement, Regions, Schedule};

/// An event of another task that must have happened first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a wait, as an object with `task` and `event`")]
#[non_exhaustive]
pub struct Wait {
    /// The other task's name.
    pub task: String,
    /// What it must have done.
    pub event: Event,
    /// In a periodic schedule, how many passes before. It is negative for a later pass.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub distance: i64,
}

fn is_zero(distance: &i64) -> bool {
    *distance == 0
}

/// A moment of a task that another can wait for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// Its module is loaded, and the port is free.
    LoadEnd,
    /// It has begun to execute.
    Start,
    /// It has ended, and its cells are free.
    End,
}

/// A [`Wait`], with the task's index in place of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Awaited {
    pub task: usize,
    pub event: Event,
    pub distance: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TaskWaits {
    /// Empty for a task that is not loaded.
    pub load: Vec<Awaited>,
    /// The task's own load is not listed.
    pub start: Vec<Awaited>,
}

impl Schedule {
    /// Whether any task has a list of waits. A list that is then missing counts as empty.
    pub(crate) fn states_waits(&self) -> bool {
        self.tasks.iter().any(|task| task.load_waits.is_some() || task.start_waits.is_some())
    }

    /// Derives the waits from the times and the memory map. The tasks are in the design's order.
    pub(crate) fn assign_waits(&mut self, design: &Design) {
        for (index, waits) in self.derived_waits(design).into_iter().enumerate() {
            let named = |Awaited { task, event, distance }| Wait {
                task: self.tasks[task].name.clone(),
                event,
                distance,
            };
            let [load, start] = [waits.load, waits.start].map(|list| list.into_iter().map(named).collect());
            (self.tasks[index].load_waits, self.tasks[index].start_waits) = (Some(load), Some(start));
        }
    }

    /// For each task, the waits that the schedule states, or else those that follow from its times.
    pub(crate) fn waits(&self, design: &Design) -> Vec<TaskWaits> {
        self.stated_waits().unwrap_or_else(|| self.derived_waits(design))
    }

    /// For each task, the last holders of its cells: after so many earlier `periods`, or else from an empty chip.
    /// Fixed regions are disjoint even where the rectangles around them are not.
    pub(crate) fn last_holders(&self, design: &Design, periods: usize) -> Vec<Vec<usize>> {
        let mut in_turn: Vec<usize> =
            (0..self.tasks.len()).filter(|&task| self.tasks[task].takes_cells()).collect();
        in_turn.sort_by_key(|&task| self.phase(self.tasks[task].load));
        let regions = design.reconfiguration.rules(&self.chip).regions;
        let (mut of_cells, mut of_region) = (Holders::new(self.chip.rect()), FxHashMap::default());
        let mut holders = vec![Vec::new(); self.tasks.len()];
        for &task in (0..=periods).flat_map(|_| &in_turn) {
            holders[task] = match regions {
                Regions::Free => of_cells.take(self.tasks[task].rect(), task),
                Regions::Fixed => Vec::from_iter(of_region.insert(self.tasks[task].rect(), task)),
            };
        }
        holders
    }

    fn stated_waits(&self) -> Option<Vec<TaskWaits>> {
        if !self.states_waits() {
            return None;
        }
        let indices: FxHashMap<&str, usize> = self.tasks.iter().map(|task| &*task.name).zip(0..).collect();
        let numbered = |waits: &Option<Vec<Wait>>| -> Option<Vec<_>> {
            let awaited = |&Wait { ref task, event, distance }| {
                Some(Awaited { task: *indices.get(&**task)?, event, distance })
            };
            waits.iter().flatten().map(awaited).collect()
        };
        let of_task = |task: &Placement| {
            Some(TaskWaits { load: numbered(&task.load_waits)?, start: numbered(&task.start_waits)? })
        };
        self.tasks.iter().map(of_task).collect()
    }

    fn derived_waits(&self, design: &Design) -> Vec<TaskWaits> {
        if let Some(period) = self.period {
            return periodic::waits(design, self, period);
        }
        let steps = WaitGraph::new(design, self).steps;
        let mut waits = vec![TaskWaits::default(); self.tasks.len()];
        for step in &steps {
            let list = match step.phase {
                Phase::Load => &mut waits[step.task].load,
                Phase::Start | Phase::Run => &mut waits[step.task].start,
            };
            for &(earlier, _) in step.waits.iter().filter(|&&(_, cause)| cause != Cause::OwnStep) {
                let event = match steps[earlier].phase {
                    Phase::Load => Event::LoadEnd,
                    Phase::Start => Event::Start,
                    Phase::Run => Event::End,
                };
                list.push(Awaited { task: steps[earlier].task, event, distance: 0 });
            }
            list.sort_unstable();
        }
        waits
    }
}
