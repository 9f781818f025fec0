//! A design after reading: names resolved, and each module's numbers folded into its tasks.

mod build;
mod builder;
mod report;
mod validity;

use std::path::PathBuf;

use super::{Cells, Cycles, Reconfiguration, Rect, Resources};
pub(crate) use build::{Build, BuildFile, Netlist, NetlistInput, Netlists};
pub use builder::DesignBuilder;
pub(crate) use report::{Family, ReportTarget};
pub use validity::InvalidDesign;

/// Tasks, their dependencies and the rules of reconfiguration.
///
/// A design has distinct task names and no cycle in any of its orders, and lies within the input limits. That
/// holds whether it was read, [built](DesignBuilder) or deserialized.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Design {
    pub(crate) name: String,
    pub(crate) tasks: Vec<Task>,
    pub(crate) reconfiguration: Reconfiguration,
    /// Cells of static logic.
    pub(crate) reserved: Vec<Rect>,
    pub(crate) sources: Vec<PathBuf>,
    pub(crate) notes: Vec<String>,
    pub(crate) reports: Vec<ReportTarget>,
    /// `None` without a `[build]` table.
    pub(crate) build: Option<Build>,
}

impl Design {
    /// The design's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its tasks, in the order in which schedules list them.
    pub fn tasks(&self) -> &[Task] {
        &self.tasks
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TaskId(pub(crate) usize);

impl TaskId {
    /// Its place in [`Design::tasks`], and in the tasks of a schedule.
    pub fn index(self) -> usize {
        self.0
    }
}

/// One piece of work, with the numbers of its module folded in.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Task {
    /// No other task of the design has it.
    pub name: String,
    /// Tasks of one module and one footprint share a bitstream, so one can reuse the place of another.
    pub module: Option<String>,
    /// The alternatives, of which a schedule picks one. Empty for a task of 0 cycles, which takes no cells.
    pub shapes: Vec<Shape>,
    /// The size of its result in external memory.
    pub output_bytes: u64,
    /// The tasks that end before it starts. Like the next two lists, it has no repeats and is not transitively
    /// closed.
    pub after: Vec<TaskId>,
    /// The tasks that lie wholly to its left.
    pub right_of: Vec<TaskId>,
    /// The tasks that lie wholly below it.
    pub above: Vec<TaskId>,
    /// The earliest start of execution. The load may come before it.
    pub release: Option<Cycles>,
    /// The latest end.
    pub deadline: Option<Cycles>,
    /// The pinned left edge.
    pub x: Option<Cells>,
    /// The pinned bottom edge.
    pub y: Option<Cells>,
    /// The pinned start of execution.
    pub start: Option<Cycles>,
}

impl Task {
    /// A task with no module, order, window or pin.
    pub fn new(name: impl Into<String>, shapes: impl IntoIterator<Item = Shape>) -> Self {
        Self { name: name.into(), shapes: shapes.into_iter().collect(), ..Self::default() }
    }

    /// The task and its module, as the subject of a message.
    pub(crate) fn subject(&self) -> String {
        match &self.module {
            Some(module) => format!("module `{module}` of task `{}`", self.name),
            None => format!("task `{}`", self.name),
        }
    }

    /// The most cycles for which it must hold its cells.
    pub(crate) fn longest_stay(&self) -> Cycles {
        self.shapes.iter().map(|shape| shape.cycles + shape.reconfig_cycles.unwrap_or(0)).max().unwrap_or(0)
    }
}

/// One way to implement a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Shape {
    /// The room that it needs.
    pub footprint: Footprint,
    /// Execution time with `io_cycles` added; at least 1.
    pub cycles: Cycles,
    /// The load time. `None` means 0 on a grid, and on a device the time that the region's bitstream takes.
    pub reconfig_cycles: Option<Cycles>,
}

impl Shape {
    /// A rectangle of cells, for so many cycles.
    pub fn cells(width: Cells, height: Cells, cycles: Cycles) -> Self {
        Self { footprint: Footprint::Cells { width, height }, cycles, reconfig_cycles: None }
    }

    /// Any partition of a device that offers `needs`, for so many cycles.
    pub fn resources(needs: Resources, cycles: Cycles) -> Self {
        Self { footprint: Footprint::Resources(needs), cycles, reconfig_cycles: None }
    }
}

/// The room that a [`Shape`] needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Footprint {
    /// A rectangle.
    Cells {
        /// At least 1.
        width: Cells,
        /// At least 1.
        height: Cells,
    },
    /// Only on a device.
    Resources(Resources),
}
