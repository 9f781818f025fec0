//! Packing by clause learning over the pair relations: any two boxes lie apart along some axis.
//!
//! The relations alone are exact. Reasoning on what runs together is added because it refutes a crowded moment
//! at once, where the relations would try every arrangement of it.

mod crowds;
mod encoding;
mod symmetry;

use std::sync::Arc;

use super::bounds::Relaxation;
use super::boxes::{Instance, Packing, T};
use super::learning::{Approach, Minimiser, Model};
use super::portfolio::{Engine, Length};
use crowds::Crowds;
use encoding::Relations;

/// From above, all pairs of boxes that could meet are encoded at the start, up to so many. Otherwise a pair is
/// encoded once a solution has made it overlap: a bound often follows from the resources alone.
const EAGER_PAIRS: usize = 2000;
/// Beyond so many boxes, a wide gap is not going to be closed by search.
const LONG_SHOT: usize = 64;

pub(super) fn engine(
    instance: &Arc<Instance>,
    relaxation: &Arc<Relaxation>,
    approach: Approach,
) -> Box<dyn Engine<Packing>> {
    let (instance, relaxation) = (Arc::clone(instance), Arc::clone(relaxation));
    let name = match approach {
        Approach::FromAbove => "learning from above",
        Approach::FromBelow => "learning from below",
    };
    let is_long_shot = instance.len() > LONG_SHOT;
    let encode = move |model: &mut Model, ceiling: Length| {
        let instance = instance.with_horizon(ceiling);
        let mut relations = Relations::new(model, instance.clone(), &relaxation.margins);
        symmetry::break_symmetries(model, &instance, relations.positions());
        match Crowds::new(&instance, relations.positions(), &relaxation.resources) {
            Some(crowds) => model.add_propagator(crowds),
            None => relations.add_resources(model, &relaxation.resources),
        }
        if approach == Approach::FromAbove {
            let pairs = (0..instance.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            let may_meet = |&(a, b): &(usize, usize)| {
                !instance.orders[T].closure().relates(a, b) && relations.may_run_together(model, a, b)
            };
            let pairs: Vec<_> = pairs.filter(may_meet).take(EAGER_PAIRS + 1).collect();
            if pairs.len() <= EAGER_PAIRS {
                pairs.into_iter().for_each(|(a, b)| relations.keep_apart(model, a, b));
            }
        }
        relations
    };
    let minimiser = Minimiser::new(name, approach, encode);
    Box::new(if is_long_shot { minimiser.long_shot() } else { minimiser })
}
