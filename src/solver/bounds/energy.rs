//! The one-resource scheduling relaxation. Boxes that begin no earlier than h and are followed by at least q
//! need h + q plus the time that their energy takes. Sound for any resource that packings respect.

use super::resources::Resource;
use crate::solver::boxes::{Instance, Order, T};
use crate::solver::portfolio::{Length, Meter, Ticks};
use crate::solver::sums::common_divisor;

/// Steps that one bound may take; beyond, only some of the heads are tried.
const MOST_STEPS: usize = 100_000;

/// The time that must pass before each box begins, and after it ends.
#[derive(Clone, Debug)]
pub(crate) struct Margins {
    pub heads: Vec<Length>,
    pub tails: Vec<Length>,
}

/// A bound, and the margins of the boxes that it counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Crowd {
    pub bound: Length,
    pub head: Length,
    pub tail: Length,
}

/// What each box takes of one resource over its whole duration.
pub(super) struct Energies {
    of: Vec<i128>,
    /// The energy on offer in one `stride`.
    supply: i128,
    /// Pushed together, the users of the resource start at multiples of this, so a part of it counts whole.
    stride: Length,
}

impl Energies {
    pub fn new(instance: &Instance, resource: &Resource) -> Self {
        let uses =
            || resource.weights.iter().zip(&instance.items).map(|(&weight, item)| (weight, item.size[T]));
        let stride = common_divisor(uses().filter(|&(weight, _)| weight > 0).map(|(_, duration)| duration));
        let of = uses().map(|(weight, duration)| i128::from(weight) * i128::from(duration)).collect();
        Self { of, supply: i128::from(resource.capacity) * i128::from(stride), stride }
    }

    fn time_for(&self, energy: i128) -> Length {
        ((energy + self.supply - 1) / self.supply) as Length * self.stride
    }

    pub fn total_time(&self) -> Length {
        self.time_for(self.of.iter().sum())
    }

    /// The greatest margin plus time over the prefixes of `items`, whose margins fall, and that margin.
    fn worst_prefix(&self, items: impl Iterator<Item = usize>, margins: &[Length]) -> (Length, Length) {
        let mut items = items.peekable();
        let (mut energy, mut worst) = (0, (0, 0));
        while let Some(item) = items.next() {
            energy += self.of[item];
            if energy > 0 && items.peek().is_none_or(|&next| margins[next] < margins[item]) {
                worst = worst.max((margins[item] + self.time_for(energy), margins[item]));
            }
        }
        worst
    }

    pub fn worst_crowd(&self, margins: &Margins, meter: &mut Meter) -> Crowd {
        let mut users: Vec<usize> = (0..self.of.len()).filter(|&item| self.of[item] > 0).collect();
        users.sort_by_key(|&item| -margins.tails[item]);
        let mut heads: Vec<Length> = users.iter().map(|&item| margins.heads[item]).collect();
        heads.sort_unstable();
        heads.dedup();
        let crowd_from = |&head: &Length| {
            meter.charge(users.len() as Ticks / 2);
            let late = users.iter().copied().filter(|&item| margins.heads[item] >= head);
            let (rest, tail) = self.worst_prefix(late, &margins.tails);
            Crowd { bound: head + rest, head, tail }
        };
        heads.iter().take(MOST_STEPS / users.len().max(1)).map(crowd_from).max().unwrap_or_default()
    }
}

impl Margins {
    pub fn of_chains(instance: &Instance) -> Self {
        Self { heads: instance.heads(T), tails: instance.tails(T) }
    }

    /// Widens the margins by the time that the energy of all earlier, or all later, boxes takes.
    pub(super) fn widen(&mut self, instance: &Instance, energies: &[Energies], meter: &mut Meter) {
        let order: &Order = &instance.orders[T];
        let closure = order.closure();
        let mut relatives = Vec::new();
        let mut widen = |item: usize, related: &fixedbitset::FixedBitSet, margins: &mut [Length]| {
            if meter.is_cut() {
                return;
            }
            relatives.clear();
            relatives.extend(related.ones());
            relatives.sort_unstable_by_key(|&other| -margins[other]);
            meter.charge((relatives.len() * (2 + energies.len()) / 2) as Ticks);
            let by_chain = relatives.iter().map(|&other| margins[other] + instance.items[other].size[T]);
            let by_energy =
                energies.iter().map(|energy| energy.worst_prefix(relatives.iter().copied(), margins).0);
            margins[item] = by_chain.chain(by_energy).fold(margins[item], Length::max);
        };
        order.topological().for_each(|item| widen(item, closure.earlier(item), &mut self.heads));
        order.topological().rev().for_each(|item| widen(item, closure.later(item), &mut self.tails));
    }

    /// The longest of the paths through one box, and that box.
    pub(super) fn longest_path(&self, instance: &Instance) -> Option<(Length, usize)> {
        let through = |item: usize| self.heads[item] + instance.items[item].size[T] + self.tails[item];
        (0..instance.len()).map(|item| (through(item), item)).max()
    }
}
