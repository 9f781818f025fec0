//! Why boxes do not fit, in the names and numbers of the design.

use super::axis::Chain;
use super::{Boxes, Extent};
use crate::compile::attempt::{NEVER, Refuted};
use crate::model::{Chip, Cycles, Design, Task};
use crate::solver::{Proof, T, X, Y};

/// How many names are shown at each end of a long list.
const NAMES_AT_EACH_END: usize = 6;

/// What rules out every schedule without a search: a task that is too large, or a chain that is too long.
pub(super) fn at_a_glance(boxes: &Boxes, chip: &Chip, horizon: Cycles) -> Option<Refuted> {
    let design = boxes.design;
    let beyond_window =
        |axis: usize| Some(misses_window(design, axis, &boxes.axes[axis].chain_beyond_window()?));
    let beyond_chip = |(axis, length, extent): (usize, i64, &str)| {
        let chain = boxes.axes[axis].chain_beyond(length)?;
        Some(format!("{}, but the chip is {length} {extent}", reach(design, axis, &chain)))
    };
    let hopeless = too_large(design, chip)
        .or_else(|| [X, Y, T].into_iter().find_map(beyond_window))
        .or_else(|| [(X, chip.width, "wide"), (Y, chip.height, "high")].into_iter().find_map(beyond_chip));
    if let Some(reason) = hopeless {
        return Some(Refuted { bound: NEVER, reason });
    }
    let chain = boxes.axes[T].chain_beyond(horizon)?;
    let reason = format!("{}, but the latency is limited to {horizon}", reach(design, T, &chain));
    Some(Refuted { bound: chain.end, reason })
}

/// The solver's `proof` that no schedule meets the latency `limit`, or without one that there is none at all.
pub(super) fn from_proof(boxes: &Boxes, proof: &Proof, chip: &Chip, limit: Option<Cycles>) -> String {
    let chip_name = chip.described();
    let time = match limit {
        Some(limit) => format!("within a latency of {limit}"),
        None => "within their pins, orders and deadlines".to_owned(),
    };
    let names = |items: &[usize]| {
        list(boxes.design, &items.iter().map(|&item| boxes.tasks[item]).collect::<Vec<_>>(), ", ")
    };
    match (proof, limit) {
        (Proof::Volume, Some(limit)) => {
            let volume = |size: [i64; 3]| size.map(i128::from).into_iter().product::<i128>();
            let needed: i128 = boxes.instance.items.iter().map(|item| volume(item.size)).sum();
            let offered = volume([chip.width, chip.height, limit]);
            format!("the tasks take {needed} cell-cycles, but {chip_name} has only {offered} {time}")
        }
        (Proof::Volume | Proof::ScaledVolume, _) => format!(
            "the tasks, with the cells that they must leave unused beside them, need more room than \
             {chip_name} has {time} (volume bound)"
        ),
        (Proof::Crowded { items } | Proof::Chain { items, .. }, _) => format!(
            "the tasks {} need more room than {chip_name} has between what precedes and follows them, {time}",
            names(items)
        ),
        (Proof::Exhausted, _) => {
            format!("an exhaustive search found no way to fit the tasks on {chip_name} {time}")
        }
    }
}

fn too_large(design: &Design, chip: &Chip) -> Option<String> {
    design.tasks.iter().find_map(|task| {
        let Extent { width, height, .. } = Extent::of(task);
        (width > chip.width || height > chip.height).then(|| {
            let subject = task.subject();
            format!("{subject} is {width}x{height} and exceeds the {}x{} chip", chip.width, chip.height)
        })
    })
}

/// How far `chain` gets at the least, and what keeps it from beginning at 0.
fn reach(design: &Design, axis: usize, chain: &Chain) -> String {
    let subject = match chain.tasks.len() {
        1 => format!("task {}", list(design, &chain.tasks, "")),
        _ => format!(
            "the {}chain {}",
            ["`right_of` ", "`above` ", ""][axis],
            list(design, &chain.tasks, " -> ")
        ),
    };
    let first = &design.tasks[chain.tasks[0]];
    let cause = match (axis, first.release) {
        _ if chain.begin == 0 => String::new(),
        (T, Some(release)) if first.release > first.start => {
            format!(" (`{}` is released at cycle {release})", first.name)
        }
        _ => format!(" (`{}` is {})", first.name, pin(first, axis)),
    };
    match axis {
        T => format!("{subject} cannot end before cycle {}{cause}", chain.end),
        _ => format!("{subject} reaches {} = {}{cause}", ["x", "y"][axis], chain.end),
    }
}

fn misses_window(design: &Design, axis: usize, chain: &Chain) -> String {
    let last = &design.tasks[chain.tasks[chain.tasks.len() - 1]];
    let Extent { width, height, cycles, .. } = Extent::of(last);
    let limit = match last.deadline {
        Some(deadline) if axis == T && deadline < chain.end => {
            format!("has its deadline at cycle {deadline}")
        }
        _ => {
            let end = [last.x, last.y, last.start][axis].unwrap_or(0) + [width, height, cycles][axis];
            format!("is {} and so ends at {end}", pin(last, axis))
        }
    };
    format!("{}, but `{}` {limit}", reach(design, axis, chain), last.name)
}

fn pin(task: &Task, axis: usize) -> String {
    format!("pinned to {} = {}", ["x", "y", "start"][axis], [task.x, task.y, task.start][axis].unwrap_or(0))
}

/// The names of `tasks`, without the middle of a long list.
pub(in crate::compile) fn list(design: &Design, tasks: &[usize], separator: &str) -> String {
    let mut names: Vec<String> = tasks.iter().map(|&task| format!("`{}`", design.tasks[task].name)).collect();
    if names.len() > 2 * NAMES_AT_EACH_END + 1 {
        let middle = NAMES_AT_EACH_END..names.len() - NAMES_AT_EACH_END;
        names.splice(middle.clone(), [format!("({} more)", middle.len())]);
    }
    names.join(separator)
}
