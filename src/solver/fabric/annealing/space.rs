//! The chip while a plan is built. Jobs are only ever put after all that their cells have held so far.

use crate::model::Rect;
use crate::solver::boxes::{X, Y};
use crate::solver::fabric::problem::{Demand, Floor, Site, lowest_gap};
use crate::solver::portfolio::{Length, Ticks};

/// The rectangles that free placement keeps track of. When there are more, the one that ends first is
/// forgotten, and no job is put before its end any more.
const REMEMBERED: usize = 128;

/// A place for the next job.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub site: Site,
    pub free_from: Length,
    /// The configuration that is still intact in exactly this rectangle.
    pub resident: Option<usize>,
}

pub(super) struct Space<'a> {
    /// `None` if the spots are fixed regions.
    open_floor: Option<&'a Floor>,
    spots: Vec<Spot>,
    forgotten_until: Length,
}

impl<'a> Space<'a> {
    pub fn regions(regions: impl Iterator<Item = Site>) -> Self {
        let spots = regions.map(|site| Spot { site, free_from: 0, resident: None }).collect();
        Self { open_floor: None, spots, forgotten_until: 0 }
    }

    pub fn open(floor: &'a Floor) -> Self {
        Self { open_floor: Some(floor), spots: Vec::new(), forgotten_until: 0 }
    }

    /// Lists spots that meet `demand`, one of them with its corner at `wish` if that can be.
    pub fn offer(&self, demand: &Demand, wish: Option<[Length; 2]>, offers: &mut Vec<Spot>) -> Ticks {
        offers.clear();
        let taken = self.spots.len();
        let work = match self.open_floor {
            None => {
                offers.extend(self.spots.iter().filter(|spot| spot.site.meets(demand)));
                taken
            }
            Some(Floor::Sites { sites, .. }) => {
                offers.extend(sites.iter().filter(|site| site.meets(demand)).map(|&site| self.spot(site)));
                sites.len() + offers.len() * taken
            }
            Some(Floor::Grid { blocked, .. }) => {
                let obstacles = self.spots.iter().map(|spot| &spot.site.rect).chain(blocked);
                let rects = corners(demand, obstacles, wish);
                let clear = rects.filter(|rect| !blocked.iter().any(|other| other.overlaps(*rect)));
                offers.extend(clear.map(|rect| self.spot(Site::plain(rect))));
                if offers.is_empty() {
                    offers.extend(lowest_gap(demand, blocked).map(|rect| self.spot(Site::plain(rect))));
                }
                (4 * (taken + blocked.len()) + 5) * (4 + taken + blocked.len())
            }
        };
        1 + work as Ticks / 5
    }

    /// Records that a job holds `site` until `end`, and leaves `configuration` there.
    pub fn take(&mut self, site: Site, end: Length, configuration: Option<usize>) {
        let taken = Spot { site, free_from: end, resident: configuration };
        if self.open_floor.is_none() {
            if let Some(region) = self.spots.iter_mut().find(|spot| spot.site.rect == site.rect) {
                *region = taken;
            }
            return;
        }
        self.spots.retain(|spot| !site.rect.contains(spot.site.rect));
        for spot in self.spots.iter_mut().filter(|spot| spot.site.rect.overlaps(site.rect)) {
            spot.resident = None;
        }
        self.spots.push(taken);
        if self.spots.len() > REMEMBERED {
            let first = (0..self.spots.len()).min_by_key(|&spot| self.spots[spot].free_from).unwrap_or(0);
            self.forgotten_until = self.forgotten_until.max(self.spots.swap_remove(first).free_from);
        }
    }

    fn spot(&self, site: Site) -> Spot {
        let mut spot = Spot { site, free_from: self.forgotten_until, resident: None };
        for other in self.spots.iter().filter(|other| other.site.rect.overlaps(site.rect)) {
            spot.free_from = spot.free_from.max(other.free_from);
            if other.site.rect == site.rect {
                spot.resident = other.resident;
            }
        }
        spot
    }
}

/// Rectangles of the demanded size in the corners of their windows, and on, beside and above the `obstacles`.
pub(super) fn corners<'a>(
    demand: &Demand,
    obstacles: impl Iterator<Item = &'a Rect>,
    wish: Option<[Length; 2]>,
) -> impl Iterator<Item = Rect> {
    let [width, height] = demand.size;
    let [left, bottom] = demand.windows.map(|window| window.earliest);
    let [right, top] = [X, Y].map(|axis| demand.windows[axis].last_for(demand.size[axis]));
    let walls = [[left, bottom], [right, bottom], [left, top], [right, top]];
    let touching = obstacles.flat_map(move |other| {
        [[other.x, other.y], [other.right(), other.y], [other.x, other.top()], [other.x - width, other.y]]
    });
    let points =
        walls.into_iter().chain(touching).chain(wish).filter(move |_| left <= right && bottom <= top);
    points.map(move |[x, y]| Rect { x: x.clamp(left, right), y: y.clamp(bottom, top), width, height })
}
