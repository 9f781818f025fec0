//! Judges what really happened in a run. It reads the design's rules and the schedule's places, never the waits.

use std::ops::Range;

use fpga_sched::{Placement, Schedule};

use super::generator::Spec;

/// When one task's steps happened. Intervals are half-open, so an event may share its time with its cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Times {
    /// Like `load_end`, ignored for a task that has no load.
    pub load: i64,
    pub load_end: i64,
    pub start: i64,
    pub end: i64,
}

pub fn is_loaded(at: &Placement) -> bool {
    at.width > 0 && !at.reused
}

/// The first rule that the run breaks. The message begins with the rule: `load`, `release`, `data`, `cells`,
/// `reuse`, `ports`, `cap`, `units` or `memory`.
pub fn check(spec: &Spec, schedule: &Schedule, trace: &[Times]) -> Result<(), String> {
    assert_eq!(trace.len(), schedule.tasks.len());
    let run = Run { spec, placements: &schedule.tasks, trace };
    let checks = [Run::order, Run::cells, Run::reuse, Run::ports, Run::cap, Run::units, Run::memory];
    for (check, task) in checks.iter().flat_map(|check| run.tasks().map(move |task| (check, task))) {
        if let Some(fault) = check(&run, task) {
            return Err(format!("{fault} (t{task} of {}, at {:?})", spec.name, trace[task]));
        }
    }
    Ok(())
}

struct Run<'a> {
    spec: &'a Spec,
    placements: &'a [Placement],
    trace: &'a [Times],
}

fn meet<T: Ord + Copy>(a: &Range<T>, b: &Range<T>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

pub fn overlap(a: &Placement, b: &Placement) -> bool {
    meet(&(a.x..a.x + a.width), &(b.x..b.x + b.width)) && meet(&(a.y..a.y + a.height), &(b.y..b.y + b.height))
}

impl Run<'_> {
    fn tasks(&self) -> Range<usize> {
        0..self.trace.len()
    }

    fn held(&self, task: usize) -> Range<i64> {
        let times = self.trace[task];
        (if is_loaded(&self.placements[task]) { times.load } else { times.start })..times.end
    }

    /// The other tasks that use any of its cells.
    fn neighbours(&self, task: usize) -> impl Iterator<Item = usize> {
        self.tasks()
            .filter(move |&other| other != task && overlap(&self.placements[task], &self.placements[other]))
    }

    fn order(&self, task: usize) -> Option<String> {
        let (Times { load, load_end, start, end }, spec) = (self.trace[task], &self.spec.tasks[task]);
        if end < start || is_loaded(&self.placements[task]) && ![load, load_end, start].is_sorted() {
            return Some("load: its steps are out of order".to_owned());
        }
        if Some(start) < spec.release.max(spec.start) {
            return Some("release: it starts too early".to_owned());
        }
        let needed = if self.spec.prefetch { start } else { self.held(task).start };
        let late = spec.after.iter().find(|&&producer| self.trace[producer].end > needed)?;
        Some(format!("data: t{late} has not ended"))
    }

    fn cells(&self, task: usize) -> Option<String> {
        let other = self.neighbours(task).find(|&other| meet(&self.held(task), &self.held(other)))?;
        Some(format!("cells: t{other} holds some too"))
    }

    fn reuse(&self, task: usize) -> Option<String> {
        let content = |task: usize| {
            let at = &self.placements[task];
            ([at.x, at.y, at.width, at.height], &at.module, self.spec.size(task, at))
        };
        let earlier = self.neighbours(task).filter(|&other| {
            self.held(other).start < self.trace[task].start || self.held(other).end <= self.trace[task].start
        });
        let last = earlier.max_by_key(|&other| (self.held(other).start, self.held(other).end));
        let at = &self.placements[task];
        let is_gone = at.reused && last.map_or(!at.preloaded, |last| content(last) != content(task));
        is_gone.then(|| "reuse: its module is not in place".to_owned())
    }

    /// A load that is planned to take no time needs no port.
    fn ports(&self, task: usize) -> Option<String> {
        let is_loading = |&other: &usize| {
            let (at, times) = (&self.placements[other], self.trace[other]);
            at.load < at.load_end && (times.load..times.load_end).contains(&self.trace[task].load)
        };
        let loads = self.tasks().filter(is_loading).count();
        (loads > self.spec.ports?).then(|| format!("ports: {loads} loads run at once"))
    }

    fn cap(&self, task: usize) -> Option<String> {
        let holders = self.tasks().filter(|&other| self.held(other).contains(&self.held(task).start));
        let needs = holders.filter_map(|other| self.spec.size(other, &self.placements[other]));
        let [luts, dsp] = needs.fold([0, 0], |sum, needs| [sum[0] + needs[0], sum[1] + needs[1]]);
        let cap = self.spec.cap?;
        (luts > cap[0] || dsp > cap[1]).then(|| format!("cap: {luts} LUTs and {dsp} DSPs are in use"))
    }

    fn units(&self, task: usize) -> Option<String> {
        let is_using = |&other: &usize| {
            let (shape, times) = (self.spec.shape(other, &self.placements[other]), self.trace[other]);
            shape.is_some_and(|shape| shape.uses_core)
                && (times.start..times.end).contains(&self.trace[task].start)
        };
        let users = self.tasks().filter(is_using).count();
        (users > self.spec.cores).then(|| format!("units: {users} tasks use a core"))
    }

    fn memory(&self, task: usize) -> Option<String> {
        let bytes = |task: usize| {
            let address = self.placements[task].address.unwrap_or(0);
            address..address + self.spec.tasks[task].output_bytes
        };
        let life = |task: usize| self.trace[task].start..self.last_use(task);
        let clashes = |&other: &usize| meet(&bytes(task), &bytes(other)) && meet(&life(task), &life(other));
        let other = self.tasks().filter(|&other| other != task).find(clashes)?;
        Some(format!("memory: its result shares bytes with that of t{other}"))
    }

    fn last_use(&self, task: usize) -> i64 {
        let consumers = self.tasks().filter(|&other| self.spec.tasks[other].after.contains(&task));
        let until = |other: usize| match self.spec.tasks[other].module {
            Some(_) => self.trace[other].end,
            None => self.last_use(other),
        };
        consumers.map(until).max().unwrap_or(i64::MAX)
    }
}
