//! What each load and start waits for, so that a schedule can be run by events instead of by the clock.
//!
//! The waits keep the schedule's order on every cell and byte, and pass ports and shares of a cap from task to
//! task. This is a partial-order schedule: every run that obeys them keeps the rules, whatever the durations.
//! No wait is for an event that is planned later than its step, so with the planned durations no step is late.

mod capacity;
mod graph;
mod holders;
mod memory;
mod reduction;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub(crate) use self::graph::{Cause, Phase, WaitGraph};
use super::{Design, Placement, Schedule};

/// An event of another task that must have happened first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a wait, as an object with `task` and `event`")]
#[non_exhaustive]
pub struct Wait {
    /// The other task's name.
    pub task: String,
    /// What it must have done.
    pub event: Event,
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

/// The waits of one task, with indices of tasks in place of names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TaskWaits {
    /// Empty for a task that is not loaded.
    pub load: Vec<(usize, Event)>,
    /// The task's own load is not listed.
    pub start: Vec<(usize, Event)>,
}

impl Schedule {
    /// Whether any task has a list of waits. A list that is then missing counts as empty.
    pub(crate) fn states_waits(&self) -> bool {
        self.tasks.iter().any(|task| task.load_waits.is_some() || task.start_waits.is_some())
    }

    /// Derives the waits from the times and the memory map. The tasks are in the design's order.
    pub(crate) fn assign_waits(&mut self, design: &Design) {
        for (index, waits) in self.derived_waits(design).into_iter().enumerate() {
            let named = |(task, event): (usize, Event)| Wait { task: self.tasks[task].name.clone(), event };
            let [load, start] = [waits.load, waits.start].map(|list| list.into_iter().map(named).collect());
            (self.tasks[index].load_waits, self.tasks[index].start_waits) = (Some(load), Some(start));
        }
    }

    /// For each task, the waits that the schedule states, or else those that follow from its times.
    pub(crate) fn waits(&self, design: &Design) -> Vec<TaskWaits> {
        self.stated_waits().unwrap_or_else(|| self.derived_waits(design))
    }

    fn stated_waits(&self) -> Option<Vec<TaskWaits>> {
        if !self.states_waits() {
            return None;
        }
        let indices: FxHashMap<&str, usize> = self.tasks.iter().map(|task| &*task.name).zip(0..).collect();
        let numbered = |waits: &Option<Vec<Wait>>| -> Option<Vec<_>> {
            waits.iter().flatten().map(|wait| Some((*indices.get(&*wait.task)?, wait.event))).collect()
        };
        let of_task = |task: &Placement| {
            Some(TaskWaits { load: numbered(&task.load_waits)?, start: numbered(&task.start_waits)? })
        };
        self.tasks.iter().map(of_task).collect()
    }

    fn derived_waits(&self, design: &Design) -> Vec<TaskWaits> {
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
                list.push((steps[earlier].task, event));
            }
            list.sort_unstable();
        }
        waits
    }
}
