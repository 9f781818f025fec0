//! Jobs that can lie in the same places, so that the floor is searched once for all of them.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::problem::{Demand, Floor, Problem, Site};
use crate::model::Rect;
use crate::solver::portfolio::Length;

pub(super) struct Kinds {
    /// The floor's sites; for a grid, one rectangle of each mode's size.
    sites: Vec<Site>,
    /// The one that needs most room first.
    kinds: Vec<Kind>,
    jobs: usize,
}

struct Kind {
    jobs: Vec<usize>,
    /// The sites that its jobs can take.
    sites: Vec<u32>,
}

impl Kinds {
    pub fn new(problem: &Problem) -> Self {
        let mut by_demands: IndexMap<Vec<Demand>, Vec<usize>> = IndexMap::new();
        for (index, job) in problem.jobs.iter().enumerate() {
            by_demands.entry(problem.demands(job).collect()).or_default().push(index);
        }
        let mut sites = problem.floor.sites().to_vec();
        let kind = |(demands, jobs): (Vec<Demand>, Vec<usize>)| {
            let known = sites.len() as u32;
            if let Floor::Grid { .. } = problem.floor {
                let rect = |[width, height]: [Length; 2]| Rect { x: 0, y: 0, width, height };
                sites.extend(demands.iter().map(|demand| Site::plain(rect(demand.size))));
                return Kind { jobs, sites: (known..sites.len() as u32).collect() };
            }
            let suits = |&site: &u32| demands.iter().any(|demand| sites[site as usize].meets(demand));
            Kind { jobs, sites: (0..known).filter(suits).collect() }
        };
        let mut kinds: Vec<Kind> = by_demands.into_iter().map(kind).collect();
        kinds.sort_by_cached_key(|kind| {
            Reverse(kind.sites.iter().map(|&site| sites[site as usize].rect.area()).min())
        });
        Self { sites, kinds, jobs: problem.jobs.len() }
    }

    /// One job of each kind.
    pub fn examples(&self) -> Vec<usize> {
        self.kinds.iter().map(|kind| kind.jobs[0]).collect()
    }

    /// The rectangles that each kind can take.
    pub fn rects(&self) -> impl Iterator<Item = Vec<Rect>> {
        self.kinds.iter().map(|kind| kind.sites.iter().map(|&site| self.sites[site as usize].rect).collect())
    }

    /// For each job, the least that `measure` gives for one of its sites.
    pub fn least_over_sites(&self, measure: impl Fn(&Site) -> Length) -> Vec<Length> {
        let measures: Vec<Length> = self.sites.iter().map(measure).collect();
        let mut by_job = vec![0; self.jobs];
        for kind in &self.kinds {
            let least = kind.sites.iter().map(|&site| measures[site as usize]).min().unwrap_or(0);
            kind.jobs.iter().for_each(|&job| by_job[job] = least);
        }
        by_job
    }
}
