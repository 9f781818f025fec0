//! The solver for plain boxes: reduce, bound, guess, and only then search.

use std::sync::Arc;

use super::bounds::{Proof, Relaxation, chain, volume_bound};
use super::boxes::{Instance, Packing, T};
use super::lineup;
use super::portfolio::{Budget, Length, Meter, Search, Ticks};
use super::reduce::Reduction;
use super::settings::{Settings, Technique};

/// Most designs are settled early, so each costlier stage waits until about as much has been spent anyway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Heuristics,
    ExactSearch,
    FittedBounds,
}

impl Stage {
    /// The next stage, and the work after which it begins.
    fn next(self) -> Option<(Self, Ticks)> {
        match self {
            Self::Heuristics => Some((Self::ExactSearch, 60_000)),
            Self::ExactSearch => Some((Self::FittedBounds, 1_000_000)),
            Self::FittedBounds => None,
        }
    }
}

/// An anytime search for the shortest packing. Its methods are those of [`Search`].
pub(crate) struct Solver {
    original: Instance,
    settings: Settings,
    reduced: Arc<Instance>,
    reduction: Reduction,
    relaxation: Arc<Relaxation>,
    /// On the reduced instance; `best`, `bound` and `horizon` are the original's.
    search: Search<Packing>,
    stage: Stage,
    best: Option<Packing>,
    bound: Length,
    horizon: Length,
    /// The bounds that have an argument of their own, plainest first.
    proofs: Vec<(Length, Proof)>,
}

impl Solver {
    /// Computes the quick bounds; all else happens in [`Self::advance`].
    pub fn new(original: Instance, settings: &Settings, budget: &mut Budget) -> Self {
        let horizon = original.container[T];
        let mut proofs = vec![
            chain::overrun(&original)
                .map_or_else(|| chain::longest(&original, T), |proof| (horizon + 1, proof)),
        ];
        if proofs[0].0 <= horizon && settings.allows(Technique::Bounds) {
            proofs.push((volume_bound(&original), Proof::Volume));
        }
        let bound = proofs.iter().map(|&(bound, _)| bound).max().unwrap_or(0);
        let mut reduced = original.clone();
        let reduces = bound <= horizon && settings.allows(Technique::Reductions);
        let reduction = if reduces { Reduction::apply(&mut reduced) } else { Reduction::default() };
        let mut solver = Self {
            original,
            settings: settings.clone(),
            relaxation: Arc::new(Relaxation::empty(&reduced)),
            search: Search::new(Vec::new(), reduction.least_length(&reduced), reduced.container[T]),
            reduced: Arc::new(reduced),
            reduction,
            stage: Stage::Heuristics,
            best: None,
            bound,
            horizon,
            proofs,
        };
        solver.raise_bound(bound);
        solver.raise_bound(solver.reduction.restore_bound(chain::longest(&solver.reduced, T).0));
        if solver.reduced.len() == 0 {
            solver.search.offer(solver.reduced.packing(Vec::new()));
        }
        solver.enter(Stage::Heuristics, budget);
        solver
    }

    pub fn advance(&mut self, budget: &mut Budget) {
        self.search.advance(budget);
        self.take_results();
        let is_due = |&(_, work): &(Stage, Ticks)| self.search.granted() >= work || self.search.is_finished();
        if let Some((stage, _)) = self.stage.next().filter(is_due) {
            self.enter(stage, budget);
        }
    }

    fn enter(&mut self, stage: Stage, budget: &mut Budget) {
        self.stage = stage;
        if !self.search.is_settled() && self.settings.allows(Technique::Bounds) {
            let mut meter = Meter::new(Ticks::MAX, &budget.clock);
            self.tighten(&mut meter);
            budget.ticks = budget.ticks.saturating_sub(meter.spent());
        }
        if !self.search.is_settled() {
            let (instance, relaxation, settings) = (&self.reduced, &self.relaxation, &self.settings);
            self.search.seat(match stage {
                Stage::Heuristics => lineup::heuristics(instance, relaxation, settings),
                Stage::ExactSearch | Stage::FittedBounds => {
                    lineup::exact(instance, relaxation, settings, stage == Stage::FittedBounds)
                }
            });
        }
        self.take_results();
    }

    fn tighten(&mut self, meter: &mut Meter) {
        let (instance, ceiling) = (&*self.reduced, self.search.ceiling());
        let relaxation = Arc::make_mut(&mut self.relaxation);
        let fitted = self.stage == Stage::FittedBounds && self.settings.allows(Technique::FittedScales);
        if fitted {
            relaxation.fit(instance, meter);
        }
        match self.stage {
            Stage::Heuristics => *relaxation = Relaxation::new(instance, meter),
            _ => relaxation.rescale_time(instance, self.search.bound()..=ceiling, fitted, meter),
        }
        tracing::debug!(stage = ?self.stage, bound = relaxation.bound, ticks = meter.spent(), "relaxation");
        self.search.raise_bound(relaxation.bound);
        self.proofs.push((
            self.reduction.restore_bound(relaxation.bound),
            self.reduction.restore_proof(&relaxation.proof),
        ));
    }

    fn take_results(&mut self) {
        self.bound = self.bound.max(self.reduction.restore_bound(self.search.bound()));
        let ceiling = self.reduction.reduce_length(self.ceiling());
        if let Some(packing) = self.search.best().filter(|packing| packing.length <= ceiling) {
            self.accept(self.original.settle(&self.original.packing(self.reduction.restore(packing))));
        }
    }

    fn ceiling(&self) -> Length {
        self.best.as_ref().map_or(self.horizon, |best| self.horizon.min(best.length - 1))
    }

    pub fn best(&self) -> Option<&Packing> {
        self.best.as_ref()
    }

    pub fn bound(&self) -> Length {
        self.bound
    }

    /// Why no packing is as short as `length`, which is below [`Self::bound`].
    pub fn proof(&self, length: Length) -> Proof {
        self.proofs
            .iter()
            .find(|&&(bound, _)| bound > length)
            .map_or(Proof::Exhausted, |(_, proof)| proof.clone())
    }

    pub fn is_settled(&self) -> bool {
        self.bound > self.ceiling()
    }

    pub fn is_finished(&self) -> bool {
        self.is_settled() || self.search.is_finished() && self.stage.next().is_none()
    }

    pub fn offer(&mut self, packing: Packing) {
        if packing.length <= self.ceiling() {
            self.search.offer(self.reduction.project(&packing, &self.original, &self.reduced));
            self.accept(packing);
        }
    }

    fn accept(&mut self, packing: Packing) {
        self.best = Some(packing);
        self.search.lower_horizon(self.reduction.reduce_length(self.ceiling()));
    }

    pub fn raise_bound(&mut self, bound: Length) {
        self.bound = self.bound.max(bound);
        self.search.raise_bound(self.reduction.reduce_length(bound - 1) + 1);
    }

    pub fn lower_horizon(&mut self, horizon: Length) {
        self.horizon = self.horizon.min(horizon);
        self.search.lower_horizon(self.reduction.reduce_length(horizon));
    }
}
