//! An earlier schedule as the first of a new search.

use std::collections::HashMap;

use crate::model::{Chip, Design, Partitions, Placement, Rect, Schedule};
use crate::verify::{partition_of, shape_taken, verify};

/// `earlier` as a schedule of `design` on `chip`, or a rule that it breaks there. Tasks that the design no longer has are
/// dropped, and so is everything that the earlier schedule claims or derives. Each task names its shape.
pub(super) fn adopt(design: &Design, earlier: &Schedule, chip: &Chip) -> Result<Schedule, String> {
    let by_name: HashMap<&str, &Placement> = earlier.tasks.iter().map(|at| (at.name.as_str(), at)).collect();
    let tasks = design.tasks.iter().filter_map(|task| {
        let &at = by_name.get(task.name.as_str())?;
        let at = Placement { region: None, address: None, load_waits: None, start_waits: None, ..at.clone() };
        Some(Placement { module: task.module.clone(), ..at })
    });
    let mut schedule = Schedule::unrated(design, chip, tasks.collect());
    let partitions = Partitions::new(&design.reconfiguration, chip)?;
    let check =
        |schedule: &Schedule| verify(design, schedule).first().map_or(Ok(()), |it| Err(it.to_string()));
    check(&schedule)?;
    for (task, at) in design.tasks.iter().zip(&mut schedule.tasks).filter(|(_, at)| at.takes_cells()) {
        at.shape = shape_taken(design, chip, &partitions, task, at).filter(|_| task.shapes.len() > 1);
        // Format 1 placed tasks in a part of their pblock, and the solver knows only the whole.
        Rect { x: at.x, y: at.y, width: at.width, height: at.height } =
            partition_of(&partitions, at.rect()).rect;
    }
    check(&schedule).map(|()| schedule)
}
