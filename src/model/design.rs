//! A design after reading: names resolved, and each module's numbers folded into its tasks.

mod build;
mod report;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Cells, Cycles, Reconfiguration, Rect, Resources};
pub(crate) use build::{Build, BuildFile, Netlist, NetlistInput, Netlists};
pub(crate) use report::{Family, ReportTarget};

/// Tasks, their dependencies and the rules of reconfiguration.
///
/// A design has distinct task names and no cycle in any of its orders, and lies within the input limits.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Design {
    pub(crate) name: String,
    pub(crate) tasks: Vec<Task>,
    pub(crate) reconfiguration: Reconfiguration,
    /// Cells of static logic.
    pub(crate) reserved: Vec<Rect>,
    #[serde(skip)]
    pub(crate) sources: Vec<PathBuf>,
    #[serde(skip)]
    pub(crate) notes: Vec<String>,
    #[serde(skip)]
    pub(crate) reports: Vec<ReportTarget>,
    /// `None` without a `[build]` table.
    #[serde(skip)]
    pub(crate) build: Option<Build>,
}

impl Design {
    /// The design's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Every file that was read for it.
    pub fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    /// What the user should know about how it was read, such as a loop-carried edge that was left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The design without what no schedule depends on, which is also not stored.
    pub(crate) fn content(&self) -> Self {
        Self { sources: Vec::new(), notes: Vec::new(), reports: Vec::new(), build: None, ..self.clone() }
    }

    /// The same design without `after`, `right_of` and `above`.
    pub fn without_order(mut self) -> Self {
        for task in &mut self.tasks {
            task.after.clear();
            task.right_of.clear();
            task.above.clear();
        }
        self
    }
}

/// An index into [`Design::tasks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct TaskId(pub usize);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Task {
    pub name: String,
    pub module: Option<String>,
    /// The alternatives, of which a schedule picks one. Empty for a task of 0 cycles, which takes no cells.
    pub shapes: Vec<Shape>,
    pub output_bytes: u64,
    /// Like `right_of` and `above`: as written, without repeats, not transitively closed.
    pub after: Vec<TaskId>,
    pub right_of: Vec<TaskId>,
    pub above: Vec<TaskId>,
    /// The earliest start of execution. The load may come before it.
    pub release: Option<Cycles>,
    /// The latest end.
    pub deadline: Option<Cycles>,
    pub x: Option<Cells>,
    pub y: Option<Cells>,
    /// The pinned start of execution.
    pub start: Option<Cycles>,
}

impl Task {
    /// The task and its module, as the subject of a message.
    pub fn subject(&self) -> String {
        match &self.module {
            Some(module) => format!("module `{module}` of task `{}`", self.name),
            None => format!("task `{}`", self.name),
        }
    }
}

/// One way to implement a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Shape {
    pub footprint: Footprint,
    /// Execution time with `io_cycles` added; at least 1.
    pub cycles: Cycles,
    /// `None` means 0 on a grid, and on a device the time that the region's bitstream takes.
    pub reconfig_cycles: Option<Cycles>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Footprint {
    /// Both at least 1.
    Cells { width: Cells, height: Cells },
    /// Only on a device.
    Resources(Resources),
}
