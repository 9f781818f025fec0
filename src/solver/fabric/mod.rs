//! The solver for all that plain boxes cannot express: a choice of modes, blocked cells, a list of legal sites,
//! fixed regions, and loads that share ports, come early or are left out.
//!
//! A [`survey`] of the jobs gives the first [`bounds`]. Then [`annealing`] looks for plans while the [`exact`]
//! model closes the gap from both ends.

mod annealing;
mod bounds;
mod delayed;
mod exact;
mod gauges;
mod kinds;
mod plan;
mod problem;
mod survey;

use std::sync::Arc;

use self::annealing::Annealer;
pub(crate) use self::bounds::Argument;
use self::delayed::Delayed;
use self::exact::Exact;
pub(crate) use self::plan::{Plan, Slot};
pub(crate) use self::problem::{Demand, Floor, Job, Mode, Problem, Site, Window};
use self::survey::Survey;
use super::learning::{Approach, Minimiser};
use super::portfolio::Engine;
pub(crate) use super::portfolio::Search;
use super::settings::{Settings, Technique};

/// Begins the search for the shortest plan, and tells the argument for its first bound.
///
/// Every mode of every job must have room on the floor.
pub(crate) fn search(problem: &Arc<Problem>, settings: &Settings) -> (Search<Plan>, Argument) {
    let survey = Arc::new(Survey::new(problem));
    let (bound, argument) = if settings.allows(Technique::Bounds) {
        bounds::lower_bound(problem, &survey)
    } else {
        (0, Argument::Exhausted)
    };
    let mut engines: Vec<Box<dyn Engine<Plan>>> = Vec::new();

    if settings.allows(Technique::ListScheduling) {
        engines
            .extend(Annealer::pair(problem, &survey, settings.seed).map(|annealer| Box::new(annealer) as _));
    }
    // No other exact engine knows these rules, so the choice of one does not apply.
    if !settings.without.contains(&Technique::Learning) && exact::is_within_reach(problem) {
        let delay = exact::setup_ticks(problem);
        for (name, approach) in
            [("exact from above", Approach::FromAbove), ("exact from below", Approach::FromBelow)]
        {
            let (problem, survey) = (problem.clone(), survey.clone());
            let encode = move |model: &mut _, ceiling| Exact::new(model, &problem, &survey, ceiling);
            engines.push(Box::new(Delayed { engine: Minimiser::new(name, approach, encode), delay }));
        }
    }
    let mut search = Search::new(engines, bound, problem.horizon);
    if problem.jobs.is_empty() {
        search.offer(Plan::new(Vec::new()));
    }
    (search, argument)
}
