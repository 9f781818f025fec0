//! The loads and executions of a schedule, and why each waits for the end of others.

use rustc_hash::FxHashSet;

use super::{Event, capacity, memory, reduction};
use crate::model::{Cycles, Design, Schedule, TaskId};

pub(crate) struct WaitGraph {
    /// In the order in which they are planned to begin. A step waits only for steps before it.
    pub steps: Vec<Step>,
    /// For each task, the index of its execution.
    pub(super) run_of: Vec<usize>,
    /// For each task, the index of the step with which it starts.
    pub(super) start_of: Vec<usize>,
    /// For each task, the index of its first step.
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
    /// The instant of starting, as a step of its own only if another waits for it.
    Start,
    Run,
}

/// Why a step waits for another. Where there are several reasons, the first of these is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    Data,
    /// The step before it is of the same task.
    OwnStep,
    Cells,
    Port,
    Cap,
    /// An index into the design's units.
    Unit(usize),
    Memory,
}

impl WaitGraph {
    /// The graph of a valid schedule whose tasks are in the design's order.
    pub fn new(design: &Design, schedule: &Schedule) -> Self {
        let order = design.dependency_order();
        let memory_waits = memory::waits(design, schedule, &order);
        let awaited_starts = memory_waits.iter().filter(|wait| wait.2 == Event::Start).map(|wait| wait.1);
        let mut graph = Self::of_tasks(schedule, &order, &awaited_starts.collect());
        graph.add_data_waits(design, schedule);
        graph.add_cell_waits(design, schedule);
        for (writer, task, event) in memory_waits {
            let awaited = if event == Event::Start { graph.start_of[task] } else { graph.run_of[task] };
            graph.add(graph.start_of[writer], awaited, Cause::Memory);
        }
        reduction::drop_implied(&mut graph.steps);
        if capacity::add_waits(&mut graph, design, schedule) {
            reduction::drop_implied(&mut graph.steps);
        }
        graph
    }

    /// The steps, each waiting only for the one before it in its task. `order` is that of the dependencies.
    fn of_tasks(schedule: &Schedule, order: &[usize], awaited_starts: &FxHashSet<usize>) -> Self {
        let mut steps = Vec::new();
        for &task in order {
            let at = &schedule.tasks[task];
            let step = |phase, begin, end| Step { task, phase, begin, end, waits: Vec::new() };
            steps.extend(at.is_loaded().then(|| step(Phase::Load, at.load, at.load_end)));
            steps.extend(awaited_starts.contains(&task).then(|| step(Phase::Start, at.start, at.start)));
            steps.push(step(Phase::Run, at.start, at.end));
        }
        // Stable, so that steps of one cycle stay in the order of their dependencies.
        steps.sort_by_key(|step| (step.begin, step.begin < step.end));

        let [mut run_of, mut start_of, mut first_of] = [(); 3].map(|()| vec![0; schedule.tasks.len()]);
        let mut next_of: Vec<Option<usize>> = vec![None; schedule.tasks.len()];
        for index in (0..steps.len()).rev() {
            let Step { task, phase, .. } = steps[index];
            match next_of[task].replace(index) {
                Some(next) => steps[next].waits.push((index, Cause::OwnStep)),
                None => run_of[task] = index,
            }
            if phase != Phase::Load {
                start_of[task] = index;
            }
            first_of[task] = index;
        }
        Self { steps, run_of, start_of, first_of }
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
            let step = if prefetch { self.start_of[index] } else { self.first_of[index] };
            for &TaskId(producer) in &task.after {
                self.add(step, self.run_of[producer], Cause::Data);
            }
        }
    }

    /// A task that reuses a module holds its cells like any other, so nothing overwrites the module before it ends.
    fn add_cell_waits(&mut self, design: &Design, schedule: &Schedule) {
        for (task, holders) in schedule.last_holders(design, 0).into_iter().enumerate() {
            holders
                .into_iter()
                .for_each(|holder| self.add(self.first_of[task], self.run_of[holder], Cause::Cells));
        }
    }
}
