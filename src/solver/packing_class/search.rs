//! The depth-first search through the packing classes of one container.

use std::ops::ControlFlow;

use super::axis::Mark;
use super::branching::Branching;
use super::graph::Conflict;
use super::state::{Decision, Rules, State};
use crate::solver::boxes::{Instance, Packing};
use crate::solver::portfolio::{Meter, Progress, Ticks, Tree};

/// `None` if the constraints contradict each other as they stand.
pub(super) struct ClassTree<const D: usize>(Option<Walk<D>>);

impl<const D: usize> ClassTree<D> {
    pub fn new(instance: Instance<D>, meter: &mut Meter) -> Self {
        meter.charge((100 + D * instance.len() * (10 + instance.len())) as Ticks);
        let branching = Branching::new(&instance);
        Self(State::new(instance).ok().map(|state| Walk {
            state,
            branching,
            path: Vec::new(),
            is_stuck: false,
        }))
    }
}

impl<const D: usize> Tree for ClassTree<D> {
    type Leaf = Packing<D>;

    fn explore(&mut self, meter: &mut Meter) -> Progress<Packing<D>> {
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
struct Step<const D: usize> {
    before: [Mark; D],
    decision: Decision,
    /// Whether the opposite decision is still to be tried.
    has_alternative: bool,
}

#[derive(Clone, Debug)]
struct Walk<const D: usize> {
    state: State<D>,
    branching: Branching,
    path: Vec<Step<D>>,
    /// Whether nothing more is to be found below the path.
    is_stuck: bool,
}

impl<const D: usize> Walk<D> {
    /// Visits one node.
    fn advance(&mut self, meter: &mut Meter) -> ControlFlow<Progress<Packing<D>>> {
        if self.is_stuck {
            return self.backtrack();
        }
        let outcome = self.state.propagate(meter);
        if outcome == Ok(Rules::Paused) {
            return ControlFlow::Break(Progress::Paused);
        }
        self.is_stuck = outcome == Err(Conflict);
        if let Some(step) = self.path.last() {
            self.branching.record(step.decision, self.is_stuck);
        }
        if self.is_stuck { ControlFlow::Continue(()) } else { self.descend(meter) }
    }

    fn descend(&mut self, meter: &mut Meter) -> ControlFlow<Progress<Packing<D>>> {
        let mut axes = 0..D;
        if self.state.boxes().iter().all(|item| self.state.colliding(item).is_empty()) {
            match self.state.packing(meter) {
                Ok(packing) => {
                    self.is_stuck = true;
                    return ControlFlow::Break(Progress::Found(packing));
                }
                Err(overfull) => axes = overfull..overfull + 1,
            }
        }
        match self.branching.mirror(&self.state) {
            Some(direction) => self.take(direction, false),
            None => {
                let decision = self.branching.choose(&self.state, axes, meter);
                self.take(decision.expect("an axis that is fully decided has coordinates"), true);
            }
        }
        ControlFlow::Continue(())
    }

    fn backtrack(&mut self) -> ControlFlow<Progress<Packing<D>>> {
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
