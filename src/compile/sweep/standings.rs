//! Where a sweep stands: what each size has to beat, and which sizes are still open.
//!
//! A size is *open* while it may have a schedule that beats all those on earlier sizes.

use std::ops::Range;

use super::run::Run;
use super::sizes::Ladder;
use super::{Knowledge, Size, Sizes};
use crate::compile::chip_search::{ChipSearch, NEVER};
use crate::compile::error::Result;
use crate::compile::lower::Lowering;
use crate::model::{Cells, Cycles, Schedule};
use crate::solver::Budget;

pub(in crate::compile) struct Standings<'a> {
    pub lowering: &'a Lowering<'a>,
    pub sizes: &'a Sizes,
    pub known: Knowledge,
    /// With a limit on the latency, all schedules that meet it count as equally fast.
    pub limit: Option<Cycles>,
}

impl<'a> Standings<'a> {
    pub fn search(&self, size: Size, horizon: Cycles, budget: &mut Budget) -> Result<ChipSearch<'a>> {
        ChipSearch::new(self.lowering, &self.sizes.chip(size), self.sizes.max_area(size), horizon, budget)
    }

    /// Tells the `search` on `size` what follows for it from the other sizes.
    pub fn brief(&self, size: Size, search: &mut ChipSearch) {
        if let Some(schedule) = self.known.fastest_up_to(size).filter(|known| size.holds(Size::around(known)))
        {
            search.offer(schedule);
        }
        search.raise_bound(self.known.bound(size));
    }

    /// Takes over what `search` has found on `size`, and tells whether any of it is news.
    pub fn harvest(&mut self, size: Size, search: &ChipSearch) -> bool {
        let known = self.known.fastest_up_to(size).map_or(NEVER, |schedule| schedule.latency);
        let faster = search.latency().is_some_and(|latency| latency < known);
        if faster && let Some(schedule) = search.best() {
            self.file(schedule);
        }
        let higher = search.bound() > self.known.bound(size);
        self.known.add_bound(size, search.bound());
        if size == self.sizes.largest() && !self.is_open(size) && self.known.schedules().len() == 0 {
            self.known.refusal = search.why_infeasible();
        }
        faster || higher
    }

    /// Files a valid schedule under the first size that holds it.
    pub fn file(&mut self, mut schedule: Schedule) {
        if let Some(size) = self.sizes.least_holding(Size::around(&schedule)) {
            schedule.chip = self.sizes.chip(size);
            self.known.add_schedule(size, schedule);
        }
    }

    /// The least side of a square that is not known to miss the limit.
    pub fn least_side(&self) -> Option<Cells> {
        let misses = |size: Size| self.limit.is_some_and(|limit| self.known.bound(size) > limit);
        self.sizes.ladders().filter_map(|ladder| ladder.first_without(misses)).map(|size| size.width).min()
    }

    pub(super) fn latency_to_beat(&self, size: Size) -> Cycles {
        match (self.known.fastest_up_to(size), self.limit) {
            (Some(schedule), None) => schedule.latency,
            (Some(_), Some(_)) => 0,
            (None, Some(limit)) => limit + 1,
            (None, None) => NEVER,
        }
    }

    pub(super) fn is_open(&self, size: Size) -> bool {
        self.known.bound(size) < self.latency_to_beat(size)
    }

    /// Whether `run` is still one run.
    pub(super) fn is_intact(&self, run: &Run) -> bool {
        self.is_open(run.bottom()) && self.latency_to_beat(run.bottom()) == self.latency_to_beat(run.top())
    }

    /// The runs among `rungs`.
    pub(super) fn runs(&self, ladder: Ladder<'a>, mut rungs: Range<usize>) -> Vec<Run<'a>> {
        let mut runs = Vec::new();
        while !rungs.is_empty() {
            let to_beat = self.latency_to_beat(ladder.size(rungs.start));
            let end = ladder.partition_point(rungs.clone(), |size| self.latency_to_beat(size) == to_beat);
            let start = ladder.partition_point(rungs.start..end, |size| !self.is_open(size));
            runs.extend((start < end).then_some(Run { ladder, rungs: start..end }));
            rungs.start = end;
        }
        runs
    }

    /// The share of area times the share of latency that a schedule on `run` might save.
    pub(super) fn doubt(&self, run: &Run) -> f64 {
        let saving = |least: i64, now: i64| 1.0 - least as f64 / now as f64;
        let (bottom, top) = (run.bottom(), run.top());
        saving(bottom.area(), top.area() + 1) * saving(self.known.bound(top), self.latency_to_beat(top))
    }
}
