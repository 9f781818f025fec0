//! The range of positions that is left to each box along one axis, and the relations that it rules out.
//!
//! `Before` and `NotBefore` each bound the difference of two positions, so the ends of a window are longest
//! paths: heads and tails. This is sound because facts are read exactly: boxes that overlap in the graph
//! overlap in the packing, and every packing has such a graph. A pin is a window of one position, so pinned
//! starts fix the whole graph of time before the search begins.

use std::ops::Index;

use super::graph::Relation::{Before, NotBefore};
use super::graph::{Conflict, Consistent, Fact, Graph};
use super::twins::Twins;
use crate::solver::meter::{Meter, Ticks};
use crate::solver::problem::{Length, PerTask, TaskIdx, WideTaskSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub size: Length,
    /// The least position.
    pub first: Length,
    /// The greatest position.
    pub last: Length,
}

impl Range {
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
    windows: PerTask<Range>,
    trail: Vec<(TaskIdx, Range)>,
    /// The boxes whose `first` has risen, or whose `last` has fallen, since [`Self::propagate`].
    raised: WideTaskSet,
    lowered: WideTaskSet,
}

impl Windows {
    pub fn new(windows: PerTask<Range>) -> Self {
        let all = WideTaskSet::all(windows.len());
        Self { windows, trail: Vec::new(), raised: all, lowered: all }
    }

    pub fn is_settled(&self) -> bool {
        (self.raised | self.lowered).is_empty()
    }

    #[inline]
    fn raise(&mut self, task: TaskIdx, first: Length) -> Consistent {
        if first <= self.windows[task].first {
            return Ok(());
        }
        self.raised.insert(task);
        self.set(task, Range { first, ..self.windows[task] })
    }

    #[inline]
    fn lower(&mut self, task: TaskIdx, last: Length) -> Consistent {
        if last >= self.windows[task].last {
            return Ok(());
        }
        self.lowered.insert(task);
        self.set(task, Range { last, ..self.windows[task] })
    }

    fn set(&mut self, task: TaskIdx, window: Range) -> Consistent {
        self.trail.push((task, std::mem::replace(&mut self.windows[task], window)));
        if window.first > window.last { Err(Conflict) } else { Ok(()) }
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
    fn keep_distance(&mut self, from: TaskIdx, to: TaskIdx, distance: Length) -> Consistent {
        self.raise(to, self.windows[from].first + distance)?;
        self.lower(from, self.windows[to].last - distance)
    }

    /// Passes all changes on along the graph, then fixes the relations that they leave no choice about.
    pub fn propagate(&mut self, graph: &mut Graph, twins: &Twins, meter: &mut Meter) -> Consistent {
        let (raised, lowered) = self.spread(graph, twins, meter)?;
        let windows = &self.windows;
        for (task, window) in raised.iter().map(|task| (task, windows[task])) {
            let maybe_later = graph.tasks() - graph[task].later - graph[task].not_later;
            graph.fix_all(NotBefore, task, maybe_later.filter(|b| windows[b].last < window.first_end()))?;
            let maybe_earlier = graph.tasks() - graph[task].earlier - graph[task].not_earlier;
            let mut earlier = maybe_earlier.iter().filter(|&a| windows[a].last_end() <= window.first);
            earlier.try_for_each(|a| graph.fix(Before, a, task))?;
        }
        for (task, window) in lowered.iter().map(|task| (task, windows[task])) {
            let maybe_later = graph.tasks() - graph[task].later - graph[task].not_later;
            graph.fix_all(Before, task, maybe_later.filter(|b| window.last_end() <= windows[b].first))?;
            let maybe_earlier = graph.tasks() - graph[task].earlier - graph[task].not_earlier;
            let mut not_earlier = maybe_earlier.iter().filter(|&a| window.last < windows[a].first_end());
            not_earlier.try_for_each(|a| graph.fix(NotBefore, a, task))?;
        }
        Ok(())
    }

    /// Bellman and Ford's rounds. Counting them ends a cycle of positive length at once, where waiting for
    /// a window to close would cost time for every unit of its width. Returns all boxes raised and lowered.
    fn spread(
        &mut self,
        graph: &Graph,
        twins: &Twins,
        meter: &mut Meter,
    ) -> Result<(WideTaskSet, WideTaskSet), Conflict> {
        let (mut all_raised, mut all_lowered) = (WideTaskSet::EMPTY, WideTaskSet::EMPTY);
        for _ in 0..=self.windows.len() {
            if self.is_settled() {
                return Ok((all_raised, all_lowered));
            }
            let (raised, lowered) = (std::mem::take(&mut self.raised), std::mem::take(&mut self.lowered));
            for task in raised.iter() {
                let (window, row) = (self.windows[task], &graph[task]);
                row.later.iter().try_for_each(|b| self.raise(b, window.first_end()))?;
                let mut reaching = (row.not_earlier - row.later).iter();
                reaching.try_for_each(|b| self.raise(b, window.first + 1 - self.windows[b].size))?;
                twins.followers(task).iter().try_for_each(|b| self.raise(b, window.first))?;
            }
            for task in lowered.iter() {
                let (window, row) = (self.windows[task], &graph[task]);
                row.earlier.iter().try_for_each(|a| self.lower(a, window.last - self.windows[a].size))?;
                (row.not_later - row.earlier)
                    .iter()
                    .try_for_each(|a| self.lower(a, window.last_end() - 1))?;
                twins.leaders(task).iter().try_for_each(|a| self.lower(a, window.last))?;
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
        for (task, window) in self.trail.drain(changes..).rev() {
            self.windows[task] = window;
        }
        (self.raised, self.lowered) = (WideTaskSet::EMPTY, WideTaskSet::EMPTY);
    }
}

impl Index<TaskIdx> for Windows {
    type Output = Range;

    fn index(&self, task: TaskIdx) -> &Range {
        &self.windows[task]
    }
}
