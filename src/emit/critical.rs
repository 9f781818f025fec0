//! The critical chain: loads and executions that lead without a pause to the last end. Each begins as the
//! one before it delivers its input, leaves its cells or frees the port.
//!
//! It shows why this schedule is as long as it is. It is no proof that another could not be shorter.

use rustc_hash::FxHashMap;

use crate::model::{Cycles, Design, Placement, Rules, Schedule, TaskId};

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

/// The chain that reaches furthest back, in time order, without the links that take no time.
pub(super) fn chain(design: &Design, schedule: &Schedule) -> Vec<Link> {
    let causes = Causes::new(design, schedule);
    let begin = |link: Link| link.span(schedule)[0];
    let last = (0..schedule.tasks.len()).rev().filter(|&task| schedule.tasks[task].end == schedule.latency);

    let mut stack: Vec<(Link, Option<Link>)> = last.map(|task| (Link::Run(task), None)).collect();
    let mut successor = FxHashMap::default();
    let mut first: Option<Link> = None;
    while let Some((link, next)) = stack.pop() {
        if successor.contains_key(&link) {
            continue;
        }
        successor.insert(link, next);
        if first.is_none_or(|first| begin(link) < begin(first)) {
            first = Some(link);
        }
        if begin(link) == 0 {
            break;
        }
        stack.extend(causes.of(link).into_iter().rev().map(|cause| (cause, Some(link))));
    }
    let takes_time = |link: &Link| matches!(link.span(schedule), [begin, end] if begin < end);
    std::iter::successors(first, |link| successor[link]).filter(takes_time).collect()
}

struct Causes<'a> {
    design: &'a Design,
    tasks: &'a [Placement],
    rules: Rules,
    by_end: FxHashMap<Cycles, Vec<usize>>,
    by_load_end: FxHashMap<Cycles, Vec<usize>>,
}

impl<'a> Causes<'a> {
    fn new(design: &'a Design, schedule: &'a Schedule) -> Self {
        let rules = design.reconfiguration.rules(&schedule.chip);
        let mut by_end: FxHashMap<Cycles, Vec<usize>> = FxHashMap::default();
        let mut by_load_end = by_end.clone();
        for (index, task) in schedule.tasks.iter().enumerate() {
            by_end.entry(task.end).or_default().push(index);
            if rules.ports.is_some() && task.load < task.load_end {
                by_load_end.entry(task.load_end).or_default().push(index);
            }
        }
        Self { design, tasks: &schedule.tasks, rules, by_end, by_load_end }
    }

    /// What `link` had to wait for until the very cycle it began, dependencies first.
    fn of(&self, link: Link) -> Vec<Link> {
        let task = &self.tasks[link.task()];
        let inputs_at = |cycle: Cycles| {
            let inputs = self.design.tasks[link.task()].after.iter().map(|&TaskId(input)| input);
            inputs.filter(move |&input| self.tasks[input].end == cycle).map(Link::Run)
        };
        match link {
            Link::Run(index) => inputs_at(task.start)
                .chain((task.load_end == task.start).then_some(Link::Load(index)))
                .collect(),
            Link::Load(_) => {
                let inputs = inputs_at(task.load).filter(|_| !self.rules.prefetch);
                let tenants =
                    at(&self.by_end, task.load).filter(|&other| share_cells(task, &self.tasks[other]));
                let port_users = at(&self.by_load_end, task.load).filter(|_| task.load < task.load_end);
                inputs.chain(tenants.map(Link::Run)).chain(port_users.map(Link::Load)).collect()
            }
        }
    }
}

fn at(tasks: &FxHashMap<Cycles, Vec<usize>>, cycle: Cycles) -> impl Iterator<Item = usize> {
    tasks.get(&cycle).into_iter().flatten().copied()
}

fn share_cells(a: &Placement, b: &Placement) -> bool {
    a.x.max(b.x) < (a.x + a.width).min(b.x + b.width) && a.y.max(b.y) < (a.y + a.height).min(b.y + b.height)
}

#[cfg(test)]
mod tests {
    use super::Link::{Load, Run};
    use super::*;
    use crate::model::sketch::Sketch;

    fn chain_of(sketch: &Sketch) -> Vec<Link> {
        chain(&sketch.design, &sketch.schedule)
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
    fn an_empty_schedule_has_no_chain() {
        assert_eq!(chain_of(&Sketch::new(1)), []);
    }
}
