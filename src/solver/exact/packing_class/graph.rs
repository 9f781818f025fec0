//! What is known of each pair of boxes along one axis, with a trail to take it back.

use std::ops::{Index, Not};

use crate::solver::problem::{PerTask, TaskIdx, WideTaskSet};

/// No packing agrees with what has been fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Conflict;

pub(super) type Consistent = Result<(), Conflict>;

/// How the projections of two boxes lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    /// They meet: an edge of the component graph.
    Overlap,
    /// They do not: an edge of the comparability graph.
    Apart,
    /// The first ends before the second begins: an oriented comparability edge.
    Before,
    /// The first overlaps the second, or follows it.
    NotBefore,
}

impl Not for Relation {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Overlap => Self::Apart,
            Self::Apart => Self::Overlap,
            Self::Before => Self::NotBefore,
            Self::NotBefore => Self::Before,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fact {
    pub relation: Relation,
    pub a: TaskIdx,
    pub b: TaskIdx,
}

impl Not for Fact {
    type Output = Self;

    fn not(self) -> Self {
        Self { relation: !self.relation, ..self }
    }
}

/// How the other boxes lie to one box.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Row {
    pub overlap: WideTaskSet,
    pub apart: WideTaskSet,
    pub later: WideTaskSet,
    pub earlier: WideTaskSet,
    /// It includes the box itself, as does `not_earlier`.
    pub not_later: WideTaskSet,
    pub not_earlier: WideTaskSet,
}

impl Row {
    pub fn unoriented(&self) -> WideTaskSet {
        self.apart - self.later - self.earlier
    }

    pub fn related(&self, relation: Relation) -> WideTaskSet {
        match relation {
            Relation::Overlap => self.overlap,
            Relation::Apart => self.apart,
            Relation::Before => self.later,
            Relation::NotBefore => self.not_later,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Graph {
    rows: PerTask<Row>,
    /// Every fact, oldest first. The rules read it as their queue.
    trail: Vec<Fact>,
}

impl Graph {
    pub fn new(boxes: usize) -> Self {
        let row = |itself| Row { not_later: itself, not_earlier: itself, ..Row::default() };
        Self { rows: TaskIdx::range(boxes).map(WideTaskSet::of).map(row).collect(), trail: Vec::new() }
    }

    pub fn tasks(&self) -> WideTaskSet {
        WideTaskSet::all(self.rows.len())
    }

    pub fn trail(&self) -> &[Fact] {
        &self.trail
    }

    /// The boxes of which it is open whether they overlap `task`.
    pub fn free(&self, task: TaskIdx) -> WideTaskSet {
        self.tasks() - WideTaskSet::of(task) - self[task].overlap - self[task].apart
    }

    /// Fixes `relation` from `a` to each of `others`.
    #[inline]
    pub fn fix_all(&mut self, relation: Relation, a: TaskIdx, others: WideTaskSet) -> Consistent {
        (others - self[a].related(relation)).iter().try_for_each(|b| self.fix(relation, a, b))
    }

    /// Records a fact, and what it means for the same pair.
    pub fn fix(&mut self, relation: Relation, a: TaskIdx, b: TaskIdx) -> Consistent {
        use Relation::{Apart, Before, NotBefore, Overlap};
        if self[a].related(relation).contains(b) {
            return Ok(());
        }
        if self[a].related(!relation).contains(b) {
            return Err(Conflict);
        }
        let fact = Fact { relation, a, b };
        self.update(fact, WideTaskSet::insert);
        self.trail.push(fact);
        match relation {
            Overlap => self.fix(NotBefore, a, b).and_then(|()| self.fix(NotBefore, b, a)),
            Before => self.fix(NotBefore, b, a).and_then(|()| self.fix(Apart, a, b)),
            Apart if self[a].not_later.contains(b) => self.fix(Before, b, a),
            Apart if self[b].not_later.contains(a) => self.fix(Before, a, b),
            NotBefore if self[a].apart.contains(b) => self.fix(Before, b, a),
            NotBefore if self[b].not_later.contains(a) => self.fix(Overlap, a, b),
            Apart | NotBefore => Ok(()),
        }
    }

    /// Keeps only the oldest `facts`.
    pub fn undo(&mut self, facts: usize) {
        for index in facts..self.trail.len() {
            self.update(self.trail[index], WideTaskSet::remove);
        }
        self.trail.truncate(facts);
    }

    #[inline]
    fn update(&mut self, Fact { relation, a, b }: Fact, change: impl Fn(&mut WideTaskSet, TaskIdx)) {
        let [from, to] =
            self.rows.raw.get_disjoint_mut([a, b].map(usize::from)).expect("a fact relates two boxes");
        let (forward, backward) = match relation {
            Relation::Overlap => (&mut from.overlap, &mut to.overlap),
            Relation::Apart => (&mut from.apart, &mut to.apart),
            Relation::Before => (&mut from.later, &mut to.earlier),
            Relation::NotBefore => (&mut from.not_later, &mut to.not_earlier),
        };
        change(forward, b);
        change(backward, a);
    }
}

impl Index<TaskIdx> for Graph {
    type Output = Row;

    fn index(&self, task: TaskIdx) -> &Row {
        &self.rows[task]
    }
}
