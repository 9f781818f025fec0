//! Whether a placement has the size, the duration and the load of one of its task's shapes.

use super::violation::Rule;
use crate::model::{Chip, Design, Footprint, Partition, Partitions, Placement, Regions, Shape, Task};

/// The shape that `at` names, or else the first that it breaks the fewest rules of.
pub(super) fn closest_shape<'a>(
    design: &Design,
    chip: &Chip,
    partitions: &Partitions,
    task: &'a Task,
    at: &Placement,
) -> Option<&'a Shape> {
    let named = at.shape.and_then(|index| task.shapes.get(index));
    named.or_else(|| match &task.shapes[..] {
        [only] => Some(only),
        shapes => {
            let partition = partitions.at(at.rect());
            shapes.iter().min_by_key(|shape| shape_faults(design, chip, &partition, shape, at).len())
        }
    })
}

/// The place of [`closest_shape`] in the task's list.
pub(crate) fn shape_taken(
    design: &Design,
    chip: &Chip,
    partitions: &Partitions,
    task: &Task,
    at: &Placement,
) -> Option<usize> {
    let closest = closest_shape(design, chip, partitions, task, at)?;
    task.shapes.iter().position(|shape| shape == closest)
}

pub(super) fn shape_faults(
    design: &Design,
    chip: &Chip,
    partition: &Partition,
    shape: &Shape,
    at: &Placement,
) -> Vec<(Rule, String)> {
    let duration = (at.end - at.start != shape.cycles)
        .then(|| format!("runs from cycle {} to {}, but takes {}", at.start, at.end, shape.cycles));
    let faults = [
        (Rule::Shape, footprint_fault(design, chip, shape.footprint, partition)),
        (Rule::Shape, duration),
        (Rule::Load, load_fault(partition, shape, at)),
    ];
    faults.into_iter().filter_map(|(rule, fault)| Some((rule, fault?))).collect()
}

fn footprint_fault(
    design: &Design,
    chip: &Chip,
    footprint: Footprint,
    partition: &Partition,
) -> Option<String> {
    let Partition { rect, solid_width, usable, .. } = *partition;
    match (footprint, &chip.device) {
        (Footprint::Cells { width, height }, _) => {
            let fits = match design.reconfiguration.rules(chip).regions {
                Regions::Free => rect.width == width && rect.height == height,
                Regions::Fixed => rect.width >= width && rect.height >= height,
            };
            if !fits {
                return Some(format!(
                    "is placed as {}x{}, but measures {width}x{height}",
                    rect.width, rect.height
                ));
            }
            (solid_width < width)
                .then(|| format!("is {width} wide, but only {solid_width} of its columns have sites"))
        }
        (Footprint::Resources(needs), Some(_)) => {
            let shortages: Vec<String> = (needs.short_in(usable))
                .map(|resource| {
                    format!("{} {resource} where {} are usable", needs[resource], usable[resource])
                })
                .collect();
            (!shortages.is_empty()).then(|| format!("needs {}", shortages.join(" and ")))
        }
        (Footprint::OffFabric, _) => {
            ((rect.width, rect.height) != (0, 0)).then(|| "is off the fabric, so it has no size".to_owned())
        }
        (Footprint::Resources(_), None) => Some("states resources, but the chip is a grid".to_owned()),
    }
}

fn load_fault(partition: &Partition, shape: &Shape, at: &Placement) -> Option<String> {
    let Placement { load, load_end, start, .. } = *at;
    let given = format_args!("load = {load}, load_end = {load_end} and start = {start}");
    if !shape.takes_cells() {
        return (at.reused || [load, load_end] != [start; 2])
            .then(|| "is off the fabric, so it has no load and is not reused".to_owned());
    }
    if at.reused {
        return ([load, load_end] != [start; 2])
            .then(|| format!("is reused, so it has no load, but has {given}"));
    }
    if load > load_end || load_end > start {
        return Some(format!("has {given}, which are out of order"));
    }
    let needed = shape.reconfig_cycles.unwrap_or(partition.load_cycles);
    (load_end - load < needed).then(|| {
        let bytes = partition.bitstream_bytes.filter(|_| shape.reconfig_cycles.is_none());
        let cause = bytes.map_or(String::new(), |bytes| format!(", for a bitstream of {bytes} bytes"));
        format!("loads from cycle {load} to {load_end}, but its load takes {needed}{cause}")
    })
}
