//! Whole schedules made in one pass.

use std::sync::Arc;

use fastrand::Rng;

use super::input::Input;
use super::placer::{Preference, TieBreak};
use super::schedule::ListSchedule;
use crate::solver::meter::Meter;
use crate::solver::problem::{Length, Solution, T, TaskIdx};

/// The most that a task's bulk, and chance, bring it forward in a list, in critical paths.
const BULK: f64 = 2.0;
const NOISE: f64 = 0.2;
/// Keys are whole numbers, with so many to a cycle.
const KEYS_PER_CYCLE: Length = 16;

/// Lists the tasks by their latest start, those with deadlines first and large ones brought forward.
pub(super) fn by_urgency(
    input: &Arc<Input>,
    tie_break: TieBreak,
    target: Length,
    rng: &mut Rng,
    meter: &mut Meter,
) -> Option<ListSchedule> {
    let chain = |task: TaskIdx| input.least[task].size[T] + input.tails[task];
    let span = input.least.keys().map(|task| input.least[task].earliest[T] + chain(task)).max().unwrap_or(0);
    let largest = input.bulks.iter().copied().fold(0.0, f64::max);
    let mut strength = || rng.f64() * rng.f64() * rng.f64() * (KEYS_PER_CYCLE * span) as f64;
    let (bulk, noise) = (strength() * BULK / largest, strength() * NOISE);
    let list = input.list_by(|task| {
        let latest_start = (span - chain(task)).min(input.latest_starts[task] - span);
        KEYS_PER_CYCLE * latest_start - (bulk * input.bulks[task] + noise * rng.f64()) as Length
    });
    ListSchedule::new(input, list, |_| Preference::anywhere(tie_break), target, meter)
}

/// Schedules `old` again in the direction of `input`, which closes gaps (forward-backward improvement, after Li
/// and Willis). Without a `tie_break`, every task keeps its cells, and the schedule gets no longer.
pub(super) fn again(
    old: &ListSchedule,
    input: &Arc<Input>,
    tie_break: Option<TieBreak>,
    target: Length,
    meter: &mut Meter,
) -> Option<ListSchedule> {
    let is_turned = input.is_mirrored != old.input.is_mirrored;
    let list = input.list_by(|task| if is_turned { -old.placed(task).end } else { old.placed(task).at[T] });
    let keep = |task| Preference::keep(old.placed(task).shape, old.placed(task).at);
    let prefer = |task| tie_break.map_or_else(|| keep(task), Preference::anywhere);
    ListSchedule::new(input, list, prefer, target, meter)
}

/// The schedule of a solution that was found elsewhere. `input` runs forwards.
pub(super) fn like(solution: &Solution, input: &Arc<Input>, meter: &mut Meter) -> Option<ListSchedule> {
    let positions = input.problem.positions_in(solution);
    let list = input.list_by(|task| positions[task][T]);
    let keep = |task: TaskIdx| Preference::keep(solution.slots[task].shape, positions[task]);
    ListSchedule::new(input, list, keep, solution.length, meter)
}
