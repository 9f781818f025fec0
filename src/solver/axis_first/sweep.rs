//! The first step: at each moment, which pieces start?
//!
//! In a packing pushed towards time 0, each piece starts at a release or where another ends, so only those
//! moments are visited. A *layout* is a start for each piece under which the widths never add up to more than
//! the strip's.
//!
//! If starting a piece at some moment has led to no layout at all, and room for it stays free from then on,
//! it *sleeps*: a layout that started it later could start it at that moment. Sound only because the earlier
//! branch had no layout, not just no packing, since moving a piece may spoil the second step.

use std::sync::Arc;

use super::node::Node;
use super::stacking::Stacking;
use super::strip::Strip;
use super::waste::Forecast;
use crate::solver::boxes::Packing;
use crate::solver::portfolio::{Length, Meter, Progress, Tree};
use crate::solver::small_set::{Set, members, set_of};

#[derive(Clone)]
pub(super) struct Sweep {
    strip: Option<Arc<Strip>>,
    path: Vec<Node>,
    /// The nodes before this one belong to other lanes.
    floor: usize,
    starts: Vec<Length>,
    /// The started pieces, in the order of the path.
    started: Vec<usize>,
    layouts: u64,
    /// The second step, while it is under way.
    stacking: Option<Stacking>,
    forecast: Forecast,
}

impl Sweep {
    pub fn new(strip: Option<Strip>) -> Self {
        let pieces = strip.as_ref().map_or(0, |strip| strip.pieces.len());
        Self {
            path: strip.iter().map(Node::root).collect(),
            strip: strip.map(Arc::new),
            floor: 0,
            starts: vec![0; pieces],
            started: vec![0; pieces],
            layouts: 0,
            stacking: None,
            forecast: Forecast::default(),
        }
    }

    fn step(&mut self, strip: &Strip, meter: &mut Meter) {
        meter.charge(3);
        let depth = self.path.len() - 1;
        let node = &mut self.path[depth];
        if let Some((piece, layouts_before)) = node.branch.take() {
            if strip.pieces[piece].latest_start <= node.time {
                self.path.pop();
                return;
            }
            node.asleep |= Set::from(layouts_before == self.layouts) << piece;
        }
        if node.waiting == 0 {
            self.layouts += 1;
            self.stacking = Some(Stacking::new(strip, &self.starts, strip.all(), meter));
        } else if let Some(piece) = members(node.untried).next() {
            node.untried &= node.untried - 1;
            if node.waiting & strip.pieces[piece].elder_twin == 0 {
                let child = node.with_started(strip, piece);
                node.branch = Some((piece, self.layouts));
                (self.starts[piece], self.started[depth]) = (node.time, piece);
                self.path.push(child);
            }
        } else if !node.move_on(strip, &self.starts)
            || self.forecast.is_hopeless(strip, &self.starts, node, meter)
        {
            self.path.pop();
        }
    }

    /// After a layout has failed, backs up to the first start that already cannot be stacked, as far as
    /// attempts of about the same effort can tell.
    fn back_up(&mut self, strip: &Strip, effort: u64, meter: &mut Meter) {
        let (mut possible, mut impossible) = (0, strip.pieces.len());
        while impossible - possible > 1 {
            let middle = impossible - (impossible - possible).div_ceil(3);
            let prefix = set_of(self.started[..middle].iter().copied());
            let mut stacking = Stacking::new(strip, &self.starts, prefix, meter);
            match stacking.run(strip, 2 * effort + 100, meter) {
                Progress::Exhausted => impossible = middle,
                _ => possible = middle,
            }
        }
        self.path.truncate(impossible);
    }
}

impl Tree for Sweep {
    type Leaf = Packing;

    fn explore(&mut self, meter: &mut Meter) -> Progress<Packing> {
        let Some(strip) = self.strip.clone() else { return Progress::Exhausted };
        while self.path.len() > self.floor {
            if meter.is_spent() {
                return Progress::Paused;
            }
            let Some(stacking) = &mut self.stacking else {
                self.step(&strip, meter);
                continue;
            };
            match stacking.run(&strip, 1000, meter) {
                Progress::Found(offsets) => return Progress::Found(strip.packing(&self.starts, &offsets)),
                Progress::Exhausted => {
                    let effort = stacking.nodes();
                    self.stacking = None;
                    self.back_up(&strip, effort, meter);
                }
                Progress::Paused => {}
            }
        }
        Progress::Exhausted
    }

    fn split(&mut self) -> Option<Self> {
        (self.path.len() > self.floor + 1).then(|| {
            let mut rest = self.clone();
            self.floor += 1;
            rest.path.truncate(self.floor);
            rest.stacking = None;
            // It will never learn whether the branch that stays here has a layout.
            rest.layouts += 1;
            rest
        })
    }
}
