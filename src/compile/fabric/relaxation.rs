//! A bound from the paper's model, for a design in which each task asks no more than it does in any schedule.

use crate::compile::attempt::{NEVER, Refuted};
use crate::compile::boxes::Boxes;
use crate::compile::error::Result;
use crate::model::{Chip, Cycles, Design, Footprint, Shape, Task};
use crate::solver::{Budget, Settings, Technique};

/// The quick bound of the solver for boxes, with its reason if it lies beyond the horizon.
pub(super) fn bound(
    design: &Design,
    chip: &Chip,
    horizon: Cycles,
    settings: &Settings,
    budget: &mut Budget,
) -> Result<Refuted> {
    let rules = design.reconfiguration.rules(chip);
    let loads_are_certain = !rules.prefetch && !rules.reuse;
    let relax = |task: &Task| Task {
        shapes: least_shape(task, loads_are_certain).into_iter().collect(),
        ..task.clone()
    };
    let relaxed = Design { tasks: design.tasks.iter().map(relax).collect(), ..Design::default() };
    let boxes = Boxes::lower(&relaxed)?.expect("one shape for each task and no rules make a plain design");

    // Boxes of one cell say nothing of a device's room, so only their chains count.
    let chains_only = Settings { without: Technique::ALL.to_vec(), ..settings.clone() };
    let attempt =
        boxes.attempt(chip, horizon, if chip.device.is_some() { &chains_only } else { settings }, budget);
    let bound = attempt.bound();
    let reason = if bound > horizon || bound == NEVER { attempt.why_infeasible() } else { String::new() };
    Ok(Refuted { bound, reason })
}

/// A box that lies within the task's cells and cycles, whichever shape it takes.
fn least_shape(task: &Task, with_load: bool) -> Option<Shape> {
    let least = |measure: &dyn Fn(&Shape) -> i64| task.shapes.iter().map(measure).min();
    let size = |shape: &Shape| match shape.footprint {
        Footprint::Cells { width, height } => (width, height),
        Footprint::Resources(_) => (1, 1),
    };
    Some(Shape {
        footprint: Footprint::Cells {
            width: least(&|shape| size(shape).0)?,
            height: least(&|shape| size(shape).1)?,
        },
        cycles: least(&|shape| shape.cycles)?,
        reconfig_cycles: least(&|shape| shape.reconfig_cycles.unwrap_or(0)).filter(|_| with_load),
    })
}
