//! What the checker finds.

use std::fmt;

use serde::Serialize;

use crate::model::Rect;

/// One way in which a schedule is not correct. It displays as its message.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Violation {
    /// The kind of fault.
    pub rule: Rule,
    /// The names of the tasks at fault.
    pub tasks: Vec<String>,
    /// What is wrong, with the numbers.
    pub message: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The rules that a schedule can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Rule {
    /// Each task of the design is listed once, with its module, and no other.
    Tasks,
    /// No number is negative or beyond the limits.
    Range,
    /// The latency is the last end.
    Latency,
    /// A task has the size, resources and duration of one of its shapes.
    Shape,
    /// A task is loaded before it starts, for long enough.
    Load,
    /// A task lies on the chip, and on a device in a legal partition.
    Chip,
    /// No task touches a reserved area.
    Reserved,
    /// `after`, `right_of` and `above` hold.
    Order,
    /// A pinned `x`, `y` or `start` is kept.
    Pin,
    /// Release times and deadlines are kept.
    Window,
    /// No two tasks hold a cell at once.
    Overlap,
    /// No more loads run at once than there are ports.
    Ports,
    /// A reused module is still in place.
    Reuse,
    /// The tasks on a device stay under its cap.
    Cap,
    /// Fixed regions are disjoint, and are those that the design and the schedule list.
    Region,
    /// Live results do not share memory.
    Memory,
    /// The waits, if any are stated, keep the other rules whatever the durations, and cannot deadlock.
    Waits,
    /// No more tasks execute on a unit than its count.
    Units,
}

#[derive(Default)]
pub(super) struct Report(Vec<Violation>);

impl Report {
    pub fn add(&mut self, rule: Rule, tasks: &[&str], message: String) {
        self.0.push(Violation { rule, tasks: tasks.iter().map(|&name| name.to_owned()).collect(), message });
    }

    /// Adds the sentence that begins with the task's name and goes on with `fault`.
    pub fn blame(&mut self, rule: Rule, task: &str, fault: impl fmt::Display) {
        self.add(rule, &[task], format!("{} {fault}", quoted(task)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn into_violations(self) -> Vec<Violation> {
        self.0
    }
}

/// A name from a file, safe to print.
pub(super) fn quoted(name: &str) -> String {
    format!("`{}`", name.escape_debug())
}

/// `16x16 at (0, 32)`.
pub(super) fn located(rect: Rect) -> String {
    format!("{}x{} at ({}, {})", rect.width, rect.height, rect.x, rect.y)
}
