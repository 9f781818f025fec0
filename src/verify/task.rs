//! The rules that concern one task, or a task and those that it names.

use super::index::{Block, Index};
use super::roster::{Entry, Roster, rect_of};
use super::violation::{Report, Rule, located, quoted};
use crate::model::{Footprint, Placement, Rect, Regions, Shape, Task, TaskId};

/// The shape that `at` names, or else the first that it breaks the fewest rules of.
pub(super) fn closest_shape<'a>(roster: &Roster, task: &'a Task, at: &Placement) -> Option<&'a Shape> {
    let named = at.shape.and_then(|index| task.shapes.get(index));
    named.or_else(|| task.shapes.iter().min_by_key(|shape| shape_faults(roster, shape, at).len()))
}

pub(super) fn check_shapes(roster: &Roster, report: &mut Report) {
    for Entry { task, at, shape } in roster.present() {
        let Some(shape) = shape else {
            if (at.width, at.height) != (0, 0) || [at.load, at.load_end, at.end] != [at.start; 3] || at.reused
            {
                report.blame(Rule::Shape, &task.name, "takes 0 cycles, so it has no size, load or duration");
            }
            continue;
        };
        if let Some(index) = at.shape.filter(|&index| index >= task.shapes.len()) {
            let fault = format!("has shape = {index}, but its last is {}", task.shapes.len() - 1);
            report.blame(Rule::Shape, &task.name, fault);
        }
        for (rule, fault) in shape_faults(roster, shape, at) {
            report.blame(rule, &task.name, fault);
        }
    }
}

fn shape_faults(roster: &Roster, shape: &Shape, at: &Placement) -> Vec<(Rule, String)> {
    let duration = (at.end - at.start != shape.cycles)
        .then(|| format!("runs from cycle {} to {}, but takes {}", at.start, at.end, shape.cycles));
    let faults = [
        (Rule::Shape, footprint_fault(roster, shape.footprint, rect_of(at))),
        (Rule::Shape, duration),
        (Rule::Load, load_fault(roster, shape, at)),
    ];
    faults.into_iter().filter_map(|(rule, fault)| Some((rule, fault?))).collect()
}

fn footprint_fault(roster: &Roster, footprint: Footprint, rect: Rect) -> Option<String> {
    match (footprint, &roster.schedule.chip.device) {
        (Footprint::Cells { width, height }, _) => {
            let fits = match roster.rules.regions {
                Regions::Free => rect.width == width && rect.height == height,
                Regions::Fixed => rect.width >= width && rect.height >= height,
            };
            (!fits).then(|| {
                format!("is placed as {}x{}, but measures {width}x{height}", rect.width, rect.height)
            })
        }
        (Footprint::Resources(needs), Some(device)) => {
            let usable = roster.design.reconfiguration.usable(device, rect);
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

fn load_fault(roster: &Roster, shape: &Shape, at: &Placement) -> Option<String> {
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
        let device = roster.schedule.chip.device.as_ref()?;
        Some(roster.design.reconfiguration.load_cycles(device, rect_of(at)))
    };
    let needed = shape.reconfig_cycles.or_else(of_bitstream).unwrap_or(0);
    (load_end - load < needed)
        .then(|| format!("loads from cycle {load} to {load_end}, but its load takes {needed}"))
}

pub(super) fn check_ground(roster: &Roster, report: &mut Report) {
    let reserved = Index::new(roster.design.reserved.iter().map(|&area| (Block::flat(area), area)));
    for entry in roster.present() {
        for (rule, fault) in ground_faults(roster, &reserved, entry.rect()) {
            report.blame(rule, entry.name(), format!("is {}, {fault}", located(entry.rect())));
        }
    }
}

/// Why nothing may be placed on `rect`. A task of 0 cycles only has to be on the chip or its edge.
fn ground_faults(roster: &Roster, reserved: &Index<Rect>, rect: Rect) -> Vec<(Rule, String)> {
    let chip = &roster.schedule.chip;
    let mut faults = Vec::new();
    if rect.x + rect.width > chip.width || rect.y + rect.height > chip.height {
        faults.push((Rule::Chip, format!("which is not within the {}x{} chip", chip.width, chip.height)));
    } else if let Some(device) = chip.device.as_ref().filter(|_| (rect.width, rect.height) != (0, 0))
        && let Err(fault) = device.check_partition(rect)
    {
        faults.push((Rule::Chip, format!("which is no legal partition: {fault}")));
    }
    if let Some(&area) = reserved.meeting(Block::flat(rect)).next() {
        faults.push((Rule::Reserved, format!("which overlaps the reserved area {}", located(area))));
    }
    faults
}

pub(super) fn check_orders(roster: &Roster, report: &mut Report) {
    for Entry { task, at, .. } in roster.present() {
        let mut check =
            |others: &[TaskId], order: &str, (key, begin): (&str, i64), end: fn(&Placement) -> i64| {
                for other in others.iter().filter_map(|other| roster.entries[other.0]) {
                    if begin < end(other.at) {
                        let (name, other_name, end) =
                            (quoted(&task.name), quoted(other.name()), end(other.at));
                        let message = format!(
                            "{name} has {key} = {begin}, but is {order} {other_name}, which ends at {end}"
                        );
                        report.add(Rule::Order, &[&task.name, other.name()], message);
                    }
                }
            };
        let only_start_counts = roster.rules.prefetch || at.load >= at.start;
        let begin = if only_start_counts { ("start", at.start) } else { ("load", at.load) };
        check(&task.after, "after", begin, |other| other.end);
        check(&task.right_of, "right of", ("x", at.x), |other| other.x + other.width);
        check(&task.above, "above", ("y", at.y), |other| other.y + other.height);
    }
}

pub(super) fn check_pins_and_windows(roster: &Roster, report: &mut Report) {
    for Entry { task, at, .. } in roster.present() {
        for (key, pin, actual) in [("x", task.x, at.x), ("y", task.y, at.y), ("start", task.start, at.start)]
        {
            if let Some(pin) = pin.filter(|&pin| pin != actual) {
                report.blame(Rule::Pin, &task.name, format!("has {key} = {actual}, but is pinned to {pin}"));
            }
        }
        if let Some(release) = task.release.filter(|&release| at.start < release) {
            let fault = format!("starts at cycle {}, before its release at {release}", at.start);
            report.blame(Rule::Window, &task.name, fault);
        }
        if let Some(deadline) = task.deadline.filter(|&deadline| at.end > deadline) {
            let fault = format!("ends at cycle {}, after its deadline at {deadline}", at.end);
            report.blame(Rule::Window, &task.name, fault);
        }
    }
}
