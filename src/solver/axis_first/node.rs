//! The state of the first step at one moment, and its two moves: start a piece, or let time pass.

use super::strip::{SCALES, Strip};
use crate::solver::portfolio::Length;
use crate::solver::small_set::{Set, members, set_of};

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub time: Length,
    pub waiting: Set,
    pub running: Set,
    /// What the running pieces leave of each scale.
    pub free: [Length; SCALES],
    pub slack: [i128; SCALES],
    /// The pieces that are still to be tried at this moment.
    pub untried: Set,
    pub asleep: Set,
    /// The piece whose start the child explores, and the count of layouts before it did.
    pub branch: Option<(usize, u64)>,
}

impl Node {
    pub fn root(strip: &Strip) -> Self {
        let (waiting, free, slack) = (strip.all(), strip.capacities, strip.slack);
        let root = Self { time: 0, waiting, running: 0, free, slack, untried: 0, asleep: 0, branch: None };
        Self { untried: root.startable(strip), ..root }
    }

    fn startable(&self, strip: &Strip) -> Set {
        let can_start = |&piece: &usize| {
            let piece = &strip.pieces[piece];
            piece.width <= self.free[0]
                && piece.earliest_start <= self.time
                && piece.predecessors & (self.waiting | self.running) == 0
        };
        set_of(members(self.waiting & !self.asleep).filter(can_start))
    }

    pub fn with_started(&self, strip: &Strip, piece: usize) -> Self {
        let free: [Length; SCALES] =
            std::array::from_fn(|scale| self.free[scale] - strip.pieces[piece].weights[scale]);
        let fitting = |set: Set| {
            members(set).map(|other| Set::from(strip.pieces[other].width <= free[0]) << other).sum()
        };
        let (waiting, running) = (self.waiting & !(1 << piece), self.running | 1 << piece);
        Self { waiting, running, free, untried: fitting(self.untried), asleep: fitting(self.asleep), ..*self }
    }

    /// Leaves the free room unused until the next moment. False if that is one waste too many.
    pub fn move_on(&mut self, strip: &Strip, starts: &[Length]) -> bool {
        let end = |piece: usize| starts[piece] + strip.pieces[piece].duration;
        let next_release = strip.releases.iter().copied().find(|&release| release > self.time);
        let Some(next) = members(self.running).map(end).chain(next_release).min() else { return false };
        for scale in 0..SCALES {
            self.slack[scale] -= i128::from(self.free[scale]) * i128::from(next - self.time);
        }
        // A sleeping piece that would have run wholly within the unused room could be moved there from anywhere.
        let is_stranded = |piece: usize| self.time + strip.pieces[piece].duration <= next;
        if self.slack.iter().any(|&slack| slack < 0)
            || members(self.asleep).any(is_stranded)
            || members(self.waiting).any(|piece| strip.pieces[piece].latest_start < next)
        {
            return false;
        }
        self.time = next;
        for piece in members(self.running).filter(|&piece| end(piece) == next) {
            self.running &= !(1 << piece);
            (0..SCALES).for_each(|scale| self.free[scale] += strip.pieces[piece].weights[scale]);
        }
        self.untried = self.startable(strip);
        true
    }
}
