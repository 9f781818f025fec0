//! Coarser units for an axis, down to none at all.

use crate::solver::boxes::{Instance, Item};
use crate::solver::portfolio::Length;
use crate::solver::sums::common_divisor;

/// Divides `axis` by the common divisor of sizes and earliest positions, and returns it.
///
/// Always sound: pushed towards the origin, each box lies at a sum of those numbers.
pub(super) fn divide(instance: &mut Instance, axis: usize) -> Length {
    let unit = common_divisor(instance.items.iter().flat_map(|item| [item.size[axis], item.earliest[axis]]));
    let wall = instance.container[axis];
    instance.container[axis] = wall.div_euclid(unit);
    for item in &mut instance.items {
        item.size[axis] /= unit;
        item.earliest[axis] /= unit;
        let end = &mut item.latest_end[axis];
        *end = if *end < wall { *end / unit } else { Item::<3>::OPEN };
    }
    unit
}

/// Shrinks `axis` to one unit if no two boxes can lie apart along it, and returns their positions there.
///
/// Sound since the axis then separates nothing, wherever the boxes lie.
pub(super) fn flatten(instance: &mut Instance, axis: usize) -> Option<Vec<Length>> {
    let wall = instance.container[axis];
    let first_end = |item: &Item| item.earliest[axis] + item.size[axis];
    let last_begin = |item: &Item| item.latest_end[axis].min(wall) - item.size[axis];
    let items = &instance.items;
    // If any two boxes can lie apart, so can one of them and the box that can end first.
    let first = (0..items.len()).min_by_key(|&item| first_end(&items[item]))?;
    let can_part = |other: usize| {
        first_end(&items[first]) <= last_begin(&items[other])
            || first_end(&items[other]) <= last_begin(&items[first])
    };
    if (0..items.len()).any(|other| other != first && can_part(other)) {
        return None;
    }
    instance.container[axis] = 1;
    let collapse = |item: &mut Item| {
        (item.size[axis], item.latest_end[axis]) = (1, Item::<3>::OPEN);
        std::mem::take(&mut item.earliest[axis])
    };
    Some(instance.items.iter_mut().map(collapse).collect())
}
