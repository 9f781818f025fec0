//! Decides which chips to work on next, and for how long.
//!
//! Work goes in passes. A pass visits each [`Run`]: its top gets an allowance of ticks, and the sizes of its
//! bisection a minor share each. The next pass doubles the allowance, so that no hard size holds up the others.
//! The runs that leave the most in doubt come first, so that a front that is cut short still spans the range.
//!
//! Several visits go on side by side. Their number is fixed, and what they find is taken over in a fixed order
//! after each slice of work, so that threads change the time and nothing else.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::probe::Probe;
use super::run::Run;
use super::sizes::Ladder;
use super::{Knowledge, Size, Standings};
use crate::compile::error::Result;
use crate::compile::options::Progress;
use crate::compile::session::Session;
use crate::model::Objective;

/// The first allowance is about what the heuristics need for a first schedule.
const FIRST_TICKS: u64 = 50_000;
const FIRST_TICKS_PER_TASK: u64 = 2_000;
/// A size that is not decisive gets this part of the allowance.
const MINOR_PART: u64 = 8;
/// How many runs may stay undecided before the first pass ends. It doubles with the allowance.
const FIRST_BREADTH: u64 = 16;
const VISITS_AT_ONCE: usize = 16;
/// How many probes are kept for the next pass. Any other starts afresh, which at most doubles its cost.
const KEPT_PROBES: usize = 32;
/// To save memory, the probes that run have no more tasks than this between them, and nor have those that wait.
const TASKS_IN_PROBES: usize = 60_000;
/// Finding a point's schedule again may take as much work as the whole sweep, or else this much.
const REFINDING_TICKS: u64 = 1_000_000_000;

/// Is shown the knowledge after every slice of work, and told whether the slice has changed it.
pub(in crate::compile) type Listener<'l> = &'l mut dyn FnMut(&Knowledge, bool);

pub(in crate::compile) struct Explorer<'a> {
    pub standings: Standings<'a>,
    /// Doubles with each pass.
    scale: u64,
    /// The allowance that each size has had.
    granted: BTreeMap<Size, u64>,
    paused: BTreeMap<Size, Probe<'a>>,
    /// The runs that this pass has yet to visit, the most doubtful first.
    queue: BTreeMap<(Reverse<u64>, Size), Run<'a>>,
    /// How many probes this pass has left undecided, and how many of those were tops.
    undecided: u64,
    undecided_tops: u64,
}

struct Visit<'a> {
    run: Run<'a>,
    probe: Probe<'a>,
    /// The rest of the bisection, last first.
    pending: Vec<Size>,
}

impl<'a> Explorer<'a> {
    pub fn new(standings: Standings<'a>) -> Self {
        let (granted, paused, queue) = Default::default();
        Self { standings, scale: 1, granted, paused, queue, undecided: 0, undecided_tops: 0 }
    }

    /// Works on the open sizes for one pass, and tells whether another would be of use.
    pub fn pass(&mut self, session: &mut Session, listener: Listener) -> Result<bool> {
        (self.undecided, self.undecided_tops) = (0, 0);
        self.queue.clear();
        let sizes = self.standings.sizes;
        if self.scale == 1 && self.standings.limit.is_none() {
            // A front begins with its two ends. The largest size also bounds all the others.
            sizes.ends().for_each(|ladder| self.enqueue(ladder, ladder.rungs()));
            self.work_off_queue(session, listener)?;
        }
        for ladder in sizes.ladders().take_while(|_| !session.is_over()) {
            self.enqueue(ladder, ladder.rungs());
        }
        self.work_off_queue(session, listener)?;
        self.scale = self.scale.saturating_mul(2);
        Ok(self.undecided > 0 && !session.is_over())
    }

    fn work_off_queue(&mut self, session: &mut Session, listener: Listener) -> Result<()> {
        let mut visits = Vec::new();
        while !session.is_over() {
            while visits.len() < self.room_for(VISITS_AT_ONCE)
                && self.undecided_tops < FIRST_BREADTH.saturating_mul(self.scale)
                && let Some((_, run)) = self.queue.pop_first()
            {
                visits.extend(self.begin(run));
            }
            if visits.is_empty() {
                break;
            }
            session.side_by_side(&mut visits, |visit, budget| {
                visit.probe.work_a_slice(&self.standings, budget)
            })?;
            let news = visits.iter().filter(|visit| visit.probe.report(&mut self.standings)).count();
            listener(&self.standings.known, news > 0);
            session.report(self.progress());
            visits = visits.into_iter().filter_map(|visit| self.go_on(visit)).collect();
        }
        Ok(())
    }

    /// Ends the sweep. Which of the equally fast schedules a chip has got depends on what was known when it was
    /// worked on. So each settled point is found once more from nothing but its latency, which makes the front
    /// the same however the sweep was split or resumed.
    pub fn conclude(self, session: &mut Session) -> Result<Knowledge> {
        let Self { mut standings, .. } = self;
        let allowance = session.spent().max(REFINDING_TICKS);
        let settled = standings.known.schedules().filter(|&(size, _)| !standings.is_open(size));
        let mut points: Vec<_> = settled.map(|(size, schedule)| (size, schedule.latency)).collect();
        let refound = session.side_by_side(&mut points, |&mut (size, latency), budget| {
            if budget.is_spent() {
                return Ok(None);
            }
            let stop_at = budget.ticks.saturating_sub(allowance);
            let mut search = standings.search(size, latency, budget)?;
            search.raise_bound(latency);
            while !search.is_finished() && !budget.is_spent() && budget.ticks > stop_at {
                search.advance(budget);
            }
            Ok(search.best().map(|schedule| (size, schedule)))
        })?;
        refound
            .into_iter()
            .flatten()
            .for_each(|(size, schedule)| standings.known.add_schedule(size, schedule));
        Ok(standings.known)
    }

    /// The ticks that a size which is not decisive may have had by the end of this pass.
    pub fn minor_allowance(&self) -> u64 {
        self.allowance() / self.scale.min(MINOR_PART)
    }

    fn allowance(&self) -> u64 {
        let tasks = self.standings.lowering.design.tasks.len() as u64;
        (FIRST_TICKS + FIRST_TICKS_PER_TASK * tasks).saturating_mul(self.scale)
    }

    fn room_for(&self, probes: usize) -> usize {
        (TASKS_IN_PROBES / self.standings.lowering.design.tasks.len().max(1)).clamp(1, probes)
    }

    fn enqueue(&mut self, ladder: Ladder<'a>, rungs: Range<usize>) {
        for run in self.standings.runs(ladder, rungs) {
            let urgency = self.standings.doubt(&run) * ladder.weight;
            // The bits of a float that is not negative are ordered like the float.
            self.queue.insert((Reverse(urgency.to_bits()), run.top()), run);
        }
    }

    fn begin(&mut self, run: Run<'a>) -> Option<Visit<'a>> {
        if !self.standings.is_intact(&run) {
            return self.split(run);
        }
        let mut pending: Vec<Size> = run.bisection().collect();
        pending.reverse();
        match self.grant(run.top(), self.allowance()) {
            Some(probe) => Some(Visit { run, probe, pending }),
            None => self.bisect(run, pending),
        }
    }

    /// The visit after a slice of work. Even if the top has changed the run, the middle gets its turn: otherwise
    /// a long run might be worn down from above, one size at a time.
    fn go_on(&mut self, visit: Visit<'a>) -> Option<Visit<'a>> {
        let is_undecided = visit.probe.is_undecided(&self.standings);
        if is_undecided && visit.probe.spent < visit.probe.allowance {
            return Some(visit);
        }
        let Visit { run, probe, pending } = visit;
        let was_top = probe.size == run.top();
        probe.log();
        if is_undecided {
            self.undecided += 1;
            self.undecided_tops += u64::from(was_top);
            self.pause(probe);
        }
        if was_top || self.standings.is_intact(&run) { self.bisect(run, pending) } else { self.split(run) }
    }

    /// Moves on to the next of the `pending` sizes that is due, for as long as the run stays as it is.
    fn bisect(&mut self, run: Run<'a>, mut pending: Vec<Size>) -> Option<Visit<'a>> {
        while let Some(size) = pending.pop() {
            if let Some(probe) = self.grant(size, self.minor_allowance()) {
                return Some(Visit { run, probe, pending });
            }
            if !self.standings.is_intact(&run) {
                break;
            }
        }
        if self.standings.is_intact(&run) { None } else { self.split(run) }
    }

    /// Ends the visit of a run that has changed, and queues what is left of it.
    fn split(&mut self, run: Run<'a>) -> Option<Visit<'a>> {
        self.enqueue(run.ladder, run.rungs);
        None
    }

    /// The probe of `size`, unless that is closed or has had so large an allowance already.
    fn grant(&mut self, size: Size, allowance: u64) -> Option<Probe<'a>> {
        if !self.standings.is_open(size) || self.granted.get(&size).is_some_and(|&had| had >= allowance) {
            return None;
        }
        self.granted.insert(size, allowance);
        let mut probe = self.paused.remove(&size).unwrap_or_else(|| Probe::new(size));
        probe.allowance = allowance;
        Some(probe)
    }

    /// Keeps the open probes that have had the most work.
    fn pause(&mut self, probe: Probe<'a>) {
        self.paused.insert(probe.size, probe);
        self.paused.retain(|&size, _| self.standings.is_open(size));
        if self.paused.len() > self.room_for(KEPT_PROBES)
            && let Some((&cheapest, _)) = self.paused.iter().min_by_key(|(_, probe)| probe.spent)
        {
            self.paused.remove(&cheapest);
        }
    }

    fn progress(&self) -> Progress {
        let mut schedules = self.standings.known.schedules();
        match self.standings.limit {
            Some(_) => Progress::Minimising {
                objective: Objective::Side,
                best: schedules.next().map(|(size, _)| size.width),
                bound: self.standings.least_side().unwrap_or(0),
            },
            None => Progress::Sweeping { points: schedules.len(), chips: self.granted.len() },
        }
    }
}
