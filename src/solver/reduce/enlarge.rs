//! Hands out room that no boxes could use: the wall moves in to the greatest sum of sizes, and each box
//! grows by what is left beside it at best (Boschetti and Mingozzi). Volume bounds then count that room.
//!
//! Sound on an axis without windows: every row of boxes that fitted still fits, so any packing can be laid
//! out again with the same boxes before and after each other. A packing of the grown boxes is one of the
//! original's as it stands.

use std::collections::BTreeMap;

use crate::solver::boxes::{Instance, Item};
use crate::solver::portfolio::Length;
use crate::solver::sums::Sums;

/// Operations on 64-bit words beyond which enlarging would delay the first schedule.
const MOST_WORK: u128 = 3_000_000;

pub(super) fn enlarge(instance: &mut Instance, axis: usize) {
    let wall = instance.container[axis];
    // Equal boxes grow together, so that they stay interchangeable.
    let mut counts: BTreeMap<Length, Length> = BTreeMap::new();
    for item in &instance.items {
        let count = counts.entry(item.size[axis]).or_default();
        *count = (*count + 1).min(wall / item.size[axis]);
    }
    let mut classes: Vec<(Length, Length)> = counts.into_iter().rev().collect();
    let copies: Length = classes.iter().map(|&(_, count)| count).sum();
    let work = classes.len() as u128 * copies as u128 * (wall as u128 / 64 + 1);
    if classes.is_empty() || work > MOST_WORK || instance.has_windows(axis) {
        return;
    }
    let sums_without = |classes: &[(Length, Length)], left_out: usize| {
        let others = classes.iter().enumerate().filter(|&(class, _)| class != left_out);
        Sums::of(others.flat_map(|(_, &(size, count))| std::iter::repeat_n(size, count as usize)), wall)
    };

    let wall = sums_without(&classes, usize::MAX).fullest(wall);
    let mut grown = BTreeMap::new();
    for class in 0..classes.len() {
        let (size, count) = classes[class];
        let others = sums_without(&classes, class);
        let spare_each =
            |copies: Length| (wall - copies * size - others.fullest(wall - copies * size)) / copies;
        classes[class].0 += (1..=count).map(spare_each).min().unwrap_or(0);
        grown.insert(size, classes[class].0);
    }
    instance.container[axis] = wall;
    for item in &mut instance.items {
        (item.size[axis], item.latest_end[axis]) = (grown[&item.size[axis]], Item::<3>::OPEN);
    }
}
