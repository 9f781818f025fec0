//! A strip of fixed length, turned so that the first axis is t, reduced, and laid out for the sweep.

use crate::solver::bounds::{Relaxation, chain};
use crate::solver::boxes::{Instance, Packing, T, X};
use crate::solver::portfolio::{Length, Meter, Ticks};
use crate::solver::reduce::Reduction;
use crate::solver::small_set::{Set, members, set_of};

/// The axis whose positions are fixed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Along {
    Time,
    Width,
}

/// The resources whose waste is counted: the width, and the strongest rescaling of it.
pub(super) const SCALES: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub width: Length,
    pub duration: Length,
    pub weights: [Length; SCALES],
    pub earliest_start: Length,
    pub latest_start: Length,
    pub predecessors: Set,
    /// An interchangeable piece that starts no later.
    pub elder_twin: Set,
    /// The window and the predecessors across the strip.
    pub lowest: Length,
    pub highest: Length,
    pub below: Set,
}

pub(super) struct Strip {
    /// In the order in which they are tried.
    pub pieces: Vec<Piece>,
    pub width: Length,
    pub length: Length,
    pub capacities: [Length; SCALES],
    /// The room on each scale that may go unused.
    pub slack: [i128; SCALES],
    /// The times, other than the ends of pieces, at which a piece may have to start.
    pub releases: Vec<Length>,
    pub narrowest_first: Vec<usize>,
    pub shortest_first: Vec<usize>,
    /// The box that each piece is.
    items: Vec<usize>,
    reduced: Instance,
    /// Each turn of the strip, with the instance that it was applied to.
    turns: Vec<(Instance, Reduction)>,
}

impl Strip {
    /// `None` if a bound rules the length out.
    pub fn new(
        instance: &Instance,
        length: Length,
        along: Along,
        fitted: bool,
        meter: &mut Meter,
    ) -> Option<Self> {
        meter.charge(500 * instance.len() as Ticks);
        let mut reduced = instance.with_horizon(length);
        let mut turns = Vec::new();
        // Reductions enlarge boxes only across the strip, so it is turned at least once.
        for _ in 0..if along == Along::Width { 1 } else { 2 } {
            if !chain::fits(&reduced) {
                return None;
            }
            let before = reduced.clone();
            reduced.swap_axes(X, T);
            turns.push((before, Reduction::apply(&mut reduced)));
        }
        if !chain::fits(&reduced) {
            return None;
        }
        if reduced.len() == 0 {
            return Some(Self { turns, ..Self::as_it_is(reduced) });
        }
        let mut relaxation = Relaxation::new(&reduced, meter);
        if fitted {
            relaxation.fit(&reduced, meter);
        }
        (relaxation.bound <= reduced.container[T]).then(|| Self::lay_out(reduced, &relaxation, turns))
    }

    /// Without reductions and bounds, which would take longer than the search of a few boxes.
    pub fn as_it_is(instance: Instance) -> Self {
        let relaxation = Relaxation::empty(&instance);
        Self::lay_out(instance, &relaxation, Vec::new())
    }

    fn lay_out(reduced: Instance, relaxation: &Relaxation, turns: Vec<(Instance, Reduction)>) -> Self {
        let [width, _, length] = reduced.container;
        let size = |item: usize| reduced.items[item].size;
        let mut items: Vec<usize> = (0..reduced.len()).collect();
        items.sort_by_key(|&item| (-size(item)[X] * size(item)[T], size(item)[X]));
        let those =
            |test: &dyn Fn(usize) -> bool| set_of((0..items.len()).filter(|&piece| test(items[piece])));

        let strongest = relaxation.resources.first();
        let capacities = [width, strongest.map_or(0, |resource| resource.capacity)];
        let (ends, lowest, tops) = (reduced.latest_ends(T), reduced.heads(X), reduced.latest_ends(X));
        let piece = |&item: &usize| Piece {
            width: size(item)[X],
            duration: size(item)[T],
            weights: [size(item)[X], strongest.map_or(0, |resource| resource.weights[item])],
            earliest_start: relaxation.margins.heads[item],
            latest_start: ends[item].min(length - relaxation.margins.tails[item]) - size(item)[T],
            predecessors: those(&|other| reduced.orders[T].has_arc(other, item)),
            elder_twin: those(&|other| other < item && reduced.are_twins(other, item)),
            lowest: lowest[item],
            highest: tops[item] - size(item)[X],
            below: those(&|other| reduced.orders[X].has_arc(other, item)),
        };
        let mut pieces: Vec<Piece> = items.iter().map(piece).collect();
        // Without order or windows along the strip, a packing or its mirror image has the first piece, or a
        // twin that can take its name, in the first half.
        if let Some(first) = pieces.first_mut().filter(|_| reduced.is_free(T)) {
            first.latest_start = first.latest_start.min((length - first.duration) / 2);
        }

        let used = |scale: usize| {
            pieces
                .iter()
                .map(|piece| i128::from(piece.weights[scale]) * i128::from(piece.duration))
                .sum::<i128>()
        };
        let slack =
            std::array::from_fn(|scale| i128::from(capacities[scale]) * i128::from(length) - used(scale));
        let mut releases: Vec<Length> =
            reduced.items.iter().map(|item| item.earliest[T]).filter(|&time| time > 0).collect();
        releases.sort_unstable();
        let sorted_by = |key: fn(&Piece) -> Length| {
            let mut order: Vec<usize> = (0..pieces.len()).collect();
            order.sort_by_key(|&piece| key(&pieces[piece]));
            order
        };
        let (narrowest_first, shortest_first) =
            (sorted_by(|piece| piece.width), sorted_by(|piece| piece.duration));
        Self {
            pieces,
            width,
            length,
            capacities,
            slack,
            releases,
            narrowest_first,
            shortest_first,
            items,
            reduced,
            turns,
        }
    }

    pub fn all(&self) -> Set {
        set_of(0..self.pieces.len())
    }

    /// The packing of the instance that this was made from.
    pub fn packing(&self, starts: &[Length], offsets: &[Length]) -> Packing {
        let mut positions = vec![[0; 3]; self.pieces.len()];
        members(self.all())
            .for_each(|piece| positions[self.items[piece]] = [offsets[piece], 0, starts[piece]]);
        self.turns.iter().rev().fold(self.reduced.packing(positions), |packing, (before, reduction)| {
            let mut positions = reduction.restore(&packing);
            positions.iter_mut().for_each(|at| at.swap(X, T));
            before.packing(positions)
        })
    }
}
