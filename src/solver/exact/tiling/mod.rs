//! Exact search for packings without any gap, for when the volume bound leaves no slack at all.
//!
//! Every free corner of the chip must then be taken by a box that starts at once, and every free stretch
//! must be a sum of sizes. That leaves so few choices that it finds perfect packings which no other engine
//! does (after Lesh, Marks, McMahon and Mitzenmacher). With any slack it would be unsound, and does not run.

mod search;

use crate::solver::meter::Meter;
use crate::solver::portfolio::{Board, Engine, Finding, Probe, Progress};
use crate::solver::problem::{Boxes, Length, Problem, TaskBox, TaskSet};
use crate::solver::sums::Sums;
use search::TilingTree;

struct Tiling(Probe<TilingTree>);

/// `None` unless the tasks are plain boxes with exactly the volume of the container at some length.
pub(crate) fn engine(problem: &Problem) -> Option<impl Engine + use<>> {
    let (boxes, length) =
        problem.as_boxes().and_then(|boxes| gapless_length(&boxes).map(|length| (boxes, length)))?;
    Some(Tiling(Probe::new(length, TilingTree::new(boxes.with_horizon(length)))))
}

fn gapless_length(boxes: &Boxes) -> Option<Length> {
    let [width, height, horizon] = boxes.container;
    let (volume, area): (i128, _) =
        (boxes.tasks.iter().map(TaskBox::volume).sum(), i128::from(width * height));
    let is_small = boxes.len() <= TaskSet::CAPACITY && width.max(height) <= Sums::CHEAP;
    Some((volume / area) as Length).filter(|&length| is_small && volume % area == 0 && length <= horizon)
}

impl Engine for Tiling {
    fn name(&self) -> &'static str {
        "tiling"
    }

    fn share(&self, board: &Board) -> u64 {
        if board.bound <= self.0.target { 16 } else { 0 }
    }

    fn work(&mut self, _board: &Board, meter: &mut Meter) -> Finding {
        match self.0.explore(meter) {
            Progress::Found(packing) => Finding { bound: packing.length, solution: Some(packing) },
            Progress::Exhausted => Finding::bound(self.0.target + 1),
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
            let Some(length) = gapless_length(&case.boxes) else { continue };
            let boxes = case.boxes.with_horizon(length);
            let found = explore_in_pieces(TilingTree::new(boxes.clone()), 1, &mut splits);
            assert_eq!(found.is_some(), case.shortest == Some(length), "{case:?}");
            found.inspect(|packing| assert_valid(&boxes, packing));
        }
        assert!(splits > 200, "{splits} splits");
    }
}
