//! The whole solver and each of its techniques, against the oracle and against each other.

use super::testing::{Recipe, assert_valid};
use super::*;

fn budget(ticks: u64) -> Budget {
    Budget { clock: Clock::default(), ticks }
}

fn run(instance: &Instance, settings: &Settings, ticks: u64) -> Solver {
    let mut budget = budget(ticks);
    let mut solver = Solver::new(instance.clone(), settings, &mut budget);
    while !solver.is_finished() && !budget.is_spent() {
        solver.advance(&mut budget);
    }
    solver.best().inspect(|packing| assert_valid(instance, packing));
    solver
}

fn shortest(instance: &Instance, settings: &Settings) -> Option<Packing> {
    let solver = run(instance, settings, u64::MAX);
    assert!(solver.is_settled(), "{settings:?} gave up on {instance:?}");
    solver.best().cloned()
}

fn only(techniques: &[Technique]) -> Settings {
    let without = Technique::ALL.into_iter().filter(|technique| !techniques.contains(technique)).collect();
    Settings { without, ..Settings::default() }
}

fn recipes() -> [Recipe; 3] {
    [Recipe::free(), Recipe::scheduled(), Recipe::everything()]
}

fn assert_exact(settings: &Settings, adapt: impl Fn(Recipe) -> Recipe) {
    for case in recipes().into_iter().flat_map(|recipe| adapt(recipe).cases(0..500)) {
        case.assert_solved_by(shortest(&case.instance, settings).as_ref());
    }
}

/// For techniques that need not settle an instance. Returns how many optima they reached, and how many their
/// bounds did, of how many.
fn assert_sound(techniques: &[Technique], adapt: impl Fn(Recipe) -> Recipe, ticks: u64) -> [usize; 3] {
    let mut counts = [0; 3];
    for case in recipes().into_iter().flat_map(|recipe| adapt(recipe).cases(0..400)) {
        let solver = run(&case.instance, &only(techniques), ticks);
        let found = solver.best().map(|packing| packing.length);
        let Some(optimum) = case.shortest else {
            assert_eq!(found, None, "{case:?}");
            continue;
        };
        assert!(solver.bound() <= optimum, "bound {} on {case:?}", solver.bound());
        counts[0] += usize::from(found == Some(optimum));
        counts[1] += usize::from(solver.bound() == optimum);
        counts[2] += 1;
    }
    counts
}

fn strips(recipe: Recipe) -> Recipe {
    Recipe { flat: 1.0, side: 3..=9, ..recipe }
}

#[test]
fn the_portfolio_agrees_with_the_oracle() {
    assert_exact(&Settings::default(), |recipe| recipe);
}

#[test]
fn learning_agrees_with_the_oracle() {
    assert_exact(&only(&[Technique::Learning]), |recipe| recipe);
    assert_exact(&only(&[Technique::Learning, Technique::Bounds]), strips);
}

#[test]
fn reductions_keep_the_optimum() {
    assert_exact(&only(&[Technique::Learning, Technique::Reductions]), |recipe| Recipe {
        full_width: 0.6,
        ..recipe
    });
}

#[test]
fn axis_first_agrees_with_the_oracle() {
    assert_exact(&only(&[Technique::AxisFirst]), strips);
}

#[test]
fn bounds_are_sound_and_mostly_tight() {
    let [_, tight, all] =
        assert_sound(&[Technique::Bounds, Technique::FittedScales], |recipe| recipe, u64::MAX);
    assert!(10 * tight > 8 * all, "{tight} of {all}");
}

#[test]
fn list_scheduling_is_valid_and_mostly_optimal() {
    let [optimal, _, all] = assert_sound(&[Technique::ListScheduling], |recipe| recipe, 10_000);
    assert!(10 * optimal > 9 * all, "{optimal} of {all}");
}

#[test]
fn skyline_is_valid_and_mostly_optimal() {
    let [optimal, _, all] = assert_sound(&[Technique::Skyline], |_| strips(Recipe::free()), 10_000);
    assert!(10 * optimal > 9 * all, "{optimal} of {all}");
}

#[test]
fn tiling_finds_every_gapless_packing() {
    let mut gapless = 0;
    for case in recipes().into_iter().flat_map(|recipe| Recipe { cut: 1.0, ..recipe }.cases(0..400)) {
        let solver = run(&case.instance, &only(&[Technique::Tiling]), u64::MAX);
        let volume: Length =
            case.instance.items.iter().map(|item| item.size.iter().product::<Length>()).sum();
        let [width, height, _] = case.instance.container;
        let expected = case.shortest.filter(|length| width * height * length == volume);
        assert_eq!(solver.best().map(|packing| packing.length), expected, "{case:?}");
        assert!(case.shortest.is_none_or(|length| solver.bound() <= length), "{case:?}");
        gapless += usize::from(expected.is_some());
    }
    assert!(gapless > 200, "{gapless}");
}

/// Beyond the oracle's reach, where trees are split between lanes and clauses are cleared out.
#[test]
fn the_exact_engines_agree_on_larger_strips() {
    for recipe in recipes() {
        let recipe = Recipe { boxes: 8..=10, side: 10..=24, longest: 14, ..strips(recipe) };
        for instance in (0..25).map(|seed| recipe.instance(seed)) {
            let length = |technique| {
                shortest(&instance, &only(&[technique, Technique::Bounds])).map(|packing| packing.length)
            };
            assert_eq!(length(Technique::AxisFirst), length(Technique::Learning), "{instance:?}");
        }
    }
}

fn scaled(instance: &Instance, factors: [Length; 3]) -> Instance {
    let scale = |lengths: [Length; 3]| {
        std::array::from_fn(|axis| lengths[axis].saturating_mul(factors[axis]).min(Item::<3>::OPEN))
    };
    let item = |item: &Item| Item {
        size: scale(item.size),
        earliest: scale(item.earliest),
        latest_end: scale(item.latest_end),
    };
    Instance {
        container: scale(instance.container),
        items: instance.items.iter().map(item).collect(),
        ..instance.clone()
    }
}

#[test]
fn equivalent_instances_have_the_same_optimum() {
    let engines =
        [None, Some(Technique::Learning), Some(Technique::AxisFirst), Some(Technique::PackingClass)];
    for (seed, exact_engine) in (0..240).zip(engines.into_iter().cycle()) {
        let instance =
            Recipe { boxes: 6..=8, side: 4..=9, longest: 6, ..recipes()[seed as usize % 3].clone() }
                .instance(seed);
        let settings = Settings { exact_engine, ..Settings::default() };
        let length = |instance: &Instance| shortest(instance, &settings).map(|packing| packing.length);
        let optimum = length(&instance);

        assert_eq!(
            length(&scaled(&instance, [3, 7, 1_000_000])),
            optimum.map(|length| length * 1_000_000),
            "seed {seed}"
        );
        let mut order: Vec<usize> = (0..instance.len()).collect();
        fastrand::Rng::with_seed(seed).shuffle(&mut order);
        assert_eq!(length(&instance.subset(&order)), optimum, "seed {seed}");
        let mut changed = instance.clone();
        changed.swap_axes(X, Y);
        assert_eq!(length(&changed), optimum, "seed {seed}");
        if !instance.has_windows(T) {
            changed.orders[T] = instance.orders[T].reversed();
            assert_eq!(length(&changed), optimum, "seed {seed}");
        }
    }
}

/// Sizes near the input limits, with no common divisor to take out. Tests are built with overflow checks.
#[test]
fn huge_numbers_neither_wrap_nor_take_longer() {
    for seed in 0..90 {
        let small =
            Recipe { boxes: 6..=9, side: 4..=9, ..recipes()[seed as usize % 2].clone() }.instance(seed);
        let unit = if seed % 3 == 0 { 1_000_000 } else { 10_000_000_000_000 };
        let mut huge = scaled(&small, [100_000, 100_000, unit]);
        for (index, item) in huge.items.iter_mut().enumerate() {
            item.size = item.size.map(|size| size - index as Length);
        }
        let length = |instance| shortest(instance, &Settings::default()).unwrap().length;
        assert_eq!((length(&huge) + unit - 1) / unit, length(&small), "seed {seed}");
    }
}

#[test]
fn threads_do_not_change_the_result() {
    for flat in [0.0, 1.0] {
        let recipe = Recipe {
            boxes: 30..=30,
            side: 40..=60,
            longest: 40,
            flat,
            cut: 0.0,
            full_width: 0.0,
            ..Recipe::free()
        };
        let instance = recipe.instance(1);
        let [one, two, eight] = [1, 2, 8].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let solver = pool.install(|| run(&instance, &Settings::default(), 4_000_000));
            (solver.best().cloned(), solver.bound())
        });
        assert!(one.0.is_some() && one == two && one == eight);
    }
}
