//! Finds the blocks that meet a given one without trying them all.
//!
//! A sweep along time would still compare all pairs when thousands of tasks run at once. So the blocks are
//! halved again and again, along whichever axis spreads them most, and a search skips each half whose hull it
//! misses.

use std::array;
use std::collections::BTreeSet;
use std::ops::Range;

use crate::model::Rect;

/// How many of the blocks that one meets are reported. All pairs could be hundreds of millions.
const PARTNERS: usize = 8;

/// A half-open interval on each of three axes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub from: [i64; 3],
    pub to: [i64; 3],
}

impl Block {
    pub fn new(rect: Rect, cycles: Range<i64>) -> Self {
        Self {
            from: [rect.x, rect.y, cycles.start],
            to: [rect.x + rect.width, rect.y + rect.height, cycles.end],
        }
    }

    /// A rectangle whose time does not matter.
    pub fn flat(rect: Rect) -> Self {
        Self::new(rect, 0..1)
    }

    /// The first point that both hold, if there is one.
    pub fn meets(&self, other: &Self) -> Option<[i64; 3]> {
        let first: [i64; 3] = array::from_fn(|axis| self.from[axis].max(other.from[axis]));
        (0..3).all(|axis| first[axis] < self.to[axis].min(other.to[axis])).then_some(first)
    }

    fn hull(self, other: Self) -> Self {
        Self {
            from: array::from_fn(|axis| self.from[axis].min(other.from[axis])),
            to: array::from_fn(|axis| self.to[axis].max(other.to[axis])),
        }
    }
}

/// A balanced tree in an array: the root of each range is its middle.
pub(super) struct Index<T>(Vec<Node<T>>);

struct Node<T> {
    block: Block,
    value: T,
    /// Around all blocks of its subtree.
    hull: Block,
}

impl<T> Index<T> {
    pub fn new(blocks: impl IntoIterator<Item = (Block, T)>) -> Self {
        let solid = blocks.into_iter().filter(|(block, _)| block.meets(block).is_some());
        let mut nodes: Vec<_> = solid.map(|(block, value)| Node { block, value, hull: block }).collect();
        arrange(&mut nodes);
        Self(nodes)
    }

    /// The values of the blocks that share a point with `block`.
    pub fn meeting(&self, block: Block) -> impl Iterator<Item = &T> {
        let mut pending = vec![&self.0[..]];
        std::iter::from_fn(move || {
            while let Some(subtree) = pending.pop() {
                let middle = subtree.len() / 2;
                if let Some(root) = subtree.get(middle).filter(|root| root.hull.meets(&block).is_some()) {
                    pending.extend([&subtree[middle + 1..], &subtree[..middle]]);
                    if root.block.meets(&block).is_some() {
                        return Some(&root.value);
                    }
                }
            }
            None
        })
    }
}

/// Pairs of `blocks` that meet, in order. A block that meets any other is in at least one.
pub(super) fn clashes(blocks: &[Block]) -> BTreeSet<(usize, usize)> {
    let index = Index::new(blocks.iter().copied().zip(0..));
    let partners = |(&block, one): (&Block, usize)| {
        let others = index.meeting(block).filter(move |&&other| other != one);
        others.take(PARTNERS).map(move |&other| (one.min(other), one.max(other)))
    };
    blocks.iter().zip(0..).flat_map(partners).collect()
}

fn arrange<T>(nodes: &mut [Node<T>]) {
    let Some(hull) = nodes.iter().map(|node| node.block).reduce(Block::hull) else { return };
    let spread = |axis: usize| {
        let sizes: f64 = nodes.iter().map(|node| (node.block.to[axis] - node.block.from[axis]) as f64).sum();
        (hull.to[axis] - hull.from[axis]) as f64 / sizes
    };
    let spreads = [0, 1, 2].map(spread);
    let axis = (0..3).max_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).unwrap_or(0);
    let (before, root, after) =
        nodes.select_nth_unstable_by_key(nodes.len() / 2, |node| node.block.from[axis]);
    root.hull = hull;
    arrange(before);
    arrange(after);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_trying_all_blocks_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..80 {
            let mut block = || {
                let from = [(); 3].map(|()| random.i64(0..12));
                Block { from, to: from.map(|from| from + random.i64(-1..6)) }
            };
            let blocks: Vec<Block> = (0..count).map(|_| block()).collect();
            let index = Index::new(blocks.iter().copied().zip(0..));
            for query in &blocks {
                let holds =
                    |block: &Block, axis: usize, at: i64| (block.from[axis]..block.to[axis]).contains(&at);
                let meets = |other: &Block| {
                    (0..3).all(|axis| (0..20).any(|at| holds(query, axis, at) && holds(other, axis, at)))
                };
                let expected: BTreeSet<usize> = (0..count).filter(|&other| meets(&blocks[other])).collect();
                assert_eq!(index.meeting(*query).copied().collect::<BTreeSet<_>>(), expected);
            }
        }
    }
}
