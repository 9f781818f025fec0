//! List scheduling: the jobs are taken in a given order, and each gets the slot in which it ends first.

use super::floorplan::Floorplan;
use super::space::{Request, Space, Spot};
use super::usage::Usage;
use crate::model::{Rect, Resource};
use crate::solver::boxes::{T, X, Y};
use crate::solver::fabric::plan::Slot;
use crate::solver::fabric::problem::{Demand, Mode, Problem, Window};
use crate::solver::portfolio::{Length, Meter};

/// All that decides which plan is built.
#[derive(Clone, Debug)]
pub(super) struct Recipe {
    /// Every job, after its predecessors.
    pub order: Vec<usize>,
    pub wishes: Vec<Wish>,
    /// `None` for free placement.
    pub floorplan: Option<Floorplan>,
    /// Under free placement, how many of the jobs that end last a new one may be put between.
    pub memory: usize,
    /// The half-cycles of delay that a job accepts to spare the port one cycle.
    pub thrift: Length,
}

/// What a job is to take, if it can, even where it would end sooner otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Wish {
    pub mode: Option<usize>,
    pub corner: Option<[Length; 2]>,
}

/// A plan that may still break windows and spatial orders.
#[derive(Clone, Debug, Default)]
pub(super) struct Draft {
    pub slots: Vec<Slot>,
    pub length: Length,
    /// Jobs that found no place.
    pub homeless: usize,
    /// The cycles by which jobs miss their windows, in total.
    pub lateness: Length,
}

impl Draft {
    pub fn is_valid(&self) -> bool {
        self.homeless == 0 && self.lateness == 0
    }
}

pub(super) struct Builder {
    ports: Option<Usage>,
    caps: Vec<(Resource, Usage)>,
    /// Each job's windows along x and y, narrowed by the jobs placed so far.
    windows: Vec<[Window; 2]>,
}

impl Builder {
    pub fn new(problem: &Problem) -> Self {
        let caps = problem.caps.iter().map(|&(kind, cap)| (kind, Usage::new(cap)));
        let ports = problem.ports.map(|ports| Usage::new(ports as u64));
        Self { ports, caps: caps.collect(), windows: Vec::new() }
    }

    /// `None` if the clock runs out.
    pub fn build(&mut self, problem: &Problem, recipe: &Recipe, meter: &mut Meter) -> Option<Draft> {
        self.ports.iter_mut().chain(self.caps.iter_mut().map(|(_, usage)| usage)).for_each(Usage::clear);
        self.windows.clear();
        self.windows.extend(problem.jobs.iter().map(|job| [job.windows[X], job.windows[Y]]));
        let mut space = match &recipe.floorplan {
            Some(floorplan) => Space::regions(floorplan.sites()),
            None => Space::open(&problem.floor, recipe.memory),
        };

        let mut draft = Draft { slots: vec![Slot::default(); problem.jobs.len()], ..Draft::default() };
        for &index in &recipe.order {
            let (job, predecessors) = (&problem.jobs[index], problem.orders[T].predecessors(index));
            meter.charge((6 + 4 * self.caps.len() + predecessors.len() / 4) as u64);
            if meter.is_cut() {
                return None;
            }
            let ready = predecessors.map(|earlier| draft.slots[earlier].end).fold(job.ready, Length::max);
            let Some((slot, spot)) = self.choose(problem, recipe, &space, index, ready, meter) else {
                draft.homeless += 1;
                continue;
            };
            let mode = &job.modes[slot.mode];
            space.take(spot, &slot, mode.configuration);
            self.book(mode, &slot);
            self.narrow_neighbours(problem, index, slot.rect, meter);
            let late = (slot.start - job.windows[T].last_for(mode.run)).max(0);
            draft.lateness = draft.lateness.saturating_add(late);
            draft.length = draft.length.max(slot.end);
            draft.slots[index] = slot;
        }
        Some(draft)
    }

    fn choose(
        &self,
        problem: &Problem,
        recipe: &Recipe,
        space: &Space,
        index: usize,
        ready: Length,
        meter: &mut Meter,
    ) -> Option<(Slot, Spot)> {
        let (job, wish) = (&problem.jobs[index], recipe.wishes[index]);
        let earliest_start = ready.max(job.windows[T].earliest);
        let earliest_load = if problem.prefetch { 0 } else { ready };
        let mut best = None;
        for (number, mode) in job.modes.iter().enumerate() {
            let demand = Demand { windows: self.windows[index], ..problem.demand(job, mode) };
            let under_cap = self.caps.iter().map(|(kind, usage)| usage.free_from(mode.needs[*kind]));
            let earliest_load = under_cap.fold(earliest_load, Length::max);
            let timing =
                |spot: &Spot| Slot { mode: number, ..self.slot(mode, spot, earliest_load, earliest_start) };
            meter.charge(space.offer(&Request { demand, mode, wish: wish.corner, timing }, |spot, slot| {
                let Rect { x, y, .. } = slot.rect;
                let denied = u8::from(wish.mode != Some(number)) + u8::from(wish.corner != Some([x, y]));
                let loading = slot.load_end - slot.load;
                let price = 2 * slot.end + recipe.thrift * loading;
                // Among equals, take what others will miss least.
                let rank = (denied, price, loading, slot.rect.area(), -spot.free_from, y, x);
                if best.is_none_or(|(best_rank, _, _)| rank < best_rank) {
                    best = Some((rank, slot, spot));
                }
            }));
        }
        best.map(|(_, slot, spot)| (slot, spot))
    }

    /// The earliest slot in `spot`.
    fn slot(&self, mode: &Mode, spot: &Spot, earliest_load: Length, earliest_start: Length) -> Slot {
        let (free, duration) = (spot.free_from.max(earliest_load), mode.load_in(&spot.site));
        let reused = mode.configuration.is_some() && spot.resident == mode.configuration;
        let (load, load_end) = if reused || duration == 0 {
            (free.max(earliest_start), free.max(earliest_start))
        } else {
            let load = self
                .ports
                .as_ref()
                .map_or(free.max(earliest_start - duration), |ports| ports.first_gap(free, duration));
            (load, load + duration)
        };
        let start = load_end.max(earliest_start);
        Slot { mode: 0, rect: spot.site.rect, load, load_end, start, end: start + mode.run, reused }
    }

    fn book(&mut self, mode: &Mode, slot: &Slot) {
        if let Some(ports) = self.ports.as_mut().filter(|_| slot.load < slot.load_end) {
            ports.take(slot.load, slot.load_end, 1);
        }
        for (kind, usage) in self.caps.iter_mut().filter(|(kind, _)| mode.needs[*kind] > 0) {
            usage.take(slot.load, slot.end, mode.needs[*kind]);
        }
    }

    /// Keeps room along x and y for the jobs that the orders put before and after the one just placed.
    fn narrow_neighbours(&mut self, problem: &Problem, placed: usize, rect: Rect, meter: &mut Meter) {
        for (axis, begin, end) in [(X, rect.x, rect.right()), (Y, rect.y, rect.top())] {
            let order = &problem.orders[axis];
            let size = |job: usize| problem.jobs[job].least_size(axis);
            let mut pending: Vec<_> = order.successors(placed).map(|later| (later, end)).collect();
            while let Some((job, limit)) = pending.pop().filter(|_| !meter.is_cut()) {
                meter.charge(1);
                if limit > self.windows[job][axis].earliest {
                    self.windows[job][axis].earliest = limit;
                    pending.extend(order.successors(job).map(|later| (later, limit + size(job))));
                }
            }
            pending.extend(order.predecessors(placed).map(|earlier| (earlier, begin)));
            while let Some((job, limit)) = pending.pop().filter(|_| !meter.is_cut()) {
                meter.charge(1);
                if limit < self.windows[job][axis].latest_end {
                    self.windows[job][axis].latest_end = limit;
                    pending.extend(order.predecessors(job).map(|earlier| (earlier, limit - size(job))));
                }
            }
        }
    }
}
