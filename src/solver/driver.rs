//! The solver for plain boxes: bounds first, then the engines.

use super::bounds::{Proof, chain};
use super::boxes::{Instance, Packing, T};
use super::portfolio::{Budget, Engine, Length, Search};
use super::settings::Settings;

/// An anytime search for the shortest packing. Its methods are those of [`Search`].
pub(crate) struct Solver {
    search: Search<Packing>,
    first_bound: (Length, Proof),
}

impl Solver {
    /// Computes the quick bounds; all else happens in [`Self::advance`].
    pub fn new(instance: Instance, settings: &Settings, _budget: &mut Budget) -> Self {
        let horizon = instance.container[T];
        let first_bound = match chain::overrun(&instance) {
            Some(proof) => (horizon + 1, proof),
            None => chain::longest(&instance, T),
        };
        let mut engines: Vec<Box<dyn Engine<Packing>>> = Vec::new();
        if settings.exact_engine == Some(super::Technique::PackingClass) {
            engines.extend(super::packing_class::engine(&instance));
        }
        Self { search: Search::new(engines, first_bound.0, horizon), first_bound }
    }

    pub fn advance(&mut self, budget: &mut Budget) {
        self.search.advance(budget);
    }

    pub fn best(&self) -> Option<&Packing> {
        self.search.best()
    }

    pub fn bound(&self) -> Length {
        self.search.bound()
    }

    /// Why no packing is as short as `length`, which is below [`Self::bound`].
    pub fn proof(&self, length: Length) -> Proof {
        if self.first_bound.0 > length { self.first_bound.1.clone() } else { Proof::Exhausted }
    }

    pub fn is_settled(&self) -> bool {
        self.search.is_settled()
    }

    pub fn is_finished(&self) -> bool {
        self.search.is_finished()
    }

    pub fn offer(&mut self, packing: Packing) {
        self.search.offer(packing);
    }

    pub fn raise_bound(&mut self, bound: Length) {
        self.search.raise_bound(bound);
    }

    pub fn lower_horizon(&mut self, horizon: Length) {
        self.search.lower_horizon(horizon);
    }
}
