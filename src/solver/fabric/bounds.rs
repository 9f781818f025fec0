//! Lower bounds that hold under reuse and prefetch.

use std::cmp::Reverse;

use super::gauges;
use super::problem::Problem;
use super::survey::{Least, Survey};
use crate::solver::boxes::T;
use crate::solver::portfolio::Length;

/// How many different beginnings the energy bound tries.
const BEGINNINGS: usize = 24;

/// The argument behind a bound. Jobs are named by their index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Argument {
    /// These jobs follow one another, with the loads that they cannot avoid, until `end` at the least.
    Chain { jobs: Vec<usize>, end: Length },
    /// The ports are busy for `cycles` in all with loads that no plan can avoid.
    Ports { cycles: Length },
    /// The jobs cannot all be on the chip at once, and their turns take the time.
    Room,
    /// Every shorter plan was ruled out by search.
    Exhausted,
}

/// Something that takes `amount` of a resource's capacity times time, after `head` and before `tail`.
struct Work {
    head: Length,
    amount: i128,
    tail: Length,
}

/// The best of the bounds, which is beyond the horizon if a job cannot keep its window.
pub(super) fn lower_bound(problem: &Problem, survey: &Survey) -> (Length, Argument) {
    let jobs = &survey.jobs;
    let is_late =
        |&job: &usize| jobs[job].earliest_start > problem.jobs[job].windows[T].last_for(jobs[job].run);
    if let Some(late) = problem.orders[T].topological().find(is_late) {
        return (Length::MAX / 2, chain_to(problem, jobs, late).1);
    }
    let last = (0..jobs.len()).max_by_key(|&job| jobs[job].earliest_start + jobs[job].run);
    let chain = last.map(|last| chain_to(problem, jobs, last));
    let bounds = room(problem, survey).into_iter().chain(ports(problem, jobs)).chain(chain);
    bounds.max_by_key(|&(bound, _)| bound).unwrap_or((0, Argument::Exhausted))
}

fn chain_to(problem: &Problem, jobs: &[Least], last: usize) -> (Length, Argument) {
    let end = |job: usize| jobs[job].earliest_start + jobs[job].run;
    let held_up_by = |&job: &usize| {
        let lead = if problem.prefetch { 0 } else { jobs[job].own_load() };
        problem.orders[T].predecessors(job).find(|&earlier| end(earlier) + lead == jobs[job].earliest_start)
    };
    let mut chain: Vec<usize> = std::iter::successors(Some(last), held_up_by).collect();
    chain.reverse();
    (end(last), Argument::Chain { jobs: chain, end: end(last) })
}

/// Each family is loaded at least once, and the load that ends first comes before all of its jobs.
fn ports(problem: &Problem, jobs: &[Least]) -> Option<(Length, Argument)> {
    let ports = problem.ports?;
    let mut families: Vec<Option<Work>> = jobs.iter().map(|_| None).collect();
    for job in jobs {
        let own = Work { head: job.earliest_load, amount: job.load.into(), tail: job.run + job.tail };
        families[job.family] = Some(match families[job.family].take() {
            Some(Work { head, amount, tail }) => {
                Work { head: head.min(own.head), amount: amount.min(own.amount), tail: tail.max(own.tail) }
            }
            None => own,
        });
    }
    let loads: Vec<Work> = families.into_iter().flatten().collect();
    let cycles = loads.iter().map(|load| load.amount as Length).sum();
    Some((energy(loads, ports as Length), Argument::Ports { cycles }))
}

/// A job holds its cells while it runs, and for its load unless it may be reused.
fn room(problem: &Problem, survey: &Survey) -> Option<(Length, Argument)> {
    let bounds = survey.gauges.iter().cloned().chain(gauges::of_cap(problem)).flat_map(|gauge| {
        [false, true].map(|with_loads| {
            let work = |(job, &weight): (&Least, &Length)| {
                let load = if with_loads { job.own_load() } else { 0 };
                let amount = i128::from(weight) * i128::from(load + job.run);
                Work { head: job.earliest_start - load, amount, tail: job.tail }
            };
            energy(survey.jobs.iter().zip(&gauge.weights).map(work).collect(), gauge.capacity)
        })
    });
    Some((bounds.max()?, Argument::Room))
}

/// All work that has at least some head and some tail must fit between the two.
fn energy(mut works: Vec<Work>, capacity: Length) -> Length {
    works.retain(|work| work.amount > 0);
    works.sort_by_key(|work| Reverse(work.tail));
    let mut heads: Vec<Length> = works.iter().map(|work| work.head).collect();
    heads.sort_unstable();
    heads.dedup();
    let capacity = i128::from(capacity.max(1));
    let mut bound = 0;
    for &head in heads.iter().step_by(heads.len().div_ceil(BEGINNINGS).max(1)) {
        let mut amount = 0;
        for work in works.iter().filter(|work| work.head >= head) {
            amount += work.amount;
            bound = bound.max(i128::from(head + work.tail) + (amount + capacity - 1) / capacity);
        }
    }
    bound.min(i128::from(Length::MAX / 2)) as Length
}
