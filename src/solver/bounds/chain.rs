//! The critical path on each axis. Always sound: it only follows the orders and windows.

use super::Proof;
use crate::solver::boxes::{Instance, T};
use crate::solver::portfolio::Length;

/// The longest chain along `axis`: where it ends, and its boxes.
pub(crate) fn longest(instance: &Instance, axis: usize) -> (Length, Proof) {
    let heads = instance.heads(axis);
    let end = |item: usize| heads[item] + instance.items[item].size[axis];
    match (0..instance.len()).rev().max_by_key(|&item| end(item)) {
        Some(last) => (end(last), chain_to(instance, axis, &heads, last)),
        None => (0, Proof::Volume),
    }
}

/// The shortest chain that overruns a window on any axis, or a wall other than the horizon.
pub(crate) fn overrun(instance: &Instance) -> Option<Proof> {
    let chain_on = |axis: usize| {
        let heads = instance.heads(axis);
        let wall = if axis == T { Length::MAX } else { instance.container[axis] };
        let overruns = |&item: &usize| {
            heads[item] + instance.items[item].size[axis] > instance.items[item].latest_end[axis].min(wall)
        };
        let last = (0..instance.len()).filter(overruns).min_by_key(|&item| heads[item])?;
        Some(chain_to(instance, axis, &heads, last))
    };
    (0..3).find_map(chain_on)
}

/// Whether every chain stays within the windows, the walls and the horizon.
pub(crate) fn fits(instance: &Instance) -> bool {
    overrun(instance).is_none() && longest(instance, T).0 <= instance.container[T]
}

fn chain_to(instance: &Instance, axis: usize, heads: &[Length], last: usize) -> Proof {
    let end = |item: usize| heads[item] + instance.items[item].size[axis];
    let pushed_by =
        |&item: &usize| instance.orders[axis].predecessors(item).find(|&before| end(before) == heads[item]);
    let mut items: Vec<usize> = std::iter::successors(Some(last), pushed_by).collect();
    items.reverse();
    Proof::Chain { axis, begin: heads[items[0]], end: end(last), items }
}
