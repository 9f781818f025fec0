//! What holds for each job in every plan. Bounds, priorities and the exact model's domains come from here.
//!
//! Reuse and prefetch take loads off the critical path, so a load is counted only where no plan can avoid it.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::gauges::{self, Gauge};
use super::kinds::{Kinds, PerMode};
use super::problem::{Job, Problem};
use crate::solver::boxes::T;
use crate::solver::portfolio::Length;

pub(super) struct Survey {
    pub jobs: Vec<Least>,
    /// The least time of a load.
    pub loads: PerMode,
    /// One job for each set of modes and spatial windows, the one that needs most room first.
    pub kinds: Vec<usize>,
    pub gauges: Vec<Gauge>,
    pub mean_duration: f64,
}

/// Lower bounds for one job, whatever its mode and place.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Least {
    pub run: Length,
    /// The time of its load, if it is loaded.
    pub load: Length,
    /// The share of the floor that it takes.
    pub bulk: f64,
    /// A job is only ever reused by one of its own family, which is named by one of its jobs.
    pub family: usize,
    pub may_reuse: bool,
    pub earliest_load: Length,
    pub earliest_start: Length,
    /// The time that must pass between its end and that of the plan.
    pub tail: Length,
    /// The last start that meets all deadlines and the horizon.
    pub latest_start: Length,
}

impl Least {
    /// The time of the load that it cannot do without.
    pub fn own_load(&self) -> Length {
        if self.may_reuse { 0 } else { self.load }
    }
}

impl Survey {
    /// Every mode must have room on the floor.
    pub fn new(problem: &Problem) -> Self {
        let kinds = Kinds::new(problem);
        let mut loads = kinds.least_over_sites(|site| site.load);
        for (load, mode) in loads.iter_mut().flatten().zip(problem.jobs.iter().flat_map(|job| &job.modes)) {
            *load = mode.load.unwrap_or(*load);
        }
        let mut jobs = durations(problem, &loads);
        heads_and_tails(problem, &mut jobs);
        for (job, areas) in jobs.iter_mut().zip(kinds.least_over_sites(|site| site.rect.area())) {
            job.bulk = areas.into_iter().min().unwrap_or(0) as f64 / problem.floor.area() as f64;
        }

        let gauges = gauges::find(problem, &kinds);
        let total: f64 = jobs.iter().map(|job| (job.run + job.load) as f64).sum();
        Self { mean_duration: total / jobs.len().max(1) as f64, jobs, loads, kinds: kinds.examples(), gauges }
    }
}

fn durations(problem: &Problem, mode_loads: &PerMode) -> Vec<Least> {
    let mut families = UnionFind::new(problem.jobs.len());
    let mut first_users = FxHashMap::default();
    let mut may_reuse = vec![false; problem.jobs.len()];
    for index in problem.orders[T].topological() {
        for configuration in problem.jobs[index].modes.iter().filter_map(|mode| mode.configuration) {
            let first = *first_users.entry(configuration).or_insert(index);
            if first != index {
                families.union(first, index);
                (may_reuse[first], may_reuse[index]) = (true, true);
            }
        }
    }
    let least = |(index, job): (usize, &Job)| Least {
        run: job.least(|mode| mode.run),
        load: mode_loads[index].iter().copied().min().unwrap_or(0),
        family: families.find_mut(index),
        may_reuse: may_reuse[index],
        ..Least::default()
    };
    problem.jobs.iter().enumerate().map(least).collect()
}

fn heads_and_tails(problem: &Problem, jobs: &mut [Least]) {
    let order = &problem.orders[T];
    // Even a job that is reused waits for one load of its family.
    let mut family_loads = vec![Length::MAX; jobs.len()];
    for job in &*jobs {
        family_loads[job.family] = family_loads[job.family].min(job.load);
    }
    for index in order.topological() {
        let ends = order.predecessors(index).map(|earlier| jobs[earlier].earliest_start + jobs[earlier].run);
        let ready = ends.fold(problem.jobs[index].ready, Length::max);
        let job = &mut jobs[index];
        job.earliest_load = if problem.prefetch { 0 } else { ready };
        let loaded = family_loads[job.family].max(job.earliest_load + job.own_load());
        job.earliest_start = ready.max(loaded).max(problem.jobs[index].windows[T].earliest);
    }
    for index in order.topological().rev() {
        let lead = |later: usize| if problem.prefetch { 0 } else { jobs[later].own_load() };
        let tail =
            order.successors(index).map(|later| lead(later) + jobs[later].run + jobs[later].tail).max();
        let ends = order.successors(index).map(|later| jobs[later].latest_start - lead(later));
        let end = ends.fold(problem.jobs[index].windows[T].latest_end.min(problem.horizon), Length::min);
        jobs[index].tail = tail.unwrap_or(0);
        jobs[index].latest_start = (end - jobs[index].run).min(problem.jobs[index].windows[T].latest);
    }
}
