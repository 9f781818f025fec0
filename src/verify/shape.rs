//! Whether a placement has the size, the duration and the load of one of its task's shapes.

use super::violation::Rule;
use crate::model::{Chip, Design, Footprint, Placement, Rect, Regions, Shape, Task};

/// The shape that `at` names, or else the first that it breaks the fewest rules of.
pub(super) fn closest_shape<'a>(
    design: &Design,
    chip: &Chip,
    task: &'a Task,
    at: &Placement,
) -> Option<&'a Shape> {
    let named = at.shape.and_then(|index| task.shapes.get(index));
    named.or_else(|| task.shapes.iter().min_by_key(|shape| shape_faults(design, chip, shape, at).len()))
}

pub(super) fn shape_faults(
    design: &Design,
    chip: &Chip,
    shape: &Shape,
    at: &Placement,
) -> Vec<(Rule, String)> {
    let duration = (at.end - at.start != shape.cycles)
        .then(|| format!("runs from cycle {} to {}, but takes {}", at.start, at.end, shape.cycles));
    let faults = [
        (Rule::Shape, footprint_fault(design, chip, shape.footprint, at.rect())),
        (Rule::Shape, duration),
        (Rule::Load, load_fault(design, chip, shape, at)),
    ];
    faults.into_iter().filter_map(|(rule, fault)| Some((rule, fault?))).collect()
}

fn footprint_fault(design: &Design, chip: &Chip, footprint: Footprint, rect: Rect) -> Option<String> {
    match (footprint, &chip.device) {
        (Footprint::Cells { width, height }, _) => {
            let fits = match design.reconfiguration.rules(chip).regions {
                Regions::Free => rect.width == width && rect.height == height,
                Regions::Fixed => rect.width >= width && rect.height >= height,
            };
            (!fits).then(|| {
                format!("is placed as {}x{}, but measures {width}x{height}", rect.width, rect.height)
            })
        }
        (Footprint::Resources(needs), Some(device)) => {
            let usable = design.reconfiguration.usable(device, rect);
            let shortages: Vec<String> = (needs.short_in(usable))
                .map(|resource| {
                    format!("{} {resource} where {} are usable", needs[resource], usable[resource])
                })
                .collect();
            (!shortages.is_empty()).then(|| format!("needs {}", shortages.join(" and ")))
        }
        (Footprint::Resources(_), None) => Some("states resources, but the chip is a grid".to_owned()),
    }
}

fn load_fault(design: &Design, chip: &Chip, shape: &Shape, at: &Placement) -> Option<String> {
    let Placement { load, load_end, start, .. } = *at;
    let given = format_args!("load = {load}, load_end = {load_end} and start = {start}");
    if at.reused {
        return ([load, load_end] != [start; 2])
            .then(|| format!("is reused, so it has no load, but has {given}"));
    }
    if load > load_end || load_end > start {
        return Some(format!("has {given}, which are out of order"));
    }
    let of_bitstream = || {
        let device = chip.device.as_ref()?;
        Some(design.reconfiguration.load_cycles(device, at.rect()))
    };
    let needed = shape.reconfig_cycles.or_else(of_bitstream).unwrap_or(0);
    (load_end - load < needed)
        .then(|| format!("loads from cycle {load} to {load_end}, but its load takes {needed}"))
}
