//! First recipes, and random changes to them. Each may come to nothing.

use fastrand::Rng;

use super::builder::{Recipe, Wish};
use super::floorplan::{Floorplan, Planner};
use super::order;
use crate::solver::boxes::T;
use crate::solver::fabric::plan::{Plan, Slot};
use crate::solver::fabric::problem::Problem;
use crate::solver::fabric::survey::Survey;
use crate::solver::portfolio::{Length, Meter, Ticks};

const THRIFTS: [Length; 7] = [0, 1, 2, 4, 8, 16, 64];
/// Free placement begins with a short memory, for the sake of a quick first plan.
const FIRST_MEMORY: usize = 48;
const LONGEST_MEMORY: usize = 8192;

pub(super) struct Moves<'a, 'clock> {
    pub problem: &'a Problem,
    pub survey: &'a Survey,
    pub in_regions: bool,
    pub random: &'a mut Rng,
    pub meter: &'a mut Meter<'clock>,
}

impl<'clock> Moves<'_, 'clock> {
    pub fn fresh(&mut self) -> Option<Recipe> {
        let floorplan = if self.in_regions { Some(self.planner().draw()?) } else { None };
        let thrift = if self.problem.ports.is_some() { self.random.choice(THRIFTS)? } else { 0 };
        let wishes = vec![Wish::default(); self.problem.jobs.len()];
        Some(Recipe { order: self.urgent_first(), wishes, floorplan, memory: FIRST_MEMORY, thrift })
    }

    /// A recipe that gives `plan` again, or nearly.
    pub fn recipe_for(&self, plan: &Plan) -> Recipe {
        let wish = |slot: &Slot| Wish { mode: Some(slot.mode), corner: Some([slot.rect.x, slot.rect.y]) };
        Recipe {
            order: order::of_plan(&self.problem.orders[T], plan),
            wishes: plan.slots.iter().map(wish).collect(),
            floorplan: self.in_regions.then(|| Floorplan::of(self.problem, plan)),
            memory: LONGEST_MEMORY,
            thrift: 0,
        }
    }

    /// A change that concerns all jobs.
    pub fn overall(&mut self, recipe: &Recipe) -> Option<Recipe> {
        let mut recipe = recipe.clone();
        match (self.random.u8(..10), &mut recipe.floorplan) {
            (0, _) => recipe.thrift = self.random.choice(THRIFTS)?,
            (1, _) => recipe.order = self.urgent_first(),
            (2, Some(floorplan)) => *floorplan = self.planner().draw()?,
            (_, Some(floorplan)) => self.planner().change(floorplan)?,
            (2, None) if recipe.memory < recipe.order.len().min(LONGEST_MEMORY) => recipe.memory *= 3,
            (_, None) => return None,
        }
        Some(recipe)
    }

    /// Any small change to `recipe`, which gave `slots`.
    pub fn any(&mut self, recipe: &Recipe, slots: &[Slot]) -> Option<Recipe> {
        let mut recipe = recipe.clone();
        let job = self.random.usize(..slots.len());
        let modes = self.problem.jobs[job].modes.len();
        match (self.random.u8(..40), &mut recipe.floorplan) {
            (0..8, Some(floorplan)) => self.planner().change(floorplan)?,
            (8..16, _) => recipe.wishes[job].corner = Some(self.corner_near_another(slots)),
            (16..19, _) if modes > 1 => recipe.wishes[job].mode = self.random.choice(0..modes),
            (19..23, _) => {
                *recipe.wishes[job..].iter_mut().find(|wish| **wish != Wish::default())? = Wish::default()
            }
            (23, _) => recipe.thrift = self.random.choice(THRIFTS)?,
            _ => order::shift(&mut recipe.order, &self.problem.orders[T], self.random)?,
        }
        Some(recipe)
    }

    fn corner_near_another(&mut self, slots: &[Slot]) -> [Length; 2] {
        let rect = slots[self.random.usize(..slots.len())].rect;
        let corners = [[rect.x, rect.y], [rect.right(), rect.y], [rect.x, rect.top()]];
        corners[if self.in_regions { 0 } else { self.random.usize(..corners.len()) }]
    }

    /// By latest start, with a random head start for bulky jobs, which find no holes later.
    fn urgent_first(&mut self) -> Vec<usize> {
        let Survey { jobs, mean_duration, .. } = self.survey;
        self.meter.charge(15 * jobs.len() as Ticks);
        let [patience, head_start] =
            [(); 2].map(|()| mean_duration * f64::from((1 << self.random.u32(..9)) / 2));
        let mut due: Vec<Length> =
            jobs.iter().map(|job| job.latest_start - (head_start * job.bulk) as Length).collect();
        let arcs = &self.problem.orders[T];
        for job in arcs.topological().rev() {
            due[job] =
                arcs.successors(job).map(|later| due[later] - jobs[job].run).fold(due[job], Length::min);
        }
        order::by_urgency(arcs, jobs, &due, patience as Length)
    }

    fn planner(&mut self) -> Planner<'_, 'clock> {
        Planner { problem: self.problem, kinds: &self.survey.kinds, random: self.random, meter: self.meter }
    }
}
