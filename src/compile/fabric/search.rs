//! An attempt by the fabric solver.

use super::reasons;
use super::translation::Translation;
use crate::compile::attempt::{Attempt, NEVER};
use crate::model::{Cycles, Schedule};
use crate::solver::fabric::{self, Argument, Plan, Search};
use crate::solver::{Budget, Settings};

pub(super) struct FabricSearch<'a> {
    translation: Translation<'a>,
    search: Search<Plan>,
    /// Why no plan meets the first horizon, should that turn out to be so.
    argument: Argument,
    first_horizon: Cycles,
    /// If there is any schedule, there is one of at most this latency.
    sufficient: Cycles,
    least_latency: Cycles,
}

impl<'a> FabricSearch<'a> {
    pub fn new(
        translation: Translation<'a>,
        horizon: Cycles,
        sufficient: Cycles,
        settings: &Settings,
    ) -> Self {
        let (mut search, argument) = fabric::search(&translation.problem, settings);
        let argument =
            if search.bound() > translation.problem.horizon { argument } else { Argument::Exhausted };
        let least_latency = translation.fabric.jobs.least_latency();
        search.raise_bound(least_latency);
        Self { translation, search, argument, first_horizon: horizon, sufficient, least_latency }
    }
}

impl Attempt for FabricSearch<'_> {
    fn advance(&mut self, budget: &mut Budget) {
        self.search.advance(budget);
    }

    fn is_finished(&self) -> bool {
        self.search.is_finished()
    }

    fn latency(&self) -> Option<Cycles> {
        self.search.best().map(|plan| plan.length.max(self.least_latency))
    }

    fn best(&self) -> Option<Schedule> {
        self.search.best().map(|plan| self.translation.schedule(plan))
    }

    fn bound(&self) -> Cycles {
        if self.search.bound() > self.sufficient { NEVER } else { self.search.bound() }
    }

    fn offer(&mut self, schedule: &Schedule) {
        if let Some(plan) = self.translation.plan(schedule) {
            self.search.offer(plan);
        }
    }

    fn raise_bound(&mut self, bound: Cycles) {
        self.search.raise_bound(bound);
    }

    fn lower_horizon(&mut self, horizon: Cycles) {
        self.search.lower_horizon(horizon);
    }

    fn why_infeasible(&self) -> String {
        let limit = (self.bound() < NEVER).then_some(self.first_horizon);
        reasons::from_argument(&self.translation, &self.argument, limit)
    }
}
