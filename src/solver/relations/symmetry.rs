//! Constraints that leave at least one shortest packing of each family of equivalent ones.

use crate::solver::boxes::{Instance, T, X, Y};
use crate::solver::learning::{Lit, Model, Var};

/// Beyond so many boxes, comparing all pairs costs more than it gains.
const MOST_FOR_PAIRS: usize = 400;

/// The two rules hold together: mirroring x or y changes no start, and swapping boxes needs no mirroring.
pub(super) fn break_symmetries(model: &mut Model, instance: &Instance, positions: &[[Var; 3]]) {
    if instance.len() <= MOST_FOR_PAIRS {
        for later in 0..instance.len() {
            let goes_first = |earlier: usize| {
                earlier != later
                    && is_as_urgent(instance, earlier, later)
                    && (earlier < later || !is_as_urgent(instance, later, earlier))
            };
            for earlier in (0..instance.len()).filter(|&earlier| goes_first(earlier)) {
                model.add_at_most(Lit::TRUE, positions[earlier][T], positions[later][T]);
            }
        }
    }
    // Sound on an axis without order or windows: the mirror image of a packing is one too.
    let volume =
        |item: usize| instance.items[item].size.iter().map(|&size| i128::from(size)).product::<i128>();
    for axis in [X, Y].into_iter().filter(|&axis| instance.is_free(axis)) {
        let room = |item: usize| instance.container[axis] - instance.items[item].size[axis];
        if let Some(largest) =
            (0..instance.len()).filter(|&item| room(item) > 0).max_by_key(|&item| volume(item))
        {
            model.add_clause([positions[largest][axis].at_most(room(largest) / 2)]);
        }
    }
}

/// Whether `a` and `b` can trade places whenever `b` starts first: they are alike on the chip, `a` waits
/// for nothing that `b` does not, and all that waits for `b` waits for `a`.
fn is_as_urgent(instance: &Instance, a: usize, b: usize) -> bool {
    let (first, second) = (&instance.items[a], &instance.items[b]);
    let closure = instance.orders[T].closure();
    first.size == second.size
        && first.earliest[T] <= second.earliest[T]
        && first.latest_end[T] <= second.latest_end[T]
        && closure.earlier(a).is_subset(closure.earlier(b))
        && closure.later(b).is_subset(closure.later(a))
        && [X, Y].iter().all(|&axis| instance.are_bound_alike(a, b, axis))
}
