//! Resources that every packing respects at every moment, so that it is also a schedule for them.

use std::collections::BTreeMap;

use super::fitted::{Class, fit};
use super::scale::Scale;
use crate::solver::boxes::{Instance, T, X, Y};
use crate::solver::portfolio::{Length, Meter, Ticks};

/// Of the pairs of a scale on x and one on y, so many go on to the costlier tests.
const SHORTLIST: usize = 24;
/// Up to so many boxes, each gets a weight of its own; beyond, equal sizes share one.
const INDIVIDUAL_WEIGHTS: usize = 60;
const CLIQUE_SEEDS: usize = 12;

/// The boxes that run at one time demand no more than the capacity.
pub(crate) type Resource = Scale;

impl Resource {
    /// The product of a scale on x and one on y: area, after rescaling.
    pub(super) fn times(&self, other: &Self) -> Self {
        let demands = self.weights.iter().zip(&other.weights).map(|(a, b)| a * b).collect();
        Self::new(demands, self.capacity * other.capacity)
    }

    /// Whether every set of boxes that `other` rules out is ruled out by this one too.
    pub(super) fn implies(&self, other: &Self) -> bool {
        let is_heavier = |(&own, &theirs): (&Length, &Length)| {
            i128::from(own) * i128::from(other.capacity) >= i128::from(theirs) * i128::from(self.capacity)
        };
        self.weights.iter().zip(&other.weights).all(is_heavier)
    }

    /// The time that it takes at the least, as a guide for choosing among resources.
    fn load(&self, durations: &[f64]) -> f64 {
        self.weights.iter().zip(durations).map(|(&weight, time)| weight as f64 * time).sum::<f64>()
            / self.capacity as f64
    }
}

pub(super) fn sizes(instance: &Instance, axis: usize) -> Vec<Length> {
    instance.items.iter().map(|item| item.size[axis]).collect()
}

pub(super) fn area(instance: &Instance) -> Resource {
    let [x, y] = [X, Y].map(|axis| Scale::new(sizes(instance, axis), instance.container[axis]));
    x.times(&y)
}

/// The pairs of dual feasible functions on x and y that give the most volume, best first.
pub(super) fn scale_pairs(instance: &Instance, meter: &mut Meter) -> Vec<[Scale; 2]> {
    // Scored on the distinct footprints, of which large designs have few.
    let mut footprints: BTreeMap<[Length; 2], f64> = BTreeMap::new();
    for item in &instance.items {
        *footprints.entry([item.size[X], item.size[Y]]).or_default() += item.size[T] as f64;
    }
    let distinct: Vec<[Length; 2]> = footprints.keys().copied().collect();
    let [along_x, along_y] = [X, Y].map(|axis| {
        Scale::family(&distinct.iter().map(|size| size[axis]).collect::<Vec<_>>(), instance.container[axis])
    });
    let mut pairs = Vec::new();
    for x in &along_x {
        let strips: Vec<f64> = x
            .weights
            .iter()
            .zip(footprints.values())
            .map(|(&weight, time)| weight as f64 * time / x.capacity as f64)
            .collect();
        pairs.extend(along_y.iter().map(|y| (y.load(&strips), [x, y])));
    }
    meter.charge((pairs.len() * (5 + distinct.len() / 6) + instance.len() * SHORTLIST) as Ticks);
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));

    let footprint_of: Vec<usize> = instance
        .items
        .iter()
        .map(|item| distinct.partition_point(|&size| size < [item.size[X], item.size[Y]]))
        .collect();
    let spread = |scale: &Scale| Scale {
        weights: footprint_of.iter().map(|&at| scale.weights[at]).collect(),
        ..*scale
    };
    pairs.iter().take(SHORTLIST).map(|(_, pair)| pair.map(spread)).collect()
}

/// The scale along `axis` that gives the most volume, where `worth` is each box's extent on the other axes.
pub(super) fn fitted_scale(
    instance: &Instance,
    axis: usize,
    worth: &[f64],
    meter: &mut Meter,
) -> Option<Scale> {
    let mut index = BTreeMap::new();
    let mut classes: Vec<Class> = Vec::new();
    let mut class_of = Vec::new();
    for (item, &worth) in instance.items.iter().zip(worth) {
        let size = item.size[axis];
        let kind = if instance.len() <= INDIVIDUAL_WEIGHTS { item.size } else { [size; 3] };
        let class = *index.entry(kind).or_insert_with(|| {
            classes.push(Class { size, count: 0, worth: 0.0 });
            classes.len() - 1
        });
        classes[class].count += 1;
        classes[class].worth += worth;
        class_of.push(class);
    }
    let scale = fit(&classes, instance.container[axis], meter)?;
    Some(Scale { weights: class_of.iter().map(|&class| scale.weights[class]).collect(), ..scale })
}

/// Improves a pair of scales by fitting each to the other in turn (Caprara and Monaci).
pub(super) fn refit(instance: &Instance, mut pair: [Scale; 2], meter: &mut Meter) -> Resource {
    for axis in [X, Y].into_iter().filter(|&axis| instance.container[axis] > 1) {
        let across = pair[1 - axis].weights.iter().zip(&instance.items);
        let worth: Vec<f64> = across.map(|(&weight, item)| weight as f64 * item.size[T] as f64).collect();
        if let Some(scale) = fitted_scale(instance, axis, &worth, meter) {
            pair[axis] = scale;
        }
    }
    pair[X].times(&pair[Y])
}

/// Sets of boxes of which no two can run together, being too large or ordered in time. Grown greedily.
pub(super) fn cliques(instance: &Instance, meter: &mut Meter) -> Vec<Resource> {
    let closure = instance.orders[T].closure();
    let size = |item: usize| instance.items[item].size;
    let too_large = |a: usize, b: usize| {
        [X, Y].iter().all(|&axis| size(a)[axis] + size(b)[axis] > instance.container[axis])
    };
    let mut by_bulk: Vec<usize> = (0..instance.len()).collect();
    let bulk =
        |item: usize| (size(item)[X] * instance.container[Y]).min(size(item)[Y] * instance.container[X]);
    by_bulk.sort_by_key(|&item| -bulk(item));
    let mut by_duration = by_bulk.clone();
    by_duration.sort_by_key(|&item| -size(item)[T]);

    let mut grow = |seed: usize, candidates: &[usize]| {
        let mut members = vec![seed];
        for &item in candidates.iter().filter(|&&item| item != seed) {
            if members.iter().all(|&member| too_large(item, member) || closure.relates(item, member)) {
                members.push(item);
            }
        }
        meter.charge((instance.len() + members.len() * members.len() / 4) as Ticks);
        let mut weights = vec![0; instance.len()];
        members.into_iter().for_each(|member| weights[member] = 1);
        Resource::new(weights, 1)
    };
    let seeds = by_bulk.iter().take(CLIQUE_SEEDS);
    seeds.flat_map(|&seed| [grow(seed, &by_bulk), grow(seed, &by_duration)]).collect()
}
