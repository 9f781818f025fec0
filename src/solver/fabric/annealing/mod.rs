//! Good plans, fast: simulated annealing over the input of a list scheduler.
//!
//! A [`Recipe`] is an order of the jobs, a floorplan if regions are fixed, and for some jobs a wish that
//! overrides the greedy choice. Every recipe gives a plan that obeys the ports, reuse and the order in time;
//! missed windows and jobs without a place are penalised. It proves nothing.

mod builder;
mod floorplan;
mod moves;
mod order;
mod space;
mod usage;

use std::sync::Arc;

use fastrand::Rng;

use self::builder::{Builder, Draft, Recipe};
use self::moves::Moves;
use super::plan::Plan;
use super::problem::Problem;
use super::survey::Survey;
use crate::solver::portfolio::{Board, Engine, Finding, Meter};

/// Steps in the first cooling. Each later one is longer.
const FIRST_COOLING: u64 = 300;
/// A cooling must have this many steps for each job before it is worth beginning from scratch.
const STEPS_PER_JOB: u64 = 50;
/// Coolings without a better plan after which the other engines get most of the time.
const PATIENCE: u32 = 8;

pub(super) struct Annealer {
    problem: Arc<Problem>,
    survey: Arc<Survey>,
    /// Whether its recipes have floorplans.
    in_regions: bool,
    random: Rng,
    builder: Builder,
    current: Option<State>,
    cooling: Cooling,
    /// Coolings since it last found the best plan.
    vain_coolings: u32,
}

struct State {
    recipe: Recipe,
    draft: Draft,
    energy: f64,
}

struct Cooling {
    step: u64,
    steps: u64,
    first_temperature: f64,
}

impl Annealer {
    /// Two annealers that search in different ways.
    pub fn pair(problem: &Arc<Problem>, survey: &Arc<Survey>, seed: u64) -> [Self; 2] {
        // Where rectangles may be larger than needed, regions are valid under free placement too. They are
        // quicker to search, and the easiest way to keep a limit on the area.
        let may_grow = problem.jobs.iter().flat_map(|job| problem.demands(job)).all(|demand| !demand.exact);
        let mut seeds = Rng::with_seed(seed);
        [problem.fixed_regions, may_grow].map(|in_regions| Self {
            problem: problem.clone(),
            survey: survey.clone(),
            in_regions: in_regions || problem.max_area().is_some(),
            random: seeds.fork(),
            builder: Builder::new(problem),
            current: None,
            cooling: Cooling { step: 0, steps: FIRST_COOLING, first_temperature: 0.0 },
            vain_coolings: 0,
        })
    }

    fn moves<'a, 'clock>(&'a mut self, meter: &'a mut Meter<'clock>) -> Moves<'a, 'clock> {
        Moves {
            problem: &self.problem,
            survey: &self.survey,
            in_regions: self.in_regions,
            random: &mut self.random,
            meter,
        }
    }

    fn evaluate(&mut self, recipe: Recipe, meter: &mut Meter) -> Option<State> {
        let draft = self.builder.build(&self.problem, &recipe, meter)?;
        // Most moves leave the length as it is. The mean of what each job implies for it tells them apart.
        let implied =
            draft.slots.iter().zip(&self.survey.jobs).map(|(slot, job)| (slot.end + job.tail) as f64);
        let mean = implied.sum::<f64>() / draft.slots.len() as f64;
        let faults = 4.0 * draft.lateness as f64 + 8.0 * draft.homeless as f64 * self.survey.mean_duration;
        Some(State { energy: draft.length as f64 + mean / 4.0 + faults, recipe, draft })
    }

    /// Begins the next cooling: from the best plan known, from scratch, or from where the last one ended.
    fn reheat(&mut self, best: Option<&Plan>, meter: &mut Meter) {
        self.vain_coolings += 1;
        let steps = self.cooling.steps * 5 / 4;
        let first_temperature = self.survey.mean_duration / f64::from(1 << self.random.u32(..5));
        self.cooling = Cooling { step: 0, steps, first_temperature };
        match (self.random.u8(..4), best) {
            (0, Some(best)) => {
                let recipe = self.moves(meter).recipe_for(best);
                let energy = self.current.as_ref().map_or(f64::INFINITY, |state| state.energy);
                self.current = self
                    .evaluate(recipe, meter)
                    .filter(|state| state.energy < energy)
                    .or(self.current.take());
            }
            (1, _) if steps > STEPS_PER_JOB * self.problem.jobs.len() as u64 => self.current = None,
            _ => {}
        }
    }

    fn step(&mut self, meter: &mut Meter) {
        meter.charge(10);
        self.cooling.step += 1;
        let current = self.current.take();
        // The first cooling settles what concerns all jobs, which on a large design is all there is time for.
        let is_first = self.cooling.steps == FIRST_COOLING;
        let recipe = match &current {
            None => self.moves(meter).fresh(),
            Some(state) if is_first => self.moves(meter).overall(&state.recipe),
            Some(state) => self.moves(meter).any(&state.recipe, &state.draft.slots),
        };
        let leeway = self.cooling.temperature() * self.random.f64();
        let is_accepted =
            |next: &State| current.as_ref().is_none_or(|state| next.energy <= state.energy + leeway);
        self.current = recipe.and_then(|recipe| self.evaluate(recipe, meter)).filter(is_accepted).or(current);
    }
}

impl Cooling {
    fn temperature(&self) -> f64 {
        let left = 1.0 - self.step as f64 / self.steps as f64;
        self.first_temperature * left * left
    }
}

impl Engine<Plan> for Annealer {
    fn name(&self) -> &'static str {
        "annealing"
    }

    /// The more jobs, the less likely a proof is, and the more time is left to better plans.
    fn share(&self, _board: &Board<Plan>) -> u64 {
        let by_size = (self.problem.jobs.len() as u64).pow(2).div_ceil(200).min(32);
        if self.vain_coolings < PATIENCE { by_size.max(8) } else { by_size }
    }

    fn work(&mut self, board: &Board<Plan>, meter: &mut Meter) -> Finding<Plan> {
        let (mut found, mut ceiling) = (None, board.ceiling());
        while !meter.is_spent() && ceiling >= board.bound {
            if self.cooling.step >= self.cooling.steps {
                self.reheat(found.as_ref().or(board.best.as_ref()), meter);
            }
            self.step(meter);
            if let Some(State { draft, .. }) = &self.current
                && draft.is_valid()
                && draft.length <= ceiling
            {
                (ceiling, self.vain_coolings) = (draft.length - 1, 0);
                found = Some(Plan::new(draft.slots.clone()));
            }
        }
        Finding::solution(found)
    }
}
