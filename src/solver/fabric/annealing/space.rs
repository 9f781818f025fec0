//! The chip while a plan is built: which rectangles are free when, and what is still loaded in them.

use crate::model::Rect;
use crate::solver::fabric::plan::Slot;
use crate::solver::fabric::problem::{Demand, Floor, Mode, Site, lowest_gap};
use crate::solver::portfolio::{Length, Ticks};

/// A place for the next job.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub site: Site,
    pub free_from: Length,
    /// The configuration that is still intact in exactly this rectangle.
    pub resident: Option<usize>,
}

/// What the next job asks for, in one of its modes.
pub(super) struct Request<'a, F> {
    pub demand: Demand,
    pub mode: &'a Mode,
    /// A corner that is to be among the offers, if that can be.
    pub wish: Option<[Length; 2]>,
    /// The job's earliest slot in a spot that stays free.
    pub timing: F,
}

pub(super) enum Space<'a> {
    /// Each region takes its jobs one after another.
    Regions(Vec<Spot>),
    Open(OpenFloor<'a>),
}

/// Free placement, which also fills the holes between earlier jobs.
pub(super) struct OpenFloor<'a> {
    floor: &'a Floor,
    /// The one that ends first comes first.
    stays: Vec<Stay>,
    /// When there are more stays than this, the first is forgotten, and no job is put before its end any more.
    memory: usize,
    forgotten_until: Length,
}

/// A job's hold on its cells. That of a reused job begins when the job before it ends.
#[derive(Clone, Copy)]
struct Stay {
    rect: Rect,
    from: Length,
    until: Length,
    configuration: Option<usize>,
}

impl<'a> Space<'a> {
    pub fn regions(regions: impl Iterator<Item = Site>) -> Self {
        Self::Regions(regions.map(|site| Spot { site, free_from: 0, resident: None }).collect())
    }

    pub fn open(floor: &'a Floor, memory: usize) -> Self {
        Self::Open(OpenFloor { floor, stays: Vec::new(), memory, forgotten_until: 0 })
    }

    /// Shows `offer` valid slots for a request, and returns the work that it took.
    pub fn offer(
        &self,
        request: &Request<impl Fn(&Spot) -> Slot>,
        mut offer: impl FnMut(Spot, Slot),
    ) -> Ticks {
        match self {
            Self::Regions(regions) => {
                let suitable = regions.iter().filter(|region| region.site.meets(&request.demand));
                let offers = suitable.map(|region| offer(*region, (request.timing)(region))).count();
                (1 + regions.len() / 5 + offers) as Ticks
            }
            Self::Open(open) => {
                let (sites, work) = open.candidates(request);
                sites.iter().for_each(|&site| open.offer_gaps(site, request, &mut offer));
                work + (sites.len() * (3 + open.stays.len() / 6)) as Ticks
            }
        }
    }

    /// Records that a job takes `slot` in `spot`, and leaves `configuration` there.
    pub fn take(&mut self, spot: Spot, slot: &Slot, configuration: Option<usize>) {
        match self {
            Self::Regions(regions) => {
                if let Some(region) = regions.iter_mut().find(|region| region.site.rect == slot.rect) {
                    (region.free_from, region.resident) = (slot.end, configuration);
                }
            }
            Self::Open(open) => {
                let from = if slot.reused { spot.free_from } else { slot.load };
                let rank = open.stays.partition_point(|stay| stay.until <= slot.end);
                open.stays.insert(rank, Stay { rect: slot.rect, from, until: slot.end, configuration });
                if open.stays.len() > open.memory {
                    open.forgotten_until = open.stays.remove(0).until;
                }
            }
        }
    }
}

impl OpenFloor<'_> {
    /// All suitable sites; on a grid, the first gap to open, the wish, and where the configuration has been.
    fn candidates(&self, request: &Request<impl Fn(&Spot) -> Slot>) -> (Vec<Site>, Ticks) {
        let Request { demand, mode, wish, .. } = request;
        let blocked = match self.floor {
            Floor::Grid { blocked, .. } => blocked,
            Floor::Sites { sites, .. } => {
                return (
                    sites.iter().filter(|site| site.meets(demand)).copied().collect(),
                    sites.len() as Ticks / 4,
                );
            }
        };
        let [width, height] = demand.size;
        let (gap, work) = self.first_gap(request, blocked);
        let wished = wish.map(|[x, y]| Rect { x, y, width, height });
        let wished = wished.filter(|&rect| !blocked.iter().any(|other| other.overlaps(rect)));
        let kin = self
            .stays
            .iter()
            .filter(|stay| mode.configuration.is_some() && stay.configuration == mode.configuration);
        let mut rects: Vec<Rect> = gap.into_iter().chain(wished).chain(kin.map(|stay| stay.rect)).collect();
        rects.sort_unstable();
        rects.dedup();
        (rects.into_iter().map(Site::plain).filter(|site| site.meets(demand)).collect(), work)
    }

    /// The lowest rectangle that is free for the whole job, at the first time at which there is one. The longer
    /// that takes to find, the more times are skipped.
    fn first_gap(
        &self,
        request: &Request<impl Fn(&Spot) -> Slot>,
        blocked: &[Rect],
    ) -> (Option<Rect>, Ticks) {
        let [width, height] = request.demand.size;
        let site = Site::plain(Rect { x: 0, y: 0, width, height });
        let (mut free_from, mut obstacles, mut work) = (self.forgotten_until, blocked.to_vec(), 10);
        let mut tries = 0;
        loop {
            let slot = (request.timing)(&Spot { site, free_from, resident: None });
            let later = &self.stays[self.stays.partition_point(|stay| stay.until <= slot.load)..];
            let in_the_way = later.iter().filter(|stay| stay.from < slot.end);
            obstacles.truncate(blocked.len());
            obstacles.extend(in_the_way.clone().map(|stay| stay.rect));
            work += (8 + later.len() / 8 + obstacles.len() * (8 + obstacles.len().isqrt()) / 6) as Ticks;
            match (lowest_gap(&request.demand, &obstacles), in_the_way.take(1 + tries / 4).last()) {
                (None, Some(awaited)) => (free_from, tries) = (awaited.until, tries + 1 + tries / 4),
                (gap, _) => return (gap, work),
            }
        }
    }

    /// Offers each stretch of time in which `site` is free for long enough.
    fn offer_gaps(
        &self,
        site: Site,
        request: &Request<impl Fn(&Spot) -> Slot>,
        offer: &mut impl FnMut(Spot, Slot),
    ) {
        let mut offer_until = |spot: Spot, taken_from: Length| {
            if spot.free_from + request.mode.run <= taken_from {
                let slot = (request.timing)(&spot);
                if slot.end <= taken_from {
                    offer(spot, slot);
                }
            }
        };
        let mut taken_from = Length::MAX;
        for stay in self.stays.iter().rev().filter(|stay| stay.rect.overlaps(site.rect)) {
            let resident = stay.configuration.filter(|_| stay.rect == site.rect);
            offer_until(Spot { site, free_from: stay.until, resident }, taken_from);
            taken_from = taken_from.min(stay.from);
        }
        offer_until(Spot { site, free_from: self.forgotten_until, resident: None }, taken_from);
    }
}
