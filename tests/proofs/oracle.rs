//! The least latency by trying everything, straight from the rules. Its time does not depend on the cycle counts.
//!
//! It gives every task each shape in each rectangle. Then it tries every order in which the tasks can take their
//! cells, each as early as the rules and that order allow. That loses nothing: take any schedule's own order, and
//! by induction no load, start or end comes later than it did there.

use std::collections::HashSet;

use crate::case::{Case, Rect, Shape, Size, Task};

const MOST_TASKS: usize = 8;
const MOST_STEPS: u64 = 400_000;
const NOT_YET: i64 = i64::MAX;

/// The search would take too long.
#[derive(Debug)]
pub struct GaveUp;

/// The least latency up to `horizon` among the schedules that use at most `max_area` cells.
pub fn least_latency(
    case: &Case,
    horizon: Option<i64>,
    max_area: Option<i64>,
) -> Result<Option<i64>, GaveUp> {
    let beyond = horizon.map_or(NOT_YET, |horizon| horizon + 1);
    let mut oracle =
        Oracle { case, max_area, places: vec![], timed: HashSet::new(), to_beat: beyond, steps: 0 };
    oracle.place(&case.tasks.iter().map(|task| places_for(case, task)).collect::<Vec<_>>())?;
    Ok((oracle.to_beat < beyond).then_some(oracle.to_beat))
}

#[derive(Clone, Copy)]
struct Place {
    /// `None` for a task of 0 cycles.
    shape: Option<(usize, Shape)>,
    rect: Rect,
    load: i64,
    run: i64,
}

/// Each is `NOT_YET` until it is known.
#[derive(Clone, Copy)]
struct Times {
    load_end: i64,
    end: i64,
}

struct Oracle<'a> {
    case: &'a Case,
    max_area: Option<i64>,
    places: Vec<Place>,
    /// All that timing can see of the placements that have been timed.
    timed: HashSet<Vec<i64>>,
    to_beat: i64,
    steps: u64,
}

fn places_for(case: &Case, task: &Task) -> Vec<Place> {
    let spans = |size| (0..=size).flat_map(move |from| (0..=size - from).map(move |length| (from, length)));
    let rects = spans(case.width)
        .flat_map(|(x, width)| spans(case.height).map(move |(y, height)| Rect { x, y, width, height }))
        .filter(|rect| task.x.is_none_or(|x| x == rect.x) && task.y.is_none_or(|y| y == rect.y));
    let shapes = case.shapes_of(task);
    let mut places = Vec::new();
    for rect in rects {
        if shapes.is_empty() && (rect.width, rect.height) == (0, 0) {
            places.push(Place { shape: None, rect, load: 0, run: 0 });
        }
        let is_given = case.regions.is_empty() || case.regions.iter().any(|region| region.rect == rect);
        for (index, &shape) in shapes.iter().enumerate() {
            if is_given && case.is_open(rect) && case.holds(rect, shape.size) {
                let (load, run) = (case.load_cycles(&shape, rect), shape.cycles + shape.io_cycles);
                places.push(Place { shape: Some((index, shape)), rect, load, run });
            }
        }
    }
    places
}

impl Oracle<'_> {
    fn step(&mut self) -> Result<(), GaveUp> {
        self.steps += 1;
        if self.steps > MOST_STEPS { Err(GaveUp) } else { Ok(()) }
    }

    fn place(&mut self, options: &[Vec<Place>]) -> Result<(), GaveUp> {
        self.step()?;
        let next = self.places.len();
        let Some(task) = self.case.tasks.get(next) else {
            let cells = || self.places.iter().flat_map(|place| place.rect.cells()).collect::<HashSet<_>>();
            if self.max_area.is_none_or(|most| cells().len() as i64 <= most)
                && self.timed.insert(self.signature())
            {
                self.time([Times { load_end: NOT_YET, end: NOT_YET }; MOST_TASKS], 0)?;
            }
            return Ok(());
        };
        for &place in &options[next] {
            let rect_of = |&other: &usize| self.places[other].rect;
            let in_order = task.right_of.iter().map(rect_of).all(|left| left.x + left.width <= place.rect.x)
                && task.above.iter().map(rect_of).all(|below| below.y + below.height <= place.rect.y);
            let straddles = self
                .places
                .iter()
                .any(|other| self.case.are_too_close(other.rect, place.rect) && other.rect != place.rect);
            if in_order && !(straddles && self.case.is_fixed()) {
                self.places.push(place);
                self.place(options)?;
                self.places.pop();
                // The first place of a task of 0 cycles is its lowest and leftmost, and so in nobody's way.
                if place.shape.is_none() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn signature(&self) -> Vec<i64> {
        let mut signature = Vec::new();
        for (task, place) in self.places.iter().enumerate() {
            let relations = self.places[..task].iter().fold(0, |code, other| {
                3 * code
                    + i64::from(other.rect.overlaps(place.rect)) * (1 + i64::from(other.rect == place.rect))
            });
            signature.extend([place.shape.map_or(0, |(index, _)| index as i64), place.load, relations]);
        }
        signature
    }

    /// Lets each task that has not yet taken its cells be the next, no earlier than `now`.
    fn time(&mut self, mut times: [Times; MOST_TASKS], now: i64) -> Result<(), GaveUp> {
        self.step()?;
        let Some(latency) = self.start_all(&mut times, now).filter(|&least| least < self.to_beat) else {
            return Ok(());
        };
        let count = self.places.len();
        if times[..count].iter().all(|times| times.end != NOT_YET) {
            self.to_beat = latency;
        }
        for task in 0..count {
            for reused in [true, false] {
                if let Some(at) = self.takes_cells_at(task, reused, &times, now) {
                    let mut next = times;
                    next[task].load_end = at + if reused { 0 } else { self.places[task].load };
                    self.time(next, at)?;
                }
            }
        }
        Ok(())
    }

    /// Starts every task that is loaded and has its inputs. Returns the least latency that is still possible, or
    /// `None` if a pin or a deadline is missed.
    fn start_all(&self, times: &mut [Times], now: i64) -> Option<i64> {
        let mut least_ends = [0; MOST_TASKS];
        for (index, (task, place)) in self.case.tasks.iter().zip(&self.places).enumerate() {
            let is_loaded = place.shape.is_none() || times[index].load_end != NOT_YET;
            let loaded = if is_loaded { place.shape.map_or(0, |_| times[index].load_end) } else { now };
            let inputs = task.after.iter().map(|&earlier| least_ends[earlier]);
            let start = inputs.chain(task.release).chain(task.start).fold(loaded, i64::max);
            least_ends[index] = start + place.run;
            if task.start.is_some_and(|pin| start > pin)
                || task.deadline.is_some_and(|due| least_ends[index] > due)
            {
                return None;
            }
            if is_loaded && task.after.iter().all(|&earlier| times[earlier].end != NOT_YET) {
                times[index].end = least_ends[index];
            }
        }
        least_ends.into_iter().max()
    }

    /// The first cycle from `now` on at which `index` can begin its load, or if it is `reused` start.
    fn takes_cells_at(&self, index: usize, reused: bool, times: &[Times], now: i64) -> Option<i64> {
        let (task, place) = (&self.case.tasks[index], self.places[index]);
        if place.shape.is_none() || times[index].load_end != NOT_YET {
            return None;
        }
        let begun = || (0..self.places.len()).filter(|&other| times[other].load_end != NOT_YET);
        let last_holder = begun()
            .filter(|&other| self.places[other].rect.overlaps(place.rect))
            .max_by_key(|&other| times[other].end);
        if reused && !last_holder.is_some_and(|other| self.leaves_module_for(other, index)) {
            return None;
        }
        let inputs = task.after.iter().copied().filter(|_| reused || !self.case.prefetch());
        let ends = inputs.chain(last_holder).map(|other| times[other].end);
        let mut at = ends.chain(task.release.max(task.start).filter(|_| reused)).fold(now, i64::max);

        let cap = self.case.device.as_ref().and_then(|device| device.lut_cap).unwrap_or(i64::MAX);
        while at != NOT_YET {
            let loading = begun().filter(|&other| times[other].load_end > at).count();
            let luts: i64 =
                begun().filter(|&other| times[other].end > at).map(|other| self.luts(other)).sum();
            if (reused || place.load == 0 || loading < self.case.ports()) && luts + self.luts(index) <= cap {
                return Some(at);
            }
            at = begun()
                .flat_map(|other| [times[other].load_end, times[other].end])
                .filter(|&it| it > at)
                .min()?;
        }
        None
    }

    fn luts(&self, task: usize) -> i64 {
        match self.places[task].shape {
            Some((_, Shape { size: Size::Needs([luts, ..]), .. })) => luts,
            _ => 0,
        }
    }

    fn leaves_module_for(&self, first: usize, second: usize) -> bool {
        let content =
            |task: usize| self.case.tasks[task].module.zip(self.places[task].shape.map(|(_, it)| it.size));
        self.case.reuse()
            && self.places[first].rect == self.places[second].rect
            && content(second).is_some()
            && content(first) == content(second)
    }
}
