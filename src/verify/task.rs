//! The rules that concern one task, or a task and those that it names.

use super::index::{Block, Index};
use super::matched::{Entry, MatchedTasks};
use super::shape::shape_faults;
use super::violation::{Report, Rule, located, quoted};
use crate::model::{Placement, Rect, TaskId};

pub(super) fn check_shapes(matched: &MatchedTasks, report: &mut Report) {
    for Entry { task, at, shape } in matched.present() {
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
        let partition = matched.partitions.at(at.rect());
        for (rule, fault) in shape_faults(matched.design, &matched.schedule.chip, &partition, shape, at) {
            report.blame(rule, &task.name, fault);
        }
    }
}

pub(super) fn check_ground(matched: &MatchedTasks, report: &mut Report) {
    let reserved = Index::new(matched.design.reserved.iter().map(|&area| (Block::flat(area), area)));
    for entry in matched.present() {
        for (rule, fault) in ground_faults(matched, &reserved, entry.rect()) {
            report.blame(rule, entry.name(), format!("is {}, {fault}", located(entry.rect())));
        }
    }
}

/// Why nothing may be placed on `rect`. A task of 0 cycles only has to be on the chip or its edge.
fn ground_faults(matched: &MatchedTasks, reserved: &Index<Rect>, rect: Rect) -> Vec<(Rule, String)> {
    let chip = &matched.schedule.chip;
    let mut faults = Vec::new();
    if rect.x + rect.width > chip.width || rect.y + rect.height > chip.height {
        faults.push((Rule::Chip, format!("which is not within the {}x{} chip", chip.width, chip.height)));
    } else if (rect.width, rect.height) != (0, 0)
        && let Err(fault) = matched.partitions.check(rect)
    {
        faults.push((Rule::Chip, format!("which is no legal partition: {fault}")));
    }
    if let Some(&area) =
        matched.partitions.held(rect).find_map(|cells| reserved.meeting(Block::flat(cells)).next())
    {
        faults.push((Rule::Reserved, format!("which overlaps the reserved area {}", located(area))));
    }
    faults
}

pub(super) fn check_orders(matched: &MatchedTasks, report: &mut Report) {
    for Entry { task, at, .. } in matched.present() {
        let mut check =
            |others: &[TaskId], order: &str, (key, begin): (&str, i64), end: fn(&Placement) -> i64| {
                for other in others.iter().filter_map(|other| matched.entries[other.0]) {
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
        let only_start_counts = matched.rules.prefetch || at.load >= at.start;
        let begin = if only_start_counts { ("start", at.start) } else { ("load", at.load) };
        check(&task.after, "after", begin, |other| other.end);
        check(&task.right_of, "right of", ("x", at.x), |other| other.x + other.width);
        check(&task.above, "above", ("y", at.y), |other| other.y + other.height);

        let Some(period) = matched.schedule.period else { continue };
        for (other, distance) in
            task.carried.iter().filter_map(|edge| Some((matched.entries[edge.task.0]?, edge.distance)))
        {
            let ((key, begin), end) = (begin, other.at.end.saturating_sub(distance.saturating_mul(period)));
            if begin < end {
                let [name, other_name] = [&task.name, other.name()].map(quoted);
                let message = format!(
                    "{name} has {key} = {begin}, but is after {other_name} at a distance of {distance}, which ends at {end}"
                );
                report.add(Rule::Order, &[&task.name, other.name()], message);
            }
        }
    }
}

pub(super) fn check_pins_and_windows(matched: &MatchedTasks, report: &mut Report) {
    for Entry { task, at, .. } in matched.present() {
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
