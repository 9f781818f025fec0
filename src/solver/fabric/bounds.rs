//! Lower bounds that hold under reuse and prefetch.

use std::cmp::Reverse;

use super::gauges::{self, Gauge};
use super::problem::{Mode, Problem};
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
#[derive(Clone, Copy)]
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

fn ports(problem: &Problem, jobs: &[Least]) -> Option<(Length, Argument)> {
    let ports = problem.ports?;
    let loads = first_loads(jobs, |job| jobs[job].load.into());
    let cycles = loads.iter().map(|load| load.amount as Length).sum();
    Some((energy(loads, ports as Length), Argument::Ports { cycles }))
}

/// A job holds its cells while it runs, and each family holds some for its first load.
fn room(problem: &Problem, survey: &Survey) -> Option<(Length, Argument)> {
    let bound = |Gauge { weights, capacity }: &Gauge| {
        let least_volume = |job: usize, duration: &dyn Fn(&Mode, Length) -> Length| {
            let modes = problem.jobs[job].modes.iter().zip(&survey.loads[job]).zip(&weights[job]);
            modes
                .map(|((mode, &load), &weight)| i128::from(weight) * i128::from(duration(mode, load)))
                .min()
                .unwrap_or(0)
        };
        let run = |(index, job): (usize, &Least)| Work {
            head: job.earliest_start,
            amount: least_volume(index, &|mode, _| mode.run),
            tail: job.tail,
        };
        let mut works = first_loads(&survey.jobs, |job| least_volume(job, &|_, load| load));
        works.extend(survey.jobs.iter().enumerate().map(run));
        energy(works, *capacity)
    };
    let of_cap: Vec<Gauge> = gauges::of_cap(problem).collect();
    Some((survey.gauges.iter().chain(&of_cap).map(bound).max()?, Argument::Room))
}

/// Each family is loaded at least once, and the load that ends first comes before all of its jobs.
fn first_loads(jobs: &[Least], amount: impl Fn(usize) -> i128) -> Vec<Work> {
    let mut families: Vec<Option<Work>> = vec![None; jobs.len()];
    for (index, job) in jobs.iter().enumerate() {
        let own = Work { head: job.earliest_load, amount: amount(index), tail: job.run + job.tail };
        let Work { head, amount, tail } = families[job.family].unwrap_or(own);
        families[job.family] =
            Some(Work { head: head.min(own.head), amount: amount.min(own.amount), tail: tail.max(own.tail) });
    }
    families.into_iter().flatten().collect()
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
