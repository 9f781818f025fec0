//! The paper's model: on a uniform grid, a task is one box in x, y and time.
//!
//! A box begins with the task's load and ends with its execution. Waiting between the two never helps here,
//! since a later load holds the cells for less time. Tasks of 0 cycles are no boxes: see [`axis`].

mod axis;
mod reasons;
mod search;

pub(super) use self::axis::Axis;
pub(super) use self::reasons::list;
use super::attempt::Attempt;
use super::error::Result;
use crate::model::{Cells, Chip, Cycles, Design, Footprint, Placement, Regions, Schedule, Task};
use crate::solver::{Budget, Instance, Item, Packing, Settings, T, X, Y};

/// A design as boxes, for any size of chip.
pub(super) struct Boxes<'a> {
    design: &'a Design,
    axes: [Axis; 3],
    /// The task of each box.
    tasks: Vec<usize>,
    /// Its container is set for each attempt.
    instance: Instance,
}

impl<'a> Boxes<'a> {
    /// `None` if the design needs more than boxes even on a grid.
    pub fn lower(design: &'a Design) -> Result<Option<Self>> {
        if !is_plain(design) {
            return Ok(None);
        }
        let along = |axis| Axis::of(design, axis, design.tasks.iter().map(|task| span(task, axis)).collect());
        let axes = [X, Y, T].map(along);
        let tasks: Vec<usize> = (0..design.tasks.len()).filter(|&task| axes[T].has_size(task)).collect();

        let spans = axes.each_ref().map(Axis::spans_with_passed_windows);
        let item = |&task: &usize| Item {
            size: spans.each_ref().map(|spans| spans[task].size[0]),
            earliest: spans.each_ref().map(|spans| spans[task].earliest[0]),
            latest_end: spans.each_ref().map(|spans| spans[task].latest_end[0]),
        };
        let items = tasks.iter().map(item).collect();
        let [x, y, t] = axes.each_ref().map(|axis| axis.passed_order(&tasks));
        let instance = Instance { container: [0; 3], items, orders: [x?, y?, t?] };
        Ok(Some(Self { design, axes, tasks, instance }))
    }

    pub fn attempt(
        &self,
        chip: &Chip,
        horizon: Cycles,
        settings: &Settings,
        budget: &mut Budget,
    ) -> Box<dyn Attempt + '_> {
        match reasons::at_a_glance(self, chip, horizon) {
            Some(refuted) => Box::new(refuted),
            None => Box::new(search::BoxSearch::new(self, chip, horizon, settings, budget)),
        }
    }

    /// The schedule that `packing` stands for.
    fn raise(&self, packing: &Packing, chip: &Chip) -> Schedule {
        let [xs, ys, loads] = [X, Y, T].map(|axis| {
            let placed = self.tasks.iter().zip(&packing.positions).map(|(&task, at)| (task, at[axis]));
            self.axes[axis].positions(placed)
        });
        let place = |(index, task): (usize, &Task)| {
            let Extent { width, height, load, cycles } = Extent::of(task);
            let start = loads[index] + load;
            Placement {
                name: task.name.clone(),
                module: task.module.clone(),
                x: xs[index],
                y: ys[index],
                width,
                height,
                load: loads[index],
                load_end: start,
                start,
                end: start + cycles,
                ..Placement::default()
            }
        };
        Schedule::unrated(self.design, chip, self.design.tasks.iter().enumerate().map(place).collect())
    }

    /// The inverse of [`Self::raise`]. A task that waits after its load is loaded later instead.
    fn packing_of(&self, schedule: &Schedule) -> Packing {
        let position = |(&task, item): (&usize, &Item)| {
            let placed = &schedule.tasks[task];
            [placed.x, placed.y, placed.end - item.size[T]]
        };
        self.instance.packing(self.tasks.iter().zip(&self.instance.items).map(position).collect())
    }
}

/// Whether, on a grid, every task is one box and nothing but boxes is in its way.
fn is_plain(design: &Design) -> bool {
    let rules = design.reconfiguration.rules(&Chip::grid(1, 1));
    let is_box = |task: &Task| match task.shapes[..] {
        [] => true,
        [shape] => matches!(shape.footprint, Footprint::Cells { .. }),
        _ => false,
    };
    let loads_matter = rules.ports.is_some() || rules.prefetch || rules.reuse;
    rules.regions == Regions::Free
        && design.reserved.is_empty()
        && design.tasks.iter().all(|task| is_box(task) && !(loads_matter && Extent::of(task).load > 0))
}

/// The numbers of a task's only shape; all 0 for a task of 0 cycles.
#[derive(Clone, Copy, Default)]
struct Extent {
    width: Cells,
    height: Cells,
    load: Cycles,
    cycles: Cycles,
}

impl Extent {
    fn of(task: &Task) -> Self {
        let Some(shape) = task.shapes.first() else { return Self::default() };
        let Footprint::Cells { width, height } = shape.footprint else { return Self::default() };
        Self { width, height, load: shape.reconfig_cycles.unwrap_or(0), cycles: shape.cycles }
    }
}

/// The size and the window of `task` along `axis`.
fn span(task: &Task, axis: usize) -> Item<1> {
    let Extent { width, height, load, cycles } = Extent::of(task);
    let pinned = |size: Cells, pin: Option<Cells>| (size, pin, pin.map(|pin| pin + size));
    let (size, earliest, latest_end) = match axis {
        X => pinned(width, task.x),
        Y => pinned(height, task.y),
        _ => {
            let first_load = task.release.max(task.start).map(|start| (start - load).max(0));
            let pinned_end = task.start.map(|start| start + cycles);
            (load + cycles, first_load, task.deadline.into_iter().chain(pinned_end).min())
        }
    };
    Item {
        size: [size],
        earliest: [earliest.unwrap_or(0)],
        latest_end: [latest_end.unwrap_or(Item::<1>::OPEN)],
    }
}
