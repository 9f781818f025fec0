//! The loads and executions of a schedule, and why each waits for the end of others.

use rustc_hash::FxHashMap;

use super::holders::Holders;
use super::{capacity, reduction};
use crate::model::{Cells, Cycles, Design, Rect, Regions, Schedule, TaskId};

pub(crate) struct WaitGraph {
    /// In the order in which they are planned to begin. A step waits only for steps before it.
    pub steps: Vec<Step>,
    /// For each task, the index of its execution.
    pub(super) run_of: Vec<usize>,
    /// For each task, the index of its load, or of its execution if it has no load.
    pub(super) first_of: Vec<usize>,
}

/// A load or an execution, planned over `[begin, end)`.
pub(crate) struct Step {
    pub task: usize,
    pub phase: Phase,
    pub begin: Cycles,
    pub end: Cycles,
    /// The steps that must have ended, the latest first. None is implied by the others.
    pub waits: Vec<(usize, Cause)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Load,
    Run,
}

/// Why a step waits for another. Where there are several reasons, the first of these is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    Data,
    OwnLoad,
    Cells,
    Port,
    Cap,
    Memory,
}

impl WaitGraph {
    /// The graph of a valid schedule whose tasks are in the design's order.
    pub fn new(design: &Design, schedule: &Schedule) -> Self {
        let mut graph = Self::without_waits(design, schedule);
        graph.add_data_waits(design, schedule);
        graph.add_cell_waits(design, schedule);
        graph.add_memory_waits(design, schedule);
        reduction::drop_implied(&mut graph.steps);
        if capacity::add_waits(&mut graph, design, schedule) {
            reduction::drop_implied(&mut graph.steps);
        }
        graph
    }

    fn without_waits(design: &Design, schedule: &Schedule) -> Self {
        let mut steps = Vec::new();
        for task in design.dependency_order() {
            let at = &schedule.tasks[task];
            let step = |phase, begin, end| Step { task, phase, begin, end, waits: Vec::new() };
            steps.extend(at.is_loaded().then(|| step(Phase::Load, at.load, at.load_end)));
            steps.push(step(Phase::Run, at.start, at.end));
        }
        // Stable, so that steps of one cycle stay in the order of their dependencies.
        steps.sort_by_key(|step| (step.begin, step.begin < step.end));

        let mut run_of = vec![0; schedule.tasks.len()];
        let mut first_of = run_of.clone();
        for (index, step) in steps.iter().enumerate().rev() {
            first_of[step.task] = index;
            if step.phase == Phase::Run {
                run_of[step.task] = index;
            }
        }
        let mut graph = Self { steps, run_of, first_of };
        for task in 0..schedule.tasks.len() {
            graph.add(graph.run_of[task], graph.first_of[task], Cause::OwnLoad);
        }
        graph
    }

    /// The graph stays acyclic even for an invalid schedule, whose fault the verifier is left to name.
    fn add(&mut self, step: usize, earlier: usize, cause: Cause) {
        if earlier < step {
            self.steps[step].waits.push((earlier, cause));
        }
    }

    fn add_data_waits(&mut self, design: &Design, schedule: &Schedule) {
        let prefetch = design.reconfiguration.rules(&schedule.chip).prefetch;
        for (index, task) in design.tasks.iter().enumerate() {
            let step = if prefetch { self.run_of[index] } else { self.first_of[index] };
            for &TaskId(producer) in &task.after {
                self.add(step, self.run_of[producer], Cause::Data);
            }
        }
    }

    /// A task that reuses a module holds its cells like any other, so nothing overwrites the module before it ends.
    /// Fixed regions are disjoint even where the rectangles around them are not.
    fn add_cell_waits(&mut self, design: &Design, schedule: &Schedule) {
        let regions = design.reconfiguration.rules(&schedule.chip).regions;
        let (mut of_cells, mut of_region) = (Holders::new(schedule.chip.rect()), FxHashMap::default());
        for step in 0..self.steps.len() {
            let task = self.steps[step].task;
            if step == self.first_of[task] && schedule.tasks[task].takes_cells() {
                let holders = match regions {
                    Regions::Free => of_cells.take(schedule.tasks[task].rect(), task),
                    Regions::Fixed => Vec::from_iter(of_region.insert(schedule.tasks[task].rect(), task)),
                };
                holders.into_iter().for_each(|holder| self.add(step, self.run_of[holder], Cause::Cells));
            }
        }
    }

    /// A task starts after all readers of the results that it overwrites. A task of 0 cycles passes results on.
    fn add_memory_waits(&mut self, design: &Design, schedule: &Schedule) {
        let bytes_of = |task: usize| {
            let x = Cells::try_from(schedule.tasks[task].address?).ok()?;
            let width = design.tasks[task].output_bytes as Cells;
            (width > 0 && x.checked_add(width).is_some()).then_some(Rect { x, y: 0, width, height: 1 })
        };
        let Some(peak) = (0..design.tasks.len()).filter_map(bytes_of).map(Rect::right).max() else { return };
        let consumers = design.consumers();
        let mut holders = Holders::new(Rect { x: 0, y: 0, width: peak, height: 1 });
        let mut last_seen_by = vec![None; design.tasks.len()];
        for step in 0..self.steps.len() {
            let task = self.steps[step].task;
            let Some(bytes) = bytes_of(task).filter(|_| step == self.run_of[task]) else { continue };
            let mut sources = holders.take(bytes, task);
            while let Some(source) = sources.pop() {
                for &reader in &consumers[source] {
                    if last_seen_by[reader].replace(step) == Some(step) {
                        continue;
                    }
                    if schedule.tasks[reader].takes_cells() {
                        self.add(step, self.run_of[reader], Cause::Memory);
                    } else {
                        sources.push(reader);
                    }
                }
            }
        }
    }
}
