//! One best-fit filling of a rectangle.

use crate::solver::meter::{Meter, Ticks};
use crate::solver::problem::{Length, TaskIdx};

#[derive(Clone, Copy, Debug)]
pub(super) struct Rectangle {
    pub task: TaskIdx,
    pub width: Length,
    pub height: Length,
}

/// A stretch of the skyline.
#[derive(Clone, Copy)]
struct Segment {
    left: Length,
    width: Length,
    level: Length,
}

#[derive(Default)]
pub(super) struct Filler {
    segments: Vec<Segment>,
    /// Those that the last filling left over, in their order.
    pub waiting: Vec<Rectangle>,
    /// In levelled edges, the harm of leaving a gap that is too small for any rectangle.
    pub sliver_penalty: u8,
    /// Each rectangle of the last filling, with its left and bottom edge.
    pub placed: Vec<(TaskIdx, Length, Length)>,
}

impl Filler {
    /// Returns the area of the rectangles that found no place, and stops once that must exceed `limit`.
    /// Of equally good rectangles, the first in `order` wins.
    pub fn fill(
        &mut self,
        order: &[Rectangle],
        width: Length,
        height: Length,
        limit: f64,
        meter: &mut Meter,
    ) -> f64 {
        self.waiting.clear();
        self.waiting.extend_from_slice(order);
        self.placed.clear();
        self.segments.clear();
        self.segments.push(Segment { left: 0, width, level: 0 });
        let area = |it: &Rectangle| it.width as f64 * it.height as f64;
        let mut spare = limit + width as f64 * height as f64 - order.iter().map(area).sum::<f64>();
        while !self.waiting.is_empty() && spare >= 0.0 {
            meter.charge(5 + (self.waiting.len() + self.segments.len()) as Ticks / 5);
            let lowest =
                (0..self.segments.len()).min_by_key(|&index| self.segments[index].level).unwrap_or(0);
            let gap = self.segments[lowest];
            if gap.level == height {
                break;
            }
            let wall =
                |index: usize| self.segments.get(index).map_or(height, |segment| segment.level) - gap.level;
            let (left_wall, right_wall) = (wall(lowest.wrapping_sub(1)), wall(lowest + 1));
            let walls = [left_wall.min(right_wall), left_wall.max(right_wall)];
            match self.best_rectangle(gap.width, height - gap.level, walls) {
                Some(rectangle) => self.place(rectangle, lowest, left_wall >= right_wall),
                None => {
                    spare -= gap.width as f64 * walls[0] as f64;
                    self.raise(lowest, walls[0]);
                }
            }
        }
        self.waiting.iter().map(area).sum()
    }

    /// Takes the rectangle that levels the most edges when set against the higher wall.
    fn best_rectangle(&mut self, width: Length, headroom: Length, walls: [Length; 2]) -> Option<Rectangle> {
        let (mut best, mut best_score) = (0, 0);
        let [narrowest, lowest] =
            self.waiting.iter().fold([Length::MAX; 2], |[w, h], it| [w.min(it.width), h.min(it.height)]);
        for (index, rectangle) in self.waiting.iter().enumerate() {
            let spans = rectangle.width == width;
            let edges = 2 * u8::from(spans)
                + u8::from(rectangle.height == walls[1] || rectangle.height == headroom)
                + u8::from(spans & (rectangle.height == walls[0]));
            let leaves_no_sliver = (spans | (width - rectangle.width >= narrowest))
                & ((rectangle.height == headroom) | (headroom - rectangle.height >= lowest));
            let score = (1 + edges + self.sliver_penalty * u8::from(leaves_no_sliver))
                * u8::from((rectangle.width <= width) & (rectangle.height <= headroom));
            if score > best_score {
                (best, best_score) = (index, score);
            }
        }
        (best_score > 0).then(|| self.waiting.remove(best))
    }

    fn place(&mut self, rectangle: Rectangle, mut index: usize, on_the_left: bool) {
        let gap = self.segments[index];
        let spare = gap.width - rectangle.width;
        if spare > 0 {
            let left_part = if on_the_left { rectangle.width } else { spare };
            self.segments[index].width = left_part;
            let right_part = Segment { left: gap.left + left_part, width: gap.width - left_part, ..gap };
            self.segments.insert(index + 1, right_part);
            index += usize::from(!on_the_left);
        }
        self.placed.push((rectangle.task, self.segments[index].left, gap.level));
        self.raise(index, rectangle.height);
    }

    /// Raises a segment, and joins it to its neighbours at the new level.
    fn raise(&mut self, index: usize, by: Length) {
        self.segments[index].level += by;
        for right in [index + 1, index] {
            if (1..self.segments.len()).contains(&right)
                && self.segments[right - 1].level == self.segments[right].level
            {
                self.segments[right - 1].width += self.segments.remove(right).width;
            }
        }
    }
}
