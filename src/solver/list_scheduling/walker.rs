//! One local search: a few lists from priority rules, each improved by passes forwards and backwards, then
//! annealing from the best of them. It starts over in ever longer runs.

use std::sync::Arc;

use fastrand::Rng;

use super::placer::Leaning;
use super::plan::Plan;
use super::rules;
use super::shake::Shaker;
use super::tasks::Tasks;
use crate::solver::boxes::Packing;
use crate::solver::portfolio::{Length, Meter};

/// Lateness is measured against a length this much under the ceiling, so that more boxes feel the pull...
const AIM: f64 = 0.02;
/// ...but no more than so many mean durations.
const FARTHEST_AIM: f64 = 1.0;
/// The lists, and the moves for each box, in the first run.
const FIRST_LISTS: u64 = 12;
const FIRST_MOVES: u64 = 30;
const MOST_DOUBLINGS: u32 = 4;
const PASSES_PER_RULE: u64 = 4;
/// Annealing turns the schedule round after so many moves.
const MOVES_PER_TURN: u64 = 20;
/// The temperature at which annealing starts, in the lateness of a mean box that is wholly late.
const HEAT: f64 = 0.05;

pub(super) struct Walker {
    /// Forwards, and backwards if that is possible.
    directions: Vec<Arc<Tasks>>,
    rng: Rng,
    shaker: Shaker,
    /// What the next step builds on.
    plan: Option<Plan>,
    /// The best of this run's lists.
    favourite: Option<Plan>,
    leaning: Leaning,
    shortest: Length,
    shortest_before_run: Length,
    run: u32,
    lists: u64,
    moves: u64,
}

impl Walker {
    pub fn new(directions: Vec<Arc<Tasks>>, rng: Rng) -> Self {
        let (shaker, leaning) = (Shaker::default(), Leaning::Snug);
        Self {
            directions,
            rng,
            shaker,
            plan: None,
            favourite: None,
            leaning,
            shortest: Length::MAX,
            shortest_before_run: Length::MAX,
            run: 0,
            lists: 0,
            moves: 0,
        }
    }

    /// If it is annealing, goes on from `leader`, unless it has had one as short.
    pub fn follow(&mut self, leader: &Packing, meter: &mut Meter) {
        if self.moves > 0 && leader.length < self.shortest {
            self.shortest = leader.length;
            self.plan = rules::like(leader, &self.directions[0], leader.length, meter);
        }
    }

    /// Returns the best packing that it meets under `ceiling`, and stops early at `bound`.
    pub fn walk(&mut self, bound: Length, mut ceiling: Length, meter: &mut Meter) -> Option<Packing> {
        let mut best = None;
        while !meter.is_spent() && bound <= ceiling {
            let lead = (AIM * ceiling as f64).min(FARTHEST_AIM * self.directions[0].mean_duration);
            let target = bound.max(ceiling - lead as Length);
            let is_drafting = self.lists < FIRST_LISTS << (self.run / 2);
            let has_changed =
                if is_drafting { self.draft(target, meter) } else { self.anneal(target, meter) };
            if let Some(packing) =
                self.plan.as_ref().filter(|_| has_changed).and_then(|plan| plan.packing(ceiling))
            {
                (self.shortest, ceiling) = (packing.length, packing.length - 1);
                best = Some(packing);
            }
        }
        best
    }

    /// The direction opposite to that of `plan`, or the only one.
    fn turned(&self, plan: &Plan) -> &Arc<Tasks> {
        &self.directions[usize::from(!plan.tasks.is_mirrored) % self.directions.len()]
    }

    fn draft(&mut self, target: Length, meter: &mut Meter) -> bool {
        let last = self.plan.take();
        let is_pass = !self.lists.is_multiple_of(PASSES_PER_RULE) && self.directions.len() > 1;
        self.plan = if let Some(last) = last.as_ref().filter(|_| is_pass) {
            rules::again(last, self.turned(last), Some(self.leaning), target, meter)
        } else {
            self.leaning = if self.rng.bool() { Leaning::Snug } else { Leaning::random_walls(&mut self.rng) };
            let tasks = &self.directions[self.rng.usize(..self.directions.len())];
            rules::by_urgency(tasks, self.leaning, target, &mut self.rng, meter)
        };
        self.lists += 1;
        self.favour(last, target);
        true
    }

    fn favour(&mut self, rival: Option<Plan>, target: Length) {
        let mut plans: Vec<Plan> = self.favourite.take().into_iter().chain(rival).collect();
        plans.iter_mut().for_each(|plan| plan.aim_at(target));
        self.favourite = plans.into_iter().min_by(|a, b| a.lateness().total_cmp(&b.lateness()));
    }

    fn anneal(&mut self, target: Length, meter: &mut Meter) -> bool {
        if self.moves == 0 {
            let last = self.plan.take();
            self.favour(last, target);
            self.plan = self.favourite.take();
        }
        let moves_in_run = (FIRST_MOVES * self.directions[0].len() as u64) << self.run;
        let temperature =
            HEAT * self.directions[0].mean_lateness * (1.0 - self.moves as f64 / moves_in_run as f64);
        self.moves += 1;
        if self.moves == moves_in_run {
            (self.lists, self.moves, self.run) = (0, 0, (self.run + 1).min(MOST_DOUBLINGS));
            // After a fruitless run the next starts afresh, since no new list could match an annealed plan.
            if std::mem::replace(&mut self.shortest_before_run, self.shortest) == self.shortest {
                self.plan = None;
            }
        }
        if self.moves.is_multiple_of(MOVES_PER_TURN) {
            self.plan = self
                .plan
                .take()
                .and_then(|plan| rules::again(&plan, self.turned(&plan), None, target, meter));
            return true;
        }
        let Some(plan) = &mut self.plan else { return false };
        plan.aim_at(target);
        let limit = plan.lateness() - temperature * (1.0 - self.rng.f64()).ln();
        self.shaker.shake(plan, limit, &mut self.rng, meter)
    }
}
