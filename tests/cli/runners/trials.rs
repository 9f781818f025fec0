//! The runs that the C and the Python runner are put through, on a simulated board.
//!
//! A board reads a trial from each line of a file: the case, the loader, the fault, its task, and each task's two
//! durations. It prints a line for each: the outcome, the failed task, when that was noticed, when the run
//! returned, and for each task its four times, whether it is left decoupled, and its file. What never happened is -1.

use std::collections::HashMap;

use super::checker::{Times, check, is_loaded};
use super::generator::Case;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Loader {
    Background,
    Blocking,
    OneAtATime,
}

/// The names are the outcomes that the boards print.
const FAULTS: [&str; 5] =
    ["ended", "failed to load", "did not load in time", "failed to run", "did not end in time"];

#[derive(Debug)]
struct Trial {
    case: usize,
    loader: Loader,
    /// An index into `FAULTS`, and a task.
    fault: (usize, usize),
    seed: Option<u64>,
}

/// `board` takes the file's text and returns what was printed. Each loader has `draws` runs off the plan.
pub fn run(cases: &[Case], draws: u64, board: impl FnOnce(&str) -> String) {
    let mut random = fastrand::Rng::with_seed(4);
    let mut trials = Vec::new();
    for (case, Case { schedule, .. }) in cases.iter().enumerate() {
        for loader in [Loader::Background, Loader::Blocking, Loader::OneAtATime] {
            let seeds = (0..draws).map(|_| Some(random.u64(..))).chain([None]);
            trials.extend(seeds.map(|seed| Trial { case, loader, fault: (0, 0), seed }));

            let fault = random.usize(1..FAULTS.len());
            let can_fail = |&task: &usize| match fault {
                1 | 2 => is_loaded(&schedule.tasks[task]),
                _ => schedule.tasks[task].width > 0,
            };
            let task = random.choice(Vec::from_iter((0..schedule.tasks.len()).filter(can_fail))).unwrap();
            if (fault, loader) != (2, Loader::Blocking) {
                trials.push(Trial { case, loader, fault: (fault, task), seed: Some(random.u64(..)) });
            }
        }
    }
    let line = |&Trial { case, loader, fault: (fault, task), seed }: &Trial| {
        let durations = cases[case]
            .durations(seed)
            .concat()
            .iter()
            .map(|cycles| format!(" {cycles}"))
            .collect::<String>();
        format!("{case} {} {fault} {task}{durations}\n", loader as u8)
    };
    let output = board(&trials.iter().map(line).collect::<String>());
    assert_eq!(output.lines().count(), trials.len());
    trials.iter().zip(output.lines()).for_each(|(trial, line)| judge(&cases[trial.case], trial, line));
}

fn judge(case: &Case, trial: &Trial, line: &str) {
    let context = format!("{} {trial:?}: {line}", case.spec.name);
    let number = |word: &str| word.parse::<i64>().unwrap();
    let fields: Vec<&str> = line.split(',').collect();
    let rows: Vec<Vec<&str>> = fields[4..].iter().map(|task| task.split(' ').collect()).collect();
    let times = |row: &Vec<&str>| {
        let [load, load_end, start, end] = [0, 1, 2, 3].map(|index| number(row[index]));
        Times { load, load_end, start, end }
    };
    let trace: Vec<Times> = rows.iter().map(times).collect();
    let decoupled: Vec<usize> = (0..rows.len()).filter(|&task| rows[task][4] == "1").collect();
    let [failed, noticed, returned] = [1, 2, 3].map(|index| number(fields[index]));
    let (fault, culprit) = trial.fault;
    assert_eq!(fields[0], FAULTS[fault], "{context}");

    if fault > 0 {
        assert_eq!((failed as usize, decoupled), (culprit, vec![culprit]), "{context}");
        for (_, times) in trace.iter().enumerate().filter(|&(task, _)| task != culprit) {
            assert!(times.load.max(times.start) <= noticed, "a step began after the failure: {context}");
            assert!(times.load_end.max(times.end) <= returned, "a step was left under way: {context}");
        }
        return;
    }
    assert!(
        decoupled.is_empty() && trace.iter().all(|times| (0..=returned).contains(&times.end)),
        "{context}"
    );
    assert_eq!(check(&case.spec, &case.schedule, &trace), Ok(()), "{context}");

    let loads = || case.schedule.tasks.iter().enumerate().filter(|(_, at)| is_loaded(at));
    let mut contents = HashMap::new();
    for (task, at) in loads() {
        let content = ([at.x, at.y, at.width, at.height], &at.module, case.spec.size(task, at));
        assert_eq!(*contents.entry(rows[task][5]).or_insert(content), content, "{context}");
    }
    let is_serial = case.spec.ports == Some(1) && loads().all(|(_, at)| at.load < at.load_end);
    let delay = match trial.loader {
        Loader::Background => 0,
        Loader::OneAtATime if is_serial => 0,
        _ => loads().map(|(_, at)| at.load_end - at.load).sum(),
    };
    assert!(trial.seed.is_some() || returned <= case.schedule.latency + delay, "{context}");
}
