//! Tidies a packing, which a search may leave with boxes that wait or float for no reason.

use super::{Instance, Packing, T, X, Y};
use crate::solver::portfolio::Length;

/// Settling compares all pairs, which beyond so many boxes would hold up the search.
const MOST_BOXES: usize = 500;

impl Instance {
    /// Slides every box as far as it goes towards time 0, the bottom and the left. It stays valid, since no
    /// box passes another, and it gets no longer.
    pub fn settle(&self, packing: &Packing) -> Packing {
        let mut at = packing.positions.clone();
        for axis in [T, Y, X, T].into_iter().filter(|_| self.len() <= MOST_BOXES) {
            let mut sweep: Vec<usize> = (0..self.len()).collect();
            sweep.sort_by_key(|&item| at[item][axis]);
            let across = [(axis + 1) % 3, (axis + 2) % 3];
            for (rank, &item) in sweep.iter().enumerate() {
                let end = |item: usize, axis: usize| at[item][axis] + self.items[item].size[axis];
                let is_in_the_way = |&other: &usize| {
                    across.iter().all(|&k| at[item][k] < end(other, k) && at[other][k] < end(item, k))
                };
                let supports = sweep[..rank]
                    .iter()
                    .copied()
                    .filter(is_in_the_way)
                    .chain(self.orders[axis].predecessors(item));
                at[item][axis] =
                    supports.map(|other| end(other, axis)).fold(self.items[item].earliest[axis], Length::max);
            }
        }
        self.packing(at)
    }
}
