//! Orders in which to take the tasks. Each keeps every task after its predecessors.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::solver::problem::{Length, Order, PerTask, Problem, Solution, T, TaskIdx};

/// The furthest that one task is shifted.
const REACH: usize = 64;

/// The task that is due first. Those of its family that are ready, and due at most `patience` later, follow it
/// at once, so that one load can serve them all.
pub(super) fn by_urgency(problem: &Problem, due: &PerTask<Length>, patience: Length) -> Vec<TaskIdx> {
    let (arcs, tasks) = (&problem.orders[T], &problem.tasks);
    let family_of = |task: TaskIdx| tasks[task].family.unwrap_or(task);
    let urgency = |task: TaskIdx| (due[task], task);
    let mut waiting_for: PerTask<_> = tasks.keys().map(|task| arcs.predecessors(task).len()).collect();
    let mut freed: Vec<TaskIdx> = tasks.keys().filter(|&task| waiting_for[task] == 0).collect();
    let (mut ready, mut ready_by_family) = (BTreeSet::new(), BTreeSet::new());
    let mut order = Vec::with_capacity(tasks.len());
    loop {
        for task in freed.drain(..) {
            ready.insert(urgency(task));
            ready_by_family.insert((family_of(task), urgency(task)));
        }
        let Some(&(soonest, first)) = ready.first() else { return order };
        let family = family_of(first);
        let batch = ready_by_family.range((family, (soonest, first))..=(family, (soonest + patience, first)));
        for task in batch.map(|&(_, (_, task))| task).collect::<Vec<_>>() {
            ready.remove(&urgency(task));
            ready_by_family.remove(&(family, urgency(task)));
            order.push(task);
            for later in arcs.successors(task) {
                waiting_for[later] -= 1;
                freed.extend((waiting_for[later] == 0).then_some(later));
            }
        }
    }
}

/// The order of the loads in `solution`, except that a task which is loaded before a predecessor comes after it.
pub(super) fn of_solution(arcs: &Order, solution: &Solution) -> Vec<TaskIdx> {
    let mut begins: PerTask<Length> = solution.slots.iter().map(|slot| slot.load).collect();
    for task in arcs.topological() {
        begins[task] = arcs.predecessors(task).map(|earlier| begins[earlier]).fold(begins[task], Length::max);
    }
    let mut order: Vec<TaskIdx> = begins.keys().collect();
    order.sort_by_key(|&task| (begins[task], solution.slots[task].start));
    order
}

/// Moves one task past some others, taking along those that must stay on their side of it. `None` if all must.
pub(super) fn shift(order: &mut [TaskIdx], arcs: &Order, random: &mut Rng) -> Option<()> {
    let from = random.usize(..order.len());
    let reach = 1 << random.u32(..=order.len().min(REACH).ilog2());
    let distance = random.usize(1..=reach);
    if random.bool() {
        let to = (from + distance).min(order.len() - 1);
        carry_first_to_the_end(&mut order[from..=to], |task| arcs.predecessors(task))
    } else {
        let span = &mut order[from.saturating_sub(distance)..=from];
        span.reverse();
        let moved = carry_first_to_the_end(span, |task| arcs.successors(task));
        span.reverse();
        moved
    }
}

fn carry_first_to_the_end<I: Iterator<Item = TaskIdx>>(
    span: &mut [TaskIdx],
    leaders: impl Fn(TaskIdx) -> I,
) -> Option<()> {
    let (mut carried, mut passed) = (vec![span[0]], Vec::new());
    for &task in &span[1..] {
        if leaders(task).any(|leader| carried.contains(&leader)) {
            carried.push(task);
        } else {
            passed.push(task);
        }
    }
    passed.first()?;
    span.copy_from_slice(&[passed, carried].concat());
    Some(())
}
