//! A partial packing class: one [`Axis`] for each dimension, tied together by C3.

use std::array;
use std::ops::Not;
use std::sync::Arc;

use super::axis::{Axis, Mark, Rule};
use super::graph::Relation::{Apart, Before, NotBefore, Overlap};
use super::graph::{Conflict, Consistent, Fact};
use super::problem::Problem;
use super::set::Set;
use crate::solver::boxes::{Instance, Packing};
use crate::solver::portfolio::Meter;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Decision {
    pub axis: usize,
    pub fact: Fact,
}

impl Not for Decision {
    type Output = Self;

    fn not(self) -> Self {
        Self { fact: !self.fact, ..self }
    }
}

/// How propagation ends, short of a conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rules {
    Done,
    /// The meter is spent. The next call goes on from here.
    Paused,
}

#[derive(Clone, Debug)]
pub(super) struct State<const D: usize> {
    pub problem: Arc<Problem<D>>,
    pub axes: [Axis; D],
}

impl<const D: usize> State<D> {
    /// With the orders fixed, and not yet propagated.
    pub fn new(instance: Instance<D>) -> Result<Self, Conflict> {
        let problem = Problem::new(instance).ok_or(Conflict)?;
        let mut axes = problem.dimensions.each_ref().map(Axis::new);
        for (index, Axis { graph, .. }) in axes.iter_mut().enumerate() {
            let twins = &problem.dimensions[index].twins;
            problem.instance.orders[index].arcs().try_for_each(|(a, b)| graph.fix(Before, a, b))?;
            graph.boxes().iter().try_for_each(|item| graph.fix_all(NotBefore, item, twins.leaders(item)))?;
        }
        Ok(Self { problem: Arc::new(problem), axes })
    }

    pub fn boxes(&self) -> Set {
        self.axes[0].graph.boxes()
    }

    pub fn decide(&mut self, Decision { axis, fact }: Decision) -> Consistent {
        self.axes[axis].decide(fact)
    }

    /// Applies the rules until none adds anything. After each new fact the cheapest have their turn again.
    pub fn propagate(&mut self, meter: &mut Meter) -> Result<Rules, Conflict> {
        'news: while !meter.is_spent() {
            if let Some(axis) = self.axes.iter().position(Axis::has_news) {
                self.absorb(axis, meter)?;
                continue;
            }
            for rule in Rule::CHEAPEST_FIRST {
                for (axis, dimension) in self.axes.iter_mut().zip(&self.problem.dimensions) {
                    while let Some(result) = axis.step(rule, dimension, meter) {
                        result?;
                        if axis.has_news() || meter.is_spent() {
                            continue 'news;
                        }
                    }
                }
            }
            return Ok(Rules::Done);
        }
        Ok(Rules::Paused)
    }

    fn absorb(&mut self, axis: usize, meter: &mut Meter) -> Consistent {
        while !meter.is_spent()
            && let Some(fact) = self.axes[axis].absorb_next(&self.problem.dimensions[axis], meter)?
        {
            if fact.relation == Overlap {
                self.keep_disjoint(fact.a, fact.b)?;
            }
        }
        Ok(())
    }

    /// C3: two boxes are apart on some axis.
    fn keep_disjoint(&mut self, a: usize, b: usize) -> Consistent {
        let mut ways = self.axes.iter_mut().filter(|axis| !axis.graph[a].overlap.contains(b));
        match (ways.next(), ways.next()) {
            (None, _) => Err(Conflict),
            (Some(only), None) => only.graph.fix(Apart, a, b),
            _ => Ok(()),
        }
    }

    /// The boxes that are not yet apart from `item` on any axis.
    pub fn colliding(&self, item: usize) -> Set {
        self.axes.iter().fold(self.boxes() - Set::of(item), |rest, axis| rest - axis.graph[item].apart)
    }

    /// Once no boxes collide, each axis can be laid out on its own. Fails with the first that does not fit.
    pub fn packing(&mut self, meter: &mut Meter) -> Result<Packing<D>, usize> {
        let mut columns = [[0; Set::CAPACITY]; D];
        for (index, axis) in self.axes.iter_mut().enumerate() {
            columns[index] = axis.coordinates(&self.problem.dimensions[index], meter).ok_or(index)?;
        }
        let positions = self.boxes().iter().map(|item| array::from_fn(|axis| columns[axis][item]));
        Ok(self.problem.instance.packing(positions.collect()))
    }

    pub fn mark(&self) -> [Mark; D] {
        self.axes.each_ref().map(Axis::mark)
    }

    pub fn undo(&mut self, marks: [Mark; D]) {
        self.axes.iter_mut().zip(marks).for_each(|(axis, mark)| axis.undo(mark));
    }
}
