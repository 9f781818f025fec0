//! Which engines work on a problem. Each technique says itself which problems it takes.

use std::sync::Arc;

use super::repeated::{FirstAtPeriod, Repeated};
use super::subproblem::{FewerSites, Relaxed, Restricted};
use crate::solver::bounds::Bounds;
use crate::solver::exact::{axis_first, learning, packing_class, pinned, tiling};
use crate::solver::heuristics::periodic::{self, Target};
use crate::solver::heuristics::{annealing, bins, list_scheduling, overlap, sequencing, skyline};
use crate::solver::meter::Meter;
use crate::solver::portfolio::Engine;
use crate::solver::problem::Problem;
use crate::solver::settings::{Settings, Technique};

type Engines = Vec<Box<dyn Engine>>;

struct Selection<'a> {
    settings: &'a Settings,
    engines: Engines,
}

impl Selection<'_> {
    fn add<I: IntoIterator<Item: Engine + 'static>>(
        &mut self,
        technique: Technique,
        make: impl FnOnce() -> I,
    ) {
        if self.settings.allows(technique) {
            self.engines.extend(make().into_iter().map(|engine| Box::new(engine) as _));
        }
    }
}

pub(super) fn heuristics(
    problem: &Arc<Problem>,
    bounds: &Bounds,
    settings: &Settings,
    meter: &mut Meter,
) -> Engines {
    let (mut selection, seed) = (Selection { settings, engines: Vec::new() }, settings.seed);
    if problem.period().is_some() {
        let target = Target::new(problem.clone());
        selection.engines = periodic_heuristics(&target, settings);
        selection.add(Technique::Restriction, || Some(FirstAtPeriod::new(&target, settings)));
        selection.add(Technique::Relaxation, || Relaxed::new(problem, settings));
        return selection.engines;
    }
    selection.add(Technique::ListScheduling, || list_scheduling::engine(problem, bounds, seed, meter));
    // Where list scheduling loses nothing by joining the loads, it packs more tightly than annealing does.
    if selection.engines.is_empty() || !problem.loads_are_joined() {
        selection.add(Technique::Annealing, || annealing::engines(problem, bounds, seed));
    }
    selection.add(Technique::Sequencing, || sequencing::engine(problem, bounds, seed, meter));
    selection.add(Technique::Skyline, || skyline::engine(problem, seed));
    selection.add(Technique::Bins, || bins::engine(problem, seed));
    selection.add(Technique::Restriction, || Restricted::new(problem, settings));
    selection.add(Technique::Restriction, || FewerSites::new(problem, settings));
    selection.add(Technique::Relaxation, || Relaxed::new(problem, settings));
    selection.engines
}

pub(super) fn periodic_heuristics(target: &Target, settings: &Settings) -> Engines {
    let mut selection = Selection { settings, engines: Vec::new() };
    selection.add(Technique::Restriction, || Repeated::all(target, settings));
    selection.add(Technique::Annealing, || Some(periodic::engine(target, settings.seed)));
    selection.engines
}

/// It pays only once the quick heuristics have had their turn.
pub(super) fn late_heuristics(problem: &Problem, settings: &Settings) -> Engines {
    let mut selection = Selection { settings, engines: Vec::new() };
    selection.add(Technique::Overlap, || overlap::engine(problem, settings.seed));
    selection.engines
}

/// An engine that was chosen by name and does not take the problem is replaced by learning. The packing classes
/// run only by name, or if learning is switched off: they win on some strips, but every further engine slows all
/// the others.
pub(super) fn exact(
    problem: &Arc<Problem>,
    bounds: &Arc<Bounds>,
    settings: &Settings,
    fitted: bool,
) -> Engines {
    let mut selection = Selection { settings, engines: Vec::new() };
    selection.add(Technique::AxisFirst, || axis_first::engines(problem, fitted));
    if !settings.allows(Technique::Learning) {
        selection.add(Technique::PackingClass, || packing_class::engine(problem));
    }
    let stands_in = selection.engines.is_empty() && !settings.without.contains(&Technique::Learning);
    // Only a grid has fitted bounds, for which it pays to start over.
    if (stands_in || settings.allows(Technique::Learning)) && (!fitted || problem.floor.is_grid()) {
        selection.engines.extend(learning::engines(problem, bounds).map(|engine| Box::new(engine) as _));
    }
    if settings.exact_engine.is_none() {
        selection.add(Technique::Tiling, || tiling::engine(problem, settings.seed));
        selection.add(Technique::Pinned, || pinned::engine(problem, settings.seed).filter(|_| !fitted));
    }
    selection.engines
}
