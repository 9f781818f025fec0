//! Ways to weigh jobs such that those on the chip at one time never exceed a capacity.
//!
//! Each rests on the rectangles being disjoint: they then hold different cells, different resources, and
//! different ones of any set of points.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::kinds::{Kinds, PerMode};
use super::problem::{Floor, Problem, Site};
use crate::model::{Rect, Resource};
use crate::solver::boxes::{X, Y};
use crate::solver::portfolio::Length;

/// How many of the largest modes get a set of points that is made for them.
const POINT_SETS: usize = 12;
/// Finding the points takes time in the square of a job's sites.
const MOST_PIERCED_SITES: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Gauge {
    pub weights: PerMode,
    pub capacity: Length,
}

/// The distinct gauges that all jobs together would exceed.
pub(super) fn find(problem: &Problem, kinds: &Kinds) -> Vec<Gauge> {
    let gauge = |weight: &dyn Fn(&Site) -> Length, capacity| Gauge {
        weights: kinds.least_over_sites(weight),
        capacity,
    };
    let mut gauges = IndexSet::from([gauge(&|site| site.rect.area(), problem.floor.area())]);
    match problem.floor {
        Floor::Grid { size, .. } => gauges.extend(kinds.rects().flatten().take(POINT_SETS).map(|spacing| {
            let lattice_points = |width, height| (width / spacing.width) * (height / spacing.height);
            gauge(&|site| lattice_points(site.rect.width, site.rect.height), lattice_points(size[X], size[Y]))
        })),
        Floor::Sites { supply, .. } => {
            gauges.extend(
                Resource::ALL.map(|kind| gauge(&|site| site.offers[kind] as Length, supply[kind] as Length)),
            );
            let few = kinds.rects().take(POINT_SETS).filter(|rects| rects.len() <= MOST_PIERCED_SITES);
            gauges.extend(few.map(piercing_cells).map(|cells| {
                let held =
                    |site: &Site| cells.iter().filter(|&&cell| site.rect.contains(cell)).count() as Length;
                gauge(&held, cells.len() as Length)
            }));
        }
    }
    gauges.into_iter().filter(Gauge::binds).collect()
}

/// The gauges of the cap. Unlike the others, they do not count a module that waits to be reused.
pub(super) fn of_cap(problem: &Problem) -> impl Iterator<Item = Gauge> {
    let gauge = |&(kind, cap): &(Resource, u64)| Gauge {
        weights: problem
            .jobs
            .iter()
            .map(|job| job.modes.iter().map(|mode| mode.needs[kind] as Length).collect())
            .collect(),
        capacity: cap as Length,
    };
    problem.caps.iter().map(gauge).filter(Gauge::binds)
}

impl Gauge {
    fn binds(&self) -> bool {
        self.weights.iter().filter_map(|modes| modes.iter().max()).sum::<Length>() > self.capacity
    }
}

/// Few cells such that each rectangle holds one. The one that ends furthest left is pierced in its last column.
fn piercing_cells(mut rects: Vec<Rect>) -> Vec<Rect> {
    let mut cells = Vec::new();
    while let Some(&first) = rects.iter().min_by_key(|rect| (rect.right(), rect.height)) {
        let cell = |y| Rect { x: first.right() - 1, y, width: 1, height: 1 };
        let rows: BTreeSet<Length> =
            rects.iter().map(|rect| rect.y.clamp(first.y, first.top() - 1)).collect();
        let pierced = |&y: &Length| rects.iter().filter(|rect| rect.contains(cell(y))).count();
        let best = cell(rows.into_iter().max_by_key(pierced).unwrap_or(first.y));
        rects.retain(|rect| !rect.contains(best));
        cells.push(best);
    }
    cells
}
