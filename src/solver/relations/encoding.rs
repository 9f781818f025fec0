//! The variables of a packing, and the constraints that keep two boxes apart.

use crate::solver::bounds::{Margins, Resource};
use crate::solver::boxes::{Instance, Item, Packing, T, X, Y};
use crate::solver::learning::{Cumulative, Encoding, Interval, Lit, Model, Term, Var};
use crate::solver::portfolio::Length;

/// How many of the overlaps in one solution are ruled out.
const OVERLAPS_AT_ONCE: usize = 2000;

#[derive(Clone)]
pub(super) struct Relations {
    instance: Instance,
    positions: Vec<[Var; 3]>,
    length: Var,
    /// Each literal says that one box ends before another begins, along an axis.
    befores: Vec<(Lit, usize, usize, usize)>,
}

impl Relations {
    /// Boxes within their windows and orders, and as yet free to overlap.
    pub fn new(model: &mut Model, instance: Instance, margins: &Margins) -> Self {
        let length = model.new_int(0, instance.container[T]);
        let heads = [instance.heads(X), instance.heads(Y), margins.heads.clone()];
        let mut ends = [X, Y, T].map(|axis| instance.latest_ends(axis));
        for (end, tail) in ends[T].iter_mut().zip(&margins.tails) {
            *end = (*end).min(instance.container[T] - tail);
        }
        let mut positions = Vec::new();
        for (index, item) in instance.items.iter().enumerate() {
            let at =
                [X, Y, T].map(|axis| model.new_int(heads[axis][index], ends[axis][index] - item.size[axis]));
            model.add_at_most(Lit::TRUE, at[T] + item.size[T] + margins.tails[index], length);
            model.branch_on(vec![at[T]]);
            positions.push(at);
        }
        let relations = Self { instance, positions, length, befores: Vec::new() };
        for (axis, order) in relations.instance.orders.iter().enumerate() {
            order.arcs().for_each(|(earlier, later)| relations.put_before(model, axis, earlier, later));
        }
        relations
    }

    pub fn positions(&self) -> &[[Var; 3]] {
        &self.positions
    }

    fn end(&self, item: usize, axis: usize) -> Term {
        self.positions[item][axis] + self.instance.items[item].size[axis]
    }

    fn put_before(&self, model: &mut Model, axis: usize, earlier: usize, later: usize) {
        model.add_at_most(Lit::TRUE, self.end(earlier, axis), self.positions[later][axis]);
    }

    /// By the model's bounds, which must be those at its root.
    pub fn may_run_together(&self, model: &Model, a: usize, b: usize) -> bool {
        [(a, b), (b, a)].iter().all(|&(a, b)| model.min(self.positions[a][T]) < model.max(self.end(b, T)))
    }

    fn cumulative(&self, axis: usize) -> Cumulative {
        let interval = |(at, item): (&[Var; 3], &Item)| Interval {
            start: at[axis].into(),
            end: at[axis] + item.size[axis],
            present: Lit::TRUE,
        };
        Cumulative::new(self.positions.iter().zip(&self.instance.items).map(interval).collect())
    }

    pub fn add_resources(&self, model: &mut Model, resources: &[Resource]) {
        let mut over_time = self.cumulative(T);
        for resource in resources {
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

    pub fn keep_apart(&mut self, model: &mut Model, a: usize, b: usize) {
        let mut ways = Vec::new();
        for axis in [T, X, Y] {
            for (earlier, later) in [(a, b), (b, a)] {
                let (end, begin) = (self.end(earlier, axis), self.positions[later][axis]);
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
            pairs.extend(running.filter(meets).map(|&b| (a, b)).take(OVERLAPS_AT_ONCE - pairs.len()));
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
