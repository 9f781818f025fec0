//! One local search: a few lists from priority rules, each improved by passes forwards and backwards, then
//! annealing from the best of them. It starts over in ever longer runs.

use std::sync::Arc;

use fastrand::Rng;

use super::placer::Leaning;
use super::plan::Plan;
use super::tasks::Tasks;
use crate::solver::boxes::{Packing, T};
use crate::solver::portfolio::{Length, Meter};

/// Lateness is measured against a length this much under the ceiling, so that more boxes feel the pull.
const AIM: f64 = 0.03;
/// The lists, and the moves for each box, in the first run.
const FIRST_LISTS: u64 = 12;
const FIRST_MOVES: u64 = 20;
/// The most that a box's area, and chance, bring it forward in a list, in critical paths.
const BULK: f64 = 2.0;
const NOISE: f64 = 0.2;
/// The temperature at which annealing starts, in mean volumes of a box.
const HEAT: f64 = 0.05;
/// The part of the moves that change a leaning and not the list.
const LEANING_MOVES: f64 = 0.3;

pub(super) struct Walker {
    /// Forwards, and backwards if that is possible.
    directions: Vec<Arc<Tasks>>,
    rng: Rng,
    /// What the next step builds on.
    plan: Option<Plan>,
    /// The best of this run's lists.
    favourite: Option<Plan>,
    lists: u64,
    moves: u64,
    run: u32,
    mean_volume: f64,
}

impl Walker {
    pub fn new(directions: Vec<Arc<Tasks>>, seed: u64) -> Self {
        let tasks = &directions[0];
        let volume: f64 = (0..tasks.len()).map(|item| tasks.areas[item] * tasks.duration(item) as f64).sum();
        let mean_volume = volume / tasks.len() as f64;
        Self {
            directions,
            rng: Rng::with_seed(seed),
            plan: None,
            favourite: None,
            lists: 0,
            moves: 0,
            run: 0,
            mean_volume,
        }
    }

    /// Returns the best packing that it meets under `ceiling`, and stops early at `bound`.
    pub fn walk(&mut self, bound: Length, mut ceiling: Length, meter: &mut Meter) -> Option<Packing> {
        let mut best = None;
        while !meter.is_spent() && bound <= ceiling {
            let target = bound.max(ceiling - (ceiling as f64 * AIM) as Length);
            let has_changed = if self.lists < self.lists_in_run() {
                self.draft(target, meter)
            } else {
                self.anneal(target, meter)
            };
            if let Some(packing) =
                self.plan.as_ref().filter(|_| has_changed).and_then(|plan| plan.packing(ceiling))
            {
                ceiling = packing.length - 1;
                best = Some(packing);
            }
        }
        best
    }

    fn lists_in_run(&self) -> u64 {
        FIRST_LISTS << (self.run / 2)
    }

    fn moves_in_run(&self) -> u64 {
        (FIRST_MOVES * self.directions[0].len() as u64) << self.run
    }

    /// Makes a plan from a priority rule, or from the last plan read backwards.
    fn draft(&mut self, target: Length, meter: &mut Meter) -> bool {
        const PASSES: u64 = 4;
        let last = self.plan.take();
        self.plan = match last
            .as_ref()
            .filter(|_| !self.lists.is_multiple_of(PASSES) && self.directions.len() > 1)
        {
            Some(last) => {
                let tasks = &self.directions[usize::from(!last.tasks.is_mirrored)];
                Plan::new(tasks, tasks.list_by(|item| -last.end(item)), last.leanings.clone(), target, meter)
            }
            None => self.plan_by_rule(target, meter),
        };
        self.lists += 1;
        let mut rivals: Vec<Plan> = self.favourite.take().into_iter().chain(last).collect();
        rivals.iter_mut().for_each(|plan| plan.aim_at(target));
        self.favourite = rivals.into_iter().min_by(|a, b| a.lateness().total_cmp(&b.lateness()));
        self.plan.is_some()
    }

    /// Lists boxes by their latest start, brought forward for the large ones.
    fn plan_by_rule(&mut self, target: Length, meter: &mut Meter) -> Option<Plan> {
        let tasks = &self.directions[self.rng.usize(..self.directions.len())];
        let chain = |item: usize| tasks.tails[item] + tasks.duration(item);
        let span = (0..tasks.len())
            .map(|item| tasks.instance.items[item].earliest[T] + chain(item))
            .max()
            .unwrap_or(0);
        let largest = tasks.areas.iter().copied().fold(0.0, f64::max);
        let bulk = span as f64 / largest * self.rng.f64().powi(3) * BULK;
        let noise = span as f64 * self.rng.f64().powi(3) * NOISE;
        let list = tasks.list_by(|item| {
            let deadline = tasks.instance.items[item].latest_end[T];
            let latest_start = (span - chain(item)).min(deadline - tasks.duration(item) - span);
            16 * latest_start.min(span)
                - (16.0 * (bulk * tasks.areas[item] + noise * self.rng.f64())) as Length
        });
        let leaning = match self.rng.u8(0..3) {
            0 => Leaning::BOTTOM_LEFT,
            1 => Leaning::Snug,
            _ => Leaning::random(&mut self.rng),
        };
        Plan::new(tasks, list, vec![leaning; tasks.len()], target, meter)
    }

    /// Moves one box in the list or changes its leaning, and keeps that unless it is too much worse.
    fn anneal(&mut self, target: Length, meter: &mut Meter) -> bool {
        if self.moves == 0 {
            self.plan = self.favourite.take();
        }
        let cooling = 1.0 - self.moves as f64 / self.moves_in_run() as f64;
        self.moves += 1;
        if self.moves == self.moves_in_run() {
            (self.lists, self.moves, self.run) = (0, 0, self.run + 1);
        }
        let (Some(plan), rng) = (&mut self.plan, &mut self.rng) else { return false };
        plan.aim_at(target);
        let limit = plan.lateness() - HEAT * self.mean_volume * cooling * (1.0 - rng.f64()).ln();
        let from = rng.usize(..plan.list.len());
        let item = plan.list[from];
        let old_leaning = plan.leanings[item];
        let mut to = from;
        if rng.f64() < LEANING_MOVES {
            plan.leanings[item] = Leaning::random(rng);
        } else {
            let order = &plan.tasks.listing;
            let first = plan.list[..from]
                .iter()
                .rposition(|&other| order.has_arc(other, item))
                .map_or(0, |at| at + 1);
            let stop = plan.list[from..]
                .iter()
                .position(|&other| order.has_arc(item, other))
                .map_or(plan.list.len(), |at| from + at);
            to = rng.usize(first..stop);
            shift(&mut plan.list, from, to);
        }
        let is_kept = plan.try_from(from.min(to), limit, meter);
        if !is_kept {
            shift(&mut plan.list, to, from);
            plan.leanings[item] = old_leaning;
        }
        is_kept
    }
}

fn shift(list: &mut [usize], from: usize, to: usize) {
    if from < to { list[from..=to].rotate_left(1) } else { list[to..=from].rotate_right(1) }
}
