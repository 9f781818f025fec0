//! Neighbouring sizes that are open and have the same latency to beat.
//!
//! The top of a run is its decisive size: it is the likeliest to have a faster schedule, and a proof that it has
//! none closes the whole run. Bisection shrinks a long run quickly from both ends.

use std::iter::successors;
use std::ops::Range;

use super::Size;
use super::sizes::Ladder;

#[derive(Clone)]
pub(super) struct Run<'a> {
    pub ladder: Ladder<'a>,
    /// Not empty.
    pub rungs: Range<usize>,
}

impl Run<'_> {
    pub fn bottom(&self) -> Size {
        self.ladder.size(self.rungs.start)
    }

    pub fn top(&self) -> Size {
        self.ladder.size(self.rungs.end - 1)
    }

    /// The middle, then the middles on the way up to the top, then those on the way down to the bottom.
    pub fn bisection(&self) -> impl Iterator<Item = Size> {
        let Range { start, end } = self.rungs;
        let middle = self.middle(start..end - 1);
        let upward = successors(middle, move |&rung| self.middle(rung + 1..end - 1));
        let downward = successors(middle, move |&rung| self.middle(start..rung)).skip(1);
        upward.chain(downward).map(|rung| self.ladder.size(rung))
    }

    /// The geometric middle, since a ladder reaches far beyond the sizes that are of interest.
    fn middle(&self, rungs: Range<usize>) -> Option<usize> {
        let last = rungs.clone().next_back()?;
        let width = (self.ladder.size(rungs.start).width * self.ladder.size(last).width).isqrt();
        Some(self.ladder.partition_point(rungs, |size| size.width < width))
    }
}
