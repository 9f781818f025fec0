//! The definition of a valid packing, written out with no regard for speed.

use crate::solver::problem::{AXES, Axis, Boxes, Solution, T, TaskIdx};

/// Panics unless `packing` meets every constraint of `boxes`, the horizon included.
#[track_caller]
pub(crate) fn assert_valid(boxes: &Boxes, packing: &Solution) {
    if let Some(fault) = fault(boxes, packing) {
        panic!("{fault}\n{packing:?}\n{boxes:?}");
    }
}

pub(super) fn fault(boxes: &Boxes, packing: &Solution) -> Option<String> {
    let positions = packing.positions();
    if positions.len() != boxes.len() {
        return Some(format!("{} positions for {} boxes", positions.len(), boxes.len()));
    }
    let begin = |task: TaskIdx, axis: Axis| positions[task][axis];
    let end = |task: TaskIdx, axis: Axis| begin(task, axis) + boxes.tasks[task].size[axis];
    for (a, task) in boxes.tasks.iter_enumerated() {
        for axis in AXES {
            if begin(a, axis) < 0 || end(a, axis) > boxes.container[axis] {
                return Some(format!("box {a:?} leaves the container on axis {axis:?}"));
            }
            if begin(a, axis) < task.earliest[axis] || end(a, axis) > task.latest_end[axis] {
                return Some(format!("box {a:?} leaves its window on axis {axis:?}"));
            }
            if let Some(b) = boxes.orders[axis].successors(a).find(|&b| end(a, axis) > begin(b, axis)) {
                return Some(format!("box {a:?} does not precede box {b:?} on axis {axis:?}"));
            }
        }
        let overlaps = |&b: &TaskIdx| {
            AXES.into_iter().all(|axis| begin(a, axis) < end(b, axis) && begin(b, axis) < end(a, axis))
        };
        if let Some(b) = a.lower().find(overlaps) {
            return Some(format!("boxes {b:?} and {a:?} overlap"));
        }
    }
    let length = boxes.task_ids().map(|task| end(task, T)).max().unwrap_or(0);
    (length != packing.length).then(|| format!("the length is {length}, not {}", packing.length))
}
