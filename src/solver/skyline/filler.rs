//! One best-fit filling of a rectangle.

use crate::solver::portfolio::{Length, Meter, Ticks};

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub item: usize,
    pub width: Length,
    pub height: Length,
}

/// A stretch of the skyline.
#[derive(Clone, Copy)]
struct Ledge {
    left: Length,
    width: Length,
    level: Length,
}

#[derive(Default)]
pub(super) struct Filler {
    ledges: Vec<Ledge>,
    waiting: Vec<Piece>,
    placed: Vec<(usize, Length, Length)>,
}

impl Filler {
    /// Each piece of the last filling, with its left and bottom edge.
    pub fn placed(&self) -> &[(usize, Length, Length)] {
        &self.placed
    }

    /// Returns the area of the pieces that found no place. Of equally good pieces, the first in `order` wins.
    pub fn fill(&mut self, order: &[Piece], width: Length, height: Length, meter: &mut Meter) -> f64 {
        self.waiting.clear();
        self.waiting.extend_from_slice(order);
        self.placed.clear();
        self.ledges.clear();
        self.ledges.push(Ledge { left: 0, width, level: 0 });
        while !self.waiting.is_empty() {
            meter.charge(5 + (self.waiting.len() + self.ledges.len()) as Ticks / 8);
            let lowest = (0..self.ledges.len()).min_by_key(|&index| self.ledges[index].level).unwrap_or(0);
            let gap = self.ledges[lowest];
            if gap.level == height {
                break;
            }
            let wall = |index: usize| self.ledges.get(index).map_or(height, |ledge| ledge.level) - gap.level;
            let (left_wall, right_wall) = (wall(lowest.wrapping_sub(1)), wall(lowest + 1));
            match self.best_piece(
                gap.width,
                height - gap.level,
                left_wall.max(right_wall),
                left_wall.min(right_wall),
            ) {
                Some(piece) => self.place(piece, lowest, left_wall >= right_wall),
                None => self.raise(lowest, left_wall.min(right_wall)),
            }
        }
        self.waiting.iter().map(|piece| piece.width as f64 * piece.height as f64).sum()
    }

    /// Takes the piece that levels the most edges when set against the higher wall.
    fn best_piece(
        &mut self,
        width: Length,
        headroom: Length,
        high_wall: Length,
        low_wall: Length,
    ) -> Option<Piece> {
        let (mut best, mut best_score) = (0, 0);
        for (index, piece) in self.waiting.iter().enumerate() {
            let spans = piece.width == width;
            let edges = 2 * u8::from(spans)
                + u8::from(piece.height == high_wall || piece.height == headroom)
                + u8::from(spans & (piece.height == low_wall));
            let score = (1 + edges) * u8::from((piece.width <= width) & (piece.height <= headroom));
            if score > best_score {
                (best, best_score) = (index, score);
            }
        }
        (best_score > 0).then(|| self.waiting.remove(best))
    }

    fn place(&mut self, piece: Piece, mut index: usize, on_the_left: bool) {
        let gap = self.ledges[index];
        let spare = gap.width - piece.width;
        if spare > 0 {
            let left_part = if on_the_left { piece.width } else { spare };
            self.ledges[index].width = left_part;
            self.ledges
                .insert(index + 1, Ledge { left: gap.left + left_part, width: gap.width - left_part, ..gap });
            index += usize::from(!on_the_left);
        }
        self.placed.push((piece.item, self.ledges[index].left, gap.level));
        self.raise(index, piece.height);
    }

    /// Raises a ledge, and joins it to its neighbours at the new level.
    fn raise(&mut self, index: usize, by: Length) {
        self.ledges[index].level += by;
        for right in [index + 1, index] {
            if (1..self.ledges.len()).contains(&right)
                && self.ledges[right - 1].level == self.ledges[right].level
            {
                self.ledges[right - 1].width += self.ledges.remove(right).width;
            }
        }
    }
}
