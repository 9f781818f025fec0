//! A partial packing class: one [`Projection`] for each dimension, tied together by C3.

use std::ops::Not;
use std::sync::Arc;

use super::dimension::Dimensions;
use super::graph::Relation::{Apart, Before, NotBefore, Overlap};
use super::graph::{Conflict, Consistent, Fact};
use super::projection::{Mark, Projection, Rule};
use crate::solver::meter::Meter;
use crate::solver::problem::{AXES, Axis, Boxes, PerTask, Point, Solution, T, TaskIdx, WideTaskSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Decision {
    pub axis: Axis,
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
pub(super) enum Propagation {
    Done,
    /// The meter is spent. The next call goes on from here.
    Paused,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub dimensions: Arc<Dimensions>,
    pub axes: [Projection; 3],
}

impl State {
    /// With the orders fixed, and not yet propagated.
    pub fn new(boxes: Boxes) -> Result<Self, Conflict> {
        let dimensions = Dimensions::new(boxes).ok_or(Conflict)?;
        let mut axes = dimensions.along.each_ref().map(Projection::new);
        for (index, Projection { graph, .. }) in AXES.into_iter().zip(&mut axes) {
            let twins = &dimensions.along[index].twins;
            dimensions.boxes.orders[index].arcs().try_for_each(|(a, b)| graph.fix(Before, a, b))?;
            graph.tasks().iter().try_for_each(|task| graph.fix_all(NotBefore, task, twins.leaders(task)))?;
        }
        Ok(Self { dimensions: Arc::new(dimensions), axes })
    }

    pub fn tasks(&self) -> WideTaskSet {
        self.axes[T].graph.tasks()
    }

    pub fn decide(&mut self, Decision { axis, fact }: Decision) -> Consistent {
        self.axes[axis].decide(fact)
    }

    /// Applies the rules until none adds anything. After each new fact the cheapest have their turn again.
    pub fn propagate(&mut self, meter: &mut Meter) -> Result<Propagation, Conflict> {
        'facts: while !meter.is_spent() {
            if let Some(axis) = AXES.into_iter().find(|&axis| self.axes[axis].has_new_facts()) {
                self.absorb(axis, meter)?;
                continue;
            }
            for rule in Rule::CHEAPEST_FIRST {
                for (axis, dimension) in self.axes.iter_mut().zip(&self.dimensions.along) {
                    while let Some(result) = axis.step(rule, dimension, meter) {
                        result?;
                        if axis.has_new_facts() || meter.is_spent() {
                            continue 'facts;
                        }
                    }
                }
            }
            return Ok(Propagation::Done);
        }
        Ok(Propagation::Paused)
    }

    fn absorb(&mut self, axis: Axis, meter: &mut Meter) -> Consistent {
        while !meter.is_spent()
            && let Some(fact) = self.axes[axis].absorb_next(&self.dimensions.along[axis], meter)?
        {
            if fact.relation == Overlap {
                self.keep_disjoint(fact.a, fact.b)?;
            }
        }
        Ok(())
    }

    /// C3: two boxes are apart on some axis.
    fn keep_disjoint(&mut self, a: TaskIdx, b: TaskIdx) -> Consistent {
        let mut ways = self.axes.iter_mut().filter(|axis| !axis.graph[a].overlap.contains(b));
        match (ways.next(), ways.next()) {
            (None, _) => Err(Conflict),
            (Some(only), None) => only.graph.fix(Apart, a, b),
            _ => Ok(()),
        }
    }

    /// The boxes that are not yet apart from `task` on any axis.
    pub fn colliding(&self, task: TaskIdx) -> WideTaskSet {
        self.axes
            .iter()
            .fold(self.tasks() - WideTaskSet::of(task), |rest, axis| rest - axis.graph[task].apart)
    }

    /// Once no boxes collide, each axis can be laid out on its own. Fails with the first that does not fit.
    pub fn solution(&mut self, meter: &mut Meter) -> Result<Solution, Axis> {
        let mut positions: PerTask<Point> = vec![[0; 3]; self.tasks().len()].into();
        for axis in AXES {
            let coordinates = self.axes[axis].coordinates(&self.dimensions.along[axis], meter).ok_or(axis)?;
            positions.iter_mut().zip(coordinates).for_each(|(position, at)| position[axis] = at);
        }
        Ok(self.dimensions.boxes.solution(&positions))
    }

    pub fn mark(&self) -> [Mark; 3] {
        self.axes.each_ref().map(Projection::mark)
    }

    pub fn undo(&mut self, marks: [Mark; 3]) {
        self.axes.iter_mut().zip(marks).for_each(|(axis, mark)| axis.undo(mark));
    }
}
