//! The graph rules against enumeration, and the whole search against the oracle.

mod graphs;
mod orientations;
mod search;

use super::graph::Relation::{Apart, Overlap};
use super::graph::{Conflict, Fact, Relation};
use super::state::{Decision, Rules, State};
use crate::solver::boxes::{Instance, Item, Order};
use crate::solver::portfolio::{Clock, Length, Meter, Ticks};

fn unmetered<R>(work: impl FnOnce(&mut Meter) -> R) -> R {
    work(&mut Meter::new(Ticks::MAX, &Clock::default()))
}

fn unordered<const D: usize>(
    container: [Length; D],
    sizes: impl IntoIterator<Item = [Length; D]>,
) -> Instance<D> {
    let items: Vec<Item<D>> = sizes.into_iter().map(Item::free).collect();
    Instance { container, orders: [(); D].map(|()| Order::empty(items.len())), items }
}

fn pairs(boxes: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..boxes).flat_map(|b| (0..b).map(move |a| (a, b)))
}

/// Every pair of `boxes`: overlapping if it is listed, apart if not.
fn component_graph(boxes: usize, overlaps: &[(usize, usize)]) -> Vec<Fact> {
    let relation =
        |a, b| if overlaps.contains(&(a, b)) || overlaps.contains(&(b, a)) { Overlap } else { Apart };
    pairs(boxes).map(|(a, b)| Fact { relation: relation(a, b), a, b }).collect()
}

/// So much room that lengths play no part, and no two boxes alike.
fn roomy(boxes: usize) -> State<2> {
    State::new(unordered([1000; 2], (0..boxes).map(|item| [20 + 5 * item as Length; 2]))).unwrap()
}

impl<const D: usize> State<D> {
    fn settle(&mut self) -> Result<(), Conflict> {
        unmetered(|meter| self.propagate(meter)).map(|rules| assert_eq!(rules, Rules::Done))
    }

    /// Decides `facts` on `axis` one by one, as the search would.
    fn assume(&mut self, axis: usize, facts: impl IntoIterator<Item = Fact>) -> Result<(), Conflict> {
        self.settle()?;
        facts
            .into_iter()
            .try_for_each(|fact| self.decide(Decision { axis, fact }).and_then(|()| self.settle()))
    }

    fn knows(&self, axis: usize, relation: Relation, a: usize, b: usize) -> bool {
        self.axes[axis].graph[a].related(relation).contains(b)
    }
}
