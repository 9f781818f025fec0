//! The room that `right_of` and `above` leave each task while a heuristic places them one by one.

use crate::model::Rect;
use crate::solver::meter::Meter;
use crate::solver::problem::{PLANE, PerTask, Problem, TaskIdx, Window};

/// Narrows the windows along x and y of all that must lie before or after the task that was `placed`.
pub(super) fn narrow(
    problem: &Problem,
    windows: &mut PerTask<[Window; 2]>,
    placed: TaskIdx,
    rect: Rect,
    meter: &mut Meter,
) {
    for axis in PLANE {
        let (order, size) = (&problem.orders[axis], |task| problem.least_size(task, axis));
        let mut pending: Vec<_> = order.successors(placed).map(|later| (later, rect.high()[axis])).collect();
        while let Some((task, limit)) = pending.pop().filter(|_| meter.check(1).is_ok()) {
            if limit > windows[task][axis].earliest {
                windows[task][axis].earliest = limit;
                pending.extend(order.successors(task).map(|later| (later, limit + size(task))));
            }
        }
        pending.extend(order.predecessors(placed).map(|earlier| (earlier, rect.low()[axis])));
        while let Some((task, limit)) = pending.pop().filter(|_| meter.check(1).is_ok()) {
            if limit < windows[task][axis].latest_end {
                windows[task][axis].latest_end = limit;
                pending.extend(order.predecessors(task).map(|earlier| (earlier, limit - size(task))));
            }
        }
    }
}
