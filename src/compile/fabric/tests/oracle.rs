//! The least latency by trying everything, straight from the rules' definitions.
//!
//! It gives every task each shape in each rectangle, and then each cycle for its load and its start. It shares
//! nothing with the solver or the lowering but the device's facts.

use std::collections::BTreeSet;

use super::designs::Case;
use crate::model::{Cycles, Footprint, Partitions, Rect, Regions, Resources, Rules, Shape, Task, TaskId};

#[derive(Clone, Copy)]
struct Place {
    /// `None` for a task of 0 cycles.
    shape: Option<usize>,
    rect: Rect,
    load_time: Cycles,
}

#[derive(Clone, Copy)]
struct Times {
    load: Cycles,
    load_end: Cycles,
    start: Cycles,
    end: Cycles,
    reused: bool,
}

struct Oracle<'a> {
    case: &'a Case,
    tasks: &'a [Task],
    rules: Rules,
    places: Vec<Place>,
    times: Vec<Times>,
    /// All that timing can see of the placements that have been timed.
    timed: BTreeSet<Vec<i64>>,
    /// Only a smaller latency is of interest.
    to_beat: Cycles,
}

/// Orders must point to tasks with a smaller index.
pub(super) fn least_latency(case: &Case) -> Option<Cycles> {
    let tasks = &case.design.tasks;
    let rules = case.design.reconfiguration.rules(&case.chip);
    let mut oracle =
        Oracle { case, tasks, rules, places: vec![], times: vec![], timed: BTreeSet::new(), to_beat: 0 };
    let options: Vec<Vec<Place>> = tasks.iter().map(|task| oracle.places_for(task)).collect();

    let last_release = tasks.iter().filter_map(|task| task.release.max(task.start)).max().unwrap_or(0);
    let longest = |(task, places): (&Task, &Vec<Place>)| {
        places.iter().filter_map(|place| Some(place.load_time + task.shapes[place.shape?].cycles)).max()
    };
    let horizon = last_release + tasks.iter().zip(&options).filter_map(longest).sum::<Cycles>();
    oracle.to_beat = horizon + 1;
    oracle.place(&options);
    (oracle.to_beat <= horizon).then_some(oracle.to_beat)
}

impl Oracle<'_> {
    fn places_for(&self, task: &Task) -> Vec<Place> {
        let chip = &self.case.chip;
        let spans =
            |size| (0..=size).flat_map(move |from| (0..=size - from).map(move |length| (from, length)));
        let rects = spans(chip.width)
            .flat_map(|(x, width)| spans(chip.height).map(move |(y, height)| Rect { x, y, width, height }));
        let partitions = Partitions::new(&self.case.design.reconfiguration, chip).unwrap();
        let mut places = Vec::new();
        for rect in
            rects.filter(|rect| task.x.is_none_or(|x| x == rect.x) && task.y.is_none_or(|y| y == rect.y))
        {
            if task.shapes.is_empty() && (rect.width, rect.height) == (0, 0) {
                places.push(Place { shape: None, rect, load_time: 0 });
            }
            for (index, shape) in
                task.shapes.iter().enumerate().filter(|(_, shape)| self.can_take(shape, rect))
            {
                places.push(Place {
                    shape: Some(index),
                    rect,
                    load_time: shape.reconfig_cycles.unwrap_or(partitions.at(rect).load_cycles),
                });
            }
        }
        places
    }

    fn can_take(&self, shape: &Shape, rect: Rect) -> bool {
        let (design, device) = (&self.case.design, self.case.chip.device.as_deref());
        let given = &design.reconfiguration.given_regions;
        let is_large_enough = match (shape.footprint, self.rules.regions) {
            (Footprint::Cells { width, height }, Regions::Free) => {
                (rect.width, rect.height) == (width, height)
            }
            (Footprint::Cells { width, height }, Regions::Fixed) => {
                rect.width >= width && rect.height >= height
            }
            (Footprint::Resources(needs), _) => needs
                .fit_in(Partitions::new(&design.reconfiguration, &self.case.chip).unwrap().at(rect).usable),
        };
        is_large_enough
            && device.is_none_or(|device| device.check_partition(rect).is_ok())
            && (given.is_empty() || given.iter().any(|region| region.rect == rect))
            && !design.reserved.iter().any(|area| area.overlaps(rect))
    }

    fn place(&mut self, options: &[Vec<Place>]) {
        let next = self.places.len();
        let Some(task) = self.tasks.get(next) else {
            let cells = || self.places.iter().flat_map(|place| place.rect.cells()).collect::<BTreeSet<_>>();
            if self.case.max_area.is_none_or(|most| cells().len() as i64 <= most)
                && self.timed.insert(self.signature())
            {
                self.time();
            }
            return;
        };
        for &place in &options[next] {
            self.places.push(place);
            let rect_of = |other: &TaskId| self.places[other.0].rect;
            let in_order = task.right_of.iter().all(|other| rect_of(other).right() <= place.rect.x)
                && task.above.iter().all(|other| rect_of(other).top() <= place.rect.y);
            let straddles =
                (0..next).any(|other| self.share_cells(other, next) && self.places[other].rect != place.rect);
            if in_order && !(straddles && self.rules.regions == Regions::Fixed) {
                self.place(options);
            }
            self.places.pop();
        }
    }

    fn signature(&self) -> Vec<i64> {
        let mut signature = Vec::new();
        for (a, place) in self.places.iter().enumerate() {
            signature.extend([place.shape.unwrap_or(0) as i64, place.load_time]);
            let relation =
                |b| i64::from(self.share_cells(a, b)) * (1 + i64::from(self.places[b].rect == place.rect));
            signature.extend((0..a).map(relation));
        }
        signature
    }

    fn time(&mut self) {
        let next = self.times.len();
        let Some(task) = self.tasks.get(next) else {
            if (0..next).all(|task| !self.times[task].reused || self.finds_its_module(task)) {
                self.to_beat = self.times.iter().map(|times| times.end).max().unwrap_or(0);
            }
            return;
        };
        let cycles = self.shape(next).map_or(0, |shape| shape.cycles);
        let load_time = self.places[next].load_time;
        let may_reuse = (0..self.tasks.len()).any(|other| self.could_leave_module_for(other, next));
        let ready = task.after.iter().map(|earlier| self.times[earlier.0].end).max().unwrap_or(0);
        for start in ready.max(task.release.unwrap_or(0))..self.to_beat - cycles {
            let end = start + cycles;
            if task.start.is_some_and(|pin| pin != start)
                || task.deadline.is_some_and(|deadline| end > deadline)
            {
                continue;
            }
            let reuse = may_reuse.then_some(Times { load: start, load_end: start, start, end, reused: true });
            let first_load = if load_time == 0 {
                start
            } else if self.rules.prefetch {
                0
            } else {
                ready
            };
            let loads = (first_load..=start - load_time).map(|load| Times {
                load,
                load_end: load + load_time,
                start,
                end,
                reused: false,
            });
            for times in reuse.into_iter().chain(loads) {
                self.times.push(times);
                if self.times.iter().all(|times| times.end < self.to_beat) && self.last_fits_in() {
                    self.time();
                }
                self.times.pop();
            }
        }
    }

    /// Whether, in each cycle of the task that was timed last, cells, ports and the cap suffice.
    fn last_fits_in(&self) -> bool {
        let last = self.times.len() - 1;
        let cap = self.case.chip.device.as_ref().and_then(|device| device.cap);
        (self.times[last].load..self.times[last].end).all(|cycle| {
            let holders =
                || (0..=last).filter(|&task| (self.times[task].load..self.times[task].end).contains(&cycle));
            let needs = |task| match self.shape(task)?.footprint {
                Footprint::Resources(needs) => Some(needs),
                Footprint::Cells { .. } => None,
            };
            holders().all(|task| task == last || !self.share_cells(task, last))
                && self.rules.ports.is_none_or(|ports| {
                    holders().filter(|&task| cycle < self.times[task].load_end).count() <= ports
                })
                && cap.is_none_or(|cap| holders().filter_map(needs).sum::<Resources>().fit_in(cap))
        })
    }

    /// Whether the last task to hold any of its cells before it left its module there.
    fn finds_its_module(&self, task: usize) -> bool {
        let earlier = (0..self.tasks.len()).filter(|&other| {
            self.share_cells(other, task) && self.times[other].end <= self.times[task].start
        });
        earlier
            .max_by_key(|&other| self.times[other].end)
            .is_some_and(|other| self.could_leave_module_for(other, task))
    }

    fn could_leave_module_for(&self, donor: usize, heir: usize) -> bool {
        let module =
            |task: usize| self.tasks[task].module.as_ref().zip(self.shape(task).map(|shape| shape.footprint));
        self.rules.reuse
            && donor != heir
            && self.places[donor].rect == self.places[heir].rect
            && module(heir).is_some()
            && module(donor) == module(heir)
    }

    fn shape(&self, task: usize) -> Option<&Shape> {
        self.places[task].shape.map(|shape| &self.tasks[task].shapes[shape])
    }

    fn share_cells(&self, a: usize, b: usize) -> bool {
        let (a, b) = (self.places[a], self.places[b]);
        a.shape.is_some() && b.shape.is_some() && a.rect.overlaps(b.rect)
    }
}
