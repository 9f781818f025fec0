//! An earlier schedule as the first of a new search.

use std::collections::HashMap;

use super::regions::partitions;
use crate::model::{Chip, Design, Placement, Schedule};
use crate::verify::{shape_taken, verify};

/// `earlier` as a schedule of `design` on `chip`, if it is valid there. Tasks that the design no longer has are
/// dropped, and so is everything that the earlier schedule claims or derives. Each task names its shape.
pub(super) fn adopt(design: &Design, earlier: &Schedule, chip: &Chip) -> Option<Schedule> {
    let by_name: HashMap<&str, &Placement> = earlier.tasks.iter().map(|at| (at.name.as_str(), at)).collect();
    let tasks = design.tasks.iter().filter_map(|task| {
        let &at = by_name.get(task.name.as_str())?;
        let at = Placement { region: None, address: None, load_waits: None, start_waits: None, ..at.clone() };
        Some(Placement { module: task.module.clone(), ..at })
    });
    let mut schedule = Schedule::unrated(design, chip, tasks.collect());
    if let Some(violation) = verify(design, &schedule).first() {
        tracing::warn!("the warm start is no longer valid, so the search starts afresh: {violation}");
        return None;
    }
    let partitions = partitions(design, chip).ok()?;
    for (task, at) in design.tasks.iter().zip(&mut schedule.tasks) {
        at.shape = shape_taken(design, chip, &partitions, task, at).filter(|_| task.shapes.len() > 1);
    }
    tracing::info!(schedule.latency, "starting from the earlier schedule");
    Some(schedule)
}
