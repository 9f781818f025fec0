//! What all the searches of one call share: the threads, the budget, and the way out for schedules.

use std::sync::atomic::Ordering;
use std::time::Instant;

use rayon::prelude::*;

use super::error::{CompileError, Result};
use super::memory::assign_memory;
use super::options::{Options, Progress};
use super::regions::assign_regions;
use crate::model::{Cycles, Design, NoSchedule, Objective, Schedule, Status};
use crate::solver::{Budget, Clock};
use crate::verify::verify;

/// A thread that waits for its lanes takes on other work meanwhile, so calls nest. Untouched pages cost nothing.
const STACK_BYTES: usize = 16 << 20;

pub(super) struct Session<'a> {
    pub budget: Budget,
    granted: u64,
    options: &'a Options,
}

impl<'a> Session<'a> {
    /// Starts the clock, and does `work` inside a thread pool of its own.
    pub fn run<R: Send>(options: &'a Options, work: impl FnOnce(&mut Self) -> Result<R> + Send) -> Result<R> {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let clock = Clock { deadline, interrupted: options.interrupt.clone() };
        let ticks = options.work_limit.unwrap_or(u64::MAX).saturating_mul(Budget::TICKS_PER_UNIT);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(options.threads.map_or(0, usize::from))
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|cause| CompileError::Threads(cause.to_string()))?;
        pool.install(|| work(&mut Self { budget: Budget { clock, ticks }, granted: ticks, options }))
    }

    pub fn is_over(&self) -> bool {
        self.budget.is_spent()
    }

    /// The ticks so far.
    pub fn spent(&self) -> u64 {
        self.granted - self.budget.ticks
    }

    /// A test of whether three quarters of the work or the time that is now left are gone.
    pub fn last_quarter(&self) -> impl Fn(&Session) -> bool + use<> {
        let (ticks, now) = (self.budget.ticks / 4, Instant::now());
        let time = self.budget.clock.deadline.map(|end| end - end.saturating_duration_since(now) / 4);
        let first = self.budget.ticks;
        move |session| {
            session.budget.ticks < first
                && (session.budget.ticks <= ticks || time.is_some_and(|time| Instant::now() >= time))
        }
    }

    /// Does `work` on all `items` in parallel, each with an equal part of the ticks that are left.
    pub fn side_by_side<T: Send, R: Send>(
        &mut self,
        items: &mut [T],
        work: impl Fn(&mut T, &mut Budget) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let ticks = self.budget.ticks.div_ceil(items.len().max(1) as u64);
        let run = |item: &mut T| {
            let mut budget = Budget { clock: self.budget.clock.clone(), ticks };
            (work(item, &mut budget), ticks - budget.ticks)
        };
        let (results, spent): (Vec<_>, Vec<u64>) = items.par_iter_mut().with_max_len(1).map(run).unzip();
        self.budget.ticks = self.budget.ticks.saturating_sub(spent.iter().sum());
        results.into_iter().collect()
    }

    pub fn report(&self, progress: Progress) {
        self.options.observer.tell(progress);
    }

    /// The answer for a search that has ended with neither a schedule nor a proof.
    pub fn gave_up(&self) -> NoSchedule {
        let cause = if self.options.interrupt.load(Ordering::Relaxed) {
            "before the interruption"
        } else if self.budget.ticks == 0 {
            "within the work limit"
        } else if self.is_over() {
            "within the time limit"
        } else {
            "by the engines that are switched on"
        };
        NoSchedule { reason: format!("no schedule was found {cause}, and none is ruled out") }
    }
}

/// What is proven about a schedule.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    /// On the latency on its chip.
    pub latency: Cycles,
    /// On another objective, if there was one.
    pub other: Option<(Objective, i64)>,
}

/// Completes a schedule of `design` for the user. Every result passes through here.
pub(super) fn release(design: &Design, mut schedule: Schedule, bounds: Bounds) -> Result<Schedule> {
    let (objective, bound) = bounds.other.unwrap_or((Objective::Latency, bounds.latency));
    schedule.objective = objective;
    let value = schedule.value();
    schedule.lower_bound = bound;
    schedule.latency_bound = bounds.latency;
    schedule.status = if bound == value { Status::Optimal } else { Status::Feasible };
    assign_regions(design, &mut schedule)?;
    assign_memory(design, &mut schedule)?;
    schedule.assign_waits(design);
    if let Some(violation) = verify(design, &schedule).first() {
        return Err(CompileError::Unverified(violation.to_string()));
    }
    if bound > value || bounds.latency > schedule.latency {
        return Err(CompileError::Unverified("it beats a bound that was taken as proven".to_owned()));
    }
    Ok(schedule)
}
