//! The rule for stated waits: every run that obeys them ends, and keeps the other rules.
//!
//! The waits are judged as a partial order of moments, whatever the schedule's times say. So they outlast an edit
//! of the times, unless it makes the schedule faster than they allow.

mod capacity;
mod moments;
mod pairs;
mod periodic;
#[cfg(test)]
mod tests;

use self::moments::{Moment, Moments};
use super::matched::{Entry, MatchedTasks};
use super::violation::{Report, Rule};
use super::{sharing, task};
use crate::model::{Cycles, Placement};

const ADVICE: &str = "; after an edit, delete all `load_waits` and `start_waits`, which are optional";

/// The schedule keeps all other rules, so every task is present.
pub(super) fn check(matched: MatchedTasks, report: &mut Report) {
    if !matched.schedule.states_waits() {
        return;
    }
    let entries: Vec<Entry> = matched.present().collect();
    let mut faults = Report::default();
    if let Some(period) = matched.schedule.period {
        periodic::check(&matched, &entries, period, &mut faults);
    } else if let Some(moments) = Moments::new(&entries, &mut faults) {
        pairs::check(&matched, &entries, &moments, &mut faults);
        capacity::check(&matched, &entries, &mut faults, |uses, capacity| {
            capacity::excess(&moments, uses, capacity)
        });
        if faults.is_empty() {
            check_planned_run(matched, &entries, &moments, &mut faults);
        }
    }
    for (index, fault) in faults.into_violations().into_iter().enumerate() {
        let tasks: Vec<&str> = fault.tasks.iter().map(String::as_str).collect();
        let context = if fault.rule == Rule::Waits { "" } else { "if the waits are obeyed, " };
        let advice = if index == 0 { ADVICE } else { "" };
        report.add(Rule::Waits, &tasks, format!("{context}{}{advice}", fault.message));
    }
}

/// Takes the run in which each step begins as soon as it may, and lasts as planned. All runs use each cell in
/// the same order, so a module that is in place in this one is in place in all.
fn check_planned_run(matched: MatchedTasks, entries: &[Entry], moments: &Moments, report: &mut Report) {
    let mut cycles: Vec<Cycles> = vec![0; moments.order.len()];
    for &node in &moments.order {
        let (task, moment) = Moment::of(node);
        let Entry { task, at, .. } = entries[task];
        let ready = moments.before[node].iter().map(|&earlier| cycles[earlier]).max().unwrap_or(0);
        cycles[node] = match moment {
            Moment::Load => ready,
            Moment::LoadEnd => ready.saturating_add(at.load_end - at.load),
            Moment::Start => ready.max(task.release.max(task.start).unwrap_or(0)),
            Moment::End => ready.saturating_add(at.end - at.start),
        };
    }
    let (last_end, latency) = (cycles.iter().copied().max().unwrap_or(0), matched.schedule.latency);
    if last_end > latency {
        let message = format!("the last end is {last_end}, but the latency is given as {latency}");
        return report.add(Rule::Latency, &[], message);
    }

    let retimed = |(task, entry): (usize, &Entry)| {
        let [load, load_end, start, end] = Moment::ALL.map(|moment| cycles[moment.node(task)]);
        let [load, load_end] = if entry.at.is_loaded() { [load, load_end] } else { [start; 2] };
        let &Placement { x, y, width, height, reused, preloaded, .. } = entry.at;
        Placement {
            x,
            y,
            width,
            height,
            load,
            load_end,
            start,
            end,
            reused,
            preloaded,
            ..Placement::default()
        }
    };
    let placements: Vec<Placement> = entries.iter().enumerate().map(retimed).collect();
    let entries = entries.iter().zip(&placements).map(|(&entry, at)| Some(Entry { at, ..entry })).collect();
    let run = MatchedTasks { entries, ..matched };
    sharing::check_reuse(&run, report);
    task::check_pins_and_windows(&run, report);
}
