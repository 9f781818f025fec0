//! The way between the solver's plans and the user's schedules, on one chip.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexSet;

use super::{Fabric, floor};
use crate::compile::error::Result;
use crate::model::{Chip, Design, Partitions, Placement, Rect, Region, Schedule, Task};
use crate::solver::fabric::{Plan, Problem, Slot};

pub(super) struct Translation<'a> {
    pub fabric: Fabric<'a>,
    pub chip: Chip,
    pub problem: Arc<Problem>,
    /// For each job, the shape of each of its modes.
    shapes: Vec<Vec<usize>>,
    partitions: Partitions<'a>,
}

impl<'a> Translation<'a> {
    pub fn new(fabric: Fabric<'a>, chip: &Chip, problem: Problem, shapes: Vec<Vec<usize>>) -> Result<Self> {
        let partitions = floor::partitions(fabric.design, chip)?;
        Ok(Self { fabric, chip: chip.clone(), problem: Arc::new(problem), shapes, partitions })
    }

    pub fn schedule(&self, plan: &Plan) -> Schedule {
        let Fabric { design, jobs } = self.fabric;
        let slots = plan.clone().tidied(&self.problem).slots;
        let [xs, ys, times] = jobs.positions_of_points(&slots);
        let point = |(index, task): (usize, &Task)| {
            let (name, module, time) = (task.name.clone(), task.module.clone(), times[index]);
            let at = Placement { name, module, x: xs[index], y: ys[index], ..Placement::default() };
            Placement { load: time, load_end: time, start: time, end: time, ..at }
        };
        let mut tasks: Vec<Placement> = design.tasks.iter().enumerate().map(point).collect();

        let regions = self.regions(design, &slots);
        for ((&task, slot), shapes) in jobs.tasks.iter().zip(&slots).zip(&self.shapes) {
            let Slot { mode, rect: Rect { x, y, width, height }, load, load_end, start, end, reused } = *slot;
            let shape = (design.tasks[task].shapes.len() > 1).then_some(shapes[mode]);
            let region = regions.get(&slot.rect).map(|region| region.name.clone());
            let named = std::mem::take(&mut tasks[task]);
            tasks[task] =
                Placement { x, y, width, height, load, load_end, start, end, reused, shape, region, ..named };
        }
        Schedule { regions: regions.into_values().collect(), ..Schedule::unrated(design, &self.chip, tasks) }
    }

    /// The inverse of [`Self::schedule`], for a valid schedule. `None` if a shape is open to doubt.
    pub fn plan(&self, schedule: &Schedule) -> Option<Plan> {
        let slot = |(&task, shapes): (&usize, &Vec<usize>)| {
            let placed = &schedule.tasks[task];
            let Placement { load, load_end, start, end, reused, .. } = *placed;
            let takes_as_long =
                |&mode: &usize| self.fabric.design.tasks[task].shapes[shapes[mode]].cycles == end - start;
            let is_named = |&mode: &usize| placed.shape.is_none_or(|shape| shape == shapes[mode]);
            let mut modes = (0..shapes.len()).filter(takes_as_long).filter(is_named);
            let mode = modes.next().filter(|_| modes.next().is_none())?;
            Some(Slot { mode, rect: placed.rect(), load, load_end, start, end, reused })
        };
        self.fabric.jobs.tasks.iter().zip(&self.shapes).map(slot).collect::<Option<_>>().map(Plan::new)
    }

    /// The fixed regions in use, from the left.
    fn regions(&self, design: &Design, slots: &[Slot]) -> BTreeMap<Rect, Region> {
        let mut modules: BTreeMap<Rect, IndexSet<&str>> = BTreeMap::new();
        for (&task, slot) in self.fabric.jobs.tasks.iter().zip(slots).filter(|_| self.problem.fixed_regions) {
            let task = &design.tasks[task];
            modules.entry(slot.rect).or_default().insert(task.module.as_ref().unwrap_or(&task.name));
        }
        let region = |(number, (rect, modules)): (usize, (Rect, IndexSet<&str>))| {
            let given = self.partitions.given_at(rect);
            let name = given
                .map_or_else(|| format!("{}{number}", floor::CHOSEN_PREFIX), |given| given.name.to_owned());
            let Rect { x, y, width, height } = rect;
            let cell = self.chip.device.as_ref().map(|_| design.reconfiguration.cell_of(&name));
            let bitstream_bytes = self.partitions.at(rect).bitstream_bytes;
            let modules = modules.into_iter().map(str::to_owned).collect();
            (rect, Region { name, x, y, width, height, cell, bitstream_bytes, modules })
        };
        modules.into_iter().enumerate().map(region).collect()
    }
}
