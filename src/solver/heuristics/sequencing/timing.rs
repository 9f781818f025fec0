//! Times a list of tasks whose regions are given: each is loaded and started as early as those before it allow.

use crate::solver::problem::{
    Length, OPEN, PerRegion, PerTask, Problem, RegionIdx, ShapeIdx, Site, Slot, T, TaskIdx,
};

/// A list is timed from a snapshot, of which there is one before every so many entries.
pub(super) const STRIDE: usize = 8;
pub(super) const MOST_REGIONS: usize = 32;
/// The stretches in which a port is idle that are remembered, the endless ones included.
const GAPS: usize = 4;
/// The units that are kept track of. Each kind has an equal part of them, and any more go unused.
pub(super) const LANES: usize = 8;
const NO_MODULE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub task: TaskIdx,
    pub shape: ShapeIdx,
    pub region: RegionIdx,
}

/// All that the entries so far mean for those after them, but for their ends.
#[derive(Clone, Copy)]
pub(super) struct Snapshot {
    free_from: [Length; MOST_REGIONS],
    residents: [u32; MOST_REGIONS],
    /// When a port is idle. The first `ports` of them never end.
    gaps: [[Length; 2]; GAPS],
    ports: usize,
    /// When each unit is free.
    lanes: [Length; LANES],
    pub totals: Totals,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    /// The greatest end plus tail, which for a whole list is its length.
    pub length: Length,
    pub ends: f64,
    pub tardiness: f64,
    /// The cycles by which tasks miss their windows.
    pub lateness: Length,
}

impl Totals {
    pub fn penalised_length(self) -> Length {
        self.length.saturating_add(self.lateness.saturating_mul(4))
    }
}

impl Snapshot {
    pub fn empty(problem: &Problem) -> Self {
        let ports = problem.binding_ports().map_or(0, |ports| ports.min(GAPS));
        let gaps = std::array::from_fn(|gap| [0, if gap < ports { OPEN } else { 0 }]);
        Self {
            free_from: [0; MOST_REGIONS],
            residents: [NO_MODULE; MOST_REGIONS],
            gaps,
            ports,
            lanes: [0; LANES],
            totals: Totals::default(),
        }
    }

    pub fn free_from(&self, region: RegionIdx) -> Length {
        self.free_from[usize::from(region)]
    }

    /// Times `entry` after those so far. `ends` has the ends of its predecessors.
    #[inline]
    pub fn append(
        &mut self,
        problem: &Problem,
        sites: &PerRegion<Site>,
        ends: &PerTask<Length>,
        entry: Entry,
    ) -> Slot {
        let (task, shape, region) =
            (&problem.tasks[entry.task], &problem.shapes[entry.shape], usize::from(entry.region));
        let ready = problem.orders[T]
            .predecessors(entry.task)
            .map(|earlier| ends[earlier])
            .fold(task.ready, Length::max);
        let mut earliest_start = ready.max(task.windows[T].earliest);
        for unit in shape.uses.indices() {
            earliest_start = earliest_start.max(*self.first_free(problem, unit));
        }
        let module = shape.configuration.map_or(NO_MODULE, |it| it as u32);
        let is_in_place =
            std::mem::replace(&mut self.residents[region], module) == module && module != NO_MODULE;
        let reused =
            is_in_place || problem.rules.preload && self.free_from[region] == 0 && !shape.is_off_fabric;
        let duration = if reused { 0 } else { shape.load_in(&sites[entry.region]) };
        let free =
            if problem.rules.prefetch { self.free_from[region] } else { self.free_from[region].max(ready) };
        let load = if duration == 0 || self.ports == 0 {
            free.max(earliest_start - duration)
        } else {
            self.book(free, duration)
        };
        let start = earliest_start.max(load + duration);
        self.free_from[region] = if shape.is_off_fabric { 0 } else { start + shape.run };
        for unit in shape.uses.indices() {
            *self.first_free(problem, unit) = start + shape.run;
        }
        let rect = sites[entry.region].rect;
        Slot {
            shape: entry.shape,
            rect,
            load,
            load_end: load + duration,
            start,
            end: start + shape.run,
            reused,
        }
    }

    fn first_free(&mut self, problem: &Problem, unit: usize) -> &mut Length {
        let part = LANES / problem.rules.units.len();
        let lanes = self.lanes[unit * part..].iter_mut().take(part.min(problem.rules.units[unit] as usize));
        lanes.min().expect("each kind has a lane")
    }

    /// Takes a port for `duration` as soon as one is idle from `from` on, and returns when that is.
    #[inline]
    fn book(&mut self, from: Length, duration: Length) -> Length {
        let begin_in = |gap: usize| {
            let begin = self.gaps[gap][0].max(from);
            (if begin + duration <= self.gaps[gap][1] { begin } else { OPEN }, gap)
        };
        let (begin, gap) = (0..GAPS).map(begin_in).min().unwrap_or_default();
        let before = [std::mem::replace(&mut self.gaps[gap][0], begin + duration), begin];
        if before[0] < before[1]
            && let Some(oldest) = self.gaps[self.ports..].iter_mut().min_by_key(|gap| gap[1])
        {
            *oldest = before;
        }
        begin
    }
}

/// The regions whose bits are set.
pub(super) fn regions_in(mut bits: u32) -> impl Iterator<Item = RegionIdx> + Clone {
    std::iter::from_fn(move || {
        let first = (bits != 0).then(|| RegionIdx(bits.trailing_zeros()))?;
        bits &= bits - 1;
        Some(first)
    })
}
