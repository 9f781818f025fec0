//! Finds sets of sites over which the work can be spread evenly, without scheduling anything.
//!
//! Tasks count as a fluid that may be split between the regions that they fit. A floorplan is the better, the less
//! its busiest regions then get, and the more regions each task has to choose from. Simulated annealing puts in one
//! site at a time, takes out those in its way, and fills the room that they leave.

use fastrand::Rng;
use indexmap::IndexMap;

use super::timing::{MOST_REGIONS, regions_in};
use crate::model::Rect;
use crate::solver::meter::{Meter, Ticks};
use crate::solver::problem::{Demand, Length, PerSite, Problem, SiteIdx};

/// Rating a floorplan takes time in proportion to the kinds, and setting up in proportion to kinds times sites.
const MOST_KINDS: usize = 1000;
const MOST_PAIRS: usize = 10_000_000;
/// The rounds in which the work is evened out, and the norm of the loads that then stands for the greatest.
const ITERATIONS: usize = 10;
const NORM: i32 = 16;
/// The share by which a step may raise the cost at first.
const HEAT: f32 = 0.02;

/// Tasks are of one kind if they have the same demands.
pub(super) struct Balance {
    /// The cycles that the tasks of each kind take.
    work: Vec<f32>,
    /// The kinds that fit each site.
    kinds: PerSite<Vec<u16>>,
    /// The factor by which a site's load time lengthens the work in it.
    slowdowns: PerSite<f32>,
    /// The sites with each lower left corner, smallest first.
    corners: Vec<Vec<SiteIdx>>,
}

impl Balance {
    /// `None` if that would take too long.
    pub fn new(problem: &Problem, meter: &mut Meter) -> Option<Self> {
        let (mut work, sites): (IndexMap<Vec<Demand>, f32>, _) = (IndexMap::new(), problem.floor.sites());
        for task in problem.task_ids().filter(|&task| problem.demands(task).any(|it| !it.is_off_fabric)) {
            let time =
                problem.least(task, |it| problem.shapes[it].run + problem.shapes[it].load.unwrap_or(0));
            *work.entry(problem.demands(task).collect()).or_default() += time as f32;
        }
        ((1..=MOST_KINDS).contains(&work.len()) && work.len() * sites.len() <= MOST_PAIRS).then_some(())?;
        let fitting = |site: SiteIdx| {
            meter.check(work.len() / 2).ok()?;
            let fits = |(_, demands): &(u16, &Vec<Demand>)| demands.iter().any(|it| sites[site].meets(it));
            Some((0..).zip(work.keys()).filter(fits).map(|(kind, _)| kind).collect())
        };
        let kinds = sites.keys().map(fitting).collect::<Option<_>>()?;
        let loads =
            problem.tasks.iter().filter(|task| problem.shapes[task.shapes.start].load.is_none()).count();
        let loads_per_cycle = loads as f32 / work.values().sum::<f32>();
        let mut by_corner: Vec<SiteIdx> = sites.keys().collect();
        by_corner.sort_by_key(|&site| (sites[site].rect.low(), sites[site].rect.area()));
        Some(Self {
            kinds,
            slowdowns: sites.iter().map(|site| 1.0 + loads_per_cycle * site.load as f32).collect(),
            corners: by_corner
                .chunk_by(|&a, &b| sites[a].rect.low() == sites[b].rect.low())
                .map(Vec::from)
                .collect(),
            work: work.into_values().collect(),
        })
    }

    /// Anneals `plan` for so many `steps`. Some task may still fit none of its sites.
    pub fn improve(
        &self,
        problem: &Problem,
        mut plan: Vec<SiteIdx>,
        steps: usize,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Vec<SiteIdx> {
        let choice = 0.3 * random.f32();
        let mut cost = self.cost(&plan, choice, meter);
        for step in (0..steps).take_while(|_| !self.corners.is_empty()) {
            let next = self.changed(problem, &plan, random);
            meter.charge(self.corners.len() as Ticks);
            let next_cost = self.cost(&next, choice, meter);
            if next_cost <= cost * (1.0 + HEAT * random.f32() * (1.0 - step as f32 / steps as f32)) {
                (plan, cost) = (next, next_cost);
            }
            if meter.is_cut() {
                break;
            }
        }
        plan
    }

    fn changed(&self, problem: &Problem, plan: &[SiteIdx], random: &mut Rng) -> Vec<SiteIdx> {
        let (floor, sites) = (&problem.floor, problem.floor.sites());
        let first_corner = random.usize(..self.corners.len());
        let choices = &self.corners[first_corner];
        let new = choices[(choices.len() as f32 * random.f32() * random.f32()) as usize];
        let mut plan: Vec<SiteIdx> =
            plan.iter().copied().filter(|&it| !floor.clash(sites[it].rect, sites[new].rect)).collect();
        let area = |plan: &[SiteIdx]| plan.iter().map(|&site| sites[site].rect.area()).sum::<Length>();
        let (most_area, most) = (floor.max_area().unwrap_or(Length::MAX), MOST_REGIONS.min(problem.len()));
        let mut makes_room = random.u8(..4) == 0;
        while !plan.is_empty()
            && (std::mem::take(&mut makes_room)
                || plan.len() >= most
                || area(&plan) + sites[new].rect.area() > most_area)
        {
            plan.swap_remove(random.usize(..plan.len()));
        }
        plan.push(new);

        let mut taken: Vec<Rect> = plan.iter().map(|&site| sites[site].rect).collect();
        let mut room = most_area - area(&plan);
        for corner in &self.corners {
            let cell = Rect { width: 1, height: 1, ..sites[corner[0]].rect };
            if plan.len() >= most || !floor.interlocks() && taken.iter().any(|rect| rect.contains(cell)) {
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

    /// `choice` is the weight of having several regions, against that of an even spread.
    fn cost(&self, plan: &[SiteIdx], choice: f32, meter: &mut Meter) -> f32 {
        let mut fits = vec![0_u32; self.work.len()];
        for (region, &site) in plan.iter().enumerate() {
            self.kinds[site].iter().for_each(|&kind| fits[usize::from(kind)] |= 1 << region);
        }
        // Kinds that fit the same regions are spread as one.
        let mut groups: IndexMap<u32, f32, rustc_hash::FxBuildHasher> = IndexMap::default();
        fits.iter().zip(&self.work).for_each(|(&regions, work)| *groups.entry(regions).or_default() += work);
        meter.charge((40 + self.work.len() * (6 + plan.len()) / 12 + groups.len() * plan.len()) as Ticks);
        let total: f32 = self.work.iter().sum();
        let homeless = groups.swap_remove(&0).map_or(0.0, |work| 2.0 * total + 8.0 * work);

        // Each group splits its work in proportion to the regions' appeal, which falls with their load.
        let (mut appeal, mut loads) = ([1.0_f32; MOST_REGIONS], [0.0_f32; MOST_REGIONS]);
        for _ in 0..ITERATIONS {
            loads.fill(0.0);
            for (&regions, work) in &groups {
                let regions = regions_in(regions).map(usize::from);
                let share = work / total / regions.clone().map(|region| appeal[region]).sum::<f32>();
                regions.for_each(|region| loads[region] += share * appeal[region]);
            }
            for (region, &site) in plan.iter().enumerate() {
                loads[region] *= self.slowdowns[site];
                appeal[region] /= loads[region].max(1e-4);
            }
        }
        let crowding = total
            * loads[..plan.len()]
                .iter()
                .map(|load| load.powi(NORM))
                .sum::<f32>()
                .powf(1.0 / (NORM - 1) as f32);
        homeless
            + crowding
            + choice * groups.iter().map(|(regions, work)| work / regions.count_ones() as f32).sum::<f32>()
    }
}
