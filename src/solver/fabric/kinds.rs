//! Modes that can lie in the same places, so that the floor is searched once for all of them.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::problem::{Demand, Floor, Problem, Site};
use crate::model::Rect;
use crate::solver::portfolio::Length;

/// A number for each mode of each job.
pub(super) type PerMode = Vec<Vec<Length>>;

pub(super) struct Kinds {
    /// The floor's sites; for a grid, one rectangle of each kind's size.
    sites: Vec<Site>,
    /// For each kind, the sites that it can take.
    choices: Vec<Vec<u32>>,
    /// For each kind, the area of the smallest of those.
    areas: Vec<Length>,
    /// For each job, the kind of each mode.
    of_modes: Vec<Vec<usize>>,
}

impl Kinds {
    pub fn new(problem: &Problem) -> Self {
        let mut demands: IndexSet<Demand, FxBuildHasher> = IndexSet::default();
        let kinds_of = |job| problem.demands(job).map(|demand| demands.insert_full(demand).0).collect();
        let of_modes = problem.jobs.iter().map(kinds_of).collect();
        let (sites, choices): (Vec<Site>, Vec<Vec<u32>>) = match &problem.floor {
            Floor::Grid { .. } => {
                let site = |[width, height]: [Length; 2]| Site::plain(Rect { x: 0, y: 0, width, height });
                demands.iter().zip(0..).map(|(demand, own)| (site(demand.size), vec![own])).unzip()
            }
            Floor::Sites { sites, .. } => {
                let suitable = |demand| {
                    (0..sites.len() as u32).filter(|&site| sites[site as usize].meets(demand)).collect()
                };
                (sites.clone(), demands.iter().map(suitable).collect())
            }
        };
        let mut kinds = Self { sites, choices, areas: Vec::new(), of_modes };
        kinds.areas = kinds.least_by_kind(|site| site.rect.area());
        kinds
    }

    /// One job for each list of kinds that jobs have, the one that needs most room first.
    pub fn examples(&self) -> Vec<usize> {
        let mut seen = FxHashSet::default();
        let mut jobs: Vec<usize> =
            (0..self.of_modes.len()).filter(|&job| seen.insert(&self.of_modes[job])).collect();
        jobs.sort_by_cached_key(|&job| {
            Reverse(self.of_modes[job].iter().map(|&kind| self.areas[kind]).min())
        });
        jobs
    }

    /// The rectangles that each kind can take, beginning with the kind that needs most room.
    pub fn rects(&self) -> impl Iterator<Item = Vec<Rect>> {
        let mut kinds: Vec<usize> = (0..self.choices.len()).collect();
        kinds.sort_by_key(|&kind| Reverse(self.areas[kind]));
        kinds
            .into_iter()
            .map(|kind| self.choices[kind].iter().map(|&site| self.sites[site as usize].rect).collect())
    }

    /// The least that `measure` gives for one of each mode's sites.
    pub fn least_over_sites(&self, measure: impl Fn(&Site) -> Length) -> PerMode {
        let by_kind = self.least_by_kind(measure);
        self.of_modes.iter().map(|kinds| kinds.iter().map(|&kind| by_kind[kind]).collect()).collect()
    }

    fn least_by_kind(&self, measure: impl Fn(&Site) -> Length) -> Vec<Length> {
        let measures: Vec<Length> = self.sites.iter().map(measure).collect();
        let least = |sites: &Vec<u32>| sites.iter().map(|&site| measures[site as usize]).min().unwrap_or(0);
        self.choices.iter().map(least).collect()
    }
}
