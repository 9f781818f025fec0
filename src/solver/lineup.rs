//! Which engines work on an instance.

use std::sync::Arc;

use super::axis_first::{self, Along};
use super::bounds::Relaxation;
use super::boxes::{Instance, Packing};
use super::learning::Approach;
use super::list_scheduling::ListScheduling;
use super::portfolio::Engine;
use super::settings::{Settings, Technique};
use super::skyline::Skyline;
use super::tiling::Tiling;
use super::{packing_class, relations};

/// Beyond so many boxes, an exact engine would only take time from the heuristics.
const MOST_FOR_LEARNING: usize = 2000;

type Engines = Vec<Box<dyn Engine<Packing>>>;

pub(super) fn heuristics(instance: &Arc<Instance>, relaxation: &Relaxation, settings: &Settings) -> Engines {
    let mut engines: Engines = Vec::new();
    if settings.allows(Technique::ListScheduling) {
        engines.push(Box::new(ListScheduling::new(instance, &relaxation.bulks(instance), settings.seed)));
    }
    if settings.allows(Technique::Skyline) && Skyline::suits(instance) {
        engines.push(Box::new(Skyline::new(instance, settings.seed)));
    }
    engines
}

/// An engine that was chosen by name and does not suit the instance is replaced by learning. The packing
/// classes run only by name, or if learning is switched off: they win on some strips, but every further
/// engine slows all the others.
pub(super) fn exact(
    instance: &Arc<Instance>,
    relaxation: &Arc<Relaxation>,
    settings: &Settings,
    fitted: bool,
) -> Engines {
    let mut engines: Engines = Vec::new();
    if settings.allows(Technique::AxisFirst) && axis_first::suits(instance) {
        engines.extend([Along::Time, Along::Width].map(|along| axis_first::engine(instance, along, fitted)));
    }
    if settings.allows(Technique::PackingClass) && !settings.allows(Technique::Learning) {
        engines.extend(packing_class::engine(instance));
    }
    let stands_in = engines.is_empty() && !settings.without.contains(&Technique::Learning);
    if (stands_in || settings.allows(Technique::Learning)) && instance.len() <= MOST_FOR_LEARNING {
        engines.extend(
            [Approach::FromAbove, Approach::FromBelow]
                .map(|approach| relations::engine(instance, relaxation, approach)),
        );
    }
    if settings.allows(Technique::Tiling) && settings.exact_engine.is_none() {
        engines.extend(Tiling::new(instance).map(|tiling| Box::new(tiling) as _));
    }
    engines
}
