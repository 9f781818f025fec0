//! The empty part of the container, as a list of maximal empty boxes.

use std::cmp::Reverse;

use crate::model::Rect;
use crate::solver::meter::{Meter, OutOfTime, Ticks};
use crate::solver::problem::{Length, OPEN, Point, T, X, Y};

/// The points from `low` up to, but not including, `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Space {
    pub low: Point,
    pub high: Point,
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
    pub size: Point,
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
    parts: Vec<Space>,
}

impl Cutter {
    /// Replaces each space that `taken` overlaps by its maximal parts on the six sides.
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
            self.keep_parts(spaces, useful, |part| part.high[axis] = taken.low[axis]);
            self.keep_parts(spaces, useful, |part| part.low[axis] = taken.high[axis]);
        }
        (10 + spaces.len() / 3 + self.hit.len() * (8 + (self.hit.len() + self.touched.len()) / 4)) as Ticks
    }

    /// Adds the parts on one side. Only another such part or a space that touches the box can contain one.
    #[inline]
    fn keep_parts(&mut self, spaces: &mut Vec<Space>, useful: &Useful, trim: impl Fn(&mut Space)) {
        self.parts.clear();
        for &(mut part) in &self.hit {
            trim(&mut part);
            if useful.admits(&part)
                && !self.parts.iter().chain(&self.touched).any(|other| other.contains(&part))
            {
                self.parts.retain(|other| !part.contains(other));
                self.parts.push(part);
            }
        }
        spaces.extend_from_slice(&self.parts);
    }
}

/// The maximal spaces of a floor within `bounds`, measured from their corner.
pub(super) fn spaces_around(
    blocked: &[Rect],
    bounds: Rect,
    meter: &mut Meter,
) -> Result<Vec<Space>, OutOfTime> {
    const MOST_SPACES: usize = 2000;
    let column = |rect: Rect| Space {
        low: [rect.x - bounds.x, rect.y - bounds.y, 0],
        high: [rect.right() - bounds.x, rect.top() - bounds.y, OPEN],
    };
    let (mut spaces, mut cutter) = (vec![column(bounds)], Cutter::default());
    for &rect in blocked {
        meter.check(cutter.cut(&mut spaces, &column(rect), &Useful { size: [1; 3], end: 0 }) as usize)?;
        forget(&mut spaces, MOST_SPACES);
    }
    Ok(spaces)
}

/// Gives up spaces, so that a step takes no longer as the schedule grows: the older half of the holes, and of the
/// spaces that have no end, the narrowest beyond `most_endless`. On an empty floor the space above all boxes is the
/// widest, and stays.
pub(super) fn forget(spaces: &mut Vec<Space>, most_endless: usize) {
    let endless = spaces.iter().filter(|space| space.high[T] == OPEN).count();
    let kept = if endless > most_endless { most_endless } else { endless + (spaces.len() - endless) / 2 };
    if kept < spaces.len() {
        let area = |space: &Space| (space.high[X] - space.low[X]) * (space.high[Y] - space.low[Y]);
        spaces.select_nth_unstable_by_key(kept, |space| Reverse((space.high[T], area(space))));
        spaces.truncate(kept);
    }
}
