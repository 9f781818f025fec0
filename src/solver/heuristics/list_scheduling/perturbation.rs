//! One small change to a schedule: a few tasks move in the list and choose new cells, and the others keep
//! theirs unless that delays them.

use fastrand::Rng;

use super::input::Placed;
use super::placer::{Preference, TieBreak};
use super::schedule::ListSchedule;
use crate::solver::meter::Meter;
use crate::solver::problem::{Length, Order, TaskIdx};

const MOST_MOVED: usize = 4;
/// The moved tasks meet within so many positions of one point of the list...
const REACH: usize = 6;
/// ...but for these shares of them, which come from anywhere, or go anywhere.
const FROM_AFAR: f64 = 0.25;
const TO_AFAR: f64 = 0.1;
/// Half of the changes are among so many last tasks, where they cost least and bear on the length most.
const TAIL: usize = 50;
/// The longest delay that a task accepts to keep its cells, in mean durations.
const TOLERANCE: f64 = 0.25;
/// The part of the changes in which new cells are chosen with care, and not at random.
const BEST_FIT: f64 = 0.75;

#[derive(Default)]
pub(super) struct Perturbation {
    moved: Vec<TaskIdx>,
    old_list: Vec<TaskIdx>,
}

impl Perturbation {
    /// Keeps the change, and says so, if the lateness stays within `limit`.
    pub fn apply(
        &mut self,
        schedule: &mut ListSchedule,
        limit: f64,
        rng: &mut Rng,
        meter: &mut Meter,
    ) -> bool {
        let count = schedule.list.len();
        let first = if rng.bool() { count.saturating_sub(TAIL) } else { 0 };
        let centre = rng.usize(first..count);
        let near = centre.saturating_sub(REACH)..count.min(centre + REACH + 1);
        let mut changed = count;
        self.old_list.clone_from(&schedule.list);
        self.moved.clear();
        for _ in 0..rng.usize(1..=MOST_MOVED) {
            let mut pick =
                |afar: f64| if rng.f64() < afar { rng.usize(first..count) } else { rng.usize(near.clone()) };
            let (from, towards) = (pick(FROM_AFAR), pick(TO_AFAR));
            self.moved.push(schedule.list[from]);
            changed = changed.min(shift(&mut schedule.list, &schedule.input.listing, from, towards));
        }
        let delay = (TOLERANCE * schedule.input.mean_duration * rng.f64()) as Length;
        let fits_best = rng.f64() < BEST_FIT;
        let input = schedule.input.clone();
        let prefer = |task: TaskIdx, Placed { shape, at: [x, y, start], .. }| {
            let otherwise = if fits_best { TieBreak::BestFit } else { TieBreak::random_walls(rng) };
            let shapes = input.problem.shapes_of(task);
            match self.moved.contains(&task) {
                false => Preference { shape: Some(shape), stay: Some([x, y, start + delay]), otherwise },
                true if shapes.len() > 1 && rng.bool() => {
                    Preference { shape: rng.choice(shapes), stay: None, otherwise }
                }
                true => Preference::anywhere(otherwise),
            }
        };
        let is_kept = schedule.try_from(changed, prefer, limit, meter);
        if !is_kept {
            std::mem::swap(&mut schedule.list, &mut self.old_list);
        }
        is_kept
    }
}

/// Moves an entry as far `towards` a position as the order lets it. Returns the first position affected.
fn shift(list: &mut [TaskIdx], order: &Order, mut at: usize, towards: usize) -> usize {
    let from = at;
    while at < towards && !order.has_arc(list[at], list[at + 1]) {
        list.swap(at, at + 1);
        at += 1;
    }
    while at > towards && !order.has_arc(list[at - 1], list[at]) {
        list.swap(at - 1, at);
        at -= 1;
    }
    from.min(at)
}
