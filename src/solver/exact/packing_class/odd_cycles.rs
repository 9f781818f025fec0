//! G2: a comparability graph has no odd cycle without a 2-chord. Always sound.
//!
//! Two comparability edges from one box, whose far ends overlap, point both away from it or both towards
//! it. That links the arcs into P3 implication classes, and a 2-chordless odd cycle is a class that holds
//! an arc together with its reverse (Gallai). Only unoriented edges are tracked: once one edge of a class
//! has a direction, the implications of [`super::orientation`] reach all the others.

use super::graph::Relation::{Apart, Overlap};
use super::graph::{Conflict, Consistent, Fact, Graph};
use crate::solver::meter::{Meter, Ticks};
use crate::solver::problem::{TaskIdx, WideTaskSet};

/// The arc from `a` to `b` has the number `a * boxes + b`. A class has the number of one of its arcs.
type Arc = u16;

#[derive(Clone, Debug)]
pub(super) struct Classes {
    boxes: usize,
    class: Vec<Arc>,
    /// Each class is a ring of arcs.
    next: Vec<Arc>,
    size: Vec<u16>,
    /// Each merger's absorbed and absorbing class.
    trail: Vec<(Arc, Arc)>,
    /// The boxes at which a free edge may have become the last of a cycle.
    suspects: WideTaskSet,
}

impl Classes {
    pub fn new(boxes: usize) -> Self {
        let alone: Vec<Arc> = (0..(boxes * boxes) as Arc).collect();
        let (size, suspects) = (vec![1; alone.len()], WideTaskSet::EMPTY);
        Self { boxes, class: alone.clone(), next: alone, size, trail: Vec::new(), suspects }
    }

    /// How many edges take their direction from that of the edge between `a` and `b`.
    pub fn edges_with(&self, a: TaskIdx, b: TaskIdx) -> usize {
        self.size[self.class_of(a, b) as usize].into()
    }

    /// Links the arcs of each P3 that a new fact completes.
    pub fn absorb(&mut self, graph: &Graph, Fact { relation, a, b }: Fact) -> Consistent {
        match relation {
            Apart if graph[a].unoriented().contains(b) => {
                for (a, b) in [(a, b), (b, a)] {
                    (graph[a].unoriented() & graph[b].overlap).iter().try_for_each(|c| self.link(a, b, c))?;
                }
            }
            Overlap => {
                self.suspects |= graph[a].unoriented() | graph[b].unoriented();
                (graph[a].unoriented() & graph[b].unoriented())
                    .iter()
                    .try_for_each(|c| self.link(c, a, b))?;
            }
            _ => {}
        }
        Ok(())
    }

    pub fn pop_suspect(&mut self) -> Option<TaskIdx> {
        self.suspects.pop()
    }

    /// Fixes the last free edge of the cycles that turn at `middle`. Where one class holds arcs both into
    /// and out of it, it lies between their far ends: those are apart, and what overlaps both overlaps it.
    /// A cycle that passes the free pair more than once is found only when that pair is fixed.
    pub fn fix_last_edges(&self, graph: &mut Graph, middle: TaskIdx, meter: &mut Meter) -> Consistent {
        let mut rest = graph[middle].unoriented();
        while let Some(first) = rest.first() {
            meter.charge(1 + rest.len() as Ticks / 2);
            let class = self.class_of(middle, first);
            let one_side = rest.filter(|task| self.class_of(middle, task) == class);
            let other_side = (rest - one_side).filter(|task| self.class_of(task, middle) == class);
            rest -= one_side | other_side;
            if !other_side.is_empty() {
                other_side.iter().try_for_each(|task| graph.fix_all(Apart, task, one_side))?;
                let reach = |side: WideTaskSet| side.union_of(|task| graph[task].overlap);
                graph.fix_all(Overlap, middle, reach(one_side) & reach(other_side))?;
            }
        }
        Ok(())
    }

    pub fn mergers(&self) -> usize {
        self.trail.len()
    }

    /// Keeps only the oldest `mergers`.
    pub fn undo(&mut self, mergers: usize) {
        for index in (mergers..self.trail.len()).rev() {
            let (small, large) = self.trail[index];
            self.next.swap(small as usize, large as usize);
            self.size[large as usize] -= self.size[small as usize];
            self.rename(small, small);
        }
        self.trail.truncate(mergers);
        self.suspects = WideTaskSet::EMPTY;
    }

    fn class_of(&self, from: TaskIdx, to: TaskIdx) -> Arc {
        self.class[usize::from(from) * self.boxes + usize::from(to)]
    }

    /// Records that `b` and `c` lie on the same side of `a`.
    fn link(&mut self, a: TaskIdx, b: TaskIdx, c: TaskIdx) -> Consistent {
        if self.class_of(a, b) == self.class_of(c, a) {
            return Err(Conflict);
        }
        if self.class_of(a, b) != self.class_of(a, c) {
            self.merge(self.class_of(a, b), self.class_of(a, c));
            self.merge(self.class_of(b, a), self.class_of(c, a));
        }
        Ok(())
    }

    fn merge(&mut self, one: Arc, other: Arc) {
        let is_smaller = self.size[one as usize] < self.size[other as usize];
        let (small, large) = if is_smaller { (one, other) } else { (other, one) };
        self.rename(small, large);
        self.next.swap(small as usize, large as usize);
        self.size[large as usize] += self.size[small as usize];
        self.trail.push((small, large));
    }

    fn rename(&mut self, ring: Arc, class: Arc) {
        let mut arc = ring;
        for _ in 0..self.size[ring as usize] {
            self.class[arc as usize] = class;
            self.suspects.insert(TaskIdx((arc / self.boxes as Arc).into()));
            arc = self.next[arc as usize];
        }
    }
}
