//! Every question, on small seeded designs, against brute force on every size of chip.

use std::num::NonZeroUsize;

use fastrand::Rng;

use super::*;
use crate::model::{
    Cells, Chip, Cycles, Design, Footprint, Front, Outcome, Rect, Regions, Schedule, Shape, Status, Task,
    TaskId,
};
use crate::solver::testing::oracle;
use crate::solver::{Instance, Item, Order};

/// More than any generated design needs: the cycles for five tasks, and the side for four.
const HORIZON: Cycles = 40;
const WIDEST: Cells = 14;

/// Up to `most` tasks, some of 0 cycles, with loads, orders on all axes, pins and windows.
fn design(seed: u64, most: usize) -> Design {
    let mut random = Rng::with_seed(seed);
    let constrained = [0.0, 0.06, 0.15][seed as usize % 3];
    let task = |index: usize| {
        let mut maybe =
            |chance: f64, range: std::ops::Range<i64>| (random.f64() < chance).then(|| random.i64(range));
        let [x, y, start, release] = [0..3, 0..3, 0..6, 0..9].map(|range| maybe(constrained, range));
        let (deadline, reconfig_cycles) = (maybe(constrained, 2..9), maybe(0.3, 1..3));
        let mut earlier = |chance: f64| (0..index).filter(|_| random.f64() < chance).map(TaskId).collect();
        let [after, right_of, above] = [0.3, constrained, constrained].map(&mut earlier);
        let footprint = Footprint::Cells { width: random.i64(1..4), height: random.i64(1..4) };
        let shape = Shape { footprint, cycles: random.i64(1..4), reconfig_cycles };
        let shapes = if random.f64() < 0.2 { Vec::new() } else { vec![shape] };
        Task {
            name: format!("t{index}"),
            shapes,
            after,
            right_of,
            above,
            release,
            deadline,
            x,
            y,
            start,
            ..Task::default()
        }
    };
    Design {
        name: format!("seed {seed}"),
        tasks: (0..1 + seed as usize / 4 % most).map(task).collect(),
        ..Design::default()
    }
}

/// Keeps the tasks of 0 cycles, as points. A fourth axis gives each a lane of its own, where it is in nobody's way.
fn least_latency(design: &Design, width: Cells, height: Cells) -> Option<Cycles> {
    let item = |(task, index): (&Task, i64)| {
        let (lane, size, load) = match task.shapes[..] {
            [Shape { footprint: Footprint::Cells { width, height }, cycles, reconfig_cycles }] => {
                let load = reconfig_cycles.unwrap_or(0);
                (0, [1, width, height, load + cycles], load)
            }
            _ => (index, [1, 0, 0, 0], 0),
        };
        let mut item = Item::free(size);
        for (axis, pin) in
            [Some(lane), task.x, task.y, task.start.map(|start| start - load)].into_iter().enumerate()
        {
            if let Some(pin) = pin {
                (item.earliest[axis], item.latest_end[axis]) = (pin.max(0), pin + size[axis]);
            }
        }
        item.earliest[3] = item.earliest[3].max(task.release.unwrap_or(0) - load);
        item.latest_end[3] = item.latest_end[3].min(task.deadline.unwrap_or(HORIZON));
        item
    };
    let order = |of: fn(&Task) -> &[TaskId]| {
        let arcs =
            design.tasks.iter().zip(0..).flat_map(|(task, later)| of(task).iter().map(move |t| (t.0, later)));
        Order::new(design.tasks.len(), arcs)
    };
    oracle::shortest(&Instance {
        container: [design.tasks.len() as i64 + 1, width, height, HORIZON],
        items: design.tasks.iter().zip(1..).map(item).collect(),
        orders: [
            order(|_| &[]),
            order(|task| &task.right_of),
            order(|task| &task.above),
            order(|task| &task.after),
        ],
    })
}

fn options() -> Options {
    Options { threads: Some(NonZeroUsize::MIN), ..Options::default() }
}

/// `None` for a proof that there is nothing.
fn decided<T>(design: &Design, outcome: Result<Outcome<T>, CompileError>) -> Option<T> {
    match outcome {
        Ok(Outcome::Found(answer)) => Some(answer),
        Ok(Outcome::Infeasible(_)) => None,
        Ok(Outcome::Unknown(why)) => panic!("{why:?} for {design:#?}"),
        Err(error) => panic!("{error} for {design:#?}"),
    }
}

fn answer(design: &Design, goal: Goal) -> Option<Schedule> {
    decided(design, compile(design, &goal, &options()))
}

#[test]
fn the_questions_on_one_chip_agree_with_brute_force() {
    let mut feasible = 0;
    for seed in 0..600 {
        let (design, chip) = (design(seed, 5), Chip::grid(3 + seed as i64 % 2, 3 + seed as i64 / 2 % 2));
        let least = least_latency(&design, chip.width, chip.height);
        let fastest = answer(&design, Goal::Fastest(chip.clone()));
        let expected = least.map(|least| (least, least, Status::Optimal));
        assert_eq!(fastest.map(|s| (s.latency, s.lower_bound, s.status)), expected, "{design:#?}");

        let Some(least) = least else { continue };
        feasible += 1;
        let within = |limit| answer(&design, Goal::AnyWithin(chip.clone(), limit)).map(|s| s.latency);
        assert_eq!(within(least), Some(least), "{design:#?}");
        assert!(least == 0 || within(least - 1).is_none(), "{design:#?}");
    }
    assert!((300..540).contains(&feasible), "{feasible} designs were feasible");
}

#[test]
fn the_smallest_square_agrees_with_brute_force() {
    for seed in 1_000..1_150 {
        let design = design(seed, 4);
        let limit = least_latency(&design, WIDEST, WIDEST).unwrap_or(9) + [0, 0, 2, -1][seed as usize % 4];
        let limit = limit.max(0);
        let meets_limit =
            |side| Some((side, least_latency(&design, side, side).filter(|&least| least <= limit)?));
        let expected =
            (1..=WIDEST).find_map(meets_limit).map(|(side, least)| [side, side, side, least, least]);
        let found = answer(&design, Goal::SmallestSquare(limit));
        let found = found.map(|s| [s.chip.width, s.chip.height, s.lower_bound, s.latency, s.latency_bound]);
        assert_eq!(found, expected, "{design:#?}");
    }
}

fn sweeps() -> impl Iterator<Item = (Design, Sweep)> {
    (2_000..2_090).map(|seed| {
        let (shape, max_chip) =
            if seed % 2 == 0 { (ChipShape::Square, None) } else { (ChipShape::Any, Some((6, 5))) };
        let mut sweep = Sweep::default();
        (sweep.shape, sweep.max_chip) = (shape, max_chip);
        (design(seed, 4), sweep)
    })
}

/// The areas and latencies that nothing beats.
fn true_front(sweep: &Sweep, least_latency: impl Fn(Cells, Cells) -> Option<Cycles>) -> Vec<(i64, Cycles)> {
    let sizes: Vec<(Cells, Cells)> = match sweep.max_chip {
        Some((width, height)) => (1..=width).flat_map(|w| (1..=height).map(move |h| (w, h))).collect(),
        None => (1..=WIDEST).map(|side| (side, side)).collect(),
    };
    let mut pairs: Vec<_> = sizes.iter().filter_map(|&(w, h)| Some((w * h, least_latency(w, h)?))).collect();
    pairs.sort_unstable();
    pairs.dedup_by(|later, earlier| later.1 >= earlier.1);
    pairs
}

fn pairs(front: &Front) -> Vec<(i64, Cycles)> {
    front.points.iter().map(|point| (point.area, point.schedule.latency)).collect()
}

#[test]
fn fronts_agree_with_brute_force_and_a_cut_sweep_claims_nothing_false() {
    let mut cut_short = 0;
    for (design, sweep) in sweeps() {
        let truth = true_front(&sweep, |width, height| least_latency(&design, width, height));
        let front = decided(&design, pareto(&design, &sweep, &options()));
        assert_eq!(front.as_ref().map_or(Vec::new(), pairs), truth, "{design:#?}");
        assert!(front.is_none_or(|front| front.complete && front.points.iter().all(|point| point.proven)));

        for work in [1, 4, 16, 64] {
            let cut = pareto(&design, &sweep, &Options { work_limit: Some(work), ..options() }).unwrap();
            let Outcome::Found(front) = cut else { continue };
            cut_short += usize::from(!front.complete);
            assert!(!front.complete || pairs(&front) == truth, "{design:#?}");
            for (point, pair) in front.points.iter().zip(pairs(&front)) {
                assert!(!point.proven || truth.contains(&pair), "{design:#?}");
            }
        }
    }
    assert!(cut_short >= 10, "only {cut_short} sweeps were cut short");
}

/// The same tasks, with a reserved area and a random choice of the other rules of real chips.
fn under_real_rules(mut design: Design, seed: u64) -> Design {
    let mut random = Rng::with_seed(seed);
    design.reserved.push(Rect { x: random.i64(0..2), y: random.i64(0..2), width: 1, height: 1 });
    let rules = &mut design.reconfiguration;
    (rules.ports, rules.prefetch) = (random.bool().then_some(1), Some(random.bool()));
    (rules.reuse, rules.regions) = (Some(random.bool()), random.bool().then_some(Regions::Fixed));
    for task in design.tasks.iter_mut().filter(|task| !task.shapes.is_empty()) {
        task.module = Some("shared".to_owned());
        let footprint = Footprint::Cells { width: 4, height: 2 };
        task.shapes.extend(random.bool().then_some(Shape { footprint, cycles: 1, reconfig_cycles: Some(1) }));
    }
    design
}

#[test]
fn no_size_that_a_sweep_skips_matters_under_the_rules_of_real_chips() {
    for seed in 3_000..3_040 {
        let design = under_real_rules(design(seed, 3), seed);
        let mut sweep = Sweep::within(&Chip::grid(8, 5));
        sweep.shape = ChipShape::Any;
        let area = design.reserved[0];
        let on_chip = |width, height| {
            let holds_area = area.x < width && area.y < height;
            Some(answer(&design, Goal::Fastest(holds_area.then(|| Chip::grid(width, height))?))?.latency)
        };
        let front = decided(&design, pareto(&design, &sweep, &options()));
        assert_eq!(front.as_ref().map_or(Vec::new(), pairs), true_front(&sweep, on_chip), "{design:#?}");
    }
}

#[test]
fn merged_shards_give_the_very_front_of_one_sweep() {
    for ((design, sweep), count) in sweeps().zip([2, 3, 7].into_iter().cycle()) {
        let part = |number: usize| {
            let mut survey = Survey::new(design.clone(), sweep.clone(), Shard::new(number, count).unwrap());
            survey.advance(&options(), |_| {}).unwrap();
            assert!(survey.is_settled());
            Survey::from_json(&survey.to_json()).unwrap()
        };
        let mut merged = part(count);
        (1..count).for_each(|number| merged.merge(part(number)).unwrap());
        assert_eq!(merged.front(), pareto(&design, &sweep, &options()), "{design:#?}");
    }
}

#[test]
fn a_joint_that_would_pass_on_millions_of_dependencies_is_refused() {
    const SIDE: usize = 1_500;
    let shape =
        Shape { footprint: Footprint::Cells { width: 1, height: 1 }, cycles: 1, reconfig_cycles: None };
    let task = |index: usize| {
        let (shapes, after) = match index {
            ..SIDE => (vec![shape], 0..0),
            SIDE => (Vec::new(), 0..SIDE),
            _ => (vec![shape], SIDE..SIDE + 1),
        };
        Task { name: index.to_string(), shapes, after: after.map(TaskId).collect(), ..Task::default() }
    };
    let design = Design { tasks: (0..=2 * SIDE).map(task).collect(), ..Design::default() };
    let error = compile(&design, &Goal::Fastest(Chip::grid(8, 8)), &options()).unwrap_err();
    assert!(error.to_string().contains("pass on more than the limit"), "{error}");
}
