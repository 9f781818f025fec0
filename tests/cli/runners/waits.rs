//! The waits by themselves, run by an ideal runner.

use std::collections::BTreeMap;

use fastrand::Rng;
use fpga_sched::{
    Event, Format, ReadOptions, RenderOptions, Rule, Schedule, Wait, read_chip, read_design, render_schedule,
    verify,
};
use serde_json::json;

use super::checker::{Times, check, is_loaded};
use super::generator::{Case, Spec, cases};
use crate::outputs::sample::read_json;
use crate::support::Folder;

/// Each step begins as soon as its waits allow. A task of 0 cycles starts later by its duration, as if the runner
/// were slow to notice. Panics on a deadlock.
fn simulate(case: &Case, schedule: &Schedule, durations: &[[i64; 2]]) -> Vec<Times> {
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
            trace[task] = Times { load, load_end, start: if at.start < at.end { start } else { end }, end };
        }
        if trace == before {
            return trace;
        }
    }
    panic!("the waits of {} deadlock", case.spec.name);
}

#[test]
fn the_waits_keep_every_rule_whatever_the_durations() {
    for case in cases(300, |spec| !spec.is_periodic) {
        let planned = simulate(&case, &case.schedule, &case.durations(None));
        assert!(planned.iter().zip(&case.schedule.tasks).all(|(times, at)| times.end <= at.end));
        for seed in (0..20).map(Some).chain([None]) {
            let trace = simulate(&case, &case.schedule, &case.durations(seed));
            check(&case.spec, &case.schedule, &trace).unwrap();
        }
    }
}

/// The task, whether it is its load, and the position of each wait.
fn all_waits(schedule: &Schedule) -> Vec<(usize, bool, usize)> {
    let lists = schedule.tasks.iter().enumerate().flat_map(|(task, at)| {
        [(task, true, at.load_waits.as_ref().unwrap()), (task, false, at.start_waits.as_ref().unwrap())]
    });
    lists
        .flat_map(|(task, is_load, waits)| (0..waits.len()).map(move |index| (task, is_load, index)))
        .collect()
}

fn list(schedule: &mut Schedule, task: usize, is_load: bool) -> &mut Vec<Wait> {
    let at = &mut schedule.tasks[task];
    (if is_load { &mut at.load_waits } else { &mut at.start_waits }).as_mut().unwrap()
}

/// The fault of one of so many runs in which some steps are very long, and the others short.
fn find_fault(case: &Case, schedule: &Schedule, runs: usize) -> Option<String> {
    let mut random = Rng::with_seed(1);
    (0..runs).find_map(|_| {
        let share = random.u8(1..6);
        let mut drawn = || if random.u8(..10) < share { 10_000 } else { 1 };
        let durations: Vec<_> = schedule.tasks.iter().map(|_| [drawn(), drawn()]).collect();
        check(&case.spec, schedule, &simulate(case, schedule, &durations)).err()
    })
}

fn is_refused(case: &Case, schedule: &Schedule) -> bool {
    let violations = verify(&case.design, schedule);
    assert!(violations.iter().all(|violation| violation.rule == Rule::Waits), "{violations:#?}");
    !violations.is_empty()
}

#[test]
fn without_any_one_wait_some_run_breaks_a_rule_and_the_verifier_knows() {
    let mut broken = BTreeMap::new();
    let is_tight =
        |spec: &Spec| !spec.is_periodic && spec.cap.is_some() && spec.ports > Some(1) && spec.prefetch;
    for case in cases(250, |spec| !spec.is_periodic).chain(cases(50, is_tight)) {
        for (task, is_load, index) in all_waits(&case.schedule) {
            let mut schedule = case.schedule.clone();
            let wait = list(&mut schedule, task, is_load).remove(index);
            let which = format!("{wait:?} of t{task} in {}", case.spec.name);
            assert!(is_refused(&case, &schedule), "{which}");
            let fault =
                find_fault(&case, &schedule, 100_000).unwrap_or_else(|| panic!("no run needs {which}"));
            *broken.entry(fault.split(':').next().unwrap().to_owned()).or_insert(0) += 1;
        }
    }
    println!("{broken:?}");
    assert!(
        ["data", "cells", "reuse", "ports", "cap", "units", "memory"]
            .iter()
            .all(|&rule| broken.contains_key(rule))
    );
}

#[test]
fn waits_that_the_verifier_accepts_are_safe_also_if_they_are_not_ours() {
    let (mut random, mut accepted) = (Rng::with_seed(2), 0);
    for case in cases(200, |spec| !spec.is_periodic) {
        for (task, is_load, index) in all_waits(&case.schedule) {
            let mut schedule = case.schedule.clone();
            let wait = &mut list(&mut schedule, task, is_load)[index];
            let original = wait.clone();
            wait.task = format!("t{}", random.usize(..case.spec.tasks.len()));
            wait.event = random.choice([Event::LoadEnd, Event::Start, Event::End]).unwrap();
            if *wait != original && !is_refused(&case, &schedule) {
                assert_eq!(find_fault(&case, &schedule, 50), None);
                accepted += 1;
            }
        }
    }
    assert!(accepted > 10, "{accepted}");
}

#[test]
fn the_verifier_misses_hardly_any_wait_that_is_taken_from_a_periodic_schedule() {
    let (mut refused, mut all) = (0, 0);
    for case in cases(100, |spec| spec.is_periodic) {
        for (task, is_load, index) in all_waits(&case.schedule) {
            let mut schedule = case.schedule.clone();
            list(&mut schedule, task, is_load).remove(index);
            (refused, all) = (refused + usize::from(is_refused(&case, &schedule)), all + 1);
        }
    }
    // Units that go round may have a way to spare.
    assert!(refused * 100 >= all * 90, "{refused} of {all}");
}

#[test]
fn a_schedule_can_be_edited_by_hand() {
    let folder = Folder::new();
    folder.write(
        "d.toml",
        "modules.m = { width = 1, height = 1, cycles = 2 }\ntasks = { a.module = 'm', b.module = 'm' }",
    );
    let mut schedule = folder.run("compile d.toml --chip 1x1 --format json").exits(0).json();
    let second = usize::from(schedule["tasks"][1]["start"] == 2);
    let first_name = schedule["tasks"][1 - second]["name"].clone();
    assert_eq!(schedule["tasks"][second]["load_waits"], json!([{"task": first_name, "event": "end"}]));
    let mut move_second = |x: i64, start: i64| {
        (schedule["chip"]["width"], schedule["latency"]) = (2.into(), (start + 2).into());
        for (key, value) in
            [("x", x), ("load", start), ("load_end", start), ("start", start), ("end", start + 2)]
        {
            schedule["tasks"][second][key] = value.into();
        }
        folder.write("s.json", &schedule.to_string());
        folder.run("verify d.toml s.json")
    };
    move_second(0, 7).exits(0);
    assert!(!move_second(0, 1).exits(1).prints("overlap").out.contains("waits"));
    move_second(1, 0).exits(1).prints("the last end is 4").prints("delete all `load_waits`");

    let again =
        folder.run("compile d.toml --chip 2x1 --warm-start s.json --work-limit 0 --format json").exits(0);
    assert_eq!(again.errors, "");
    assert_eq!(again.json()["tasks"][second]["load_waits"], json!([]));
}

#[test]
fn a_pblock_in_the_corner_of_another_does_not_wait_for_it() {
    let folder = Folder::new();
    let xdc = "create_pblock angle
        resize_pblock angle -add {SLICE_X36Y0:SLICE_X43Y49 SLICE_X36Y50:SLICE_X39Y99}
        create_pblock corner
        resize_pblock corner -add {SLICE_X40Y50:SLICE_X43Y99}";
    folder.write("top.xdc", xdc);
    let design = "reconfiguration = { pblocks = 'top.xdc', ports = 2 }
        tasks = { a = { luts = 100, cycles = 900000 }, b = { luts = 100, cycles = 900000 } }";
    folder.write("d.toml", design);
    let design = read_design(&folder.path("d.toml"), &ReadOptions::default()).unwrap();
    let task = |name: &str, [x, y, width, height]: [i64; 4]| {
        json!({"name": name, "x": x, "y": y, "width": width, "height": height,
               "load": 0, "start": 70_000, "end": 970_000})
    };
    let chip = read_chip("xc7z020").unwrap();
    let tasks = [task("a", [26, 0, 4, 2]), task("b", [28, 1, 2, 1])];
    let size = json!({"width": chip.width, "height": chip.height, "device": "xc7z020"});
    let mut schedule = read_json(&json!({"chip": size, "tasks": tasks}).to_string());

    let header = render_schedule(&design, &schedule, Format::C, &RenderOptions::default()).unwrap();
    assert!(header.contains("_NUM_WAITS 0\n"));
    schedule.tasks[0].load_waits = Some(Vec::new());
    assert_eq!(verify(&design, &schedule), []);
}
