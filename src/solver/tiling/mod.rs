//! Exact search for packings without any gap, for when the volume bound leaves no slack at all.
//!
//! Every free corner of the chip must then be taken by a box that starts at once, and every free stretch
//! must be a sum of sizes. That leaves so few choices that it finds jigsaws which no other engine does. With
//! any slack it is unsound, and sits out.

mod search;

use std::sync::Arc;

use super::boxes::{Instance, Packing, T, X, Y};
use super::portfolio::{Board, Engine, Finding, Length, Meter, Probe, Progress};
use super::small_set::Set;
use super::sums::Sums;
use search::Jigsaw;

pub(super) struct Tiling(Probe<Jigsaw>);

impl Tiling {
    /// `None` unless the boxes have exactly the volume of the container at some length.
    pub fn new(instance: &Arc<Instance>) -> Option<Self> {
        let [width, height, horizon] = instance.container;
        let volume: i128 = instance
            .items
            .iter()
            .map(|item| i128::from(item.size[X] * item.size[Y]) * i128::from(item.size[T]))
            .sum();
        let length = (volume / i128::from(width * height)) as Length;
        let is_gapless = volume % i128::from(width * height) == 0 && length <= horizon;
        let is_small = instance.len() <= Set::BITS as usize && width.max(height) <= Sums::CHEAP;
        (is_gapless && is_small).then(|| Self(Probe::new(length, Jigsaw::new(instance.with_horizon(length)))))
    }
}

impl Engine<Packing> for Tiling {
    fn name(&self) -> &'static str {
        "tiling"
    }

    fn share(&self, board: &Board<Packing>) -> u64 {
        if board.bound <= self.0.target() { 16 } else { 0 }
    }

    fn work(&mut self, _board: &Board<Packing>, meter: &mut Meter) -> Finding<Packing> {
        match self.0.explore(meter) {
            Progress::Found(packing) => Finding { bound: packing.length, solution: Some(packing) },
            Progress::Exhausted => Finding::bound(self.0.target() + 1),
            Progress::Paused => Finding::nothing(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::testing::{Recipe, assert_valid, explore_in_pieces};

    #[test]
    fn pausing_and_splitting_anywhere_changes_no_answer() {
        let mut splits = 0;
        for case in (Recipe { cut: 1.0, tight: 0.0, ..Recipe::everything() }).cases(0..500) {
            let Some(tiling) = Tiling::new(&Arc::new(case.instance.clone())) else { continue };
            let instance = case.instance.with_horizon(tiling.0.target());
            let found = explore_in_pieces(Jigsaw::new(instance.clone()), 1, &mut splits);
            assert_eq!(found.is_some(), case.shortest == Some(tiling.0.target()), "{case:?}");
            found.inspect(|packing| assert_valid(&instance, packing));
        }
        assert!(splits > 200, "{splits} splits");
    }
}
