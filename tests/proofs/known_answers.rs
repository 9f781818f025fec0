//! Small designs whose answers can be worked out on paper.

use std::time::Duration;

use fpga_sched::{
    Chip, Design, Goal, Outcome, ReadOptions, Schedule, Status, compile, parse_design, read_chip,
};

use crate::{limited, options};

fn design(text: &str) -> Design {
    parse_design(text, &ReadOptions::default()).unwrap()
}

fn found(outcome: Outcome<Schedule>) -> Schedule {
    let Outcome::Found(schedule) = outcome else { panic!("{outcome:?}") };
    schedule
}

fn cell_tasks(cycles: &[i64]) -> String {
    let task = |(index, cycles)| format!("t{index} = {{ width = 1, height = 1, cycles = {cycles} }}\n");
    format!("[tasks]\n{}", cycles.iter().enumerate().map(task).collect::<String>())
}

#[test]
fn a_tick_after_all_the_work_sets_the_latency() {
    for (cycles, tick) in [(&[3, 3][..], 7), (&[30, 30, 20, 20, 20], 61), (&[6, 6, 6], 13)] {
        let design = design(&format!("{}tick = {{ cycles = 0, release = {tick} }}", cell_tasks(cycles)));
        for goal in [Goal::Fastest(Chip::grid(2, 1)), Goal::AnyWithin(Chip::grid(2, 1), tick)] {
            let schedule = found(compile(&design, &goal, &options()).unwrap());
            assert_eq!((schedule.latency, schedule.status), (tick, Status::Optimal));
        }
    }
}

#[test]
fn a_warm_start_survives_a_rotation_that_takes_as_long() {
    let with =
        |size: &str| design(&format!("[tasks]\na = {{ {size}, cycles = 4 }}\nb = {{ {size}, cycles = 4 }}"));
    let goal = Goal::Fastest(Chip::grid(3, 3));
    let mut warm = limited(options(), 0);
    warm.warm_start = Some(found(compile(&with("width = 3, height = 1"), &goal, &options()).unwrap()));
    let rotatable = with("shapes = [{ width = 1, height = 3 }, { width = 3, height = 1 }]");
    let schedule = found(compile(&rotatable, &goal, &warm).unwrap());
    assert_eq!((schedule.latency, schedule.tasks[0].shape), (4, Some(1)));
}

/// The last task fits nowhere, which only a set-up that ignored the clock would get far enough to find.
#[test]
fn setting_up_stops_when_the_time_is_over() {
    let mut out_of_time = options();
    out_of_time.time_limit = Some(Duration::ZERO);
    let tasks = |size: fn(usize) -> String| -> String {
        (1..3000).map(|index| format!("t{index} = {{ {}, cycles = 1 }}\n", size(index))).collect()
    };
    let areas: String =
        (0..200).map(|at| format!("[[reserved]]\nx = {at}\ny = {at}\nwidth = 1\nheight = 1\n")).collect();
    let sizes = tasks(|index| format!("width = {}, height = {}", 1 + index % 60, 1 + index / 60));
    let on_grid = format!("{areas}[tasks]\n{sizes}last = {{ width = 199, height = 199, cycles = 1 }}");
    let on_device =
        format!("[tasks]\n{}last = {{ dsp = 999, cycles = 1 }}", tasks(|index| format!("luts = {index}")));
    for (text, chip) in [(on_grid, Chip::grid(200, 200)), (on_device, read_chip("xc7a100t").unwrap())] {
        let (design, goal) = (design(&text), Goal::Fastest(chip));
        assert!(matches!(compile(&design, &goal, &out_of_time), Ok(Outcome::Unknown(_))));
        assert!(matches!(compile(&design, &goal, &options()), Ok(Outcome::Infeasible(_))));
    }
}
