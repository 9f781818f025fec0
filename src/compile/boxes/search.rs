//! An attempt by the solver for plain boxes.

use super::{Boxes, reasons};
use crate::compile::attempt::{Attempt, NEVER};
use crate::model::{Chip, Cycles, Schedule};
use crate::solver::{Budget, Settings, Solver, T};

pub(super) struct BoxSearch<'a> {
    boxes: &'a Boxes<'a>,
    chip: Chip,
    solver: Solver,
    /// No latency is smaller, even if the boxes end sooner: a task of 0 cycles may be released after them.
    floor: Cycles,
    /// If there is any schedule, there is one of at most this latency.
    sufficient: Cycles,
    first_horizon: Cycles,
}

impl<'a> BoxSearch<'a> {
    /// The horizon must leave room for the longest chain.
    pub fn new(
        boxes: &'a Boxes<'a>,
        chip: &Chip,
        horizon: Cycles,
        settings: &Settings,
        budget: &mut Budget,
    ) -> Self {
        let floor = boxes.axes[T].least_length();
        let sufficient = boxes.instance.sufficient_horizon().max(floor);
        let mut instance = boxes.instance.clone();
        instance.container = [chip.width, chip.height, horizon.min(sufficient)];
        let mut solver = Solver::new(instance, settings, budget);
        solver.raise_bound(floor);
        if boxes.tasks.is_empty() {
            solver.offer(boxes.instance.packing(Vec::new()));
        }
        Self { boxes, chip: chip.clone(), solver, floor, sufficient, first_horizon: horizon }
    }
}

impl Attempt for BoxSearch<'_> {
    fn advance(&mut self, budget: &mut Budget) {
        self.solver.advance(budget);
    }

    fn is_finished(&self) -> bool {
        self.solver.is_finished()
    }

    fn latency(&self) -> Option<Cycles> {
        self.solver.best().map(|packing| packing.length.max(self.floor))
    }

    fn best(&self) -> Option<Schedule> {
        self.solver.best().map(|packing| self.boxes.raise(packing, &self.chip))
    }

    fn bound(&self) -> Cycles {
        if self.solver.bound() > self.sufficient { NEVER } else { self.solver.bound() }
    }

    fn offer(&mut self, schedule: &Schedule) {
        self.solver.offer(self.boxes.packing_of(schedule));
    }

    fn raise_bound(&mut self, bound: Cycles) {
        self.solver.raise_bound(bound);
    }

    fn lower_horizon(&mut self, horizon: Cycles) {
        self.solver.lower_horizon(horizon);
    }

    fn why_infeasible(&self) -> String {
        let proof = self.solver.proof(self.first_horizon.min(self.sufficient));
        let limit = (self.bound() < NEVER).then_some(self.first_horizon);
        reasons::from_proof(self.boxes, &proof, &self.chip, limit)
    }
}
