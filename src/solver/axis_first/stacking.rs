//! The second step: offsets across the strip for pieces whose starts are fixed.
//!
//! Pieces are dropped in the order of their final offsets, each as far as it falls. Every packing can be
//! pushed down into one that arises this way, so the search is complete.

use super::strip::Strip;
use crate::solver::portfolio::{Length, Meter, Progress, Ticks};
use crate::solver::small_set::{Set, members, set_of};

#[derive(Clone, Copy)]
struct Level {
    waiting: Set,
    untried: Set,
}

#[derive(Clone)]
pub(super) struct Stacking {
    /// The pieces that each piece shares a moment with, or must lie below.
    pushes: Vec<Set>,
    /// The largest sets of pieces that run together.
    crowds: Vec<Set>,
    path: Vec<Level>,
    /// For each level, where each piece lies or would fall to.
    offsets: Vec<Length>,
    nodes: u64,
}

impl Stacking {
    pub fn new(strip: &Strip, starts: &[Length], pieces: Set, meter: &mut Meter) -> Self {
        let count = strip.pieces.len();
        meter.charge(30 + (count * count / 3) as Ticks);
        let running_at = |time: Length| {
            let runs =
                |piece: usize| starts[piece] <= time && time < starts[piece] + strip.pieces[piece].duration;
            members(pieces).map(|piece| Set::from(runs(piece)) << piece).sum()
        };
        let mut moments: Vec<Set> = members(pieces).map(|piece| running_at(starts[piece])).collect();
        moments.sort_unstable();
        moments.dedup();
        let is_largest = |&crowd: &Set| moments.iter().all(|&other| other == crowd || crowd & !other != 0);
        let crowds: Vec<Set> = moments.iter().copied().filter(is_largest).collect();
        let mut pushes = vec![0; count];
        for &crowd in &crowds {
            members(crowd).for_each(|piece| pushes[piece] |= crowd);
        }
        for piece in members(pieces) {
            members(strip.pieces[piece].below).for_each(|lower| pushes[lower] |= 1 << piece);
        }
        let mut offsets: Vec<Length> = strip.pieces.iter().map(|piece| piece.lowest).collect();
        offsets.resize(count * (count + 1), 0);
        let mut stacking = Self { pushes, crowds, path: Vec::new(), offsets, nodes: 0 };
        stacking.enter(strip, pieces, (-1, 0));
        stacking
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// Visits up to `nodes` more nodes.
    pub fn run(&mut self, strip: &Strip, nodes: u64, meter: &mut Meter) -> Progress<Vec<Length>> {
        let (count, stop) = (strip.pieces.len(), self.nodes + nodes);
        while let Some(depth) = self.path.len().checked_sub(1) {
            let (level, row) = (&mut self.path[depth], depth * count);
            if level.waiting == 0 {
                return Progress::Found(self.offsets[row..][..count].to_vec());
            }
            if self.nodes == stop || meter.is_cut() {
                return Progress::Paused;
            }
            let Some(piece) = members(level.untried).min_by_key(|&piece| self.offsets[row + piece]) else {
                self.path.pop();
                continue;
            };
            self.nodes += 1;
            meter.charge(4 + Ticks::from(level.waiting.count_ones()));
            level.untried &= !(1 << piece);
            let (waiting, offset) = (level.waiting & !(1 << piece), self.offsets[row + piece]);
            self.offsets.copy_within(row..row + count, row + count);
            for pushed in members(self.pushes[piece] & waiting) {
                let lifted = &mut self.offsets[row + count + pushed];
                *lifted = (*lifted).max(offset + strip.pieces[piece].width);
            }
            self.enter(strip, waiting, (offset, piece));
        }
        Progress::Exhausted
    }

    /// Adds a level after the piece and offset `last`, unless some crowd no longer fits.
    fn enter(&mut self, strip: &Strip, waiting: Set, last: (Length, usize)) {
        let offsets = &self.offsets[self.path.len() * strip.pieces.len()..];
        let fits = |&crowd: &Set| {
            let (floor, load) = members(crowd & waiting).fold((strip.width, 0), |(floor, load), piece| {
                (offsets[piece].min(floor), load + strip.pieces[piece].width)
            });
            floor.max(last.0) + load <= strip.width
        };
        if !self.crowds.iter().all(fits)
            || members(waiting).any(|piece| offsets[piece] > strip.pieces[piece].highest)
        {
            return;
        }
        let ready = members(waiting).filter(|&piece| strip.pieces[piece].below & waiting == 0);
        // Were a piece dropped above all of a place that another could take now, that one could fall further.
        let first_top =
            ready.clone().map(|piece| offsets[piece] + strip.pieces[piece].width).min().unwrap_or(0);
        let is_next = |&piece: &usize| (offsets[piece], piece) > last && offsets[piece] < first_top;
        self.path.push(Level { waiting, untried: set_of(ready.filter(is_next)) });
    }
}
