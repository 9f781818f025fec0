//! Makes an instance smaller or tighter without changing its shortest length, and maps packings back.
//!
//! Every step assumes that no chain of boxes overruns a window or a wall.

mod ends;
mod enlarge;
mod project;
mod units;

use super::bounds::Proof;
use super::boxes::{Instance, Packing, T, X, Y};
use super::portfolio::Length;
use ends::Ends;
use enlarge::enlarge;

/// What undoes one step.
enum Step {
    /// Lengths along the axis were divided by this.
    Divided(usize, Length),
    /// The axis was dropped, and the boxes lie at these positions.
    Flattened(usize, Vec<Length>),
    Swapped(usize, usize),
    /// Time was dropped and y took its place, so that any packing will do and has this length.
    Timeless {
        length: Length,
        height: Length,
        horizon: Length,
    },
    Peeled(Ends),
}

/// The way back from a reduced instance.
#[derive(Default)]
pub(super) struct Reduction {
    steps: Vec<Step>,
}

impl Reduction {
    /// Afterwards, if only two axes matter, they are x and t.
    pub fn apply(instance: &mut Instance) -> Self {
        let mut reduction = Self::default();
        reduction.drop_time(instance);
        loop {
            for axis in [X, Y] {
                reduction.divide(instance, axis);
                enlarge(instance, axis);
                reduction.flatten(instance, axis);
                reduction.divide(instance, axis);
            }
            match Ends::peel(instance) {
                Some(ends) => reduction.steps.push(Step::Peeled(ends)),
                None => break,
            }
        }
        reduction.divide(instance, T);
        if instance.container[X] == 1 {
            reduction.swap(instance, X, Y);
        }
        reduction
    }

    fn divide(&mut self, instance: &mut Instance, axis: usize) {
        self.steps.push(Step::Divided(axis, units::divide(instance, axis)));
    }

    fn flatten(&mut self, instance: &mut Instance, axis: usize) -> bool {
        let positions = units::flatten(instance, axis);
        positions.map(|positions| self.steps.push(Step::Flattened(axis, positions))).is_some()
    }

    fn swap(&mut self, instance: &mut Instance, a: usize, b: usize) {
        instance.swap_axes(a, b);
        self.steps.push(Step::Swapped(a, b));
    }

    fn drop_time(&mut self, instance: &mut Instance) {
        let length = instance.items.iter().map(|item| item.earliest[T] + item.size[T]).max().unwrap_or(0);
        let horizon = instance.container[T];
        if self.flatten(instance, T) {
            self.swap(instance, Y, T);
            self.steps.push(Step::Timeless { length, height: instance.container[T], horizon });
        }
    }

    /// The original's positions for a packing of the reduced instance.
    pub fn restore(&self, packing: &Packing) -> Vec<[Length; 3]> {
        let mut positions = packing.positions.clone();
        for step in self.steps.iter().rev() {
            match step {
                Step::Divided(axis, unit) => positions.iter_mut().for_each(|at| at[*axis] *= unit),
                Step::Flattened(axis, kept) => {
                    positions.iter_mut().zip(kept).for_each(|(at, &was)| at[*axis] = was)
                }
                Step::Swapped(a, b) => positions.iter_mut().for_each(|at| at.swap(*a, *b)),
                Step::Timeless { .. } => {}
                Step::Peeled(ends) => positions = ends.restore(&positions),
            }
        }
        positions
    }

    /// The original's bound, given that no reduced packing is shorter than `bound`.
    pub fn restore_bound(&self, bound: Length) -> Length {
        self.steps.iter().rev().fold(bound, |bound, step| match *step {
            Step::Divided(T, unit) => bound * unit,
            Step::Timeless { height, horizon, .. } if bound > height => horizon + 1,
            Step::Timeless { length, .. } => length,
            Step::Peeled(ref ends) => bound + ends.length(),
            _ => bound,
        })
    }

    /// The same for the argument behind a bound.
    pub fn restore_proof(&self, proof: &Proof) -> Proof {
        self.steps.iter().rev().fold(proof.clone(), |proof, step| match (proof, step) {
            (Proof::Crowded { items }, Step::Peeled(ends)) => {
                Proof::Crowded { items: ends.with_peeled(&items) }
            }
            (Proof::Crowded { .. }, Step::Timeless { .. }) => Proof::ScaledVolume,
            (proof, _) => proof,
        })
    }

    /// The reduced length below which nothing is gained.
    pub fn least_length(&self, reduced: &Instance) -> Length {
        let is_timeless = self.steps.iter().any(|step| matches!(step, Step::Timeless { .. }));
        if is_timeless { reduced.container[T].max(0) } else { 0 }
    }

    /// The greatest reduced length that stands for at most `length` in the original; negative if none does.
    pub fn reduce_length(&self, length: Length) -> Length {
        self.steps.iter().fold(length, |length, step| match *step {
            Step::Divided(T, unit) => length.div_euclid(unit),
            Step::Timeless { length: only, height, .. } if length >= only => height,
            Step::Timeless { .. } => -1,
            Step::Peeled(ref ends) => length - ends.length(),
            _ => length,
        })
    }
}
