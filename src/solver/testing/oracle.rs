//! Brute force over coordinates. It shares no logic with the solver, and is quick up to about seven boxes.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::solver::problem::{AXES, Axis, Boxes, Length, PerTask, Point, Solution, T, TaskIdx};

/// The least length of a packing within the horizon.
pub(crate) fn shortest(boxes: &Boxes) -> Option<Length> {
    shortest_packing(boxes).map(|packing| packing.length)
}

pub(crate) fn shortest_packing(boxes: &Boxes) -> Option<Solution> {
    let shorter = |last: &Solution| any_packing(&boxes.with_horizon(last.length - 1));
    std::iter::successors(any_packing(boxes), shorter).last()
}

/// Some packing within the horizon.
pub(crate) fn any_packing(boxes: &Boxes) -> Option<Solution> {
    let volume = |size: &Point| size.iter().map(|&side| i128::from(side)).product::<i128>();
    if boxes.tasks.iter().map(|task| volume(&task.size)).sum::<i128>() > volume(&boxes.container) {
        return None;
    }
    let mut found = None;
    enumerate(boxes, resting_coordinates, |packing| {
        found = Some(packing);
        ControlFlow::Break(())
    });
    found
}

/// Every packing within the horizon, on all integer coordinates. For three or four boxes.
pub(crate) fn all_packings(boxes: &Boxes) -> Vec<Solution> {
    let mut all = Vec::new();
    let every_coordinate = |boxes: &Boxes, _, axis: Axis| (0..boxes.container[axis]).collect();
    enumerate(boxes, every_coordinate, |packing| {
        all.push(packing);
        ControlFlow::Continue(())
    });
    all
}

/// Pushed towards the origin, a box comes to rest on a stack of other boxes that stands on some window's edge.
fn resting_coordinates(boxes: &Boxes, task: TaskIdx, axis: Axis) -> BTreeSet<Length> {
    let mut tops: BTreeSet<Length> = boxes.tasks.iter().map(|task| task.earliest[axis]).collect();
    for other in boxes.task_ids().filter(|&other| other != task) {
        let raised: Vec<Length> = tops.iter().map(|top| top + boxes.tasks[other].size[axis]).collect();
        tops.extend(raised);
    }
    tops
}

/// The positions that are still open to a box.
type Choices = (TaskIdx, Vec<Point>);

fn enumerate(
    boxes: &Boxes,
    coordinates: impl Fn(&Boxes, TaskIdx, Axis) -> BTreeSet<Length>,
    mut visit: impl FnMut(Solution) -> ControlFlow<()>,
) {
    let choices = |index: TaskIdx| {
        let task = &boxes.tasks[index];
        let mut positions = vec![[0; 3]];
        for axis in AXES {
            let last = task.latest_end[axis].min(boxes.container[axis]) - task.size[axis];
            let moved = |mut position: Point, at: Length| {
                position[axis] = at;
                position
            };
            positions = coordinates(boxes, index, axis)
                .into_iter()
                .filter(|at| (task.earliest[axis]..=last).contains(at))
                .flat_map(|at| positions.iter().map(move |&position| moved(position, at)))
                .collect();
        }
        (index, positions)
    };
    if boxes.container[T] >= 0 {
        let open = boxes.task_ids().map(choices).collect();
        let _ = place(
            boxes,
            open,
            &mut vec![[0; 3]; boxes.len()].into(),
            &mut vec![1; boxes.len()].into(),
            &mut visit,
        );
    }
}

/// Tries one box everywhere, and strikes out what that forbids the others. Any box would do; one with few
/// choices that has caused much `trouble` ends the search soonest.
fn place(
    boxes: &Boxes,
    mut open: Vec<Choices>,
    positions: &mut PerTask<Point>,
    trouble: &mut PerTask<usize>,
    visit: &mut impl FnMut(Solution) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let ease = |&index: &usize| (open[index].1.len() << 32) / trouble[open[index].0];
    let Some(hardest) = (0..open.len()).min_by_key(ease) else {
        return visit(boxes.solution(positions));
    };
    let (task, choices) = open.swap_remove(hardest);
    for at in choices {
        positions[task] = at;
        let narrow = |(other, choices): &Choices| {
            let allows = agreement(boxes, task, *other);
            let left: Vec<_> = choices.iter().copied().filter(|there| allows(&at, there)).collect();
            if left.is_empty() {
                trouble[task] += 1;
                trouble[*other] += 1;
            }
            (!left.is_empty()).then_some((*other, left))
        };
        if let Some(rest) = open.iter().map(narrow).collect() {
            place(boxes, rest, positions, trouble, visit)?;
        }
    }
    ControlFlow::Continue(())
}

/// Whether two positions, for boxes `a` and `b`, keep them apart and in order.
fn agreement(boxes: &Boxes, a: TaskIdx, b: TaskIdx) -> impl Fn(&Point, &Point) -> bool {
    let ordered = |from, to| boxes.orders.each_ref().map(|order| order.successors(from).any(|s| s == to));
    let (a_leads, b_leads) = (ordered(a, b), ordered(b, a));
    let (a_size, b_size) = (boxes.tasks[a].size, boxes.tasks[b].size);
    move |a_at, b_at| {
        let mut apart = false;
        for axis in AXES {
            let a_first = a_at[axis] + a_size[axis] <= b_at[axis];
            let b_first = b_at[axis] + b_size[axis] <= a_at[axis];
            if (a_leads[axis] && !a_first) || (b_leads[axis] && !b_first) {
                return false;
            }
            apart |= a_first || b_first;
        }
        apart
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::problem::{Order, TaskBox, X};
    use crate::solver::testing::{Recipe, assert_valid, validity};

    fn unordered(container: [Length; 2], sizes: &[[Length; 2]]) -> Boxes {
        let flat = |[width, length]: [Length; 2]| [width, 1, length];
        Boxes::unordered(flat(container), sizes.iter().map(|&size| TaskBox::free(flat(size))).collect())
    }

    #[test]
    fn finds_the_pinwheel_that_no_straight_cut_gives() {
        assert_eq!(shortest(&unordered([5, 20], &[[3, 2], [2, 3], [3, 2], [2, 3], [1, 1]])), Some(5));
    }

    #[test]
    fn lists_exactly_the_valid_packings() {
        let mut boxes = unordered([3, 4], &[[2, 1], [1, 2], [2, 2]]);
        boxes.orders[T] = Order::new(3, [(TaskIdx(0), TaskIdx(1))]);
        boxes.tasks[TaskIdx(2)].earliest[X] = 1;
        let cell = |code: Length| [code % 3, 0, code / 3 % 4];
        let valid = (0..12 * 12 * 12)
            .map(|code| boxes.solution(&vec![cell(code), cell(code / 12), cell(code / 144)].into()))
            .filter(|packing| validity::fault(&boxes, packing).is_none());
        let positions = |packing: Solution| packing.positions();
        let expected: BTreeSet<_> = valid.map(positions).collect();
        assert!(!expected.is_empty());
        assert_eq!(all_packings(&boxes).into_iter().map(positions).collect::<BTreeSet<_>>(), expected);
    }

    #[test]
    fn resting_positions_lose_no_optimum() {
        for case in (Recipe { tasks: 1..=3, ..Recipe::everything() }).cases(0..300) {
            let all = all_packings(&case.boxes);
            assert_eq!(all.iter().map(|packing| packing.length).min(), case.shortest, "{case:?}");
            all.iter().take(20).for_each(|packing| assert_valid(&case.boxes, packing));
        }
    }
}
