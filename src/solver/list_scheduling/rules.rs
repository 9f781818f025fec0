//! Whole plans made in one pass.

use std::sync::Arc;

use fastrand::Rng;

use super::placer::{Leaning, Wish};
use super::plan::Plan;
use super::tasks::Tasks;
use crate::solver::boxes::{Packing, T};
use crate::solver::portfolio::{Length, Meter};

/// The most that a box's bulk, and chance, bring it forward in a list, in critical paths.
const BULK: f64 = 2.0;
const NOISE: f64 = 0.2;
/// Keys are whole numbers, with so many to a cycle.
const KEYS_PER_CYCLE: Length = 16;

/// Lists the boxes by their latest start, those with deadlines first and large ones brought forward.
pub(super) fn by_urgency(
    tasks: &Arc<Tasks>,
    leaning: Leaning,
    target: Length,
    rng: &mut Rng,
    meter: &mut Meter,
) -> Option<Plan> {
    let items = &tasks.instance.items;
    let chain = |item: usize| tasks.duration(item) + tasks.tails[item];
    let span = (0..tasks.len()).map(|item| items[item].earliest[T] + chain(item)).max().unwrap_or(0);
    let largest = tasks.bulks.iter().copied().fold(0.0, f64::max);
    let mut strength = || rng.f64() * rng.f64() * rng.f64() * (KEYS_PER_CYCLE * span) as f64;
    let (bulk, noise) = (strength() * BULK / largest, strength() * NOISE);
    let list = tasks.list_by(|item| {
        let latest_start = (span - chain(item)).min(items[item].latest_end[T] - tasks.duration(item) - span);
        KEYS_PER_CYCLE * latest_start - (bulk * tasks.bulks[item] + noise * rng.f64()) as Length
    });
    Plan::new(tasks, list, |_, _| Wish::anywhere(leaning), target, meter)
}

/// Schedules `plan` again in the direction of `tasks`, which closes gaps (forward-backward improvement).
/// Without a `leaning`, every box keeps its cells, and the schedule gets no longer.
pub(super) fn again(
    plan: &Plan,
    tasks: &Arc<Tasks>,
    leaning: Option<Leaning>,
    target: Length,
    meter: &mut Meter,
) -> Option<Plan> {
    let is_turned = tasks.is_mirrored != plan.tasks.is_mirrored;
    let list = tasks.list_by(|item| if is_turned { -plan.end(item) } else { plan.start(item) });
    let wish = |item: usize, _| leaning.map_or_else(|| Wish::cells_of(plan.position(item)), Wish::anywhere);
    Plan::new(tasks, list, wish, target, meter)
}

/// The plan of a packing that was found elsewhere. `tasks` runs forwards.
pub(super) fn like(packing: &Packing, tasks: &Arc<Tasks>, target: Length, meter: &mut Meter) -> Option<Plan> {
    let list = tasks.list_by(|item| packing.positions[item][T]);
    Plan::new(tasks, list, |item, _| Wish::cells_of(packing.positions[item]), target, meter)
}
