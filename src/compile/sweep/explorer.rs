//! Decides which chip to work on next, and for how long.
//!
//! A size is *open* while it may have a schedule that beats all on earlier sizes. On a ladder, the open sizes
//! that have the same latency to beat form a *run*. Its top is the decisive size: it is the likeliest to have
//! such a schedule, and a proof that it has none closes the whole run. The sizes that bisection visits get a
//! minor share, so that a long run shrinks quickly from both ends.
//!
//! Work goes in passes. In each, a size gets an allowance of ticks, and the next pass doubles it, so that no
//! hard size holds up the others. The runs that leave the most in doubt come first, so that a front that is cut
//! short still spans the whole range.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::iter::successors;
use std::ops::Range;

use super::sizes::Ladder;
use super::{Knowledge, Size, Sizes};
use crate::compile::attempt::{Attempt, NEVER, Problem};
use crate::compile::error::Result;
use crate::compile::options::Progress;
use crate::compile::session::Session;
use crate::model::{Cells, Cycles, Objective, Schedule};

/// The first allowance is about what the heuristics need for a first schedule.
const FIRST_TICKS: u64 = 50_000;
const FIRST_TICKS_PER_TASK: u64 = 2_000;
/// A size that is not decisive gets this part of the allowance.
const MINOR_PART: u64 = 8;
/// How many runs may stay undecided before the first pass ends. It doubles with the allowance.
const FIRST_BREADTH: u64 = 16;
/// How many attempts are kept for the next pass, and how many tasks in all of them. Another one starts afresh,
/// which at most doubles its cost.
const KEPT_ATTEMPTS: usize = 32;
const KEPT_TASKS: usize = 60_000;

/// Finding the points' schedules again may take this many times the work so far, or at least so many ticks.
const REFINDING_FACTOR: u64 = 2;
const REFINDING_TICKS: u64 = 1_000_000_000;

/// Is shown the knowledge after every round, and told whether the round has changed it.
pub(in crate::compile) type Listener<'l> = &'l mut dyn FnMut(&Knowledge, bool);

pub(in crate::compile) struct Explorer<'a> {
    problem: &'a Problem<'a>,
    sizes: &'a Sizes,
    known: Knowledge,
    /// With a limit on the latency, all schedules that meet it count as equally fast.
    limit: Option<Cycles>,
    /// Doubles with each pass.
    scale: u64,
    /// The allowance that each size has had.
    granted: BTreeMap<Size, u64>,
    paused: BTreeMap<Size, Paused<'a>>,
    /// Whether an attempt of this pass could go on.
    unfinished: bool,
}

struct Paused<'a> {
    attempt: Box<dyn Attempt + 'a>,
    spent: u64,
    /// The scale of the last pass that worked on it.
    scale: u64,
}

#[derive(Clone)]
struct Run<'a> {
    ladder: Ladder<'a>,
    /// Not empty.
    rungs: Range<usize>,
}

impl<'a> Explorer<'a> {
    pub fn new(problem: &'a Problem<'a>, sizes: &'a Sizes, known: Knowledge, limit: Option<Cycles>) -> Self {
        let (granted, paused) = (BTreeMap::new(), BTreeMap::new());
        Self { problem, sizes, known, limit, scale: 1, granted, paused, unfinished: false }
    }

    pub fn knowledge(&self) -> &Knowledge {
        &self.known
    }

    /// Takes a valid schedule, and files it under the first size that holds it.
    pub fn learn(&mut self, mut schedule: Schedule) {
        let Some(size) = self.sizes.least_holding(Size::around(&schedule)) else { return };
        if self.limit.is_none_or(|limit| schedule.latency <= limit) {
            schedule.chip = self.sizes.chip(size);
            self.known.add_schedule(size, schedule);
        }
    }

    /// The least side of a square that is not known to miss the limit.
    pub fn least_side(&self) -> Option<Cells> {
        let misses = |size: Size| self.limit.is_some_and(|limit| self.known.bound(size) > limit);
        self.sizes.ladders().filter_map(|ladder| ladder.first_without(misses)).map(|size| size.width).min()
    }

    /// Works on the open sizes for one pass, and tells whether another would be of use.
    pub fn pass(&mut self, session: &mut Session, listener: Listener) -> Result<bool> {
        self.unfinished = false;
        if self.scale == 1 && self.limit.is_none() {
            let smallest = self.sizes.least_holding(Size { width: 0, height: 0 });
            smallest.map(|size| self.probe(size, self.allowance(), session, listener)).transpose()?;
        }
        let mut queue = BTreeMap::new();
        for ladder in self.sizes.ladders().take_while(|_| !session.is_over()) {
            self.enqueue(&mut queue, self.runs(ladder, ladder.rungs()));
        }
        let mut undecided = 0;
        while let Some((_, run)) = queue.pop_first() {
            if session.is_over() || undecided >= FIRST_BREADTH.saturating_mul(self.scale) {
                self.unfinished = true;
                break;
            }
            if self.is_intact(&run) {
                undecided += u64::from(self.visit(&run, session, listener)?);
            }
            if !self.is_intact(&run) {
                self.enqueue(&mut queue, self.runs(run.ladder, run.rungs));
            }
        }
        self.paused.retain(|_, paused| paused.scale == self.scale);
        self.scale = self.scale.saturating_mul(2);
        Ok(self.unfinished && !session.is_over())
    }

    /// Ends the sweep. Which of the equally fast schedules a chip has got depends on what was known when it was
    /// worked on. So each settled point is found once more from nothing but its latency, which makes the front
    /// the same however the sweep was split or resumed.
    pub fn conclude(mut self, session: &mut Session) -> Result<Knowledge> {
        self.paused.clear();
        let allowance = session.spent().saturating_mul(REFINDING_FACTOR).max(REFINDING_TICKS);
        let stop_at = session.spent().saturating_add(allowance);
        let points: Vec<_> =
            self.known.schedules().map(|(size, schedule)| (size, schedule.latency)).collect();
        for (size, latency) in points {
            if self.is_open(size) || session.is_over() {
                continue;
            }
            let mut attempt = self.attempt(size, latency, session)?;
            attempt.raise_bound(latency);
            while !attempt.is_finished() && !session.is_over() && session.spent() < stop_at {
                attempt.advance(&mut session.budget);
                session.report(self.progress());
            }
            if let Some(schedule) = attempt.best() {
                self.known.add_schedule(size, schedule);
            }
        }
        Ok(self.known)
    }

    /// The ticks that a size which is not decisive may have had by the end of this pass.
    pub fn minor_allowance(&self) -> u64 {
        self.allowance() / self.scale.min(MINOR_PART)
    }

    fn allowance(&self) -> u64 {
        (FIRST_TICKS + FIRST_TICKS_PER_TASK * self.problem.design.tasks.len() as u64)
            .saturating_mul(self.scale)
    }

    /// Works on the top of `run`, then bisects it until it changes. Tells whether the top stays undecided.
    fn visit(&mut self, run: &Run, session: &mut Session, listener: Listener) -> Result<bool> {
        let undecided = self.probe(run.top(), self.allowance(), session, listener)?;
        for size in run.bisection() {
            self.probe(size, self.minor_allowance(), session, listener)?;
            if !self.is_intact(run) {
                break;
            }
        }
        Ok(undecided)
    }

    /// Works on `size` until it is closed or has had `allowance` in all. Tells whether it used that up.
    fn probe(
        &mut self,
        size: Size,
        allowance: u64,
        session: &mut Session,
        listener: Listener,
    ) -> Result<bool> {
        let had_its_turn = self.granted.get(&size).is_some_and(|&granted| granted >= allowance);
        if had_its_turn || !self.is_open(size) || session.is_over() {
            return Ok(false);
        }
        self.granted.insert(size, allowance);
        let began = session.spent();
        let (mut attempt, spent_before) = self.resume(size, session)?;
        let spent = |session: &Session| spent_before + session.spent() - began;
        loop {
            let news = self.harvest(size, &*attempt);
            listener(&self.known, news);
            session.report(self.progress());
            if attempt.is_finished()
                || !self.is_open(size)
                || session.is_over()
                || spent(session) >= allowance
            {
                break;
            }
            attempt.advance(&mut session.budget);
        }
        let (latency, bound) = (attempt.latency(), attempt.bound());
        tracing::debug!(size.width, size.height, latency, bound, ticks = spent(session), "chip");

        let undecided = self.is_open(size) && !attempt.is_finished();
        self.unfinished |= undecided;
        if undecided {
            self.pause(size, Paused { attempt, spent: spent(session), scale: self.scale });
        }
        Ok(undecided)
    }

    fn attempt(&self, size: Size, horizon: Cycles, session: &mut Session) -> Result<Box<dyn Attempt + 'a>> {
        self.problem.attempt(&self.sizes.chip(size), self.sizes.max_area(size), horizon, &mut session.budget)
    }

    /// The attempt on `size`, told all that is known, and the ticks that it has had.
    fn resume(&mut self, size: Size, session: &mut Session) -> Result<(Box<dyn Attempt + 'a>, u64)> {
        let to_beat = self.latency_to_beat(size);
        let (mut attempt, spent) = match self.paused.remove(&size) {
            Some(paused) => (paused.attempt, paused.spent),
            None => (self.attempt(size, self.limit.unwrap_or(to_beat), session)?, 0),
        };
        if let Some(schedule) = self.known.fastest_up_to(size).filter(|known| size.holds(Size::around(known)))
        {
            attempt.offer(schedule);
        }
        attempt.lower_horizon(to_beat - 1);
        attempt.raise_bound(self.known.bound(size));
        Ok((attempt, spent))
    }

    /// Keeps the open attempts that have had the most work.
    fn pause(&mut self, size: Size, attempt: Paused<'a>) {
        let mut paused = std::mem::take(&mut self.paused);
        paused.insert(size, attempt);
        paused.retain(|&size, _| self.is_open(size));
        if paused.len() > KEPT_ATTEMPTS.min(KEPT_TASKS / self.problem.design.tasks.len().max(1))
            && let Some((&cheapest, _)) = paused.iter().min_by_key(|(_, paused)| paused.spent)
        {
            paused.remove(&cheapest);
        }
        self.paused = paused;
    }

    /// Takes over what `attempt` has found on `size`, and tells whether any of it is news.
    pub fn harvest(&mut self, size: Size, attempt: &dyn Attempt) -> bool {
        let known = self.known.fastest_up_to(size).map_or(NEVER, |schedule| schedule.latency);
        let faster = attempt.latency().is_some_and(|latency| latency < known);
        if faster && let Some(schedule) = attempt.best() {
            self.learn(schedule);
        }
        let higher = attempt.bound() > self.known.bound(size);
        self.known.add_bound(size, attempt.bound());
        if size == self.sizes.largest() && !self.is_open(size) && self.known.schedules().len() == 0 {
            self.known.refusal = Some(attempt.why_infeasible());
        }
        faster || higher
    }

    fn latency_to_beat(&self, size: Size) -> Cycles {
        match (self.known.fastest_up_to(size), self.limit) {
            (Some(schedule), None) => schedule.latency,
            (Some(_), Some(_)) => 0,
            (None, Some(limit)) => limit + 1,
            (None, None) => NEVER,
        }
    }

    fn is_open(&self, size: Size) -> bool {
        self.known.bound(size) < self.latency_to_beat(size)
    }

    /// Whether `run` is still one run.
    fn is_intact(&self, run: &Run) -> bool {
        self.is_open(run.bottom()) && self.latency_to_beat(run.bottom()) == self.latency_to_beat(run.top())
    }

    /// The runs among `rungs`.
    fn runs(&self, ladder: Ladder<'a>, mut rungs: Range<usize>) -> Vec<Run<'a>> {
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

    /// Files `runs` by the share of area times the share of latency that a schedule on them might save.
    fn enqueue(&self, queue: &mut BTreeMap<(Reverse<u64>, Size), Run<'a>>, runs: Vec<Run<'a>>) {
        let saving = |least: i64, now: i64| 1.0 - least as f64 / now as f64;
        for run in runs {
            let (bottom, top) = (run.bottom(), run.top());
            let doubt = saving(bottom.area(), top.area() + 1)
                * saving(self.known.bound(top), self.latency_to_beat(top));
            // The bits of a float that is not negative are ordered like the float.
            queue.insert((Reverse(doubt.to_bits()), top), run);
        }
    }

    fn progress(&self) -> Progress {
        let mut schedules = self.known.schedules();
        match self.limit {
            Some(_) => Progress::Minimising {
                objective: Objective::Side,
                best: schedules.next().map(|(size, _)| size.width),
                bound: self.least_side().unwrap_or(0),
            },
            None => Progress::Sweeping { points: schedules.len(), chips: self.granted.len() },
        }
    }
}

impl Run<'_> {
    fn bottom(&self) -> Size {
        self.ladder.size(self.rungs.start)
    }

    fn top(&self) -> Size {
        self.ladder.size(self.rungs.end - 1)
    }

    /// The middle, then the middles on the way up to the top, then those on the way down to the bottom.
    fn bisection(&self) -> impl Iterator<Item = Size> {
        let Range { start, end } = self.rungs;
        let middle = self.middle(start..end - 1);
        let upward = successors(middle, move |&rung| self.middle(rung + 1..end - 1));
        let downward = successors(middle, move |&rung| self.middle(start..rung)).skip(1);
        upward.chain(downward).map(|rung| self.ladder.size(rung))
    }

    /// The geometric middle, since a ladder reaches far beyond the sizes that are of interest.
    fn middle(&self, rungs: Range<usize>) -> Option<usize> {
        let last = rungs.clone().next_back()?;
        let width = (self.ladder.size(rungs.start).width * self.ladder.size(last).width).isqrt();
        Some(self.ladder.partition_point(rungs, |size| size.width < width))
    }
}
