//! What is known of each pair of boxes along one axis, with a trail to take it back.

use std::ops::{Index, Not};

use super::set::Set;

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
    pub a: usize,
    pub b: usize,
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
    pub overlap: Set,
    pub apart: Set,
    pub later: Set,
    pub earlier: Set,
    /// It includes the box itself, as does `not_earlier`.
    pub not_later: Set,
    pub not_earlier: Set,
}

impl Row {
    pub fn unoriented(&self) -> Set {
        self.apart - self.later - self.earlier
    }

    pub fn related(&self, relation: Relation) -> Set {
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
    rows: Vec<Row>,
    /// Every fact, oldest first. The rules read it as their queue.
    trail: Vec<Fact>,
}

impl Graph {
    pub fn new(boxes: usize) -> Self {
        let row = |item| Row { not_later: Set::of(item), not_earlier: Set::of(item), ..Row::default() };
        Self { rows: (0..boxes).map(row).collect(), trail: Vec::new() }
    }

    pub fn boxes(&self) -> Set {
        Set::below(self.rows.len())
    }

    pub fn trail(&self) -> &[Fact] {
        &self.trail
    }

    /// The boxes of which it is open whether they overlap `item`.
    pub fn free(&self, item: usize) -> Set {
        self.boxes() - Set::of(item) - self[item].overlap - self[item].apart
    }

    /// Fixes `relation` from `a` to each of `others`.
    #[inline]
    pub fn fix_all(&mut self, relation: Relation, a: usize, others: Set) -> Consistent {
        (others - self[a].related(relation)).iter().try_for_each(|b| self.fix(relation, a, b))
    }

    /// Records a fact, and what it means for the same pair.
    pub fn fix(&mut self, relation: Relation, a: usize, b: usize) -> Consistent {
        use Relation::{Apart, Before, NotBefore, Overlap};
        if self[a].related(relation).contains(b) {
            return Ok(());
        }
        if self[a].related(!relation).contains(b) {
            return Err(Conflict);
        }
        let fact = Fact { relation, a, b };
        self.update(fact, Set::insert);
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
            self.update(self.trail[index], Set::remove);
        }
        self.trail.truncate(facts);
    }

    #[inline]
    fn update(&mut self, Fact { relation, a, b }: Fact, change: impl Fn(&mut Set, usize)) {
        let [from, to] = self.rows.get_disjoint_mut([a, b]).expect("a fact relates two boxes");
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

impl Index<usize> for Graph {
    type Output = Row;

    fn index(&self, item: usize) -> &Row {
        &self.rows[item]
    }
}
