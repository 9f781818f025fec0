//! An answer to a [`Problem`].

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::problem::{Demand, Floor, Problem, Site};
use crate::model::Rect;
use crate::solver::portfolio::{Length, Solution};

/// A slot for every job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    pub slots: Vec<Slot>,
    /// The last end.
    pub length: Length,
}

/// The job holds `rect` over `[load, end)`, and a port over `[load, load_end)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slot {
    pub mode: usize,
    pub rect: Rect,
    pub load: Length,
    pub load_end: Length,
    pub start: Length,
    pub end: Length,
    pub reused: bool,
}

impl Plan {
    pub fn new(slots: Vec<Slot>) -> Self {
        Self { length: slots.iter().map(|slot| slot.end).max().unwrap_or(0), slots }
    }

    /// The same plan without waste that the length does not show. No job starts at another time.
    pub fn tidied(mut self, problem: &Problem) -> Self {
        self.shrink_rectangles(problem);
        if problem.fixed_regions {
            self.drop_repeated_loads(problem);
        }
        self
    }

    fn shrink_rectangles(&mut self, problem: &Problem) {
        let shrunk = |(rect, demand)| Some((rect, smallest_within(rect, &demand, &problem.floor)?));
        let sites: FxHashMap<Rect, Site> = self.demands(problem).into_iter().filter_map(shrunk).collect();
        for (slot, job) in self.slots.iter_mut().zip(&problem.jobs) {
            if let Some(site) = sites.get(&slot.rect) {
                slot.rect = site.rect;
                slot.load_end = slot.load_end.min(slot.load + job.modes[slot.mode].load_in(site));
            }
        }
    }

    fn drop_repeated_loads(&mut self, problem: &Problem) {
        let mut in_time: Vec<_> = self.slots.iter_mut().zip(&problem.jobs).collect();
        in_time.sort_by_key(|(slot, _)| slot.start);
        let mut residents = FxHashMap::default();
        for (slot, job) in in_time {
            let configuration = job.modes[slot.mode].configuration;
            if residents.insert(slot.rect, configuration) == Some(configuration) && configuration.is_some() {
                (slot.load, slot.load_end, slot.reused) = (slot.start, slot.start, true);
            }
        }
    }

    /// Each rectangle in use, in order, with what its jobs demand of it.
    pub(super) fn demands(&self, problem: &Problem) -> BTreeMap<Rect, Demand> {
        let mut demands = BTreeMap::new();
        for (slot, job) in self.slots.iter().zip(&problem.jobs) {
            let own = problem.demand(job, &job.modes[slot.mode]);
            demands
                .entry(slot.rect)
                .and_modify(|demand: &mut Demand| *demand = demand.join(own))
                .or_insert(own);
        }
        demands
    }
}

fn smallest_within(rect: Rect, demand: &Demand, floor: &Floor) -> Option<Site> {
    match floor {
        Floor::Grid { .. } => {
            Some(Site::plain(Rect { width: demand.size[0], height: demand.size[1], ..rect }))
        }
        Floor::Sites { sites, .. } => {
            let fitting = sites.iter().filter(|site| rect.contains(site.rect) && site.meets(demand));
            fitting.min_by_key(|site| (site.rect.area(), site.load)).copied()
        }
    }
}

impl Solution for Plan {
    fn cost(&self) -> Length {
        self.length
    }
}
