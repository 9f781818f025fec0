//! An XDC file on its own, to a [`Floorplan`].

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::design::{default_name, read_modules};
use super::error::{InputError, Result};
use super::provenance::Provenance;
use super::source::Source;
use super::xdc::{Pblocks, Role};
use crate::model::{Chip, Design, Floorplan, Footprint, Reconfiguration};

/// What to hold a floorplan against.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FloorplanOptions {
    /// Its port and its headroom apply, and its tasks' modules are fitted.
    pub design: Option<Design>,
    /// Libraries whose modules are fitted.
    pub libraries: Vec<PathBuf>,
}

/// Reads the pblocks of an XDC file, and works out what each offers and costs on `chip`.
///
/// Pblocks that conflict, or are no regions of the chip, are no error: see [`Floorplan::can_be_built`].
pub fn read_floorplan(path: &Path, chip: &Chip, options: &FloorplanOptions) -> Result<Floorplan> {
    let device = chip.device.as_deref().ok_or_else(|| {
        InputError::new("a grid has no sites for pblocks to name")
            .with_help("give a device such as xc7z020 or kv260")
    })?;
    let (source, mut provenance) = (Source::read_silently(path)?, Provenance::default());
    provenance.record(&source);
    let mut pblocks = Pblocks::read(&source)?;
    let no_rules = Reconfiguration::default();
    let rules = options.design.as_ref().map_or(&no_rules, |design| &design.reconfiguration);
    let mut floorplan = Floorplan::new(default_name(&source), device, pblocks.partitions()?, rules);
    for name in pblocks.names().filter(|name| !pblocks.is_partition(name)) {
        let pairs = pblocks.outline(name).ok().and_then(|pblock| pblock.touched_pairs(device).ok());
        let drawn = pairs.filter(|_| pblocks.role(name) == Role::Static);
        floorplan.statics.push((name.to_owned(), drawn.unwrap_or_default()));
    }
    pblocks.note_remarks(&mut provenance);
    for slot in floorplan.slots.iter().filter(|slot| device.slr_crossing(slot.partition.rect).is_some()) {
        provenance
            .notes
            .insert(format!("{} lies in several SLRs, so a design needs `cross_slrs = true`", slot.pblock));
    }

    let mut modules: IndexMap<String, Vec<Footprint>> =
        read_modules(&options.libraries, &mut provenance)?.into_iter().collect();
    for task in options
        .design
        .iter()
        .flat_map(|design| &design.tasks)
        .filter(|task| task.shapes.iter().any(|shape| shape.takes_cells()))
    {
        let sizes: Vec<Footprint> = task.shapes.iter().map(|shape| shape.footprint).collect();
        // A task that overrides its module's size stands under its own name.
        let name = task.module.as_ref().filter(|name| modules.get(*name).is_none_or(|known| *known == sizes));
        modules.insert(name.unwrap_or(&task.name).clone(), sizes);
    }
    floorplan.fit(modules);
    (floorplan.sources, floorplan.notes) =
        (provenance.files.into_iter().collect(), provenance.notes.into_iter().collect());
    Ok(floorplan)
}
