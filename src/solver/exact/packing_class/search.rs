//! The depth-first search through the packing classes of one container.

use std::ops::ControlFlow;

use super::branching::Branching;
use super::graph::Conflict;
use super::projection::Mark;
use super::state::{Decision, Propagation, State};
use crate::solver::meter::{Meter, Ticks};
use crate::solver::portfolio::{Progress, Tree};
use crate::solver::problem::{AXES, Boxes};

/// `None` if the constraints contradict each other as they stand.
pub(super) struct ClassTree(Option<Walk>);

impl ClassTree {
    pub fn new(boxes: Boxes, meter: &mut Meter) -> Self {
        meter.charge((100 + 3 * boxes.len() * (10 + boxes.len())) as Ticks);
        let branching = Branching::new(&boxes);
        Self(State::new(boxes).ok().map(|state| Walk { state, branching, path: Vec::new(), is_stuck: false }))
    }
}

impl Tree for ClassTree {
    fn explore(&mut self, meter: &mut Meter) -> Progress {
        let Some(walk) = &mut self.0 else { return Progress::Exhausted };
        loop {
            if let ControlFlow::Break(progress) = walk.advance(meter) {
                return progress;
            }
        }
    }

    fn split(&mut self) -> Option<Self> {
        let walk = self.0.as_mut()?;
        let depth = walk.path.iter().position(|step| step.has_alternative)?;
        let mut other = walk.clone();
        other.path.truncate(depth + 1);
        other.is_stuck = true;
        walk.path[depth].has_alternative = false;
        Some(Self(Some(other)))
    }
}

#[derive(Clone, Copy, Debug)]
struct Step {
    before: [Mark; 3],
    decision: Decision,
    /// Whether the opposite decision is still to be tried.
    has_alternative: bool,
}

#[derive(Clone, Debug)]
struct Walk {
    state: State,
    branching: Branching,
    path: Vec<Step>,
    /// Whether nothing more is to be found below the path.
    is_stuck: bool,
}

impl Walk {
    /// Visits one node.
    fn advance(&mut self, meter: &mut Meter) -> ControlFlow<Progress> {
        if self.is_stuck {
            return self.backtrack();
        }
        let outcome = self.state.propagate(meter);
        if outcome == Ok(Propagation::Paused) {
            return ControlFlow::Break(Progress::Paused);
        }
        self.is_stuck = outcome == Err(Conflict);
        if let Some(step) = self.path.last() {
            self.branching.record(step.decision, self.is_stuck);
        }
        if self.is_stuck { ControlFlow::Continue(()) } else { self.descend(meter) }
    }

    fn descend(&mut self, meter: &mut Meter) -> ControlFlow<Progress> {
        let mut overfull = None;
        if self.state.tasks().iter().all(|task| self.state.colliding(task).is_empty()) {
            match self.state.solution(meter) {
                Ok(packing) => {
                    self.is_stuck = true;
                    return ControlFlow::Break(Progress::Found(packing));
                }
                Err(axis) => overfull = Some([axis]),
            }
        }
        match self.branching.mirror(&self.state) {
            Some(direction) => self.take(direction, false),
            None => {
                let decision =
                    self.branching.choose(&self.state, overfull.as_ref().map_or(&AXES, |axis| axis), meter);
                self.take(decision.expect("an axis that is fully decided has coordinates"), true);
            }
        }
        ControlFlow::Continue(())
    }

    fn backtrack(&mut self) -> ControlFlow<Progress> {
        while let Some(step) = self.path.pop() {
            if step.has_alternative {
                self.state.undo(step.before);
                self.take(!step.decision, false);
                return ControlFlow::Continue(());
            }
        }
        ControlFlow::Break(Progress::Exhausted)
    }

    fn take(&mut self, decision: Decision, has_alternative: bool) {
        self.path.push(Step { before: self.state.mark(), decision, has_alternative });
        self.is_stuck = self.state.decide(decision).is_err();
    }
}
