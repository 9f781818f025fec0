//! Takes out boxes that fill the whole cross-section and can go first or last.
//!
//! Sound while time has no windows: such a box cuts a packing in two, so it can be moved to the front if
//! nothing must precede it, or to the back if nothing must follow it.

use crate::solver::boxes::{Instance, T, X, Y};
use crate::solver::portfolio::Length;

pub(super) struct Ends {
    /// The boxes that go first, and those that go last, each in the order of running.
    front: Vec<usize>,
    back: Vec<usize>,
    pub kept: Vec<usize>,
    durations: Vec<Length>,
}

impl Ends {
    pub fn peel(instance: &mut Instance) -> Option<Self> {
        if instance.has_windows(T) {
            return None;
        }
        let order = &instance.orders[T];
        let is_full = |item: usize| {
            [X, Y].iter().all(|&axis| instance.items[item].size[axis] == instance.container[axis])
        };
        let mut is_out = vec![false; instance.len()];
        let (mut front, mut back) = (Vec::new(), Vec::new());
        for item in order.topological() {
            if is_full(item) && order.predecessors(item).all(|earlier| is_out[earlier]) {
                is_out[item] = true;
                front.push(item);
            }
        }
        for item in order.topological().rev() {
            if !is_out[item] && is_full(item) && order.successors(item).all(|later| is_out[later]) {
                is_out[item] = true;
                back.push(item);
            }
        }
        back.reverse();
        let kept: Vec<usize> = (0..instance.len()).filter(|&item| !is_out[item]).collect();
        if kept.len() == instance.len() {
            return None;
        }
        let durations = instance.items.iter().map(|item| item.size[T]).collect();
        let ends = Self { front, back, kept, durations };
        *instance = instance.subset(&ends.kept);
        instance.container[T] -= ends.length();
        Some(ends)
    }

    pub fn length(&self) -> Length {
        self.front.iter().chain(&self.back).map(|&item| self.durations[item]).sum()
    }

    /// Some kept boxes by their old indices, and those that were taken out.
    pub fn with_peeled(&self, items: &[usize]) -> Vec<usize> {
        self.front
            .iter()
            .chain(items.iter().map(|&item| &self.kept[item]))
            .chain(&self.back)
            .copied()
            .collect()
    }

    pub fn restore(&self, kept_positions: &[[Length; 3]]) -> Vec<[Length; 3]> {
        let mut positions = vec![[0; 3]; self.durations.len()];
        let mut stack = |items: &[usize], from: Length| {
            items.iter().fold(from, |start, &item| {
                positions[item][T] = start;
                start + self.durations[item]
            })
        };
        let shift = stack(&self.front, 0);
        let kept = || self.kept.iter().zip(kept_positions);
        stack(&self.back, shift + kept().map(|(&item, at)| at[T] + self.durations[item]).max().unwrap_or(0));
        for (&item, &[x, y, start]) in kept() {
            positions[item] = [x, y, shift + start];
        }
        positions
    }
}
