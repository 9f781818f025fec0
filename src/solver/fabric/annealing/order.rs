//! Orders in which to take the jobs. Each keeps every job after its predecessors.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::solver::boxes::Order;
use crate::solver::fabric::plan::Plan;
use crate::solver::fabric::survey::Least;
use crate::solver::portfolio::Length;

/// The furthest that one job is shifted.
const REACH: usize = 64;

/// The job that is due first. Those of its family that are ready, and due at most `patience` later, follow it
/// at once, so that one load can serve them all.
pub(super) fn by_urgency(arcs: &Order, jobs: &[Least], due: &[Length], patience: Length) -> Vec<usize> {
    let urgency = |job: usize| (due[job], job);
    let mut waiting_for: Vec<usize> = (0..jobs.len()).map(|job| arcs.predecessors(job).len()).collect();
    let mut freed: Vec<usize> = (0..jobs.len()).filter(|&job| waiting_for[job] == 0).collect();
    let (mut ready, mut ready_by_family) = (BTreeSet::new(), BTreeSet::new());
    let mut order = Vec::with_capacity(jobs.len());
    loop {
        for job in freed.drain(..) {
            ready.insert(urgency(job));
            ready_by_family.insert((jobs[job].family, urgency(job)));
        }
        let Some(&(soonest, first)) = ready.first() else { return order };
        let family = jobs[first].family;
        let batch = ready_by_family.range((family, (soonest, first))..=(family, (soonest + patience, first)));
        for job in batch.map(|&(_, (_, job))| job).collect::<Vec<_>>() {
            ready.remove(&urgency(job));
            ready_by_family.remove(&(family, urgency(job)));
            order.push(job);
            for later in arcs.successors(job) {
                waiting_for[later] -= 1;
                freed.extend((waiting_for[later] == 0).then_some(later));
            }
        }
    }
}

/// The order of the loads in `plan`, except that a job which is loaded before a predecessor comes after it.
pub(super) fn of_plan(arcs: &Order, plan: &Plan) -> Vec<usize> {
    let mut begins: Vec<Length> = plan.slots.iter().map(|slot| slot.load).collect();
    for job in arcs.topological() {
        begins[job] = arcs.predecessors(job).map(|earlier| begins[earlier]).fold(begins[job], Length::max);
    }
    let mut order: Vec<usize> = (0..begins.len()).collect();
    order.sort_by_key(|&job| (begins[job], plan.slots[job].start));
    order
}

/// Moves one job past some others, taking along those that must stay on their side of it. `None` if all must.
pub(super) fn shift(order: &mut [usize], arcs: &Order, random: &mut Rng) -> Option<()> {
    let from = random.usize(..order.len());
    let reach = 1 << random.u32(..=order.len().min(REACH).ilog2());
    let distance = random.usize(1..=reach);
    if random.bool() {
        let to = (from + distance).min(order.len() - 1);
        carry_first_to_the_end(&mut order[from..=to], |job| arcs.predecessors(job))
    } else {
        let span = &mut order[from.saturating_sub(distance)..=from];
        span.reverse();
        let moved = carry_first_to_the_end(span, |job| arcs.successors(job));
        span.reverse();
        moved
    }
}

fn carry_first_to_the_end<I: Iterator<Item = usize>>(
    span: &mut [usize],
    leaders: impl Fn(usize) -> I,
) -> Option<()> {
    let (mut carried, mut passed) = (vec![span[0]], Vec::new());
    for &job in &span[1..] {
        if leaders(job).any(|leader| carried.contains(&leader)) {
            carried.push(job);
        } else {
            passed.push(job);
        }
    }
    passed.first()?;
    span.copy_from_slice(&[passed, carried].concat());
    Some(())
}
