//! Neighbouring sizes that are open and have the same cost to beat.
//!
//! The top of an interval, its largest size, is the likeliest to have a faster schedule, and a proof that it has
//! none closes the whole interval. Bisection shrinks a long interval quickly from both ends.

use std::iter::successors;
use std::ops::Range;

use super::Size;
use super::sizes::Series;

#[derive(Clone)]
pub(super) struct Interval<'a> {
    pub series: Series<'a>,
    /// Not empty.
    pub indices: Range<usize>,
}

impl Interval<'_> {
    pub fn bottom(&self) -> Size {
        self.series.size(self.indices.start)
    }

    pub fn top(&self) -> Size {
        self.series.size(self.indices.end - 1)
    }

    /// The middle, then the middles on the way up to the top, then those on the way down to the bottom.
    pub fn midpoints(&self) -> impl Iterator<Item = Size> {
        let Range { start, end } = self.indices;
        let middle = self.middle(start..end - 1);
        let upward = successors(middle, move |&index| self.middle(index + 1..end - 1));
        let downward = successors(middle, move |&index| self.middle(start..index)).skip(1);
        upward.chain(downward).map(|index| self.series.size(index))
    }

    /// The geometric middle, since a series reaches far beyond the sizes that are of interest.
    fn middle(&self, indices: Range<usize>) -> Option<usize> {
        let last = indices.clone().next_back()?;
        let width = (self.series.size(indices.start).width * self.series.size(last).width).isqrt();
        Some(self.series.partition_point(indices, |size| size.width < width))
    }
}
