//! An earlier schedule as the first of a new search.

use std::collections::HashMap;

use crate::model::{Chip, Design, Partitions, Placement, Schedule};
use crate::verify::{shape_taken, verify};

/// `earlier` as a schedule of `design` on `chip`, or a rule that it breaks there. Tasks that the design no longer has are
/// dropped, and so is everything that the earlier schedule claims or derives. Each task names its shape.
pub(super) fn adopt(design: &Design, earlier: &Schedule, chip: &Chip) -> Result<Schedule, String> {
    let by_name: HashMap<&str, &Placement> = earlier.tasks.iter().map(|at| (at.name.as_str(), at)).collect();
    let tasks = design.tasks.iter().filter_map(|task| {
        let &at = by_name.get(task.name.as_str())?;
        let at = Placement { region: None, address: None, load_waits: None, start_waits: None, ..at.clone() };
        Some(Placement { module: task.module.clone(), ..at })
    });
    let mut schedule = Schedule::unrated(design, chip, tasks.collect()).in_whole_pblocks(design).into_owned();
    if let Some(violation) = verify(design, &schedule).first() {
        return Err(violation.to_string());
    }
    let partitions = Partitions::new(&design.reconfiguration, chip)?;
    for (task, at) in design.tasks.iter().zip(&mut schedule.tasks) {
        at.shape = shape_taken(design, chip, &partitions, task, at).filter(|_| task.shapes.len() > 1);
    }
    Ok(schedule)
}
