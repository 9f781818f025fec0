//! An instance as the list scheduler reads it, forwards or backwards in time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::solver::boxes::{Instance, Item, Order, Packing, T, X, Y};
use crate::solver::portfolio::Length;

pub(super) struct Tasks {
    /// With its windows narrowed by the orders, and no horizon.
    pub instance: Instance,
    /// The order that a list must keep. It leaves out the arcs into pinned starts, so that those boxes can
    /// claim their cells first; deadlines stand in for these arcs.
    pub listing: Order,
    pub tails: Vec<Length>,
    /// The share of the chip that each box takes in effect.
    pub bulks: Vec<f64>,
    pub mean_duration: f64,
    /// The mean of [`Self::lateness`] for a box that starts at the target.
    pub mean_lateness: f64,
    pub is_mirrored: bool,
}

impl Tasks {
    pub fn forwards(instance: &Instance, bulks: &[f64]) -> Self {
        let horizon = instance.container[T];
        let mut instance = instance.with_horizon(Item::<3>::OPEN);
        for item in instance.items.iter_mut().filter(|item| item.latest_end[T] >= horizon) {
            item.latest_end[T] = Item::<3>::OPEN;
        }
        for axis in [X, Y, T] {
            let windows = instance.heads(axis).into_iter().zip(instance.latest_ends(axis));
            for (item, window) in instance.items.iter_mut().zip(windows) {
                (item.earliest[axis], item.latest_end[axis]) = window;
            }
        }
        let arcs = instance.orders[T].arcs().filter(|&(_, later)| !is_pinned(&instance.items[later], T));
        let durations = || instance.items.iter().map(|item| item.size[T] as f64);
        let count = instance.len() as f64;
        Self {
            listing: Order::new(instance.len(), arcs),
            tails: instance.tails(T),
            bulks: bulks.to_vec(),
            mean_duration: durations().sum::<f64>() / count,
            mean_lateness: durations()
                .zip(bulks)
                .map(|(duration, bulk)| bulk * duration * duration)
                .sum::<f64>()
                / count,
            is_mirrored: false,
            instance,
        }
    }

    /// `None` if time has windows, which would move with the length of the schedule.
    pub fn backwards(instance: &Instance, bulks: &[f64]) -> Option<Self> {
        (!instance.has_windows(T)).then(|| {
            let mut mirrored = instance.clone();
            mirrored.orders[T] = instance.orders[T].reversed();
            Self { is_mirrored: true, ..Self::forwards(&mirrored, bulks) }
        })
    }

    pub fn len(&self) -> usize {
        self.instance.len()
    }

    pub fn duration(&self, item: usize) -> Length {
        self.instance.items[item].size[T]
    }

    /// The moment of a box's volume beyond the time at which it is due for a schedule of length `target`.
    /// Unlike the length, its sum tells apart schedules that end together.
    pub fn lateness(&self, item: usize, start: Length, target: Length) -> f64 {
        /// So that a small box on the critical path is not left behind.
        const LEAST_BULK: f64 = 0.03;
        const DEADLINE_WEIGHT: f64 = 8.0;
        let end = start + self.duration(item);
        let past = |due: Length, time: Length| (time - due).max(0) as f64;
        let due = target - self.tails[item];
        let moment = past(due, end) * past(due, end) - past(due, start) * past(due, start);
        let missed =
            DEADLINE_WEIGHT * self.mean_duration * past(self.instance.items[item].latest_end[T], end);
        (self.bulks[item] + LEAST_BULK) * (moment + missed)
    }

    /// The packing, forwards in time.
    pub fn packing(&self, positions: &[[Length; 3]]) -> Packing {
        let mut packing = self.instance.packing(positions.to_vec());
        if self.is_mirrored {
            for (item, at) in packing.positions.iter_mut().enumerate() {
                at[T] = packing.length - at[T] - self.duration(item);
            }
        }
        packing
    }

    /// A list in which, of the boxes whose predecessors are listed, the one with the least key comes next.
    /// Pinned starts go before all others, and those with pinned cells first.
    pub fn list_by(&self, mut key: impl FnMut(usize) -> Length) -> Vec<usize> {
        let mut entry = |item: usize| {
            let pins = [T, X, Y].map(|axis| is_pinned(&self.instance.items[item], axis));
            let rank = if pins[0] { u8::from(!pins[1]) + u8::from(!pins[2]) } else { 3 };
            Reverse((rank, key(item), item))
        };
        let mut waiting: Vec<usize> =
            (0..self.len()).map(|item| self.listing.predecessors(item).len()).collect();
        let mut ready: BinaryHeap<_> =
            (0..self.len()).filter(|&item| waiting[item] == 0).map(&mut entry).collect();
        let mut list = Vec::with_capacity(self.len());
        while let Some(Reverse((_, _, item))) = ready.pop() {
            list.push(item);
            for later in self.listing.successors(item) {
                waiting[later] -= 1;
                if waiting[later] == 0 {
                    ready.push(entry(later));
                }
            }
        }
        list
    }
}

pub(super) fn is_pinned(item: &Item, axis: usize) -> bool {
    item.earliest[axis] + item.size[axis] == item.latest_end[axis]
}
