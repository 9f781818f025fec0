//! Skyline filling for strips without orders or windows (after Burke, Kendall and Whitwell; Leung and Zhang).
//!
//! The lowest gap always gets the box that fits it best, and a local search over the tie-breaking order
//! drives the area that is left over to zero. It finds the tight packings that list scheduling misses, since
//! it picks a box for a hole and not a hole for a box. It proves nothing.

mod filler;

use fastrand::Rng;

use super::boxes::{Instance, Packing, T, X, Y};
use super::portfolio::{Board, Engine, Finding, Length, Meter, Patience};
use filler::{Filler, Piece};

/// A filling takes time quadratic in the number of boxes.
const MOST_BOXES: usize = 3000;
/// After so many swaps for each box without a gain, a search starts over.
const FRUITLESS_SWAPS: usize = 30;

pub(super) struct Skyline {
    instance: Instance,
    climbers: Vec<Climber>,
    seeds: Rng,
    patience: Patience,
}

impl Skyline {
    pub fn suits(instance: &Instance) -> bool {
        instance.container[Y] == 1
            && instance.is_free(X)
            && instance.is_free(T)
            && instance.len() <= MOST_BOXES
    }

    pub fn new(instance: &Instance, seed: u64) -> Self {
        Self {
            instance: instance.clone(),
            climbers: Vec::new(),
            seeds: Rng::with_seed(seed),
            patience: Patience::default(),
        }
    }
}

impl Engine<Packing> for Skyline {
    fn name(&self) -> &'static str {
        "skyline"
    }

    fn share(&self, _board: &Board<Packing>) -> u64 {
        self.patience.share()
    }

    fn work(&mut self, board: &Board<Packing>, meter: &mut Meter) -> Finding<Packing> {
        while self.climbers.len() < self.patience.lanes() {
            self.climbers.push(Climber::new(&self.instance, self.seeds.fork(), self.climbers.len()));
        }
        let climb = |climber: &mut Climber, meter: &mut Meter| {
            climber.climb(&self.instance, board.bound, board.ceiling(), meter)
        };
        let best = meter
            .fan_out(&mut self.climbers, climb)
            .into_iter()
            .flatten()
            .min_by_key(|packing| packing.length);
        self.patience.record(meter.spent(), best.is_some());
        Finding::solution(best)
    }
}

/// One local search. Every other one fills the strip from the side.
struct Climber {
    /// The axis along which the skyline runs, and the one along which it rises.
    axes: [usize; 2],
    order: Vec<Piece>,
    filler: Filler,
    rng: Rng,
    target: Length,
    left_over: f64,
    /// Swaps since the area left over last fell.
    stale: usize,
}

impl Climber {
    fn new(instance: &Instance, rng: Rng, lane: usize) -> Self {
        let axes = if lane.is_multiple_of(2) { [X, T] } else { [T, X] };
        let piece = |item: usize| Piece {
            item,
            width: instance.items[item].size[axes[0]],
            height: instance.items[item].size[axes[1]],
        };
        let order = (0..instance.len()).map(piece).collect();
        Self {
            axes,
            order,
            filler: Filler::default(),
            rng,
            target: -1,
            left_over: f64::INFINITY,
            stale: usize::MAX,
        }
    }

    fn climb(
        &mut self,
        instance: &Instance,
        bound: Length,
        mut ceiling: Length,
        meter: &mut Meter,
    ) -> Option<Packing> {
        let mut best = None;
        while !meter.is_spent() && bound <= ceiling {
            let is_stuck = self.stale > FRUITLESS_SWAPS * self.order.len();
            if is_stuck {
                self.start_over();
            }
            if is_stuck || !(bound..=ceiling).contains(&self.target) {
                self.target = ceiling - (ceiling - bound) / if is_stuck { self.rng.i64(2..30) } else { 3 };
                self.left_over = f64::INFINITY;
            }
            let (a, b) = (self.rng.usize(..self.order.len()), self.rng.usize(..self.order.len()));
            self.order.swap(a, b);
            let [width, height] =
                self.axes.map(|axis| if axis == T { self.target } else { instance.container[X] });
            let left_over = self.filler.fill(&self.order, width, height, meter);
            self.stale = if left_over < self.left_over { 0 } else { self.stale + 1 };
            if left_over > self.left_over {
                self.order.swap(a, b);
                continue;
            }
            self.left_over = left_over;
            if left_over == 0.0 {
                let mut positions = vec![[0; 3]; instance.len()];
                for &(item, along, up) in self.filler.placed() {
                    (positions[item][self.axes[0]], positions[item][self.axes[1]]) = (along, up);
                }
                ceiling = best.insert(instance.packing(positions)).length - 1;
            }
        }
        best
    }

    /// Sorts the pieces, largest first, by a random blend of width and height.
    fn start_over(&mut self) {
        let blend = self.rng.f64();
        let size =
            |piece: &Piece| blend * (piece.width as f64).ln() + (1.0 - blend) * (piece.height as f64).ln();
        self.order.sort_by(|a, b| size(b).total_cmp(&size(a)));
    }
}
