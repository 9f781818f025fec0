//! The full rules as a model for clause learning, which finds the best plan and proves it.
//!
//! The schedule speaks of places only through which jobs share a region and how long their loads take. What is
//! learned about time therefore holds for all the many floorplans that agree in those.

mod job;
mod rules;
mod sums;

use std::sync::Arc;

use self::job::JobVars;
use self::rules::{Relation, Rules};
use super::plan::{Plan, Slot};
use super::problem::{Floor, Problem, Site};
use super::survey::Survey;
use crate::model::Rect;
use crate::solver::boxes::{X, Y};
use crate::solver::learning::{Encoding, Lit, Model, Var};
use crate::solver::portfolio::{Length, Ticks};

/// The model has variables for each pair of jobs, and for each job in each site and mode.
const MOST_JOBS: usize = 150;
const MOST_CHOICES: usize = 100_000;

pub(super) fn is_within_reach(problem: &Problem) -> bool {
    let places = match &problem.floor {
        Floor::Grid { blocked, .. } => blocked.len(),
        Floor::Sites { sites, .. } => sites.len(),
    };
    let modes: usize = problem.jobs.iter().map(|job| job.modes.len()).sum();
    problem.jobs.len() <= MOST_JOBS && modes * places.max(MOST_JOBS) <= MOST_CHOICES
}

/// About the work of building the model.
pub(super) fn setup_ticks(problem: &Problem) -> Ticks {
    let jobs = problem.jobs.len();
    (100 * jobs * (jobs + problem.floor.sites().len())) as Ticks
}

#[derive(Clone)]
pub(super) struct Exact {
    problem: Arc<Problem>,
    /// The quickest to load first, so that a bound on a site's number is one on its load time.
    sites: Vec<Site>,
    jobs: Vec<JobVars>,
    same_region: Relation,
    length: Var,
}

impl Exact {
    pub fn new(model: &mut Model, problem: &Arc<Problem>, survey: &Survey, ceiling: Length) -> Self {
        let mut sites = problem.floor.sites().to_vec();
        sites.sort_by_key(|site| (site.load, site.rect));
        let vars = |(job, least)| JobVars::new(model, problem, &sites, job, least, ceiling);
        let jobs: Vec<JobVars> = problem.jobs.iter().zip(&survey.jobs).map(vars).collect();
        let length = model.new_int(0, ceiling);
        for (job, least) in jobs.iter().zip(&survey.jobs) {
            model.add_at_most(Lit::TRUE, job.end + least.tail, length);
            model.branch_on([job.start].into_iter().chain(job.site).chain(job.low).collect());
        }

        let mut rules = Rules { model, problem, survey, sites: &sites, jobs: &jobs };
        rules.keep_orders();
        rules.order_twins();
        let (same_region, before) = rules.separate();
        rules.allow_reuse(&same_region, &before);
        if problem.fixed_regions {
            rules.close_regions(&same_region);
            rules.weigh_regions(&same_region);
        } else {
            rules.limit_cells();
        }
        rules.limit_ports();
        rules.keep_under_cap();
        rules.weigh_jobs();
        Self { problem: problem.clone(), sites, jobs, same_region, length }
    }

    fn slot(&self, model: &Model, index: usize) -> Slot {
        let vars = &self.jobs[index];
        let number = vars.modes.iter().position(|&mode| model.is_true(mode)).expect("a solution has a mode");
        let mode = &self.problem.jobs[index].modes[number];
        let site = vars.site.map_or_else(
            || {
                let grown = [X, Y].map(|axis| model.min(vars.high[axis]) - model.min(vars.low[axis]));
                let [width, height] = if self.problem.fixed_regions { grown } else { mode.size };
                Site::plain(Rect { x: model.min(vars.low[X]), y: model.min(vars.low[Y]), width, height })
            },
            |site| self.sites[model.min(site) as usize],
        );
        let (start, reused) = (model.min(vars.start), model.is_true(vars.reused));
        let load_time = if reused { 0 } else { mode.load_in(&site) };
        let load = if load_time == 0 { start } else { model.min(vars.hold) };
        Slot {
            mode: number,
            rect: site.rect,
            load,
            load_end: load + load_time,
            start,
            end: start + mode.run,
            reused,
        }
    }
}

impl Encoding for Exact {
    type Solution = Plan;

    fn cost(&self) -> Var {
        self.length
    }

    fn decode(&mut self, model: &mut Model) -> Option<Plan> {
        Some(Plan::new((0..self.jobs.len()).map(|job| self.slot(model, job)).collect()))
    }

    fn hints(&self, plan: &Plan) -> Vec<Lit> {
        let mut hints = Vec::new();
        let polarity = |lit: Lit, holds: bool| if holds { lit } else { !lit };
        for ((vars, slot), same_region) in self.jobs.iter().zip(&plan.slots).zip(&self.same_region) {
            let site = vars
                .site
                .zip(self.sites.iter().position(|site| site.rect == slot.rect).map(|site| site as Length));
            let values = [
                (vars.low[X], slot.rect.x),
                (vars.low[Y], slot.rect.y),
                (vars.hold, slot.load),
                (vars.loaded, slot.load_end),
                (vars.start, slot.start),
                (vars.load_time, slot.load_end - slot.load),
            ];
            hints.extend(
                values
                    .into_iter()
                    .chain(site)
                    .flat_map(|(var, value)| [var.at_least(value), var.at_most(value)]),
            );
            hints.extend([vars.modes[slot.mode], polarity(vars.reused, slot.reused)]);
            hints.extend(
                same_region
                    .iter()
                    .zip(&plan.slots)
                    .map(|(&same, other)| polarity(same, other.rect == slot.rect)),
            );
        }
        hints.retain(|&lit| lit != !Lit::TRUE);
        hints
    }
}
