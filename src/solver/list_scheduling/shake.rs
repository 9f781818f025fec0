//! One small change to a plan: a few boxes move in the list and choose new cells, and the others keep
//! theirs unless that delays them.

use fastrand::Rng;

use super::placer::{Leaning, Wish};
use super::plan::Plan;
use crate::solver::boxes::Order;
use crate::solver::portfolio::{Length, Meter};

const MOST_LOOSE: usize = 4;
/// The loose boxes meet within so many positions of one point of the list...
const REACH: usize = 6;
/// ...but for these shares of them, which come from anywhere, or go anywhere.
const FROM_AFAR: f64 = 0.25;
const TO_AFAR: f64 = 0.1;
/// Half of the changes are among so many last boxes, where they cost least and bear on the length most.
const TAIL: usize = 50;
/// The longest delay that a box accepts to keep its cells, in mean durations.
const TOLERANCE: f64 = 0.25;
/// The part of the changes in which new cells are chosen with care, and not at random.
const SNUG: f64 = 0.75;

#[derive(Default)]
pub(super) struct Shaker {
    loose: Vec<usize>,
    old_list: Vec<usize>,
}

impl Shaker {
    /// Keeps the change, and says so, if the lateness stays within `limit`.
    pub fn shake(&mut self, plan: &mut Plan, limit: f64, rng: &mut Rng, meter: &mut Meter) -> bool {
        let count = plan.list.len();
        let first = if rng.bool() { count.saturating_sub(TAIL) } else { 0 };
        let centre = rng.usize(first..count);
        let near = centre.saturating_sub(REACH)..count.min(centre + REACH + 1);
        let mut changed = count;
        self.old_list.clone_from(&plan.list);
        self.loose.clear();
        for _ in 0..rng.usize(1..=MOST_LOOSE) {
            let mut pick =
                |afar: f64| if rng.f64() < afar { rng.usize(first..count) } else { rng.usize(near.clone()) };
            let (from, towards) = (pick(FROM_AFAR), pick(TO_AFAR));
            self.loose.push(plan.list[from]);
            changed = changed.min(shift(&mut plan.list, &plan.tasks.listing, from, towards));
        }
        let delay = (TOLERANCE * plan.tasks.mean_duration * rng.f64()) as Length;
        let is_snug = rng.f64() < SNUG;
        let wish = |item: usize, [x, y, start]: [Length; 3]| Wish {
            stay: (!self.loose.contains(&item)).then_some([x, y, start + delay]),
            otherwise: if is_snug { Leaning::Snug } else { Leaning::random_walls(rng) },
        };
        let is_kept = plan.try_from(changed, wish, limit, meter);
        if !is_kept {
            std::mem::swap(&mut plan.list, &mut self.old_list);
        }
        is_kept
    }
}

/// Moves an entry as far `towards` a position as the order lets it. Returns the first position affected.
fn shift(list: &mut [usize], order: &Order, mut at: usize, towards: usize) -> usize {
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
