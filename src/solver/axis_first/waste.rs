//! Whether the waiting pieces can still fit into what the running ones leave.
//!
//! The free room is cut into slices across the strip, and again into rows along it. A slice holds at most
//! the best subset sum of widths, and only pieces narrow enough for it; likewise for rows. Sound for every
//! layout, since overlapping intervals within a capacity can always be sorted into that many rows.

use super::node::Node;
use super::strip::{Piece, Strip};
use crate::solver::portfolio::{Length, Meter, Ticks};
use crate::solver::small_set::{Set, members};
use crate::solver::sums::Sums;

#[derive(Clone, Default)]
pub(super) struct Forecast {
    /// When room becomes free, and how much; in order, and starting now.
    steps: Vec<(Length, Length)>,
    sums: Sums,
}

impl Forecast {
    pub fn is_hopeless(&mut self, strip: &Strip, starts: &[Length], node: &Node, meter: &mut Meter) -> bool {
        meter.charge(8 + strip.pieces.len() as Ticks / 2);
        self.steps.clear();
        self.steps.push((node.time, node.free[0]));
        self.steps.extend(
            members(node.running)
                .map(|piece| (starts[piece] + strip.pieces[piece].duration, strip.pieces[piece].width)),
        );
        self.steps.sort_unstable_by_key(|&(time, _)| time);
        self.long_pieces_collide(strip, node)
            || self.rows_overflow(strip, node, meter)
            || self.slices_overflow(strip, node, meter)
    }

    /// Pieces longer than half the remaining time each need rows of their own, free early enough.
    fn long_pieces_collide(&self, strip: &Strip, node: &Node) -> bool {
        let mut steps = self.steps.iter().peekable();
        let mut free = 0;
        for &piece in strip.shortest_first.iter().rev().filter(|&&piece| node.waiting >> piece & 1 == 1) {
            let Piece { width, duration, .. } = strip.pieces[piece];
            if 2 * duration <= strip.length - node.time {
                break;
            }
            while let Some((_, freed)) = steps.next_if(|&&(time, _)| time + duration <= strip.length) {
                free += freed;
            }
            free -= width;
            if free < 0 {
                return true;
            }
        }
        false
    }

    fn rows_overflow(&mut self, strip: &Strip, node: &Node, meter: &mut Meter) -> bool {
        let rows = self.steps.iter().rev().map(|&(time, freed)| (strip.length - time, freed));
        let side = Side {
            size: |piece: &Piece| piece.duration,
            order: &strip.shortest_first,
            limit: strip.length - node.time,
        };
        side.overflows(rows, strip, node.waiting, &mut self.sums, meter)
    }

    fn slices_overflow(&mut self, strip: &Strip, node: &Node, meter: &mut Meter) -> bool {
        let ends = self.steps[1..].iter().map(|&(time, _)| time).chain([strip.length]);
        let slices = self.steps.iter().zip(ends).scan(0, |free, (&(time, freed), end)| {
            *free += freed;
            Some((*free, end - time))
        });
        let side =
            Side { size: |piece: &Piece| piece.width, order: &strip.narrowest_first, limit: strip.width };
        side.overflows(slices, strip, node.waiting, &mut self.sums, meter)
    }
}

/// One of the two ways to look at the pieces.
struct Side<'a, F> {
    size: F,
    /// Smallest first.
    order: &'a [usize],
    limit: Length,
}

impl<F: Fn(&Piece) -> Length> Side<'_, F> {
    /// Pours the pieces' area into `bins`, given as (size, count) with the smallest first.
    fn overflows(
        &self,
        bins: impl Iterator<Item = (Length, Length)>,
        strip: &Strip,
        waiting: Set,
        sums: &mut Sums,
        meter: &mut Meter,
    ) -> bool {
        let has_sums = self.limit <= Sums::CHEAP;
        if has_sums {
            sums.refill(members(waiting).map(|piece| (self.size)(&strip.pieces[piece])), self.limit);
            meter.charge(Ticks::from(waiting.count_ones()) * (1 + self.limit as Ticks / 128) / 2);
        }
        let mut pieces = self
            .order
            .iter()
            .filter(|&&piece| waiting >> piece & 1 == 1)
            .map(|&piece| &strip.pieces[piece])
            .peekable();
        let mut unplaced = 0;
        for (size, count) in bins {
            while let Some(piece) = pieces.next_if(|piece| (self.size)(piece) <= size) {
                unplaced += piece.width * piece.duration;
            }
            unplaced = (unplaced - count * if has_sums { sums.fullest(size) } else { size }).max(0);
        }
        unplaced > 0 || pieces.next().is_some()
    }
}
