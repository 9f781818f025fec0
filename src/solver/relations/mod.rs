//! Packing by clause learning over the pair relations: any two boxes lie apart along some axis.
//!
//! The relations alone are exact. Reasoning on what runs together is added because it refutes a crowded moment
//! at once, where the relations would try every arrangement of it.

mod crowds;
mod symmetry;

use std::sync::Arc;

use super::bounds::Relaxation;
use super::boxes::{Instance, Item, Packing, T, X, Y};
use super::learning::{Approach, Cumulative, Encoding, Interval, Lit, Minimiser, Model, Var};
use super::portfolio::{Engine, Length};
use crowds::Crowds;

/// From above, all pairs of boxes that could meet are encoded at the start, up to so many. Otherwise a pair is
/// encoded once a solution has made it overlap: a bound often follows from the resources alone.
const EAGER_PAIRS: usize = 2000;
/// Beyond so many boxes, a wide gap is not going to be closed by search.
const LONG_SHOT: usize = 64;

pub(super) fn engine(
    instance: &Arc<Instance>,
    relaxation: &Arc<Relaxation>,
    approach: Approach,
) -> Box<dyn Engine<Packing>> {
    let (instance, relaxation) = (Arc::clone(instance), Arc::clone(relaxation));
    let name = match approach {
        Approach::FromAbove => "learning from above",
        Approach::FromBelow => "learning from below",
    };
    let is_long_shot = instance.len() > LONG_SHOT;
    let encode = move |model: &mut Model, ceiling| {
        Relations::new(model, instance.with_horizon(ceiling), &relaxation, approach)
    };
    let minimiser = Minimiser::new(name, approach, encode);
    Box::new(if is_long_shot { minimiser.long_shot() } else { minimiser })
}

#[derive(Clone)]
struct Relations {
    instance: Instance,
    positions: Vec<[Var; 3]>,
    length: Var,
    /// Each literal says that one box ends before another begins, along an axis.
    befores: Vec<(Lit, usize, usize, usize)>,
}

impl Relations {
    fn new(model: &mut Model, instance: Instance, relaxation: &Relaxation, approach: Approach) -> Self {
        let length = model.new_int(0, instance.container[T]);
        let mut heads = [X, Y, T].map(|axis| instance.heads(axis));
        let mut ends = [X, Y, T].map(|axis| instance.latest_ends(axis));
        heads[T].clone_from(&relaxation.margins.heads);
        for (end, tail) in ends[T].iter_mut().zip(&relaxation.margins.tails) {
            *end = (*end).min(instance.container[T] - tail);
        }
        let mut positions = Vec::new();
        for (index, item) in instance.items.iter().enumerate() {
            let at =
                [X, Y, T].map(|axis| model.new_int(heads[axis][index], ends[axis][index] - item.size[axis]));
            model.add_at_most(Lit::TRUE, at[T] + item.size[T] + relaxation.margins.tails[index], length);
            model.branch_on(vec![at[T]]);
            positions.push(at);
        }
        for (axis, order) in instance.orders.iter().enumerate() {
            for (earlier, later) in order.arcs() {
                model.add_at_most(
                    Lit::TRUE,
                    positions[earlier][axis] + instance.items[earlier].size[axis],
                    positions[later][axis],
                );
            }
        }
        symmetry::break_symmetries(model, &instance, &positions);
        let mut relations = Self { instance, positions, length, befores: Vec::new() };
        relations.add_resources(model, relaxation);

        let closure = relations.instance.orders[T].closure();
        let may_meet = |&(a, b): &(usize, usize)| {
            !closure.relates(a, b) && heads[T][a] < ends[T][b] && heads[T][b] < ends[T][a]
        };
        let pairs = (0..relations.instance.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let pairs: Vec<_> = pairs.filter(may_meet).take(EAGER_PAIRS + 1).collect();
        if pairs.len() <= EAGER_PAIRS && approach == Approach::FromAbove {
            pairs.into_iter().for_each(|(a, b)| relations.keep_apart(model, a, b));
        }
        relations
    }

    fn cumulative(&self, axis: usize) -> Cumulative {
        let interval = |(at, item): (&[Var; 3], &Item)| Interval {
            start: at[axis].into(),
            end: at[axis] + item.size[axis],
            present: Lit::TRUE,
        };
        Cumulative::new(self.positions.iter().zip(&self.instance.items).map(interval).collect())
    }

    fn add_resources(&self, model: &mut Model, relaxation: &Relaxation) {
        if let Some(crowds) = Crowds::new(&self.instance, &self.positions, &relaxation.resources) {
            return model.add_propagator(crowds);
        }
        let mut over_time = self.cumulative(T);
        for resource in &relaxation.resources {
            over_time.add_resource(resource.weights.clone(), resource.capacity);
        }
        model.add_propagator(over_time);
        // In a strip, the boxes over one column also share its length.
        if self.instance.container[Y] == 1 {
            let mut over_columns = self.cumulative(X);
            over_columns.add_elastic_resource(
                self.instance.items.iter().map(|item| item.size[T]).collect(),
                self.length.into(),
            );
            model.add_propagator(over_columns);
        }
    }

    fn keep_apart(&mut self, model: &mut Model, a: usize, b: usize) {
        let mut ways = Vec::new();
        for axis in [T, X, Y] {
            for (earlier, later) in [(a, b), (b, a)] {
                let end = self.positions[earlier][axis] + self.instance.items[earlier].size[axis];
                let begin = self.positions[later][axis];
                if model.min(end) <= model.max(begin) {
                    let before = model.new_condition();
                    model.add_at_most(before, end, begin);
                    self.befores.push((before, axis, earlier, later));
                    ways.push(before);
                }
            }
        }
        model.add_clause(ways);
    }

    /// Some of the pairs that overlap, if any do.
    fn overlaps(&self, at: &[[Length; 3]]) -> Vec<(usize, usize)> {
        let end = |item: usize, axis: usize| at[item][axis] + self.instance.items[item].size[axis];
        let mut by_start: Vec<usize> = (0..at.len()).collect();
        by_start.sort_by_key(|&item| at[item][T]);
        let mut pairs = Vec::new();
        for (rank, &a) in by_start.iter().enumerate() {
            let running = by_start[rank + 1..].iter().take_while(|&&b| at[b][T] < end(a, T));
            let meets = |&&b: &&usize| {
                [X, Y].iter().all(|&axis| at[a][axis] < end(b, axis) && at[b][axis] < end(a, axis))
            };
            pairs.extend(running.filter(meets).map(|&b| (a, b)).take(EAGER_PAIRS - pairs.len()));
        }
        pairs
    }
}

impl Encoding for Relations {
    type Solution = Packing;

    fn cost(&self) -> Var {
        self.length
    }

    fn decode(&mut self, model: &mut Model) -> Option<Packing> {
        let positions: Vec<[Length; 3]> =
            self.positions.iter().map(|at| at.map(|var| model.min(var))).collect();
        let overlaps = self.overlaps(&positions);
        model.backtrack(0);
        overlaps.iter().for_each(|&(a, b)| self.keep_apart(model, a, b));
        overlaps.is_empty().then(|| self.instance.packing(positions))
    }

    fn hints(&self, packing: &Packing) -> Vec<Lit> {
        let at = &packing.positions;
        let values = self.positions.iter().flatten().zip(at.iter().flatten());
        let relation = |&(before, axis, earlier, later): &(Lit, usize, usize, usize)| {
            if at[earlier][axis] + self.instance.items[earlier].size[axis] <= at[later][axis] {
                before
            } else {
                !before
            }
        };
        let positions = values.flat_map(|(var, &value)| [var.at_least(value), var.at_most(value)]);
        positions.chain(self.befores.iter().map(relation)).collect()
    }
}
