//! The fixed regions by name: checking those that a design gives, and listing those that a schedule uses.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::error::{CompileError, Result};
use crate::model::{Chip, Design, Partitions, Rect, Region, Regions, Schedule};

/// The regions that the solver chooses are numbered after this.
const CHOSEN_PREFIX: &str = "rp";

pub(super) fn partitions<'a>(design: &'a Design, chip: &Chip) -> Result<Partitions<'a>> {
    Partitions::new(&design.reconfiguration, chip).map_err(CompileError::Invalid)
}

/// Checks the given regions against a chip that the user named, and warns of what they may not expect there.
pub(super) fn check_regions(design: &Design, chip: &Chip) -> Result<()> {
    let partitions = partitions(design, chip)?;
    partitions.check_given(chip, &design.reserved).map_err(CompileError::Invalid)?;
    let regions = partitions.given();
    let is_region = |name: &str| match name.strip_prefix(CHOSEN_PREFIX) {
        Some(number) if regions.is_empty() => number.parse::<usize>().is_ok(),
        _ => regions.iter().any(|region| region.name == name),
    };
    if let Some(name) = design.reconfiguration.cell_paths.keys().find(|name| !is_region(name)) {
        return Err(CompileError::Invalid(format!(
            "`cell_paths` has a path for `{name}`, which is no region"
        )));
    }
    if let Some(Rect { x, y, .. }) = design.reserved.iter().find(|&&area| !chip.rect().contains(area)) {
        let chip = chip.described();
        tracing::warn!(
            "the reserved area at x = {x}, y = {y} reaches beyond {chip}; what lies outside is ignored"
        );
    }
    partitions.warnings(design, chip).iter().for_each(|warning| tracing::warn!("{warning}"));
    Ok(())
}

/// Under fixed regions, lists those in use from the left, and tells each task its own.
pub(super) fn assign_regions(design: &Design, schedule: &mut Schedule) -> Result<()> {
    let (rules, chip) = (&design.reconfiguration, &schedule.chip);
    if rules.rules(chip).regions == Regions::Free {
        return Ok(());
    }
    let mut modules: BTreeMap<Rect, IndexSet<&str>> = BTreeMap::new();
    for (task, at) in design.tasks.iter().zip(&schedule.tasks).filter(|(_, at)| at.takes_cells()) {
        modules.entry(at.rect()).or_default().insert(task.module.as_ref().unwrap_or(&task.name));
    }
    let partitions = partitions(design, chip)?;
    let region = |(number, (rect, modules)): (usize, (Rect, IndexSet<&str>))| {
        let given = partitions.given_at(rect);
        let name = given.map_or_else(|| format!("{CHOSEN_PREFIX}{number}"), |given| given.name.to_owned());
        let Rect { x, y, width, height } = rect;
        let cell = chip.device.as_ref().map(|_| rules.cell_of(&name));
        let bitstream_bytes = partitions.at(rect).bitstream_bytes;
        let modules = modules.into_iter().map(str::to_owned).collect();
        (rect, Region { name, x, y, width, height, cell, bitstream_bytes, modules })
    };
    let regions: BTreeMap<Rect, Region> = modules.into_iter().enumerate().map(region).collect();
    for at in &mut schedule.tasks {
        at.region = regions.get(&at.rect()).map(|region| region.name.clone());
    }
    schedule.regions = regions.into_values().collect();
    Ok(())
}
