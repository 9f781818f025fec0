//! Which edge to decide next: one between large boxes that have been in conflicts, and whose branches fail.
//!
//! Any choice is sound. This one weighs boxes by their conflicts (after Boussemart et al.) and rates branches
//! by how often they have failed at once (after Vilím et al.), so that the search moves to the few boxes that
//! do not fit together, and does not arrange the others again and again around them.

use std::ops::Range;

use super::graph::Fact;
use super::graph::Relation::{Apart, Before, Overlap};
use super::set::Set;
use super::state::{Decision, State};
use crate::solver::boxes::Instance;
use crate::solver::portfolio::{Meter, Ticks};

/// Each conflict counts this much more than the one before.
const BLAME_GROWTH: f64 = 1.0005;
/// The weight of the latest outcome in a branch's rating.
const LEARNING_RATE: f32 = 0.1;
/// The rating that a branch tends to if it never fails; one that always does tends to 1.
const HARMLESS: f32 = 0.03;
/// The last axis carries the orders and the bound, so its edges go first.
const LAST_AXIS: f64 = 16.0;
/// For what may never need deciding: an edge of boxes that are apart elsewhere, or a direction on a free axis.
const DISPENSABLE: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(super) struct Branching {
    /// For each box, the square of its share of the container.
    bulk: Vec<f64>,
    blame: Vec<f64>,
    next_blame: f64,
    /// For each decision, as [`Self::slot`] numbers them.
    ratings: Vec<f32>,
}

impl Branching {
    pub fn new<const D: usize>(instance: &Instance<D>) -> Self {
        let share =
            |size: [_; D]| (0..D).map(|k| size[k] as f64 / instance.container[k] as f64).product::<f64>();
        let boxes = instance.len();
        Self {
            bulk: instance.items.iter().map(|item| share(item.size) * share(item.size)).collect(),
            blame: vec![1.0; boxes],
            next_blame: 1.0,
            ratings: vec![1.0; D * boxes * boxes * 4],
        }
    }

    /// The most promising open decision on `axes`, the way round that is to be tried first.
    pub fn choose<const D: usize>(
        &self,
        state: &State<D>,
        axes: Range<usize>,
        meter: &mut Meter,
    ) -> Option<Decision> {
        let (mut best, mut best_score) = (None, -1.0);
        for a in state.boxes().iter() {
            let colliding = state.colliding(a);
            for axis in axes.clone() {
                let (graph, windows) = (&state.axes[axis].graph, &state.axes[axis].windows);
                let dimension = &state.problem.dimensions[axis];
                let open = (graph.free(a) | graph[a].unoriented()) & Set::below(a);
                meter.charge(1 + open.len() as Ticks / 2);
                let urgency = self.urgency(a) * if axis == D - 1 { LAST_AXIS } else { 1.0 };
                for b in open.iter() {
                    let (fact, matters) = if graph[a].apart.contains(b) {
                        let (a, b) = if windows[a].leads(&windows[b]) { (a, b) } else { (b, a) };
                        (Fact { relation: Before, a, b }, !dimension.is_symmetric)
                    } else {
                        // An overlap keeps the packing short, but in space it leaves the real choice open.
                        let relation = if dimension.is_deep && axis < D - 1 { Apart } else { Overlap };
                        (Fact { relation, a, b }, colliding.contains(b))
                    };
                    let decision = Decision { axis, fact };
                    let ratings = f64::from(self.rating(decision) * self.rating(!decision));
                    let score = urgency * self.urgency(b) * ratings * if matters { 1.0 } else { DISPENSABLE };
                    if score > best_score {
                        (best, best_score) = (Some(decision), score);
                    }
                }
            }
        }
        best.map(|decision| if self.rating(!decision) < self.rating(decision) { !decision } else { decision })
    }

    /// A direction that may be taken for granted, on an axis whose ends nothing tells apart: a packing with
    /// the other direction is the mirror image of one with this. It is spent on the weightiest class.
    pub fn mirror<const D: usize>(&self, state: &State<D>) -> Option<Decision> {
        let mut symmetric = state.axes.iter().enumerate().filter(|(_, axis)| axis.is_symmetric);
        symmetric.find_map(|(index, axis)| {
            let edges_of = |b| (axis.graph[b].unoriented() & Set::below(b)).iter().map(move |a| (a, b));
            let worth =
                |&(a, b): &(usize, usize)| axis.classes.edges_with(a, b) as f64 * self.bulk[a] * self.bulk[b];
            let (a, b) =
                state.boxes().iter().flat_map(edges_of).max_by(|p, q| worth(p).total_cmp(&worth(q)))?;
            Some(Decision { axis: index, fact: Fact { relation: Before, a, b } })
        })
    }

    /// Learns what propagation made of `decision`.
    pub fn record(&mut self, decision: Decision, has_failed: bool) {
        let slot = self.slot(decision);
        self.ratings[slot] += LEARNING_RATE * (if has_failed { 1.0 } else { HARMLESS } - self.ratings[slot]);
        if has_failed {
            self.blame[decision.fact.a] += self.next_blame;
            self.blame[decision.fact.b] += self.next_blame;
            self.next_blame *= BLAME_GROWTH;
            if self.next_blame > 1e30 {
                self.blame.iter_mut().for_each(|blame| *blame = (*blame / self.next_blame).max(1e-30));
                self.next_blame = 1.0;
            }
        }
    }

    fn urgency(&self, item: usize) -> f64 {
        self.bulk[item] * self.blame[item]
    }

    fn rating(&self, decision: Decision) -> f32 {
        self.ratings[self.slot(decision)]
    }

    fn slot(&self, Decision { axis, fact }: Decision) -> usize {
        let boxes = self.bulk.len();
        ((axis * boxes + fact.a) * boxes + fact.b) * 4 + fact.relation as usize
    }
}
