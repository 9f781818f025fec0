//! The definition of a valid packing, written out with no regard for speed.

use crate::solver::{Instance, Packing};

/// Panics unless `packing` meets every constraint of `instance`, the horizon included.
#[track_caller]
pub(crate) fn assert_valid<const D: usize>(instance: &Instance<D>, packing: &Packing<D>) {
    if let Some(fault) = fault(instance, packing) {
        panic!("{fault}\n{packing:?}\n{instance:?}");
    }
}

pub(super) fn fault<const D: usize>(instance: &Instance<D>, packing: &Packing<D>) -> Option<String> {
    if packing.positions.len() != instance.len() {
        return Some(format!("{} positions for {} boxes", packing.positions.len(), instance.len()));
    }
    let begin = |item: usize, axis: usize| packing.positions[item][axis];
    let end = |item: usize, axis: usize| begin(item, axis) + instance.items[item].size[axis];
    for (a, item) in instance.items.iter().enumerate() {
        for axis in 0..D {
            if begin(a, axis) < 0 || end(a, axis) > instance.container[axis] {
                return Some(format!("box {a} leaves the container on axis {axis}"));
            }
            if begin(a, axis) < item.earliest[axis] || end(a, axis) > item.latest_end[axis] {
                return Some(format!("box {a} leaves its window on axis {axis}"));
            }
            if let Some(b) = instance.orders[axis].successors(a).find(|&b| end(a, axis) > begin(b, axis)) {
                return Some(format!("box {a} does not precede box {b} on axis {axis}"));
            }
        }
        let overlaps =
            |&b: &usize| (0..D).all(|axis| begin(a, axis) < end(b, axis) && begin(b, axis) < end(a, axis));
        if let Some(b) = (0..a).find(overlaps) {
            return Some(format!("boxes {b} and {a} overlap"));
        }
    }
    let length = (0..instance.len()).map(|item| end(item, D - 1)).max().unwrap_or(0);
    (length != packing.length).then(|| format!("the length is {length}, not {}", packing.length))
}
