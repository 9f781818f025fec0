//! Boxes that certainly run at one moment must fit on the chip together.
//!
//! It is time-table reasoning with the exact two-dimensional question in place of a capacity. The answer
//! involves starts alone, so what is learned from it holds for every arrangement. Sound since every moment
//! of a packing is a packing of rectangles; a set that is too hard to decide counts as fitting.

use rustc_hash::FxHashMap;

use crate::solver::axis_first;
use crate::solver::bounds::Resource;
use crate::solver::boxes::{Instance, T, X, Y};
use crate::solver::learning::{Conflict, Domains, Lit, Propagator, Var};
use crate::solver::portfolio::{Length, Ticks};
use crate::solver::small_set::{Set, members};

/// The work after which a set counts as fitting.
const EFFORT: Ticks = 20_000;
const MOST_REMEMBERED: usize = 1 << 18;

/// A box, in a list that has the smallest first.
#[derive(Clone)]
struct Member {
    item: usize,
    start: Var,
    duration: Length,
    footprint: [Length; 2],
    /// Summed over a set, it counts each footprint in bits of its own.
    key: u64,
}

#[derive(Clone)]
pub(super) struct Crowds {
    members: Vec<Member>,
    chip: [Length; 2],
    /// They refute many sets without a search.
    resources: Vec<Resource>,
    verdicts: FxHashMap<u64, bool>,
    /// When each certain part begins and ends.
    changes: Vec<(Length, usize)>,
    reason: Vec<Lit>,
}

impl Crowds {
    /// `None` for a strip, where the width says it all, and for more boxes than a set holds.
    pub fn new(instance: &Instance, positions: &[[Var; 3]], resources: &[Resource]) -> Option<Self> {
        if instance.container[Y] == 1 || instance.len() > Set::BITS as usize {
            return None;
        }
        let member = |item: usize| {
            let size = instance.items[item].size;
            Member {
                item,
                start: positions[item][T],
                duration: size[T],
                footprint: [size[X], size[Y]],
                key: 0,
            }
        };
        let mut members: Vec<Member> = (0..instance.len()).map(member).collect();
        members.sort_by_key(|member| (member.footprint[X] * member.footprint[Y], member.footprint));
        let mut shift = 0;
        for alike in members.chunk_by_mut(|a, b| a.footprint == b.footprint) {
            alike.iter_mut().for_each(|member| member.key = 1 << shift);
            shift += alike.len().ilog2() + 1;
        }
        let chip = [instance.container[X], instance.container[Y]];
        // A resource of capacity 1 may rest on the order in time, and verdicts are kept by footprints alone.
        let resources = resources.iter().filter(|resource| resource.capacity > 1).cloned().collect();
        Some(Self {
            members,
            chip,
            resources,
            verdicts: FxHashMap::default(),
            changes: Vec::new(),
            reason: Vec::new(),
        })
    }

    fn key(&self, crowd: Set) -> u64 {
        members(crowd).map(|member| self.members[member].key).sum()
    }

    fn fits(&mut self, crowd: Set, key: u64, domains: &mut Domains) -> bool {
        domains.charge(2);
        if self.verdicts.len() == MOST_REMEMBERED {
            self.verdicts.clear();
        }
        *self.verdicts.entry(key).or_insert_with(|| {
            domains.charge(20);
            let load = |resource: &Resource| {
                members(crowd).map(|member| resource.weights[self.members[member].item]).sum::<Length>()
            };
            if self.resources.iter().any(|resource| load(resource) > resource.capacity) {
                return false;
            }
            let footprints = members(crowd).map(|member| self.members[member].footprint);
            let (may_fit, spent) = axis_first::may_fit(footprints, self.chip, EFFORT);
            domains.charge(spent);
            may_fit
        })
    }

    /// Sets the reason to: enough of `crowd` to leave no room for `newcomer` run throughout `[from, to)`.
    fn explain(&mut self, crowd: Set, newcomer: Set, from: Length, to: Length, domains: &mut Domains) {
        let mut core = crowd | newcomer;
        self.reason.clear();
        for member in members(crowd) {
            let without = core & !(1 << member);
            if self.fits(without, self.key(without), domains) {
                let Member { start, duration, .. } = self.members[member];
                self.reason.extend([start.at_most(from), start.at_least(to - duration)]);
            } else {
                core = without;
            }
        }
    }

    /// Checks the boxes that certainly run throughout `[from, to)`, and pushes away those that cannot join.
    fn guard(
        &mut self,
        crowd: Set,
        open: Set,
        from: Length,
        to: Length,
        domains: &mut Domains,
    ) -> Result<(), Conflict> {
        let key = self.key(crowd);
        if !self.fits(crowd, key, domains) {
            let middle = from + (to - from) / 2;
            self.explain(crowd, 0, middle, middle + 1, domains);
            return domains.fail(&self.reason);
        }
        domains.charge(Ticks::from(open.count_ones()) / 3);
        for member in members(open & !crowd) {
            let Member { start, duration, key: own_key, .. } = self.members[member];
            let meets = |at: Length| at < to && from < at + duration;
            let (earliest, latest) = (domains.min(start), domains.max(start));
            if !(meets(earliest) || meets(latest)) || self.fits(crowd | 1 << member, key + own_key, domains) {
                continue;
            }
            if meets(earliest) {
                let from = to.min(earliest + duration) - 1;
                self.explain(crowd, 1 << member, from, to, domains);
                self.reason.push(start.at_least(from + 1 - duration));
                domains.infer(start.at_least(to), &self.reason)?;
            } else {
                let to = from.max(latest) + 1;
                self.explain(crowd, 1 << member, from, to, domains);
                self.reason.push(start.at_most(to - 1));
                domains.infer(start.at_most(from - duration), &self.reason)?;
            }
        }
        Ok(())
    }
}

impl Propagator for Crowds {
    fn reads(&self) -> Vec<Var> {
        self.members.iter().map(|member| member.start).collect()
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        let mut open = 0;
        self.changes.clear();
        for (index, member) in self.members.iter().enumerate() {
            let (latest_start, earliest_end) =
                (domains.max(member.start), domains.min(member.start) + member.duration);
            open |= Set::from(!domains.is_fixed(member.start)) << index;
            if latest_start < earliest_end {
                self.changes.extend([(latest_start, index), (earliest_end, index)]);
            }
        }
        self.changes.sort_unstable_by_key(|&(time, _)| time);
        domains.charge((self.members.len() / 2 + 2 * self.changes.len()) as Ticks);
        let mut crowd: Set = 0;
        for index in 1..self.changes.len() {
            let ((from, member), (to, _)) = (self.changes[index - 1], self.changes[index]);
            crowd ^= 1 << member;
            if from < to && crowd != 0 {
                self.guard(crowd, open, from, to, domains)?;
            }
        }
        Ok(())
    }
}
