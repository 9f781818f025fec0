//! The empty part of the container, as a list of maximal empty boxes.

use std::cmp::Reverse;

use crate::solver::boxes::{T, X, Y};
use crate::solver::portfolio::{Length, Ticks};

/// The points from `low` up to, but not including, `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Space {
    pub low: [Length; 3],
    pub high: [Length; 3],
}

impl Space {
    fn contains(&self, other: &Self) -> bool {
        (0..3).fold(true, |all, axis| {
            all & (self.low[axis] <= other.low[axis]) & (other.high[axis] <= self.high[axis])
        })
    }

    /// The least overlap on any axis: 0 if the two only touch, and negative if they do not.
    #[inline]
    fn overlap(&self, other: &Self) -> Length {
        let along = |axis: usize| self.high[axis].min(other.high[axis]) - self.low[axis].max(other.low[axis]);
        along(0).min(along(1)).min(along(2))
    }
}

/// What a space must offer to be of use to any box that is still to come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Useful {
    pub size: [Length; 3],
    pub end: Length,
}

impl Useful {
    pub const NOTHING: Self = Self { size: [Length::MAX; 3], end: Length::MAX };

    fn admits(&self, space: &Space) -> bool {
        (0..3).all(|axis| space.high[axis] - space.low[axis] >= self.size[axis]) && space.high[T] >= self.end
    }
}

/// Scratch lists for cutting boxes out of spaces.
#[derive(Default)]
pub(super) struct Cutter {
    hit: Vec<Space>,
    touched: Vec<Space>,
    pieces: Vec<Space>,
}

impl Cutter {
    /// Replaces each space that `taken` overlaps by its maximal pieces on the six sides.
    pub fn cut(&mut self, spaces: &mut Vec<Space>, taken: &Space, useful: &Useful) -> Ticks {
        self.hit.clear();
        self.touched.clear();
        let mut index = 0;
        while let Some(space) = spaces.get(index) {
            let overlap = space.overlap(taken);
            if overlap > 0 {
                self.hit.push(spaces.swap_remove(index));
                continue;
            }
            if overlap == 0 {
                self.touched.push(*space);
            }
            index += 1;
        }
        for axis in 0..3 {
            self.keep_pieces(spaces, useful, |piece| piece.high[axis] = taken.low[axis]);
            self.keep_pieces(spaces, useful, |piece| piece.low[axis] = taken.high[axis]);
        }
        (10 + spaces.len() / 3 + self.hit.len() * (8 + (self.hit.len() + self.touched.len()) / 4)) as Ticks
    }

    /// Adds the pieces on one side. Only another such piece or a space that touches the box can contain one.
    #[inline]
    fn keep_pieces(&mut self, spaces: &mut Vec<Space>, useful: &Useful, trim: impl Fn(&mut Space)) {
        self.pieces.clear();
        for &(mut piece) in &self.hit {
            trim(&mut piece);
            if useful.admits(&piece)
                && !self.pieces.iter().chain(&self.touched).any(|other| other.contains(&piece))
            {
                self.pieces.retain(|other| !piece.contains(other));
                self.pieces.push(piece);
            }
        }
        spaces.extend_from_slice(&self.pieces);
    }
}

/// Gives up spaces, so that a step takes no longer as the schedule grows: the older half of the holes, and of the
/// spaces that have no end, the narrowest beyond `most_endless`. The space above all boxes is the widest, and stays.
pub(super) fn forget(spaces: &mut Vec<Space>, horizon: Length, most_endless: usize) {
    let endless = spaces.iter().filter(|space| space.high[T] == horizon).count();
    let kept = if endless > most_endless { most_endless } else { endless + (spaces.len() - endless) / 2 };
    if kept < spaces.len() {
        let area = |space: &Space| (space.high[X] - space.low[X]) * (space.high[Y] - space.low[Y]);
        spaces.select_nth_unstable_by_key(kept, |space| Reverse((space.high[T], area(space))));
        spaces.truncate(kept);
    }
}
