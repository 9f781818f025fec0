//! Carries a packing of the original over to the reduced instance, for a search to start from.

use super::{Reduction, Step};
use crate::solver::boxes::{Instance, Packing, T, X, Y};
use crate::solver::portfolio::Length;

impl Reduction {
    /// Lays the reduced boxes out with the same boxes before and after each other as in `packing`, which is
    /// within the horizon. Each step keeps every such row fitting, so the result is valid and no longer.
    pub fn project(&self, packing: &Packing, original: &Instance, reduced: &Instance) -> Packing {
        let (mut items, mut axes): (Vec<usize>, _) = ((0..original.len()).collect(), [X, Y, T]);
        for step in &self.steps {
            match step {
                Step::Swapped(a, b) => axes.swap(*a, *b),
                Step::Peeled(ends) => items = ends.kept.iter().map(|&item| items[item]).collect(),
                _ => {}
            }
        }
        let mut positions = vec![[0; 3]; items.len()];
        for (axis, old_axis) in axes.into_iter().enumerate() {
            let begin = |item: usize| packing.positions[items[item]][old_axis];
            let end = |item: usize| begin(item) + original.items[items[item]].size[old_axis];
            let mut events: Vec<(Length, bool, usize)> = (0..items.len())
                .flat_map(|item| [(begin(item), true, item), (end(item), false, item)])
                .collect();
            events.sort_unstable();
            let mut front = 0;
            for (_, begins, item) in events {
                if begins {
                    positions[item][axis] = reduced.items[item].earliest[axis].max(front);
                } else {
                    front = front.max(positions[item][axis] + reduced.items[item].size[axis]);
                }
            }
        }
        reduced.packing(positions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::testing::{Recipe, assert_valid, oracle};

    #[test]
    fn a_packing_survives_the_way_there_and_back() {
        for recipe in [Recipe::free(), Recipe::scheduled(), Recipe::everything()] {
            for case in (Recipe { full_width: 0.5, ..recipe }).cases(0..400) {
                let Some(packing) = oracle::any_packing(&case.instance) else { continue };
                let mut reduced = case.instance.clone();
                let reduction = Reduction::apply(&mut reduced);
                let projected = reduction.project(&packing, &case.instance, &reduced);
                assert_valid(&reduced, &projected);
                let restored = case.instance.packing(reduction.restore(&projected));
                assert_valid(&case.instance, &restored);
                assert!(restored.length <= packing.length, "{case:?}");
            }
        }
    }
}
