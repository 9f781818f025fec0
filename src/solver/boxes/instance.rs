//! What is to be packed, and a packing of it.

use super::Order;
use crate::solver::portfolio::{Length, Solution};

pub(crate) const X: usize = 0;
pub(crate) const Y: usize = 1;
/// In three dimensions, the axis along which the packing is kept short.
pub(crate) const T: usize = 2;

/// A box, which does not rotate. A pin is a window that leaves it one position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Item<const D: usize = 3> {
    /// At least 1 on every axis.
    pub size: [Length; D],
    /// The least position; never negative.
    pub earliest: [Length; D],
    /// The greatest position plus size. The container's wall applies as well.
    pub latest_end: [Length; D],
}

impl<const D: usize> Item<D> {
    /// A `latest_end` beyond every container, to which lengths can still be added.
    pub const OPEN: Length = Length::MAX / 4;

    /// A box that may lie anywhere.
    pub fn free(size: [Length; D]) -> Self {
        Self { size, earliest: [0; D], latest_end: [Self::OPEN; D] }
    }
}

/// Boxes to be packed without overlap, as short as possible along the last axis.
#[derive(Clone, Debug)]
pub(crate) struct Instance<const D: usize = 3> {
    /// Its last entry is the horizon: longer packings do not count.
    pub container: [Length; D],
    pub items: Vec<Item<D>>,
    /// On each axis, which boxes must end before which others begin.
    pub orders: [Order; D],
}

impl<const D: usize> Instance<D> {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// The same boxes under another horizon.
    pub fn with_horizon(&self, horizon: Length) -> Self {
        let mut instance = self.clone();
        instance.container[D - 1] = horizon;
        instance
    }

    /// Only the boxes `kept`, with the arcs that join two of them directly.
    pub fn subset(&self, kept: &[usize]) -> Self {
        let mut new_index = vec![None; self.len()];
        kept.iter().enumerate().for_each(|(new, &old)| new_index[old] = Some(new));
        let restrict = |order: &Order| {
            Order::new(kept.len(), order.arcs().filter_map(|(a, b)| new_index[a].zip(new_index[b])))
        };
        let items = kept.iter().map(|&item| self.items[item]).collect();
        Self { container: self.container, items, orders: self.orders.each_ref().map(restrict) }
    }

    pub fn swap_axes(&mut self, a: usize, b: usize) {
        self.container.swap(a, b);
        self.orders.swap(a, b);
        for item in &mut self.items {
            [&mut item.size, &mut item.earliest, &mut item.latest_end]
                .into_iter()
                .for_each(|lengths| lengths.swap(a, b));
        }
    }

    /// The least position of each box along `axis` that windows and the order allow.
    pub fn heads(&self, axis: usize) -> Vec<Length> {
        let order = &self.orders[axis];
        let mut heads: Vec<Length> = self.items.iter().map(|item| item.earliest[axis]).collect();
        for item in order.topological() {
            let end = heads[item] + self.items[item].size[axis];
            for later in order.successors(item) {
                heads[later] = heads[later].max(end);
            }
        }
        heads
    }

    /// The greatest end of each box along `axis` that the container, windows and the order allow.
    pub fn latest_ends(&self, axis: usize) -> Vec<Length> {
        let order = &self.orders[axis];
        let wall = self.container[axis];
        let mut ends: Vec<Length> = self.items.iter().map(|item| item.latest_end[axis].min(wall)).collect();
        for item in order.topological().rev() {
            let begin = ends[item] - self.items[item].size[axis];
            for earlier in order.predecessors(item) {
                ends[earlier] = ends[earlier].min(begin);
            }
        }
        ends
    }

    /// The length of the longest chain of boxes that must follow each box along `axis`.
    pub fn tails(&self, axis: usize) -> Vec<Length> {
        let order = &self.orders[axis];
        let mut tails = vec![0; self.len()];
        for item in order.topological().rev() {
            let chain = tails[item] + self.items[item].size[axis];
            for earlier in order.predecessors(item) {
                tails[earlier] = tails[earlier].max(chain);
            }
        }
        tails
    }

    /// Whether a window along `axis` keeps some box from a place inside the container.
    pub fn has_windows(&self, axis: usize) -> bool {
        self.items.iter().any(|item| item.earliest[axis] > 0 || item.latest_end[axis] < self.container[axis])
    }

    /// Whether neither a window nor an order binds positions along `axis`.
    pub fn is_free(&self, axis: usize) -> bool {
        self.orders[axis].is_empty() && !self.has_windows(axis)
    }

    /// Whether the two boxes have the same window and the same neighbours in the order along `axis`.
    pub fn are_bound_alike(&self, a: usize, b: usize, axis: usize) -> bool {
        let (order, window) =
            (&self.orders[axis], |item: &Item<D>| (item.earliest[axis], item.latest_end[axis]));
        window(&self.items[a]) == window(&self.items[b])
            && order.predecessors(a).eq(order.predecessors(b))
            && order.successors(a).eq(order.successors(b))
    }

    /// Whether the two boxes can trade places in every packing.
    pub fn are_twins(&self, a: usize, b: usize) -> bool {
        self.items[a].size == self.items[b].size && (0..D).all(|axis| self.are_bound_alike(a, b, axis))
    }

    /// A horizon that holds a packing if any horizon does: one box after another, from the last release on.
    pub fn sufficient_horizon(&self) -> Length {
        let last_release = self.items.iter().map(|item| item.earliest[D - 1]).max().unwrap_or(0);
        last_release + self.items.iter().map(|item| item.size[D - 1]).sum::<Length>()
    }

    /// The packing with the boxes at `positions`.
    pub fn packing(&self, positions: Vec<[Length; D]>) -> Packing<D> {
        let ends = positions.iter().zip(&self.items).map(|(at, item)| at[D - 1] + item.size[D - 1]);
        Packing { length: ends.max().unwrap_or(0), positions }
    }
}

/// A position for every box of an [`Instance`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Packing<const D: usize = 3> {
    pub positions: Vec<[Length; D]>,
    /// The last end along the last axis.
    pub length: Length,
}

impl<const D: usize> Solution for Packing<D> {
    fn cost(&self) -> Length {
        self.length
    }
}
