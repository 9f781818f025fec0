//! Why a schedule is as long as it is, read from its waits: the critical chain, and each task's slack.
//!
//! The chain is the loads and executions that lead without a pause to the last end. It is no proof that another
//! schedule could not be shorter. A periodic schedule has neither, as a delay would reach later passes too.

use std::borrow::Cow;

use super::text::shown;
use crate::model::{Cause, Cycles, Design, Phase, Regions, Schedule, WaitGraph};

/// A link of the chain, with the index of its task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Link {
    Load(usize),
    Run(usize),
}

impl Link {
    pub fn task(self) -> usize {
        let (Self::Load(task) | Self::Run(task)) = self;
        task
    }

    /// The cycles at which it begins and ends.
    pub fn span(self, schedule: &Schedule) -> [Cycles; 2] {
        let task = &schedule.tasks[self.task()];
        match self {
            Self::Load(_) => [task.load, task.load_end],
            Self::Run(_) => [task.start, task.end],
        }
    }
}

pub(super) struct Explanation<'a> {
    /// The chain that reaches furthest back, in time order, without the links that take no time.
    pub chain: Vec<Link>,
    /// For each task, how much later it could end without delaying the last end.
    pub slack: Vec<Option<Cycles>>,
    /// For each task that is on the chain or has no slack, what kept it from beginning earlier, if anything did.
    pub waited_for: Vec<Option<Reason<'a>>>,
}

/// What a task waited for, in a word, and the task that it came from.
pub(super) type Reason<'a> = (Cow<'a, str>, Option<usize>);

impl<'a> Explanation<'a> {
    pub fn new(design: &'a Design, schedule: &Schedule) -> Self {
        let (mut slack, mut waited_for) =
            (vec![None; schedule.tasks.len()], vec![None; schedule.tasks.len()]);
        if schedule.period.is_some() {
            return Self { chain: Vec::new(), slack, waited_for };
        }
        let graph = WaitGraph::new(design, schedule);
        let steps = &graph.steps;
        let (origins, binding) = binding_waits(&graph);
        let last = (0..steps.len()).filter(|&step| steps[step].end == schedule.latency);
        let last = last.min_by_key(|&step| (origins[step], steps[step].task));
        let mut chain: Vec<usize> = std::iter::successors(last, |&step| Some(binding[step]?.0)).collect();
        chain.retain(|&step| steps[step].begin < steps[step].end);
        chain.reverse();

        let is_fixed = design.reconfiguration.rules(&schedule.chip).regions == Regions::Fixed;
        let reason = |mut step: usize| {
            while let Some((own, Cause::OwnStep)) = binding[step] {
                step = own;
            }
            let Some((earlier, cause)) = binding[step] else {
                let (task, begin) = (&design.tasks[steps[step].task], steps[step].begin);
                let times = [("pinned start", task.start), ("release", task.release)];
                let (time, _) = times.into_iter().find(|&(_, cycle)| begin > 0 && cycle == Some(begin))?;
                return Some((time.into(), None));
            };
            let word = match cause {
                Cause::Data => "data",
                Cause::OwnStep => "load",
                Cause::Cells if is_fixed => "region",
                Cause::Cells => "cells",
                Cause::Port => "port",
                Cause::Cap => "cap",
                Cause::Memory => "memory",
                Cause::Unit(unit) => &design.units[unit].name,
            };
            Some((shown(word), Some(steps[earlier].task)))
        };

        for (index, latest) in latest_ends(&graph, schedule.latency).into_iter().enumerate() {
            let step = &steps[index];
            if step.phase == Phase::Run {
                slack[step.task] = Some(latest - step.end);
                waited_for[step.task] = reason(index).filter(|_| latest == step.end);
            }
        }
        chain.iter().for_each(|&step| waited_for[steps[step].task] = reason(step));
        let link = |step: usize| match steps[step].phase {
            Phase::Load => Link::Load(steps[step].task),
            Phase::Start | Phase::Run => Link::Run(steps[step].task),
        };
        Self { chain: chain.into_iter().map(link).collect(), slack, waited_for }
    }
}

/// For each step, the earliest cycle from which steps lead to it without a pause, and its wait on that way.
fn binding_waits(graph: &WaitGraph) -> (Vec<Cycles>, Vec<Option<(usize, Cause)>>) {
    let (mut origins, mut binding) = (Vec::new(), Vec::new());
    for step in &graph.steps {
        let tight = step.waits.iter().copied().filter(|&(earlier, _)| graph.steps[earlier].end == step.begin);
        let wait = tight.min_by_key(|&(earlier, cause)| (origins[earlier], cause, graph.steps[earlier].task));
        origins.push(wait.map_or(step.begin, |(earlier, _)| origins[earlier]));
        binding.push(wait);
    }
    (origins, binding)
}

fn latest_ends(graph: &WaitGraph, latency: Cycles) -> Vec<Cycles> {
    let mut latest = vec![latency; graph.steps.len()];
    for (index, step) in graph.steps.iter().enumerate().rev() {
        let begin = latest[index] - (step.end - step.begin);
        step.waits.iter().for_each(|&(earlier, _)| latest[earlier] = latest[earlier].min(begin));
    }
    latest
}

#[cfg(test)]
mod tests {
    use super::Link::{Load, Run};
    use super::*;
    use crate::model::sketch::Sketch;

    fn chain_of(sketch: &Sketch) -> Vec<Link> {
        Explanation::new(&sketch.design, &sketch.schedule).chain
    }

    #[test]
    fn follows_inputs_and_cells_but_not_coincidence() {
        let sketch = Sketch::new(3)
            .task("bystander", 2, [0, 2], &[])
            .task("tenant", 0, [0, 2], &[])
            .task("producer", 0, [2, 3], &[])
            .task("wire", 0, [3, 3], &[2])
            .task("consumer", 1, [3, 5], &[3]);
        assert_eq!(chain_of(&sketch), [Run(1), Run(2), Run(4)]);
    }

    #[test]
    fn backs_out_of_a_task_that_started_late_for_no_reason() {
        let sketch = Sketch::new(2).task("late", 0, [3, 4], &[]).task("busy", 1, [0, 4], &[]).task(
            "join",
            0,
            [4, 5],
            &[0, 1],
        );
        assert_eq!(chain_of(&sketch), [Run(1), Run(2)]);
    }

    #[test]
    fn follows_the_port_only_if_it_is_shared() {
        let mut sketch =
            Sketch::new(2).task("a", 0, [3, 4], &[]).loaded([0, 3]).task("b", 1, [6, 7], &[]).loaded([3, 6]);
        assert_eq!(chain_of(&sketch), [Load(1), Run(1)]);
        sketch.design.reconfiguration.ports = Some(1);
        assert_eq!(chain_of(&sketch), [Load(0), Load(1), Run(1)]);
    }

    #[test]
    fn says_what_each_critical_task_waited_for_and_gives_the_others_slack() {
        let mut sketch = (Sketch::new(4).task("released", 0, [1, 2], &[]).output(8))
            .task("reader", 1, [2, 3], &[0])
            .task("writer", 2, [3, 4], &[])
            .output(8)
            .task("tenant", 2, [6, 7], &[])
            .loaded([4, 6])
            .task("queued", 3, [8, 10], &[])
            .loaded([6, 8]);
        sketch.design.tasks[0].release = Some(1);
        sketch.design.reconfiguration.ports = Some(1);
        [0, 2].into_iter().for_each(|task| sketch.schedule.tasks[task].address = Some(0));
        let Explanation { slack, waited_for, .. } = Explanation::new(&sketch.design, &sketch.schedule);
        let reasons = [
            ("release", None),
            ("data", Some(0)),
            ("memory", Some(1)),
            ("cells", Some(2)),
            ("port", Some(3)),
        ];
        assert_eq!(waited_for, reasons.map(|(what, from)| Some((what.into(), from))));
        assert_eq!(slack, [0, 0, 0, 3, 0].map(Some));
    }

    #[test]
    fn an_empty_schedule_has_no_chain() {
        assert_eq!(chain_of(&Sketch::new(1)), []);
    }
}
