//! The full model: shapes, reserved areas, devices, fixed regions, ports, prefetch and reuse.
//!
//! A task that takes cycles becomes a job of the fabric solver, with a mode for each shape that has room on
//! the chip's [`floor`]. Tasks of 0 cycles are handed on as they are for plain boxes.

mod floor;
mod jobs;
mod reasons;
mod relaxation;
mod search;
#[cfg(test)]
mod tests;
mod translation;

use self::search::FabricSearch;
use self::translation::Translation;
use super::attempt::{Attempt, NEVER, Refuted};
use super::error::{CompileError, Result};
use crate::model::{Cells, Chip, Cycles, Design, Regions, limits};
use crate::solver::fabric::{Floor, Problem};
use crate::solver::{Budget, Settings, T};

pub(super) use self::floor::check_regions;
pub(super) use self::jobs::Jobs;

/// A design with its jobs.
#[derive(Clone, Copy)]
pub(super) struct Fabric<'a> {
    pub design: &'a Design,
    pub jobs: &'a Jobs,
}

impl<'a> Fabric<'a> {
    /// Begins an attempt on `chip`. On a device, `max_area` limits the cells that the tasks use.
    pub fn attempt(
        self,
        chip: &Chip,
        max_area: Option<Cells>,
        horizon: Cycles,
        settings: &Settings,
        budget: &mut Budget,
    ) -> Result<Box<dyn Attempt + 'a>> {
        let mut problem = self.problem(chip, max_area)?;
        if let Some(job) = problem.modes_with_room().iter().position(Vec::is_empty) {
            let reason = reasons::no_room(self.design, self.jobs.tasks[job], chip, max_area)?;
            return Ok(Box::new(Refuted { bound: NEVER, reason }));
        }
        let relaxed = relaxation::bound(self.design, chip, horizon, settings, budget)?;
        if relaxed.bound > horizon || relaxed.bound == NEVER {
            return Ok(Box::new(relaxed));
        }
        problem.narrow_windows();
        let shapes = problem.modes_with_room();
        if let Some(job) = shapes.iter().position(Vec::is_empty) {
            let reason = reasons::no_room_in_order(self.design, self.jobs.tasks[job], chip);
            return Ok(Box::new(Refuted { bound: NEVER, reason }));
        }
        for (job, shapes) in problem.jobs.iter_mut().zip(&shapes) {
            job.modes = shapes.iter().map(|&shape| job.modes[shape]).collect();
        }

        let sufficient = self.sufficient_horizon(&problem)?;
        problem.horizon = horizon.min(sufficient);
        let translation = Translation::new(self, chip, problem, shapes)?;
        let mut search = FabricSearch::new(translation, horizon, sufficient, settings);
        search.raise_bound(relaxed.bound);
        Ok(Box::new(search))
    }

    /// Every job still has a mode for each shape of its task.
    fn problem(&self, chip: &Chip, max_area: Option<Cells>) -> Result<Problem> {
        let rules = self.design.reconfiguration.rules(chip);
        let mut problem = Problem {
            floor: Floor::Grid { size: [chip.width, chip.height], blocked: Vec::new() },
            jobs: self.jobs.on(self.design, chip)?,
            orders: self.jobs.orders.clone(),
            fixed_regions: rules.regions == Regions::Fixed,
            prefetch: rules.prefetch,
            ports: rules.ports,
            caps: chip.device.iter().flat_map(|device| device.capped()).collect(),
            horizon: NEVER,
        };
        problem.floor = floor::lay(self.design, chip, &problem, max_area)?;
        Ok(problem)
    }

    /// If there is any schedule, there is one in which something loads or runs in each cycle after the last
    /// release, and which therefore ends by this time.
    fn sufficient_horizon(&self, problem: &Problem) -> Result<Cycles> {
        let slowest_site = problem.floor.sites().iter().map(|site| site.load).max().unwrap_or(0);
        let longest = problem.jobs.iter().filter_map(|job| {
            job.modes.iter().map(|mode| mode.run + mode.load.unwrap_or(slowest_site)).max()
        });
        let total = longest.fold(0, Cycles::saturating_add);
        if total > limits::CYCLES {
            let most = limits::CYCLES;
            return Err(CompileError::Invalid(format!(
                "the tasks and their loads take more than {most} cycles"
            )));
        }
        let last_release = problem.jobs.iter().map(|job| job.windows[T].earliest).max().unwrap_or(0);
        Ok((last_release + total).max(self.jobs.least_latency()))
    }
}
