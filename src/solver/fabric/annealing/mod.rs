//! Good plans, fast: simulated annealing over the input of a list scheduler.
//!
//! A [`Recipe`] is an order of the jobs, a floorplan if regions are fixed, and for some jobs a wish that
//! overrides the greedy choice. Every recipe gives a plan that obeys the ports, reuse and the order in time;
//! missed windows and jobs without a place are penalised. It proves nothing.

mod builder;
mod floorplan;
mod space;
mod usage;

use std::cmp::Reverse;
use std::sync::Arc;

use fastrand::Rng;

use self::builder::{Builder, Draft, Recipe, Wish};
use self::floorplan::{Floorplan, Planner};
use super::plan::Plan;
use super::problem::Problem;
use super::survey::Survey;
use crate::solver::boxes::T;
use crate::solver::portfolio::{Board, Engine, Finding, Length, Meter};

/// Steps in the first cooling. Each later one is longer.
const FIRST_COOLING: u64 = 300;
const THRIFTS: [Length; 5] = [0, 1, 2, 4, 16];

pub(super) struct Annealer {
    problem: Arc<Problem>,
    survey: Arc<Survey>,
    random: Rng,
    builder: Builder,
    /// The share of ticks that it asks for once it has stopped finding anything.
    idle_share: u64,
    current: Option<State>,
    /// Steps taken in this cooling, and its length.
    step: u64,
    steps: u64,
    start_temperature: f64,
    /// Coolings since it last found the best plan.
    vain_coolings: u32,
}

struct State {
    recipe: Recipe,
    draft: Draft,
    energy: f64,
}

impl Annealer {
    pub fn new(problem: Arc<Problem>, survey: Arc<Survey>, seed: u64, idle_share: u64) -> Self {
        let (builder, random) = (Builder::new(&problem), Rng::with_seed(seed));
        Self {
            problem,
            survey,
            random,
            builder,
            idle_share,
            current: None,
            step: 0,
            steps: FIRST_COOLING,
            start_temperature: 0.0,
            vain_coolings: 0,
        }
    }

    /// A limit on the area is easiest kept by regions, and a plan in regions is valid under free placement.
    fn uses_regions(&self) -> bool {
        self.problem.fixed_regions || self.problem.max_area().is_some()
    }

    fn planner<'a, 'clock>(&'a mut self, meter: &'a mut Meter<'clock>) -> Planner<'a, 'clock> {
        Planner { problem: &self.problem, kinds: &self.survey.kinds, random: &mut self.random, meter }
    }

    /// The most urgent job first, and no wishes.
    fn fresh_recipe(&mut self, meter: &mut Meter) -> Option<Recipe> {
        let floorplan = if self.uses_regions() { Some(self.planner(meter).draw()?) } else { None };
        let mut order: Vec<usize> = (0..self.problem.jobs.len()).collect();
        order.sort_by_key(|&job| (self.survey.jobs[job].latest_start, Reverse(self.survey.jobs[job].run)));
        let thrift =
            if self.problem.ports.is_some() { THRIFTS[self.random.usize(1..THRIFTS.len())] } else { 0 };
        Some(Recipe { wishes: vec![Wish::default(); order.len()], order, floorplan, thrift })
    }

    /// A recipe that gives `plan` again, or nearly.
    fn recipe_for(&self, plan: &Plan) -> Recipe {
        let Plan { slots, .. } = plan;
        let problem = &*self.problem;
        let mut begins: Vec<Length> = slots.iter().map(|slot| slot.load).collect();
        for job in problem.orders[T].topological() {
            begins[job] = problem.orders[T]
                .predecessors(job)
                .map(|earlier| begins[earlier])
                .fold(begins[job], Length::max);
        }
        let mut order: Vec<usize> = (0..slots.len()).collect();
        order.sort_by_key(|&job| (begins[job], slots[job].start));
        let wishes =
            slots.iter().map(|slot| Wish { mode: Some(slot.mode), corner: Some([slot.rect.x, slot.rect.y]) });
        let floorplan = self.uses_regions().then(|| Floorplan::of(problem, plan));
        Recipe { order, wishes: wishes.collect(), floorplan, thrift: 0 }
    }

    fn neighbour(&mut self, state: &State, meter: &mut Meter) -> Option<Recipe> {
        let mut recipe = state.recipe.clone();
        let slots = &state.draft.slots;
        let (job, other) = (self.random.usize(..slots.len()), self.random.usize(..slots.len()));
        match (self.random.u8(..20), &mut recipe.floorplan) {
            (0..=4, Some(floorplan)) => self.planner(meter).change(floorplan)?,
            (5..=8, _) => {
                let rect = slots[other].rect;
                let beside = [[rect.x, rect.y], [rect.right(), rect.y], [rect.x, rect.top()]];
                let side = if self.uses_regions() { 0 } else { self.random.usize(..beside.len()) };
                recipe.wishes[job].corner = Some(beside[side]);
            }
            (9, _) if self.problem.jobs[job].modes.len() > 1 => {
                recipe.wishes[job].mode = self.random.choice(0..self.problem.jobs[job].modes.len());
            }
            (10..=11, _) => recipe.wishes[job..]
                .iter_mut()
                .find(|wish| wish.corner.is_some() || wish.mode.is_some())
                .map(|wish| *wish = Wish::default())?,
            (12, _) if self.random.bool() => recipe.thrift = self.random.choice(THRIFTS)?,
            _ => self.shift(&mut recipe.order)?,
        }
        Some(recipe)
    }

    /// Moves one job in the order, and with it those of the jobs it passes that must stay on their side of it.
    fn shift(&mut self, order: &mut [usize]) -> Option<()> {
        let from = self.random.usize(..order.len());
        let reach = 1 << self.random.u32(..=order.len().min(64).ilog2());
        let distance = self.random.usize(1..=reach);
        let forward = self.random.bool();
        let span = if forward {
            from..(from + distance + 1).min(order.len())
        } else {
            from.saturating_sub(distance)..from + 1
        };
        let span = &mut order[span];
        if !forward {
            span.reverse();
        }
        let arcs = &self.problem.orders[T];
        let (mut moved, mut passed) = (vec![span[0]], Vec::new());
        for &job in &span[1..] {
            let is_bound = if forward {
                arcs.predecessors(job).any(|earlier| moved.contains(&earlier))
            } else {
                arcs.successors(job).any(|later| moved.contains(&later))
            };
            if is_bound { &mut moved } else { &mut passed }.push(job);
        }
        let changed = !passed.is_empty();
        passed.append(&mut moved);
        span.copy_from_slice(&passed);
        if !forward {
            span.reverse();
        }
        changed.then_some(())
    }

    fn evaluate(&mut self, recipe: Recipe, meter: &mut Meter) -> Option<State> {
        let draft = self.builder.build(&self.problem, &recipe, meter)?;
        let jobs = draft.slots.iter().zip(&self.survey.jobs);
        let length = draft.slots.iter().map(|slot| slot.end).max().unwrap_or(0) as f64;
        // Most moves leave the length as it is. The mean of what each job implies for it tells them apart.
        let mean =
            jobs.map(|(slot, job)| (slot.end + job.tail) as f64).sum::<f64>() / draft.slots.len() as f64;
        let faults = 4.0 * draft.lateness as f64 + draft.homeless as f64 * 8.0 * self.survey.mean_duration;
        Some(State { energy: length + mean / 4.0 + faults, recipe, draft })
    }

    /// Begins the next cooling: from scratch, from where the last one ended, or from the best plan known.
    fn reheat(&mut self, best: Option<&Plan>, meter: &mut Meter) {
        self.vain_coolings += 1;
        self.step = 0;
        self.steps += self.steps / 4;
        self.start_temperature = self.survey.mean_duration / f64::from(1 << self.random.u32(..5));
        match (self.random.u8(..4), best) {
            (0, Some(best)) => self.current = self.evaluate(self.recipe_for(best), meter),
            (1, _) if self.problem.jobs.len() as u64 * 50 < self.steps => self.current = None,
            _ => {}
        }
    }

    fn step(&mut self, meter: &mut Meter) {
        meter.charge(10);
        self.step += 1;
        let Some(current) = self.current.take() else {
            self.current = self.fresh_recipe(meter).and_then(|recipe| self.evaluate(recipe, meter));
            return;
        };
        let left = 1.0 - self.step as f64 / self.steps as f64;
        let threshold = current.energy + self.start_temperature * left * left * self.random.f64();
        let next = self.neighbour(&current, meter).and_then(|recipe| self.evaluate(recipe, meter));
        self.current = next.filter(|next| next.energy <= threshold).or(Some(current));
    }
}

impl Engine<Plan> for Annealer {
    fn name(&self) -> &'static str {
        "annealing"
    }

    fn share(&self, _board: &Board<Plan>) -> u64 {
        if self.vain_coolings < 8 { 8 } else { self.idle_share }
    }

    fn work(&mut self, board: &Board<Plan>, meter: &mut Meter) -> Finding<Plan> {
        let (mut found, mut ceiling) = (None, board.ceiling());
        while !meter.is_spent() && ceiling >= board.bound {
            if self.step >= self.steps {
                self.reheat(found.as_ref().or(board.best.as_ref()), meter);
            }
            self.step(meter);
            let is_news = |draft: &&Draft| {
                draft.homeless == 0
                    && draft.lateness == 0
                    && draft.slots.iter().all(|slot| slot.end <= ceiling)
            };
            if let Some(draft) = self.current.as_ref().map(|state| &state.draft).filter(is_news) {
                let plan = Plan::new(draft.slots.clone());
                (ceiling, self.vain_coolings) = (plan.length - 1, 0);
                found = Some(plan);
            }
        }
        Finding::solution(found)
    }
}
