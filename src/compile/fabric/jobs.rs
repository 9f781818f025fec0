//! Tasks to jobs: their modes, their windows and the orders among them.

use rustc_hash::FxHashMap;

use crate::compile::boxes::Axis;
use crate::compile::error::{CompileError, Result};
use crate::model::{Cells, Chip, Cycles, Design, Footprint, Rect, Resources, Shape, Task};
use crate::solver::fabric::{Job, Mode, Slot, Window};
use crate::solver::{Item, Length, Order, T, X, Y};

/// All about a design's jobs that does not depend on the chip.
pub(in crate::compile) struct Jobs {
    /// The task of each job.
    pub tasks: Vec<usize>,
    pub orders: [Order; 3],
    /// In these, a task that takes cycles has size 1 and no window: they only serve the tasks that take none.
    axes: [Axis; 3],
    /// For each axis and job, what the tasks of 0 cycles before and after it leave of the axis.
    passed: [Vec<Item<1>>; 3],
}

impl Jobs {
    pub fn new(design: &Design) -> Result<Self> {
        let along = |axis: usize| {
            let span = |task: &Task| {
                let window = own_window(task, axis);
                let point = Item { size: [0], earliest: [window.earliest], latest_end: [window.last_for(0)] };
                if task.shapes.is_empty() { point } else { Item::free([1]) }
            };
            Axis::of(design, axis, design.tasks.iter().map(span).collect())
        };
        let axes = [X, Y, T].map(along);
        let tasks: Vec<usize> = (0..design.tasks.len()).filter(|&task| axes[T].has_size(task)).collect();
        let passed = axes.each_ref().map(|axis| {
            let spans = axis.spans_with_passed_windows();
            tasks.iter().map(|&task| spans[task]).collect()
        });
        let [x, y, t] = axes.each_ref().map(|axis| axis.passed_order(&tasks));
        Ok(Self { tasks, orders: [x?, y?, t?], axes, passed })
    }

    /// The jobs on `chip`, with a mode for each shape.
    pub fn on(&self, design: &Design, chip: &Chip) -> Result<Vec<Job>> {
        let reuse = design.reconfiguration.rules(chip).reuse;
        let mut configurations = FxHashMap::default();
        let job = |(index, &task): (usize, &usize)| {
            let task = &design.tasks[task];
            check_footprints(task, chip)?;
            let mode = |shape: &Shape| {
                let known = configurations.len();
                let module = task.module.as_deref().filter(|_| reuse);
                let configuration =
                    module.map(|module| *configurations.entry((module, shape.footprint)).or_insert(known));
                Mode { configuration, ..mode(shape) }
            };
            let windows = [X, Y, T].map(|axis| {
                let Item { earliest: [earliest], latest_end: [latest_end], .. } = self.passed[axis][index];
                let wall = [chip.width, chip.height, latest_end][axis];
                own_window(task, axis).intersection(Window {
                    earliest,
                    latest_end: latest_end.min(wall),
                    ..Window::OPEN
                })
            });
            Ok(Job {
                modes: task.shapes.iter().map(mode).collect(),
                windows,
                ready: self.passed[T][index].earliest[0],
            })
        };
        self.tasks.iter().enumerate().map(job).collect()
    }

    /// No latency is smaller, even if all jobs end sooner: a task of 0 cycles may be released after them.
    pub fn least_latency(&self) -> Cycles {
        self.axes[T].least_length()
    }

    /// For each axis, a position for every task, of which only those of the tasks of 0 cycles mean anything.
    pub fn positions_of_points(&self, slots: &[Slot]) -> [Vec<Length>; 3] {
        [X, Y, T].map(|axis| {
            let last = |slot: &Slot| [Rect::right(slot.rect), Rect::top(slot.rect), slot.end][axis] - 1;
            self.axes[axis].positions(self.tasks.iter().copied().zip(slots.iter().map(last)))
        })
    }
}

/// The mode of `shape`, which nothing can reuse.
pub(super) fn mode(shape: &Shape) -> Mode {
    let (size, needs): ([Cells; 2], _) = match shape.footprint {
        Footprint::Cells { width, height } => ([width, height], Resources::default()),
        Footprint::Resources(needs) => ([0, 0], needs),
    };
    Mode { size, needs, run: shape.cycles, load: shape.reconfig_cycles, configuration: None }
}

fn own_window(task: &Task, axis: usize) -> Window {
    let pin = [task.x, task.y, task.start][axis];
    let (release, deadline) = if axis == T { (task.release, task.deadline) } else { (None, None) };
    Window {
        earliest: pin.max(release).unwrap_or(0),
        latest: pin.unwrap_or(Window::OPEN.latest),
        latest_end: deadline.unwrap_or(Window::OPEN.latest_end),
    }
}

fn check_footprints(task: &Task, chip: &Chip) -> Result<()> {
    let in_cells = |shape: &Shape| matches!(shape.footprint, Footprint::Cells { .. });
    if chip.device.is_some() || task.shapes.iter().any(in_cells) {
        return Ok(());
    }
    Err(CompileError::Invalid(format!(
        "{} states resources, which a grid does not have; name a device such as xc7z020 as the chip, \
         or give a `width` and a `height`",
        task.subject()
    )))
}
