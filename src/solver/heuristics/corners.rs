//! Random changes to a set of disjoint sites, which leave the floor full.

use fastrand::Rng;

use crate::model::Rect;
use crate::solver::meter::{Meter, Ticks};
use crate::solver::problem::{Length, Problem, SiteIdx};

/// The sites with each lower left corner, smallest first.
pub(super) struct Corners(Vec<Vec<SiteIdx>>);

impl Corners {
    /// `None` for a floor without sites.
    pub fn new(problem: &Problem) -> Option<Self> {
        let sites = problem.floor.sites();
        let mut by_corner: Vec<SiteIdx> = sites.keys().collect();
        by_corner.sort_by_key(|&site| (sites[site].rect.low(), sites[site].rect.area()));
        let corners = by_corner.chunk_by(|&a, &b| sites[a].rect.low() == sites[b].rect.low());
        (!sites.is_empty()).then(|| Self(corners.map(Vec::from).collect()))
    }

    /// Puts in one site, takes out those in its way, and fills the room that they leave, with `most` regions in all.
    pub fn changed(
        &self,
        problem: &Problem,
        plan: &[SiteIdx],
        most: usize,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Vec<SiteIdx> {
        let (floor, sites) = (&problem.floor, problem.floor.sites());
        let first_corner = random.usize(..self.0.len());
        let choices = &self.0[first_corner];
        let new = choices[(choices.len() as f32 * random.f32() * random.f32()) as usize];
        let mut plan: Vec<SiteIdx> =
            plan.iter().copied().filter(|&it| !floor.clash(sites[it].rect, sites[new].rect)).collect();
        let area = |plan: &[SiteIdx]| plan.iter().map(|&site| sites[site].rect.area()).sum::<Length>();
        let (most_area, most) = (floor.max_area().unwrap_or(Length::MAX), most.min(problem.len()));
        let mut makes_room = random.u8(..4) == 0;
        while !plan.is_empty()
            && (std::mem::take(&mut makes_room)
                || plan.len() >= most
                || area(&plan) + sites[new].rect.area() > most_area)
        {
            plan.swap_remove(random.usize(..plan.len()));
        }
        plan.push(new);
        self.filled(problem, plan, most, random, meter)
    }

    /// With more sites where there is room, up to `most` in all.
    pub fn filled(
        &self,
        problem: &Problem,
        mut plan: Vec<SiteIdx>,
        most: usize,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Vec<SiteIdx> {
        let (floor, sites) = (&problem.floor, problem.floor.sites());
        meter.charge(self.0.len() as Ticks);
        let mut taken: Vec<Rect> = plan.iter().map(|&site| sites[site].rect).collect();
        let mut room =
            floor.max_area().unwrap_or(Length::MAX) - taken.iter().map(|rect| rect.area()).sum::<Length>();
        for corner in &self.0 {
            let cell = Rect { width: 1, height: 1, ..sites[corner[0]].rect };
            if plan.len() >= most.min(problem.len())
                || !floor.interlocks() && taken.iter().any(|rect| rect.contains(cell))
            {
                continue;
            }
            let is_free = |site: &&SiteIdx| {
                sites[**site].rect.area() <= room
                    && taken.iter().all(|&rect| !floor.clash(rect, sites[**site].rect))
            };
            // The largest leaves no sliver, and a random one brings variety.
            let limit = if random.bool() { corner.len() } else { random.usize(1..=corner.len()) };
            if let Some(&site) = corner[..limit].iter().rfind(is_free) {
                plan.push(site);
                taken.push(sites[site].rect);
                room -= sites[site].rect.area();
            }
        }
        plan
    }
}
