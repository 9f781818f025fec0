//! Sets of disjoint regions in which every task has a place, and small changes to them.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::model::Rect;
use crate::solver::meter::Meter;
use crate::solver::problem::{
    Demand, Floor, Length, PLANE, PerRegion, Problem, RegionIdx, Site, Sites, Solution, TaskIdx, lowest_gap,
};

/// Decoding takes time in proportion to the regions, so beyond this many, one change at most doubles them.
const MANY_REGIONS: usize = 256;
/// Failed tries in a row after which the floor counts as full.
const PATIENCE: usize = 12;
/// With more regions than this on a grid, each goes into the lowest gap.
const FEW_REGIONS: usize = 8;
/// Among more sites than the first number, a region is chosen from so many of the quickest to load.
const MANY_SITES: [usize; 2] = [4000, 32];

#[derive(Clone, Debug, Default)]
pub(super) struct Floorplan {
    regions: PerRegion<Region>,
}

#[derive(Clone, Copy, Debug)]
struct Region {
    site: Site,
    /// What it was made for, and must still meet when it is moved or enlarged.
    purpose: Demand,
}

/// Makes and changes the floorplans of one problem.
pub(super) struct Planner<'a, 'clock> {
    pub problem: &'a Problem,
    /// One task of each kind, the one that needs most room first.
    pub kinds: &'a [TaskIdx],
    pub random: &'a mut Rng,
    pub meter: &'a mut Meter<'clock>,
}

impl Floorplan {
    /// The rectangles of `solution`, as far as they are disjoint.
    pub fn of(problem: &Problem, solution: &Solution) -> Self {
        Self::with(problem, solution.demands(problem))
    }

    /// The rectangles, each with its purpose, as far as they are on the floor and disjoint.
    pub fn with(problem: &Problem, purposes: BTreeMap<Rect, Demand>) -> Self {
        let mut regions: PerRegion<Region> = PerRegion::new();
        for (rect, purpose) in purposes {
            let site = match &problem.floor {
                Floor::Grid { bounds, blocked } => Some(Site::plain(rect))
                    .filter(|_| bounds.contains(rect) && !blocked.iter().any(|it| it.overlaps(rect))),
                Floor::Sites(sites) => sites.list.iter().find(|site| site.rect == rect).copied(),
            };
            let is_apart = regions.iter().all(|region| !problem.floor.clash(region.site.rect, rect));
            regions.extend(site.filter(|_| is_apart).map(|site| Region { site, purpose }));
        }
        Self { regions }
    }

    pub fn sites(&self) -> impl Iterator<Item = Site> + '_ {
        self.regions.iter().map(|region| region.site)
    }

    fn rects(&self) -> impl Iterator<Item = Rect> + '_ {
        self.sites().map(|site| site.rect)
    }
}

impl Planner<'_, '_> {
    /// A place for every task, then as many more regions as fit. It may fail by bad luck.
    pub fn draw(&mut self) -> Option<Floorplan> {
        let mut plan = Floorplan::default();
        let merge_first = self.random.bool();
        self.cover(&mut plan, merge_first)?;
        self.fill(&mut plan, PATIENCE);
        Some(plan)
    }

    /// `plan` with a place for every task. It may fail by bad luck.
    pub fn completed(&mut self, plan: &Floorplan) -> Option<Floorplan> {
        let mut plan = plan.clone();
        self.cover(&mut plan, false).map(|()| plan)
    }

    pub fn change(&mut self, plan: &mut Floorplan) -> Option<()> {
        let some_region = self.some_region(plan);
        match (self.random.u8(..6), some_region) {
            (0, Some(region)) => drop(plan.regions.swap_remove(region)),
            (1, Some(region)) => {
                let purpose = plan.regions.swap_remove(region).purpose;
                self.add(plan, purpose)?;
            }
            (2, Some(region)) => {
                let purpose = plan.regions.swap_remove(region).purpose.join(self.some_demand());
                self.add(plan, purpose).or_else(|| self.force(plan, purpose))?;
            }
            (3, Some(region)) => {
                plan.regions.swap_remove(region);
                self.fill(plan, 2);
            }
            _ => {
                let (purpose, other) = (self.some_demand(), self.some_demand());
                let purpose = if self.random.bool() { purpose } else { purpose.join(other) };
                self.add(plan, purpose).or_else(|| self.force(plan, purpose))?;
            }
        }
        let merge_first = self.random.bool();
        self.cover(plan, merge_first)
    }

    /// Gives each task that has no place a region of its own, or else enlarges one; or the other way round.
    fn cover(&mut self, plan: &mut Floorplan, merge_first: bool) -> Option<()> {
        let problem = self.problem;
        for &task in self.kinds {
            self.meter.charge(1 + plan.regions.len() as u64 / 4);
            if problem
                .demands(task)
                .any(|demand| demand.is_off_fabric || plan.sites().any(|site| site.meets(&demand)))
            {
                continue;
            }
            let shapes = problem.shapes_of(task).len();
            let first = self.random.usize(..shapes);
            problem.demands(task).cycle().skip(first).take(shapes).find_map(|demand| {
                let merged = if merge_first { self.enlarge(plan, demand) } else { None };
                merged.or_else(|| self.add(plan, demand)).or_else(|| self.enlarge(plan, demand))
            })?;
        }
        Some(())
    }

    pub fn fill(&mut self, plan: &mut Floorplan, patience: usize) {
        let most = MANY_REGIONS.max(2 * plan.regions.len()).min(self.problem.len());
        let mut failures = 0;
        while failures < patience && plan.regions.len() < most {
            let purpose = self.some_demand();
            failures = if self.add(plan, purpose).is_some() { 0 } else { failures + 1 };
        }
    }

    /// Makes one of the regions meet `demand` too, and all that it met before.
    fn enlarge(&mut self, plan: &mut Floorplan, demand: Demand) -> Option<()> {
        self.random.shuffle(&mut plan.regions.raw);
        for _ in 0..plan.regions.len().min(PATIENCE) {
            let region = plan.regions.remove(RegionIdx(0));
            let residents = self.kinds.iter().flat_map(|&task| self.problem.demands(task));
            let depends_on_it =
                |other: &Demand| region.site.meets(other) && !plan.sites().any(|site| site.meets(other));
            let purpose = residents.filter(depends_on_it).fold(demand, Demand::join);
            self.meter.charge(self.kinds.len() as u64);
            if self.add(plan, purpose).is_some() {
                return Some(());
            }
            plan.regions.push(region);
        }
        None
    }

    /// Adds a region where the floor is still free.
    fn add(&mut self, plan: &mut Floorplan, purpose: Demand) -> Option<()> {
        let taken: Vec<Rect> = plan.rects().collect();
        let site = self.find(&purpose, &taken, &taken)?;
        plan.regions.push(Region { site, purpose });
        Some(())
    }

    /// Adds a region at the cost of those that are in its way, which move if they can.
    fn force(&mut self, plan: &mut Floorplan, purpose: Demand) -> Option<()> {
        let site = self.find(&purpose, &[], &plan.rects().collect::<Vec<_>>())?;
        let is_in_the_way = |old: &mut Region| self.problem.floor.clash(old.site.rect, site.rect);
        let mut evicted: Vec<Region> = plan.regions.raw.extract_if(.., is_in_the_way).collect();
        let most = self.problem.floor.max_area().unwrap_or(Length::MAX);
        while plan.rects().map(Rect::area).sum::<Length>() + site.rect.area() > most {
            evicted.push(plan.regions.swap_remove(self.some_region(plan)?));
        }
        plan.regions.push(Region { site, purpose });
        for region in evicted {
            self.add(plan, region.purpose);
        }
        Some(())
    }

    /// A rectangle for `demand` that stays off `taken`: a small site, or on a grid one next to a neighbour.
    pub fn find(&mut self, demand: &Demand, taken: &[Rect], neighbours: &[Rect]) -> Option<Site> {
        let floor = &self.problem.floor;
        let is_clear =
            |rect: Rect, obstacles: &[Rect]| !obstacles.iter().any(|&other| floor.clash(other, rect));
        match floor {
            _ if self.meter.is_cut() || demand.is_off_fabric => None,
            Floor::Sites(Sites { list: sites, max_area, .. }) => {
                let room =
                    max_area.unwrap_or(Length::MAX) - taken.iter().map(|rect| rect.area()).sum::<Length>();
                let fits = |site: &&Site| {
                    site.meets(demand) && site.rect.area() <= room && is_clear(site.rect, taken)
                };
                let blurred_size = |site: &&Site| (site.load + site.rect.area()) * self.random.i64(32..48);
                let (choices, mut seen) =
                    (if sites.len() > MANY_SITES[0] { MANY_SITES[1] } else { usize::MAX }, 0);
                let site =
                    sites.iter().inspect(|_| seen += 1).filter(fits).take(choices).min_by_key(blurred_size);
                self.meter.charge((seen * (4 + taken.len()) / 10) as u64);
                site.copied()
            }
            Floor::Grid { blocked, .. } => {
                let obstacles = [blocked, taken].concat();
                self.meter.charge(20 + (obstacles.len() * obstacles.len() / 4) as u64);
                // The lowest gap packs tightly; a random corner brings variety.
                let corner = self.some_corner(demand, &[blocked, neighbours].concat());
                let corner =
                    corner.filter(|site| taken.len() < FEW_REGIONS && is_clear(site.rect, &obstacles));
                corner.or_else(|| lowest_gap(demand, &obstacles).map(Site::plain))
            }
        }
    }

    /// A rectangle of a grid that touches a wall or one of the `neighbours` on each axis.
    fn some_corner(&mut self, demand: &Demand, neighbours: &[Rect]) -> Option<Site> {
        let neighbour = self.random.choice(neighbours).copied().unwrap_or_default();

        let [x, y] = PLANE.map(|axis| {
            let (window, size) = (demand.windows[axis], demand.size[axis]);
            let (low, high) = (neighbour.low()[axis], neighbour.high()[axis]);
            [window.earliest, window.last_for(size), low, high, low - size][self.random.usize(..5)]
        });
        Some(Site::plain(Rect::at([x, y], demand.size))).filter(|site| site.meets(demand))
    }

    fn some_demand(&mut self) -> Demand {
        let task = self.random.usize(..self.problem.len()).into();
        self.problem
            .demand(task, self.random.choice(self.problem.shapes_of(task)).expect("a task has a shape"))
    }

    fn some_region(&mut self, plan: &Floorplan) -> Option<RegionIdx> {
        self.random.choice(0..plan.regions.len()).map(RegionIdx::from)
    }
}
