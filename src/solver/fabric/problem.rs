//! What is to be scheduled under the full rules.

use rustc_hash::FxHashMap;

use crate::model::{Rect, Resource, Resources};
use crate::solver::boxes::{Item, Order, X, Y};
use crate::solver::portfolio::Length;

/// Jobs to be loaded, placed and run, so that the last one ends as early as possible.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub floor: Floor,
    pub jobs: Vec<Job>,
    /// On each axis, which jobs must end before which others begin.
    pub orders: [Order; 3],
    /// Whether any two rectangles must be equal or disjoint. They may then be larger than their jobs need.
    pub fixed_regions: bool,
    /// Whether a job's load may begin before its predecessors have ended.
    pub prefetch: bool,
    /// Loads at a time; `None` for any number.
    pub ports: Option<usize>,
    /// The most that the jobs which hold cells at one time may need in total.
    pub caps: Vec<(Resource, u64)>,
    /// Longer plans do not count.
    pub horizon: Length,
}

/// Where jobs may lie.
#[derive(Clone, Debug)]
pub(crate) enum Floor {
    /// Anywhere on a uniform grid, off the blocked cells.
    Grid { size: [Length; 2], blocked: Vec<Rect> },
    /// Only in one of a list of rectangles.
    Sites {
        sites: Vec<Site>,
        /// The cells that lie in any site.
        area: Length,
        /// No disjoint sites offer more than this in total.
        supply: Resources,
        /// The most cells that a plan may ever use.
        max_area: Option<Length>,
    },
}

/// A rectangle that jobs may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Site {
    pub rect: Rect,
    pub offers: Resources,
    /// The load time of a mode that states none.
    pub load: Length,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Job {
    /// At least one. A plan picks one.
    pub modes: Vec<Mode>,
    /// For the rectangle along x and y, and for the execution in time.
    pub windows: [Window; 3],
    /// Binds like the end of a predecessor.
    pub ready: Length,
}

/// One way to run a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mode {
    /// Zero if only `needs` count, which takes a floor of sites.
    pub size: [Length; 2],
    pub needs: Resources,
    /// At least 1.
    pub run: Length,
    pub load: Option<Length>,
    /// A job needs no load if the last one on its cells had the same rectangle and configuration.
    pub configuration: Option<usize>,
}

/// Limits on an interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Window {
    /// Never negative.
    pub earliest: Length,
    pub latest: Length,
    pub latest_end: Length,
}

/// What a rectangle must be like, for one job or for several that are to take turns in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Demand {
    pub size: [Length; 2],
    pub needs: Resources,
    pub windows: [Window; 2],
    /// Whether `size` is to be met exactly.
    pub exact: bool,
}

impl Problem {
    pub fn demand(&self, job: &Job, mode: &Mode) -> Demand {
        let exact = !self.fixed_regions && mode.size != [0, 0];
        Demand { size: mode.size, needs: mode.needs, windows: [job.windows[X], job.windows[Y]], exact }
    }

    /// The demands of all of a job's modes.
    pub fn demands<'a>(&'a self, job: &'a Job) -> impl Iterator<Item = Demand> + Clone + 'a {
        job.modes.iter().map(move |mode| self.demand(job, mode))
    }

    pub fn max_area(&self) -> Option<Length> {
        match self.floor {
            Floor::Grid { .. } => None,
            Floor::Sites { max_area, .. } => max_area,
        }
    }

    /// For each job, the modes that stay under the cap and fit some rectangle of the floor.
    pub fn modes_with_room(&self) -> Vec<Vec<usize>> {
        let mut known = FxHashMap::default();
        let mut has_room = |demand: Demand| {
            self.caps.iter().all(|&(kind, cap)| demand.needs[kind] <= cap)
                && *known.entry(demand).or_insert_with(|| self.floor.has_room_for(&demand))
        };
        let modes = |job| {
            self.demands(job).zip(0..).filter(|&(demand, _)| has_room(demand)).map(|(_, mode)| mode).collect()
        };
        self.jobs.iter().map(modes).collect()
    }

    /// Narrows each job's windows along x and y by the room that those before and after it need at the least.
    pub fn narrow_windows(&mut self) {
        for axis in [X, Y] {
            let (order, jobs) = (&self.orders[axis], &mut self.jobs);
            for job in order.topological() {
                let ends = order
                    .predecessors(job)
                    .map(|earlier| jobs[earlier].windows[axis].earliest + jobs[earlier].least_size(axis));
                jobs[job].windows[axis].earliest = ends.fold(jobs[job].windows[axis].earliest, Length::max);
            }
            for job in order.topological().rev() {
                let begins = order
                    .successors(job)
                    .map(|later| jobs[later].windows[axis].last_for(jobs[later].least_size(axis)));
                jobs[job].windows[axis].latest_end =
                    begins.fold(jobs[job].windows[axis].latest_end, Length::min);
            }
        }
    }

    /// Whether nothing tells the two jobs apart, so that they can swap slots in any plan.
    pub fn are_twins(&self, a: usize, b: usize) -> bool {
        let same_neighbours = |order: &Order| {
            order.predecessors(a).eq(order.predecessors(b)) && order.successors(a).eq(order.successors(b))
        };
        self.jobs[a] == self.jobs[b] && self.orders.iter().all(same_neighbours)
    }
}

impl Floor {
    /// None on a grid.
    pub fn sites(&self) -> &[Site] {
        match self {
            Self::Grid { .. } => &[],
            Self::Sites { sites, .. } => sites,
        }
    }

    /// The most cells that a plan can use.
    pub fn area(&self) -> Length {
        match *self {
            Self::Grid { size, .. } => size[X] * size[Y],
            Self::Sites { area, max_area, .. } => max_area.unwrap_or(area),
        }
    }

    fn has_room_for(&self, demand: &Demand) -> bool {
        match self {
            Self::Grid { blocked, .. } => demand.size != [0, 0] && lowest_gap(demand, blocked).is_some(),
            Self::Sites { sites, .. } => sites.iter().any(|site| site.meets(demand)),
        }
    }
}

/// The lowest, then leftmost rectangle of the demanded size that lies in its windows and off the `obstacles`.
pub(super) fn lowest_gap(demand: &Demand, obstacles: &[Rect]) -> Option<Rect> {
    let ([width, height], [columns, rows]) = (demand.size, demand.windows);
    let mut bottoms: Vec<Length> = obstacles.iter().map(|rect| rect.top()).chain([rows.earliest]).collect();
    bottoms.retain(|&y| rows.holds(y, height));
    bottoms.sort_unstable();
    bottoms.dedup();
    let mut from_the_left = obstacles.to_vec();
    from_the_left.sort_unstable_by_key(|rect| rect.x);

    bottoms.into_iter().find_map(|y| {
        let first = Rect { x: columns.earliest, y, width, height };
        let push = |gap: Rect, other: &Rect| {
            if gap.overlaps(*other) { Rect { x: other.right(), ..gap } } else { gap }
        };
        Some(from_the_left.iter().fold(first, push)).filter(|gap| columns.holds(gap.x, width))
    })
}

impl Site {
    /// A rectangle of a grid.
    pub fn plain(rect: Rect) -> Self {
        Self { rect, offers: Resources::default(), load: 0 }
    }

    pub fn meets(&self, demand: &Demand) -> bool {
        let (Rect { x, y, width, height }, [least_width, least_height]) = (self.rect, demand.size);
        width >= least_width
            && height >= least_height
            && (!demand.exact || [width, height] == demand.size)
            && demand.needs.fit_in(self.offers)
            && demand.windows[X].holds(x, width)
            && demand.windows[Y].holds(y, height)
    }
}

impl Job {
    /// The least that `measure` gives for any mode.
    pub fn least(&self, measure: impl FnMut(&Mode) -> Length) -> Length {
        self.modes.iter().map(measure).min().unwrap_or(0)
    }

    pub fn least_size(&self, axis: usize) -> Length {
        self.least(|mode| mode.size[axis].max(1))
    }
}

impl Mode {
    pub fn load_in(&self, site: &Site) -> Length {
        self.load.unwrap_or(site.load)
    }
}

impl Window {
    pub const OPEN: Self = Self { earliest: 0, latest: Item::<3>::OPEN, latest_end: Item::<3>::OPEN };

    pub fn holds(&self, begin: Length, size: Length) -> bool {
        self.earliest <= begin && begin <= self.latest && begin + size <= self.latest_end
    }

    /// The greatest position of an interval of this size.
    pub fn last_for(&self, size: Length) -> Length {
        self.latest.min(self.latest_end - size)
    }

    pub fn intersection(self, other: Self) -> Self {
        Self {
            earliest: self.earliest.max(other.earliest),
            latest: self.latest.min(other.latest),
            latest_end: self.latest_end.min(other.latest_end),
        }
    }
}

impl Demand {
    /// What a rectangle must be like to meet both.
    pub fn join(self, other: Self) -> Self {
        Self {
            size: [X, Y].map(|axis| self.size[axis].max(other.size[axis])),
            needs: Resources::from_fn(|kind| self.needs[kind].max(other.needs[kind])),
            windows: [X, Y].map(|axis| self.windows[axis].intersection(other.windows[axis])),
            exact: self.exact || other.exact,
        }
    }
}
