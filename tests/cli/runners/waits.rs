//! The waits by themselves, run by an ideal runner.

use fpga_sched::{Event, Schedule, Wait};

use super::checker::{Times, check, is_loaded};
use super::generator::{Case, cases};

/// Each step begins as soon as its waits allow. A task of 0 cycles starts later by its duration, as if the runner
/// were slow to notice. Panics on a deadlock.
pub fn simulate(case: &Case, schedule: &Schedule, durations: &[[i64; 2]]) -> Vec<Times> {
    let mut trace = vec![Times::default(); durations.len()];
    for _ in 0..2 * durations.len() + 2 {
        let before = trace.clone();
        let time = |wait: &Wait| {
            let times = before[wait.task[1..].parse::<usize>().unwrap()];
            match wait.event {
                Event::LoadEnd => times.load_end,
                Event::Start => times.start,
                _ => times.end,
            }
        };
        let ready = |waits: &Option<Vec<Wait>>| waits.as_ref().unwrap().iter().map(time).max().unwrap_or(0);
        for (task, (at, spec)) in schedule.tasks.iter().zip(&case.spec.tasks).enumerate() {
            let [loading, running] = durations[task];
            let load = ready(&at.load_waits);
            let load_end = if is_loaded(at) { load + loading } else { 0 };
            let start = ready(&at.start_waits).max(load_end).max(spec.release.max(spec.start).unwrap_or(0));
            let end = start + running;
            trace[task] = Times { load, load_end, start: if at.width > 0 { start } else { end }, end };
        }
        if trace == before {
            return trace;
        }
    }
    panic!("the waits of {} deadlock", case.spec.name);
}

#[test]
fn the_waits_keep_every_rule_whatever_the_durations() {
    for case in cases(300, |_| true) {
        let planned = simulate(&case, &case.schedule, &case.durations(None));
        assert!(planned.iter().zip(&case.schedule.tasks).all(|(times, at)| times.end <= at.end));
        for seed in (0..20).map(Some).chain([None]) {
            let trace = simulate(&case, &case.schedule, &case.durations(seed));
            check(&case.spec, &case.schedule, &trace).unwrap();
        }
    }
}
