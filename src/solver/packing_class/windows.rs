//! The range of positions that is left to each box along one axis, and the relations that it rules out.
//!
//! `Before` and `NotBefore` each bound the difference of two positions, so the ends of a window are longest
//! paths: heads and tails. This is sound because facts are read exactly: boxes that overlap in the graph
//! overlap in the packing, and every packing has such a graph. A pin is a window of one position, so pinned
//! starts fix the whole graph of time before the search begins.

use std::ops::Index;

use super::graph::Relation::{Before, NotBefore};
use super::graph::{Conflict, Consistent, Fact, Graph};
use super::set::Set;
use super::twins::Twins;
use crate::solver::portfolio::{Length, Meter, Ticks};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Window {
    pub size: Length,
    /// The least position.
    pub first: Length,
    /// The greatest position.
    pub last: Length,
}

impl Window {
    pub fn first_end(&self) -> Length {
        self.first + self.size
    }

    pub fn last_end(&self) -> Length {
        self.last + self.size
    }

    /// Whether its middle lies before the other's.
    pub fn leads(&self, other: &Self) -> bool {
        self.first + self.last_end() <= other.first + other.last_end()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Windows {
    windows: Vec<Window>,
    trail: Vec<(usize, Window)>,
    /// The boxes whose `first` has risen, or whose `last` has fallen, since [`Self::propagate`].
    raised: Set,
    lowered: Set,
}

impl Windows {
    pub fn new(windows: Vec<Window>) -> Self {
        let all = Set::below(windows.len());
        Self { windows, trail: Vec::new(), raised: all, lowered: all }
    }

    pub fn is_settled(&self) -> bool {
        (self.raised | self.lowered).is_empty()
    }

    #[inline]
    fn raise(&mut self, item: usize, first: Length) -> Consistent {
        let window = &mut self.windows[item];
        if first > window.first {
            if first > window.last {
                return Err(Conflict);
            }
            self.trail.push((item, *window));
            window.first = first;
            self.raised.insert(item);
        }
        Ok(())
    }

    #[inline]
    fn lower(&mut self, item: usize, last: Length) -> Consistent {
        let window = &mut self.windows[item];
        if last < window.last {
            if last < window.first {
                return Err(Conflict);
            }
            self.trail.push((item, *window));
            window.last = last;
            self.lowered.insert(item);
        }
        Ok(())
    }

    /// Narrows the windows of the two boxes of a new fact.
    pub fn absorb(&mut self, Fact { relation, a, b }: Fact) -> Consistent {
        match relation {
            Before => self.keep_distance(a, b, self.windows[a].size),
            NotBefore => self.keep_distance(b, a, 1 - self.windows[a].size),
            _ => Ok(()),
        }
    }

    /// The position of `to` is at least that of `from` plus `distance`.
    fn keep_distance(&mut self, from: usize, to: usize, distance: Length) -> Consistent {
        self.raise(to, self.windows[from].first + distance)?;
        self.lower(from, self.windows[to].last - distance)
    }

    /// Passes all changes on along the graph, then fixes the relations that they leave no choice about.
    pub fn propagate(&mut self, graph: &mut Graph, twins: &Twins, meter: &mut Meter) -> Consistent {
        let (raised, lowered) = self.spread(graph, twins, meter)?;
        let windows = &self.windows;
        for (item, window) in raised.iter().map(|item| (item, windows[item])) {
            let maybe_later = graph.boxes() - graph[item].later - graph[item].not_later;
            graph.fix_all(NotBefore, item, maybe_later.filter(|b| windows[b].last < window.first_end()))?;
            let maybe_earlier = graph.boxes() - graph[item].earlier - graph[item].not_earlier;
            let mut earlier = maybe_earlier.iter().filter(|&a| windows[a].last_end() <= window.first);
            earlier.try_for_each(|a| graph.fix(Before, a, item))?;
        }
        for (item, window) in lowered.iter().map(|item| (item, windows[item])) {
            let maybe_later = graph.boxes() - graph[item].later - graph[item].not_later;
            graph.fix_all(Before, item, maybe_later.filter(|b| window.last_end() <= windows[b].first))?;
            let maybe_earlier = graph.boxes() - graph[item].earlier - graph[item].not_earlier;
            let mut not_earlier = maybe_earlier.iter().filter(|&a| window.last < windows[a].first_end());
            not_earlier.try_for_each(|a| graph.fix(NotBefore, a, item))?;
        }
        Ok(())
    }

    /// Bellman and Ford's rounds. Counting them ends a cycle of positive length at once, where waiting for
    /// a window to close would cost time for every unit of its width. Returns all boxes raised and lowered.
    fn spread(&mut self, graph: &Graph, twins: &Twins, meter: &mut Meter) -> Result<(Set, Set), Conflict> {
        let (mut all_raised, mut all_lowered) = (Set::EMPTY, Set::EMPTY);
        for _ in 0..=self.windows.len() {
            if self.is_settled() {
                return Ok((all_raised, all_lowered));
            }
            let (raised, lowered) = (std::mem::take(&mut self.raised), std::mem::take(&mut self.lowered));
            for item in raised.iter() {
                let (window, row) = (self.windows[item], &graph[item]);
                row.later.iter().try_for_each(|b| self.raise(b, window.first_end()))?;
                let mut reaching = (row.not_earlier - row.later).iter();
                reaching.try_for_each(|b| self.raise(b, window.first + 1 - self.windows[b].size))?;
                twins.followers(item).iter().try_for_each(|b| self.raise(b, window.first))?;
            }
            for item in lowered.iter() {
                let (window, row) = (self.windows[item], &graph[item]);
                row.earlier.iter().try_for_each(|a| self.lower(a, window.last - self.windows[a].size))?;
                (row.not_later - row.earlier)
                    .iter()
                    .try_for_each(|a| self.lower(a, window.last_end() - 1))?;
                twins.leaders(item).iter().try_for_each(|a| self.lower(a, window.last))?;
            }
            meter.charge(((raised.len() + lowered.len()) * (3 + self.windows.len() / 4)) as Ticks);
            all_raised |= raised;
            all_lowered |= lowered;
        }
        Err(Conflict)
    }

    pub fn changes(&self) -> usize {
        self.trail.len()
    }

    /// Keeps only the oldest `changes`.
    pub fn undo(&mut self, changes: usize) {
        for (item, window) in self.trail.drain(changes..).rev() {
            self.windows[item] = window;
        }
        (self.raised, self.lowered) = (Set::EMPTY, Set::EMPTY);
    }
}

impl Index<usize> for Windows {
    type Output = Window;

    fn index(&self, item: usize) -> &Window {
        &self.windows[item]
    }
}
