//! The bare chip from above, with the origin at the bottom left.

use super::canvas::{Area, Canvas};
use crate::model::{Cells, Chip, ColumnKind, Rect};

/// Each kind of column, with its class and its name in the legend.
pub(super) const COLUMN_KINDS: [(ColumnKind, &str, &str); 7] = [
    (ColumnKind::Logic, "logic", "logic"),
    (ColumnKind::MemoryLogic, "lutram", "logic with LUT RAM"),
    (ColumnKind::BlockRam, "bram", "block RAM"),
    (ColumnKind::Dsp, "dsp", "DSP"),
    (ColumnKind::UltraRam, "uram", "UltraRAM"),
    (ColumnKind::Static, "static", "I/O, clocks, hard blocks"),
    (ColumnKind::Hole, "paper", "no fabric"),
];

/// A chip at one size, with its top left corner at the origin of the pixels.
pub(super) struct ChipView<'a> {
    chip: &'a Chip,
    pub width: f64,
    pub height: f64,
}

impl<'a> ChipView<'a> {
    /// As large as fits into a square of `side` pixels.
    pub fn new(chip: &'a Chip, side: f64) -> Self {
        let aspect = aspect(chip);
        Self { chip, width: side * aspect.min(1.0), height: side / aspect.max(1.0) }
    }

    /// The columns, with the `reserved` areas over them.
    pub fn draw(&self, canvas: &mut Canvas, reserved: impl Iterator<Item = Rect>) {
        let (chip, whole) = (self.chip, self.area(self.chip.rect()));
        canvas.rect(whole, "logic");
        for (y, row) in (0..).zip(chip.device.iter().flat_map(|device| &device.rows)) {
            let mut x = 0;
            for run in row.chunk_by(|a, b| a.coarse() == b.coarse()) {
                let style = COLUMN_KINDS
                    .iter()
                    .find(|(kind, ..)| *kind == run[0].coarse() && *kind != ColumnKind::Logic);
                if let Some((_, class, _)) = style {
                    canvas.rect(self.area(Rect { x, y, width: run.len() as Cells, height: 1 }), class);
                }
                x += run.len() as Cells;
            }
            canvas.rect(self.area(Rect { y, height: 1, ..chip.rect() }), "clock-region");
        }
        for &y in chip.device.iter().flat_map(|device| &device.slr_starts) {
            canvas.rect(self.area(Rect { height: y, ..chip.rect() }), "outline");
        }
        for rect in reserved.filter(|rect| rect.x < chip.width && rect.y < chip.height) {
            let [width, height] =
                [rect.width.min(chip.width - rect.x), rect.height.min(chip.height - rect.y)];
            canvas.rect(self.area(Rect { width, height, ..rect }), "reserved");
        }
        canvas.rect(whole, "outline");
    }

    pub fn area(&self, rect: Rect) -> Area {
        let [x, y, width, height] = [rect.x, rect.y, rect.width, rect.height].map(|cells| cells as f64);
        let [across, up] =
            [self.width / self.chip.width.max(1) as f64, self.height / self.chip.height.max(1) as f64];
        Area { x: x * across, y: self.height - (y + height) * up, width: width * across, height: height * up }
    }
}

/// Width over height as drawn. A long thin chip is stretched until its tasks can be seen.
fn aspect(chip: &Chip) -> f64 {
    /// A clock region is far taller than a column is wide.
    const CLOCK_REGION: f64 = 14.0;
    let row = if chip.device.is_some() { CLOCK_REGION } else { 1.0 };
    (chip.width.max(1) as f64 / (chip.height.max(1) as f64 * row)).clamp(1.0 / 3.0, 3.0)
}
