//! The whole path from a design to a schedule, against brute force.

mod designs;
mod oracle;

use self::designs::Case;
use super::{Fabric, Jobs};
use crate::compile::attempt::NEVER;
use crate::model::{Cycles, Schedule};
use crate::solver::{Budget, Clock, Settings, Technique};

/// The seeds to try. Set `FPGA_SCHED_CASES` for a longer run.
fn seeds(usually: u64) -> std::ops::Range<u64> {
    0..std::env::var("FPGA_SCHED_CASES").map_or(usually, |count| count.parse().unwrap())
}

/// The best schedule and the bound after `ticks` of search. The schedule has passed the verifier.
fn solve(case: &Case, without: &[Technique], ticks: u64) -> (Option<Schedule>, Cycles) {
    let settings = Settings { without: without.to_vec(), ..Settings::default() };
    let mut budget = Budget { clock: Clock::default(), ticks: u64::MAX };
    let fabric = Fabric { design: &case.design, jobs: &Jobs::new(&case.design).unwrap() };
    let mut attempt = fabric.attempt(&case.chip, case.max_area, NEVER, &settings, &mut budget).unwrap();
    budget.ticks = ticks;
    while !attempt.is_finished() && !budget.is_spent() {
        attempt.advance(&mut budget);
    }
    if let Some(schedule) = attempt.best() {
        let violations = crate::verify::verify(&case.design, &schedule);
        assert!(violations.is_empty(), "{violations:?}\n{case:?}");
        assert_eq!(Some(schedule.latency), attempt.latency());
        assert!(case.max_area.is_none_or(|most| schedule.used_area() <= most), "{case:?}");
    }
    (attempt.best(), attempt.bound())
}

fn optimum(case: &Case, without: &[Technique]) -> Option<Cycles> {
    let (schedule, bound) = solve(case, without, u64::MAX);
    assert_eq!(bound, schedule.as_ref().map_or(NEVER, |schedule| schedule.latency), "{case:?}");
    schedule.map(|schedule| schedule.latency)
}

fn agrees_with_the_oracle(on_device: bool) {
    let (mut infeasible, mut found_by_annealing) = (0, 0);
    let seeds = seeds(384);
    for seed in seeds.clone() {
        // Four tasks can keep the oracle busy for seconds, so they are left to longer runs.
        let case = Case::new(seed, on_device, if seed < 1024 { 3 } else { 4 });
        let expected = oracle::least_latency(&case);
        assert_eq!(optimum(&case, &[]), expected, "seed {seed}: {case:?}");
        let alone = [Technique::Bounds, Technique::ListScheduling];
        assert_eq!(optimum(&case, &alone), expected, "the exact model alone, seed {seed}: {case:?}");

        let (annealed, bound) = solve(&case, &[Technique::Learning], 100_000);
        assert!(bound <= expected.unwrap_or(NEVER), "seed {seed}: {case:?}");
        infeasible += u64::from(expected.is_none());
        found_by_annealing +=
            u64::from(expected.is_some() && annealed.map(|found| found.latency) == expected);
    }
    let feasible = seeds.end - infeasible;
    assert!(infeasible * 10 > seeds.end && feasible * 2 > seeds.end, "{infeasible} are infeasible");
    assert!(
        found_by_annealing * 100 > feasible * 95,
        "annealing found {found_by_annealing} of {feasible} optima"
    );
}

#[test]
fn every_combination_of_rules_agrees_with_the_oracle_on_grids() {
    agrees_with_the_oracle(false);
}

#[test]
fn every_combination_of_rules_agrees_with_the_oracle_on_a_device() {
    agrees_with_the_oracle(true);
}

#[test]
fn allowing_more_never_worsens_the_optimum() {
    let allowances: [fn(&mut Case); 5] = [
        |case| case.design.reconfiguration.ports = case.design.reconfiguration.ports.map(|ports| ports + 1),
        |case| case.design.reconfiguration.reuse = Some(true),
        |case| case.design.reconfiguration.prefetch = Some(true),
        |case| case.design.reserved.clear(),
        Case::add_a_shape,
    ];
    let mut gains = [0; 5];
    for seed in seeds(256) {
        let case = Case::new(seed, seed / 64 % 2 == 1, 6);
        let before = optimum(&case, &[]).unwrap_or(NEVER);
        for (allow, gains) in allowances.iter().zip(&mut gains) {
            let mut freer = case.clone();
            allow(&mut freer);
            let after = optimum(&freer, &[]).unwrap_or(NEVER);
            assert!(after <= before, "seed {seed}: {case:?}");
            *gains += usize::from(after < before);
        }
    }
    assert!(gains.iter().all(|&gains| gains > 0), "{gains:?}");
}

#[test]
fn the_optimum_scales_with_the_cycle_counts() {
    const SCALE: Cycles = 1_000_003;
    for seed in seeds(128) {
        let case = Case::new(seed, false, 5);
        let mut scaled = case.clone();
        for task in &mut scaled.design.tasks {
            let times = [&mut task.release, &mut task.deadline, &mut task.start].into_iter().flatten();
            let shapes = task
                .shapes
                .iter_mut()
                .flat_map(|shape| shape.reconfig_cycles.iter_mut().chain([&mut shape.cycles]));
            times.chain(shapes).for_each(|cycles| *cycles *= SCALE);
        }
        assert_eq!(optimum(&scaled, &[]), optimum(&case, &[]).map(|latency| latency * SCALE), "seed {seed}");
    }
}

#[test]
fn large_designs_get_valid_schedules_without_the_exact_model() {
    for seed in seeds(64) {
        let mut case = Case::new(seed, seed % 3 == 0, 200);
        case.unbind();
        let (schedule, bound) = solve(&case, &[], 200_000);
        assert!(schedule.is_some() || bound == NEVER, "seed {seed}");
    }
}
