//! Vivado constraints: a pblock for each region, marked as a reconfigurable partition.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::text::shown;
use super::{Format, RenderError, wording};
use crate::model::{Chip, Design, Device, Rect, Region, Regions, Schedule};

pub(super) fn floorplan(design: &Design, schedule: &Schedule) -> Result<String, RenderError> {
    let device = check_chip(design, &schedule.chip)?;
    if schedule.regions.is_empty() && schedule.tasks.iter().any(|task| task.takes_cells()) {
        return Err(unsupported("the schedule lists no regions".to_owned()));
    }
    let mut xdc = comment(&format!("Reconfigurable partitions for {}", wording::headline(schedule)));
    xdc += &comment("Written by fpga-sched; run the design rule checks for DFX before relying on it");

    let mut owners = FxHashMap::default();
    for region in &schedule.regions {
        let cell = region.cell.clone().unwrap_or_else(|| design.reconfiguration.cell_of(&region.name, None));
        check_names(region, &cell)?;
        xdc += &partition(device, region, &cell);
        if let Some(other) = owners.insert(cell, &region.name) {
            let reason = format!("regions `{other}` and `{}` have the same cell path", region.name);
            return Err(unsupported(reason));
        }
    }
    Ok(xdc)
}

/// The device, if the schedules of `design` on `chip` can be built with Vivado's flow.
pub(super) fn check_chip<'a>(design: &Design, chip: &'a Chip) -> Result<&'a Device, RenderError> {
    let Some(device) = chip.device.as_deref() else {
        return Err(unsupported(
            "a grid has no sites to name; compile for a device such as xc7z020".to_owned(),
        ));
    };
    if design.reconfiguration.rules(chip).regions == Regions::Free {
        let reason = "Vivado's partitions are fixed and never overlap, so it cannot build a free placement; \
                      set `regions = \"fixed\"` under `[reconfiguration]`";
        return Err(unsupported(reason.to_owned()));
    }
    Ok(device)
}

fn partition(device: &Device, region: &Region, cell: &str) -> String {
    let Region { name, x, y, width, height, .. } = region;
    let rect = Rect { x: *x, y: *y, width: *width, height: *height };
    let modules: Vec<_> = region.modules.iter().map(|module| shown(module)).collect();
    let (pblock, cell) = (format!("[get_pblocks {name}]"), word(cell));

    let mut text = "\n".to_owned();
    text += &comment(&format!("Columns {x} to {}, rows {y} to {}", rect.right() - 1, rect.top() - 1));
    text += &comment(&format!(
        "Bitstreams of about {} bytes for: {}",
        device.bitstream_bytes(rect),
        modules.join(", ")
    ));
    let mut line = |command: String| writeln!(text, "{command}").expect("a string takes any text");
    line(format!("set_property HD.RECONFIGURABLE true [get_cells {cell}]"));
    line(format!("create_pblock {name}"));
    line(format!("add_cells_to_pblock {pblock} [get_cells -quiet [list {cell}]]"));
    for range in device.site_ranges(rect) {
        line(format!("resize_pblock {pblock} -add {{{range}}}"));
    }
    line(format!("set_property RESET_AFTER_RECONFIG true {pblock}"));
    line(format!("set_property SNAPPING_MODE ON {pblock}"));
    text
}

/// Vivado looks both names up as patterns in a list, so quoting alone would not keep them intact.
fn check_names(region: &Region, cell: &str) -> Result<(), RenderError> {
    let consists_of = |text: &str, others: &str| {
        !text.is_empty()
            && !text.starts_with('-')
            && text.chars().all(|c| c.is_ascii_alphanumeric() || others.contains(c))
    };
    let name = shown(&region.name);
    if !consists_of(&region.name, "_-./") {
        return Err(unsupported(format!(
            "the region `{name}` needs a name of letters, digits and `_-./` to be a pblock"
        )));
    }
    if !consists_of(cell, "_-./[]()<>$:") {
        return Err(unsupported(format!(
            "`{}`, the cell of region `{name}`, is no path in a netlist",
            shown(cell)
        )));
    }
    Ok(())
}

/// Generate loops put brackets into paths, which Tcl would run.
fn word(path: &str) -> String {
    if path.contains(['[', ']', '$']) { format!("{{{path}}}") } else { path.to_owned() }
}

/// The full stop keeps a backslash at the end of a name from joining the next line to the comment.
fn comment(sentence: &str) -> String {
    format!("# {sentence}.\n")
}

fn unsupported(reason: String) -> RenderError {
    RenderError::Unsupported { format: Format::Xdc, reason }
}
