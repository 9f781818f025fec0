//! The packing relaxed to a schedule on a few resources: the bound that this gives, and what the exact
//! engines can reuse.

use std::ops::RangeInclusive;

use super::Proof;
use super::energy::{Crowd, Energies, Margins};
use super::resources::{self, Resource};
use super::scale::Scale;
use crate::solver::boxes::{Instance, T, X, Y};
use crate::solver::portfolio::{Length, Meter, Ticks};

/// Each resource slows every node of a search, so only the strongest few are kept.
const KEPT_RESOURCES: usize = 6;
/// Beyond so many boxes, the steps that look at all pairs are left out.
const MOST_FOR_PAIRS: usize = 2000;

/// The length that the boxes' volume alone needs.
pub(crate) fn volume_bound(instance: &Instance) -> Length {
    Energies::new(instance, &resources::area(instance)).total_time()
}

#[derive(Clone, Debug)]
pub(crate) struct Relaxation {
    pub margins: Margins,
    /// Strongest first.
    pub resources: Vec<Resource>,
    pub bound: Length,
    pub proof: Proof,
    /// The pair of dual feasible functions with the most volume.
    best_pair: Option<[Scale; 2]>,
}

impl Relaxation {
    /// No resources, and no bound.
    pub fn empty(instance: &Instance) -> Self {
        let margins = Margins::of_chains(instance);
        Self { margins, resources: Vec::new(), bound: 0, proof: Proof::Volume, best_pair: None }
    }

    /// From area, dual feasible functions and cliques.
    pub fn new(instance: &Instance, meter: &mut Meter) -> Self {
        let mut relaxation = Self::empty(instance);
        let pairs = resources::scale_pairs(instance, meter);
        let mut candidates = vec![resources::area(instance)];
        candidates.extend(pairs.iter().map(|[x, y]| x.times(y)));
        if instance.len() <= MOST_FOR_PAIRS {
            candidates.extend(resources::cliques(instance, meter));
        }
        relaxation.best_pair = pairs.into_iter().next();
        relaxation.adopt(instance, candidates, meter);
        relaxation
    }

    /// Adds resources that a linear program fits to the instance. It takes some milliseconds.
    pub fn fit(&mut self, instance: &Instance, meter: &mut Meter) {
        let plain = [X, Y].map(|axis| Scale::new(resources::sizes(instance, axis), instance.container[axis]));
        let is_strip = instance.container[Y] == 1;
        let starts = self
            .best_pair
            .take()
            .filter(|pair| !is_strip && *pair != plain)
            .into_iter()
            .chain([plain.clone()]);
        let mut candidates: Vec<Resource> =
            starts.map(|pair| resources::refit(instance, pair, meter)).collect();
        candidates.append(&mut self.resources);
        self.adopt(instance, candidates, meter);
    }

    /// Keeps the strongest candidates and the area, and draws the bounds from them.
    fn adopt(&mut self, instance: &Instance, candidates: Vec<Resource>, meter: &mut Meter) {
        let mut rank = |resource: Resource| {
            meter.charge(4 * instance.len() as Ticks);
            (Energies::new(instance, &resource).worst_crowd(&self.margins, meter).bound, resource)
        };
        let mut ranked: Vec<(Length, Resource)> = candidates.into_iter().map(&mut rank).collect();
        ranked.sort_by_key(|&(bound, _)| -bound);
        ranked.push((0, resources::area(instance)));
        let last = ranked.len() - 1;
        for (index, (_, resource)) in ranked.into_iter().enumerate() {
            let has_room = self.resources.len() < KEPT_RESOURCES || index == last;
            if has_room && !self.resources.iter().any(|kept| kept.implies(&resource)) {
                self.resources.retain(|kept| !resource.implies(kept));
                self.resources.push(resource);
            }
        }

        let energies: Vec<Energies> =
            self.resources.iter().map(|resource| Energies::new(instance, resource)).collect();
        for energy in &energies {
            self.raise(energy.total_time(), || Proof::ScaledVolume);
        }
        if instance.len() <= MOST_FOR_PAIRS && !instance.orders[T].is_empty() {
            self.margins.widen(instance, &energies, meter);
        }
        for (index, energy) in energies.iter().enumerate() {
            let Crowd { bound, head, tail } = energy.worst_crowd(&self.margins, meter);
            let (weights, margins) = (&self.resources[index].weights, &self.margins);
            let counts = |&item: &usize| {
                weights[item] > 0 && margins.heads[item] >= head && margins.tails[item] >= tail
            };
            let items = (0..instance.len()).filter(counts).collect();
            self.raise(bound, || Proof::Crowded { items });
        }
        if let Some((bound, item)) =
            self.margins.longest_path(instance).filter(|_| instance.len() <= MOST_FOR_PAIRS)
        {
            let is_related =
                |&other: &usize| other == item || instance.orders[T].closure().relates(item, other);
            self.raise(bound, || Proof::Crowded { items: (0..instance.len()).filter(is_related).collect() });
        }
    }

    /// The share of the chip that each box takes in effect: halfway between its area and its share of the
    /// strongest resource.
    pub fn bulks(&self, instance: &Instance) -> Vec<f64> {
        let area = resources::area(instance);
        let strongest = self.resources.first().unwrap_or(&area);
        let share =
            |resource: &Resource, item: usize| resource.weights[item] as f64 / resource.capacity as f64;
        (0..instance.len()).map(|item| share(&area, item).midpoint(share(strongest, item))).collect()
    }

    fn raise(&mut self, bound: Length, proof: impl FnOnce() -> Proof) {
        if bound > self.bound {
            (self.bound, self.proof) = (bound, proof());
        }
    }

    /// Raises the bound past those of the `open` lengths at which rescaling time as well overfills the
    /// container. Each length has its own scales, so they are tried one by one, in growing strides.
    pub fn rescale_time(
        &mut self,
        instance: &Instance,
        open: RangeInclusive<Length>,
        fitted: bool,
        meter: &mut Meter,
    ) {
        let mut stride = 1;
        while self.bound <= *open.end() && !meter.is_cut() {
            let length = (self.bound.max(*open.start()) + stride - 1).min(*open.end());
            if self.overfills(&instance.with_horizon(length), fitted, meter) {
                self.raise(length + 1, || Proof::ScaledVolume);
                stride *= 2;
            } else if stride > 1 {
                stride = 1;
            } else {
                break;
            }
        }
    }

    /// The horizon must be at least the longest duration.
    fn overfills(&self, instance: &Instance, fitted: bool, meter: &mut Meter) -> bool {
        let overfills = |resource: &Resource, time: &Scale| {
            let volumes =
                resource.weights.iter().zip(&time.weights).map(|(&a, &b)| i128::from(a) * i128::from(b));
            volumes.sum::<i128>() > i128::from(resource.capacity) * i128::from(time.capacity)
        };
        let family = Scale::family(&resources::sizes(instance, T), instance.container[T]);
        meter.charge((family.len() * instance.len() * (4 + self.resources.len() / 4)) as Ticks);
        if self.resources.iter().any(|resource| family.iter().any(|time| overfills(resource, time))) {
            return true;
        }
        let area = resources::area(instance);
        let worth: Vec<f64> = area.weights.iter().map(|&weight| weight as f64).collect();
        fitted
            && resources::fitted_scale(instance, T, &worth, meter).is_some_and(|time| overfills(&area, &time))
    }
}
