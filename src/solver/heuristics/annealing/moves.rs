//! First candidates, and random changes to them. Each may come to nothing.

use std::cmp::Reverse;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::decoder::{Candidate, Preference};
use super::floorplan::Planner;
use super::order;
use super::space::LONGEST_MEMORY;
use crate::solver::bounds::Bounds;
use crate::solver::meter::{Meter, Ticks};
use crate::solver::problem::{Length, PerTask, Problem, Slot, T, TaskIdx};

const LOAD_PRICES: [Length; 7] = [0, 1, 2, 4, 8, 16, 64];
/// Free placement begins with a short memory, for the sake of a quick first solution.
const FIRST_MEMORY: usize = 48;

/// What the moves know of the tasks.
pub(super) struct Priorities {
    pub tails: PerTask<Length>,
    pub mean_duration: f64,
    latest_starts: PerTask<Length>,
    /// The share of the floor that each task takes.
    bulks: PerTask<f64>,
    /// One task for each distinct list of demands, the one that needs most room first.
    kinds: Vec<TaskIdx>,
}

impl Priorities {
    pub fn new(problem: &Problem, bounds: &Bounds) -> Self {
        let area = |task| problem.least(task, |shape| problem.shapes[shape].least_area);
        let duration =
            |task| problem.least_run(task) + problem.least(task, |shape| problem.shapes[shape].least_load);
        let mut seen = FxHashSet::default();
        let is_new = |&task: &TaskIdx| seen.insert(problem.demands(task).collect::<Vec<_>>());
        let mut kinds: Vec<TaskIdx> = problem.task_ids().filter(is_new).collect();
        kinds.sort_by_key(|&task| Reverse(area(task)));
        let ends = problem.relaxation().chains(T).latest_ends();
        Self {
            tails: bounds.margins.tails.clone(),
            mean_duration: problem.task_ids().map(duration).sum::<Length>() as f64 / problem.len() as f64,
            latest_starts: ends.iter_enumerated().map(|(task, end)| end - problem.least_run(task)).collect(),
            bulks: problem.task_ids().map(|task| area(task) as f64 / problem.floor.area() as f64).collect(),
            kinds,
        }
    }
}

pub(super) struct Moves<'a, 'clock> {
    pub problem: &'a Problem,
    pub priorities: &'a Priorities,
    pub in_regions: bool,
    pub random: &'a mut Rng,
    pub meter: &'a mut Meter<'clock>,
}

impl<'clock> Moves<'_, 'clock> {
    pub fn fresh(&mut self) -> Option<Candidate> {
        let floorplan = if self.in_regions { Some(self.planner().draw()?) } else { None };
        let load_price =
            if self.problem.rules.ports.is_some() { self.random.choice(LOAD_PRICES)? } else { 0 };
        let preferences = vec![Preference::default(); self.problem.len()].into();
        let order = self.urgent_first();
        Some(Candidate { order, preferences, floorplan, memory: FIRST_MEMORY, load_price })
    }

    /// A change that concerns all tasks.
    pub fn overall(&mut self, candidate: &Candidate) -> Option<Candidate> {
        let mut next = candidate.clone();
        match (self.random.u8(..10), &mut next.floorplan) {
            (0, _) => next.load_price = self.random.choice(LOAD_PRICES)?,
            (1, _) => next.order = self.urgent_first(),
            (2, Some(floorplan)) => *floorplan = self.planner().draw()?,
            (_, Some(floorplan)) => self.planner().change(floorplan)?,
            (2, None) if next.memory < next.order.len().min(LONGEST_MEMORY) => next.memory *= 3,
            (_, None) => return None,
        }
        Some(next)
    }

    /// Any small change to `candidate`, which gave `slots`.
    pub fn any(&mut self, candidate: &Candidate, slots: &PerTask<Slot>) -> Option<Candidate> {
        let (mut next, task) = (candidate.clone(), self.some_task());
        let shapes = self.problem.shapes_of(task);
        match (self.random.u8(..40), &mut next.floorplan) {
            (0..8, Some(floorplan)) => self.planner().change(floorplan)?,
            (8..16, _) => next.preferences[task].corner = Some(self.corner_near_another(slots)),
            (16..19, _) if shapes.len() > 1 => next.preferences[task].shape = self.random.choice(shapes),
            (19..23, _) => {
                *next.preferences[task..].iter_mut().find(|it| **it != Preference::default())? =
                    Preference::default()
            }
            (23, _) => next.load_price = self.random.choice(LOAD_PRICES)?,
            _ => order::shift(&mut next.order, &self.problem.orders[T], self.random)?,
        }
        Some(next)
    }

    fn some_task(&mut self) -> TaskIdx {
        self.random.usize(..self.problem.len()).into()
    }

    fn corner_near_another(&mut self, slots: &PerTask<Slot>) -> [Length; 2] {
        let rect = slots[self.some_task()].rect;
        let corners = [rect.low(), [rect.right(), rect.y], [rect.x, rect.top()]];
        corners[if self.in_regions { 0 } else { self.random.usize(..corners.len()) }]
    }

    /// By latest start, with a random head start for bulky tasks, which find no holes later.
    fn urgent_first(&mut self) -> Vec<TaskIdx> {
        let (Priorities { latest_starts, bulks, mean_duration, .. }, problem) =
            (self.priorities, self.problem);
        self.meter.charge(15 * problem.len() as Ticks);
        let [patience, head_start] =
            [(); 2].map(|()| mean_duration * f64::from((1 << self.random.u32(..9)) / 2));
        let advanced = |task: TaskIdx| latest_starts[task] - (head_start * bulks[task]) as Length;
        let mut due: PerTask<Length> = problem.task_ids().map(advanced).collect();
        for task in problem.orders[T].topological().rev() {
            let before_successors =
                problem.orders[T].successors(task).map(|later| due[later] - problem.least_run(task));
            due[task] = before_successors.fold(due[task], Length::min);
        }
        order::by_urgency(problem, &due, patience as Length)
    }

    fn planner(&mut self) -> Planner<'_, 'clock> {
        let kinds = &self.priorities.kinds;
        Planner { problem: self.problem, kinds, random: self.random, meter: self.meter }
    }
}
