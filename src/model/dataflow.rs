//! What follows from the dependencies alone: an order of the tasks, and how long each result is needed.

use super::{Cycles, Design, Schedule, TaskId};

impl Design {
    /// The indices of the tasks, each after those that it depends on.
    pub(crate) fn dependency_order(&self) -> Vec<usize> {
        let mut consumers = vec![0_usize; self.tasks.len()];
        for &TaskId(producer) in self.tasks.iter().flat_map(|task| &task.after) {
            consumers[producer] += 1;
        }
        let mut ready: Vec<usize> = (0..self.tasks.len()).filter(|&task| consumers[task] == 0).collect();
        let mut order = Vec::with_capacity(self.tasks.len());
        while let Some(task) = ready.pop() {
            order.push(task);
            for &TaskId(producer) in &self.tasks[task].after {
                consumers[producer] -= 1;
                if consumers[producer] == 0 {
                    ready.push(producer);
                }
            }
        }
        order.reverse();
        order
    }

    /// For each task, those that are `after` it.
    pub(crate) fn consumers(&self) -> Vec<Vec<usize>> {
        let mut consumers = vec![Vec::new(); self.tasks.len()];
        for (consumer, task) in self.tasks.iter().enumerate() {
            task.after.iter().for_each(|&TaskId(producer)| consumers[producer].push(consumer));
        }
        consumers
    }
}

impl Schedule {
    /// For each task, the cycle at which the last consumer of its result ends. A task of 0 cycles passes
    /// what it consumes on to its own consumers. `None` is an output: a result that outlives the schedule.
    pub(crate) fn last_uses(&self, design: &Design) -> Vec<Option<Cycles>> {
        const OUTPUT: Cycles = Cycles::MAX;
        let mut last_use: Vec<Option<Cycles>> = vec![None; design.tasks.len()];
        for consumer in design.dependency_order().into_iter().rev() {
            let task = &design.tasks[consumer];
            let passed_on = last_use[consumer].unwrap_or(OUTPUT);
            let needed_until = if task.shapes.is_empty() { passed_on } else { self.tasks[consumer].end };
            for &TaskId(producer) in &task.after {
                last_use[producer] = last_use[producer].max(Some(needed_until));
            }
        }
        last_use.into_iter().map(|cycle| cycle.filter(|&cycle| cycle != OUTPUT)).collect()
    }
}
