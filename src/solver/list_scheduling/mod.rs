//! List scheduling over maximal empty spaces, with local search over the list.
//!
//! It gives the first schedule of almost every design and the best one of large designs. It proves nothing.

mod placer;
mod plan;
mod rules;
mod shake;
mod spaces;
mod tasks;
mod walker;

use std::sync::Arc;

use fastrand::Rng;

use super::boxes::{Instance, Packing};
use super::portfolio::{Board, Engine, Finding, Meter, Patience};
use tasks::Tasks;
use walker::Walker;

pub(super) struct ListScheduling {
    directions: Vec<Arc<Tasks>>,
    walkers: Vec<Walker>,
    seeds: Rng,
    patience: Patience,
}

impl ListScheduling {
    /// The instance has boxes, and no chain of them overruns a window.
    pub fn new(instance: &Instance, bulks: &[f64], seed: u64) -> Self {
        let directions = [Tasks::forwards(instance, bulks)]
            .into_iter()
            .chain(Tasks::backwards(instance, bulks))
            .map(Arc::new)
            .collect();
        Self { directions, walkers: Vec::new(), seeds: Rng::with_seed(seed), patience: Patience::default() }
    }
}

impl Engine<Packing> for ListScheduling {
    fn name(&self) -> &'static str {
        "list-scheduling"
    }

    fn share(&self, _board: &Board<Packing>) -> u64 {
        self.patience.share()
    }

    fn work(&mut self, board: &Board<Packing>, meter: &mut Meter) -> Finding<Packing> {
        while self.walkers.len() < self.patience.lanes() {
            self.walkers.push(Walker::new(self.directions.clone(), self.seeds.fork()));
        }
        let found = meter.fan_out(&mut self.walkers, |walker, meter| {
            board.best.iter().for_each(|best| walker.follow(best, meter));
            walker.walk(board.bound, board.ceiling(), meter)
        });
        let best = found.into_iter().flatten().min_by_key(|packing| packing.length);
        self.patience.record(meter.spent(), best.is_some());
        Finding::solution(best)
    }
}
