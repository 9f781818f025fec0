//! List scheduling over maximal empty spaces (Lai and Chan), with local search over the list.
//!
//! It gives the first schedule of almost every design on a grid, and the best one of large designs. Each task is a
//! box in one of its shapes, with its load joined to it. That is valid under free placement if ports are to spare.

mod input;
mod local_search;
mod passes;
mod perturbation;
mod placer;
mod schedule;
mod spaces;

use std::sync::Arc;

use fastrand::Rng;

use self::input::Input;
use self::local_search::LocalSearch;
use crate::solver::bounds::Bounds;
use crate::solver::meter::Meter;
use crate::solver::portfolio::{Board, Engine, Finding, Patience};
use crate::solver::problem::Problem;

struct ListScheduling {
    directions: Vec<Arc<Input>>,
    searches: Vec<LocalSearch>,
    seeds: Rng,
    patience: Patience,
}

pub(crate) fn engine(
    problem: &Problem,
    bounds: &Bounds,
    seed: u64,
    meter: &mut Meter,
) -> Option<impl Engine + use<>> {
    if !problem.is_free_grid() || problem.binding_ports().is_some() {
        return None;
    }
    let directions = Input::directions(problem, &bounds.bulks(problem), meter).ok()?;
    Some(ListScheduling {
        directions,
        searches: Vec::new(),
        seeds: Rng::with_seed(seed),
        patience: Patience::default(),
    })
}

impl Engine for ListScheduling {
    fn name(&self) -> &'static str {
        "list-scheduling"
    }

    fn share(&self, _board: &Board) -> u64 {
        self.patience.share()
    }

    fn work(&mut self, board: &Board, meter: &mut Meter) -> Finding {
        while self.searches.len() < self.patience.lanes() {
            self.searches.push(LocalSearch::new(self.directions.clone(), self.seeds.fork()));
        }
        let found = meter.fan_out(&mut self.searches, |search, meter| {
            board.best.iter().for_each(|best| search.follow(best, meter));
            search.run(board.bound, board.cutoff(), meter)
        });
        let best = found.into_iter().flatten().min_by_key(|solution| solution.length);
        self.patience.record(meter.spent(), best.is_some());
        Finding::solution(best)
    }
}
