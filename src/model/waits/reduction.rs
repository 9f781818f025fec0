//! The transitive reduction: drops each wait that the others imply.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use super::graph::Step;

/// Ancestors are tracked for this many steps at a time, which keeps the sets of 40,000 steps within 20 MB.
const BLOCK: usize = 4096;

pub(super) fn drop_implied(steps: &mut [Step]) {
    for step in steps.iter_mut() {
        step.waits.sort_unstable_by_key(|&(earlier, cause)| (Reverse(earlier), cause));
        step.waits.dedup_by_key(|&mut (earlier, _)| earlier);
    }
    // The last block goes first, so that the waits that it drops cost nothing in the others.
    for first in (0..steps.len()).step_by(BLOCK).rev() {
        let size = BLOCK.min(steps.len() - first);
        // For each step from `first` on: itself and its ancestors, as far as they are in the block.
        let mut ancestors: Vec<FixedBitSet> = Vec::with_capacity(steps.len() - first);
        for (index, step) in steps[first..].iter_mut().enumerate() {
            let mut reached = FixedBitSet::with_capacity(size);
            // A wait can be implied only by one for a later step, which has been seen before it.
            step.waits.retain(|&(earlier, _)| match earlier.checked_sub(first) {
                Some(earlier) if reached.contains(earlier) => false,
                Some(earlier) => {
                    reached.union_with(&ancestors[earlier]);
                    true
                }
                None => true,
            });
            if index < size {
                reached.insert(index);
            }
            ancestors.push(reached);
        }
    }
}
