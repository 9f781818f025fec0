//! Picks the solver that a design and a chip need.

use std::sync::OnceLock;

use super::attempt::Attempt;
use super::boxes::Boxes;
use super::error::Result;
use super::fabric::{Fabric, Jobs};
use crate::model::{Cells, Chip, Cycles, Design};
use crate::solver::{Budget, Settings};

/// A design, made ready for attempts on any number of chips.
pub(super) struct Problem<'a> {
    pub design: &'a Design,
    settings: Settings,
    /// `None` if the design has rules that plain boxes cannot express.
    boxes: Option<Boxes<'a>>,
    /// For the full rules, made when they are first needed.
    jobs: OnceLock<Result<Jobs>>,
}

impl<'a> Problem<'a> {
    pub fn new(design: &'a Design, settings: Settings) -> Result<Self> {
        Ok(Self { design, settings, boxes: Boxes::lower(design)?, jobs: OnceLock::new() })
    }

    /// Begins an attempt on `chip`, which computes the quick bounds. On a device, `max_area` limits the cells used.
    pub fn attempt(
        &self,
        chip: &Chip,
        max_area: Option<Cells>,
        horizon: Cycles,
        budget: &mut Budget,
    ) -> Result<Box<dyn Attempt + '_>> {
        if let Some(boxes) = self.boxes.as_ref().filter(|_| chip.device.is_none()) {
            return Ok(boxes.attempt(chip, horizon, &self.settings, budget));
        }
        let jobs = self.jobs.get_or_init(|| Jobs::new(self.design)).as_ref().map_err(Clone::clone)?;
        Fabric { design: self.design, jobs }.attempt(chip, max_area, horizon, &self.settings, budget)
    }
}
