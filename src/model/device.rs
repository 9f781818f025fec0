//! A real chip: columns of different kinds, cut into clock regions.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Cells, Chip, Rect, Resource, Resources};

/// The geometry of one part.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Device {
    pub name: String,
    /// `rows[y][x]`, the bottom clock region first. All are equally long.
    pub rows: Vec<Vec<ColumnKind>>,
    /// A partition's left and right edges are multiples of this, so that it splits no interconnect pair.
    pub align: Cells,
    pub column: ColumnSize,
    pub bitstream: BitstreamFormat,
    /// What lies in columns that a hole cuts through. Only static logic can use it.
    pub stranded: Resources,
    /// On a part that is sold as less than its die: the most that the tasks which hold cells in any one
    /// cycle may need in total. A task with a footprint in cells states no needs.
    pub cap: Option<Resources>,
    /// The file that it was read from, unless it is built in.
    #[serde(skip)]
    pub file: Option<PathBuf>,
}

/// What one column holds in one clock region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ColumnKind {
    Logic,
    /// Logic of which half the LUTs can also be RAM.
    MemoryLogic,
    BlockRam,
    Dsp,
    /// I/O, clocking or configuration, which cannot be reconfigured.
    Static,
    /// Wholly or partly missing, as under a processor.
    Hole,
}

/// How much a column of the matching kind holds in one clock region. The default is the 7 series'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ColumnSize {
    pub luts: u64,
    pub ffs: u64,
    pub bram18: u64,
    pub dsp: u64,
}

/// The terms of [`Device::bitstream_bytes`]. The default fits two measured 7-series bitstreams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct BitstreamFormat {
    pub header_bytes: u64,
    pub frame_bytes: u64,
    /// Frames that are written whatever the region.
    pub fixed_frames: u64,
    pub logic_frames: u64,
    pub dsp_frames: u64,
    pub bram_frames: u64,
    pub bram_content_frames: u64,
    /// How often the region's frames are written.
    pub passes: u64,
}

/// Why a rectangle is no legal partition. It displays as a clause about the rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum PartitionFault {
    #[error("it does not lie within the device")]
    Outside,
    #[error("it splits an interconnect pair: x and width must be multiples of {align}")]
    Misaligned { align: Cells },
    #[error("column {x} of row {y} is I/O, clocking or configuration, which cannot be reconfigured")]
    Static { x: Cells, y: Cells },
    #[error("column {x} of row {y} is a hole in the fabric")]
    Hole { x: Cells, y: Cells },
}

impl Device {
    /// A 7-series part with these `rows`, the bottom one first.
    pub fn new(name: impl Into<String>, rows: Vec<Vec<ColumnKind>>) -> Self {
        Self {
            name: name.into(),
            rows,
            align: 2,
            column: ColumnSize::default(),
            bitstream: BitstreamFormat::default(),
            stranded: Resources::default(),
            cap: None,
            file: None,
        }
    }

    /// A 7-series part from the letters of a device file, the top row first.
    #[cfg(test)]
    pub fn from_map(name: &str, map: &[&str]) -> Self {
        let kinds = |row: &&str| row.chars().map(|letter| ColumnKind::from_letter(letter).unwrap()).collect();
        Self::new(name, map.iter().rev().map(kinds).collect())
    }

    pub fn into_chip(self) -> Chip {
        Chip { width: self.width(), height: self.height(), device: Some(Arc::new(self)) }
    }

    pub fn width(&self) -> Cells {
        self.rows.first().map_or(0, Vec::len) as Cells
    }

    pub fn height(&self) -> Cells {
        self.rows.len() as Cells
    }

    /// Checks that `rect` may be reconfigured on its own.
    pub fn check_partition(&self, rect: Rect) -> Result<(), PartitionFault> {
        let within = |from: Cells, size: Cells, limit: Cells| from >= 0 && size > 0 && size <= limit - from;
        if !within(rect.x, rect.width, self.width()) || !within(rect.y, rect.height, self.height()) {
            return Err(PartitionFault::Outside);
        }
        if rect.x % self.align != 0 || rect.width % self.align != 0 {
            return Err(PartitionFault::Misaligned { align: self.align });
        }
        self.cells(rect).try_for_each(|(x, y, kind)| match kind {
            ColumnKind::Static => Err(PartitionFault::Static { x, y }),
            ColumnKind::Hole => Err(PartitionFault::Hole { x, y }),
            _ => Ok(()),
        })
    }

    /// All that lies in `rect`, with no headroom set aside.
    pub fn resources(&self, rect: Rect) -> Resources {
        self.cells(rect).map(|(_, _, kind)| self.column.resources(kind)).sum()
    }

    /// All that lies on the die, whatever the cap.
    pub fn totals(&self) -> Resources {
        self.resources(Rect { x: 0, y: 0, width: self.width(), height: self.height() }) + self.stranded
    }

    /// The resources of which the cap allows less than the die has, with what it allows.
    pub fn capped(&self) -> impl Iterator<Item = (Resource, u64)> {
        let totals = self.totals();
        let cap = self.cap.unwrap_or(totals);
        totals.short_in(cap).map(move |kind| (kind, cap[kind]))
    }

    /// An estimate of the size of an uncompressed partial bitstream for `rect`.
    pub fn bitstream_bytes(&self, rect: Rect) -> u64 {
        let format = &self.bitstream;
        let (mut frames, mut content_frames) = (0, 0);
        for (_, _, kind) in self.cells(rect) {
            match kind {
                ColumnKind::Logic | ColumnKind::MemoryLogic => frames += format.logic_frames,
                ColumnKind::Dsp => frames += format.dsp_frames,
                ColumnKind::BlockRam => {
                    frames += format.bram_frames;
                    content_frames += format.bram_content_frames;
                }
                ColumnKind::Static | ColumnKind::Hole => {}
            }
        }
        let padded = |frames: u64| frames + u64::from(frames > 0);
        let written = format.fixed_frames + format.passes * (padded(frames) + padded(content_frames));
        format.header_bytes + format.frame_bytes * written
    }

    /// The cells of `rect` that are on the device.
    pub fn cells(&self, rect: Rect) -> impl Iterator<Item = (Cells, Cells, ColumnKind)> {
        let clip = |from: Cells, size: Cells, limit: Cells| from.max(0)..from.saturating_add(size).min(limit);
        clip(rect.y, rect.height, self.height()).flat_map(move |y| {
            clip(rect.x, rect.width, self.width()).map(move |x| (x, y, self.rows[y as usize][x as usize]))
        })
    }
}

impl ColumnKind {
    /// The kind that a letter of a device file's map stands for.
    pub fn from_letter(letter: char) -> Option<Self> {
        Some(match letter {
            'L' => Self::Logic,
            'M' => Self::MemoryLogic,
            'B' => Self::BlockRam,
            'D' => Self::Dsp,
            'I' | 'T' | 'K' | 'F' => Self::Static,
            '.' | 'l' | 'm' | 'b' | 'd' => Self::Hole,
            _ => return None,
        })
    }

    pub fn is_reconfigurable(self) -> bool {
        !matches!(self, Self::Static | Self::Hole)
    }
}

impl ColumnSize {
    pub fn resources(self, kind: ColumnKind) -> Resources {
        let none = Resources::default();
        let logic = Resources { luts: self.luts, ffs: self.ffs, ..none };
        match kind {
            ColumnKind::Logic => logic,
            ColumnKind::MemoryLogic => Resources { lutram: self.luts / 2, ..logic },
            ColumnKind::BlockRam => Resources { bram18: self.bram18, ..none },
            ColumnKind::Dsp => Resources { dsp: self.dsp, ..none },
            ColumnKind::Static | ColumnKind::Hole => none,
        }
    }
}

impl Default for ColumnSize {
    fn default() -> Self {
        Self { luts: 400, ffs: 800, bram18: 20, dsp: 20 }
    }
}

impl Default for BitstreamFormat {
    fn default() -> Self {
        Self {
            header_bytes: 550,
            frame_bytes: 404,
            fixed_frames: 228,
            logic_frames: 36,
            dsp_frames: 28,
            bram_frames: 28,
            bram_content_frames: 128,
            passes: 2,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rect(x: Cells, y: Cells, width: Cells, height: Cells) -> Rect {
        Rect { x, y, width, height }
    }

    #[test]
    fn a_partition_is_aligned_and_holds_only_logic_memory_and_dsps() {
        let device = Device::from_map("tiny", &["..LMBDKL", "ITLMBDKL"]);
        assert_eq!(device.check_partition(rect(2, 0, 4, 2)), Ok(()));
        assert_eq!(device.check_partition(rect(3, 0, 2, 1)), Err(PartitionFault::Misaligned { align: 2 }));
        assert_eq!(device.check_partition(rect(2, 0, 3, 1)), Err(PartitionFault::Misaligned { align: 2 }));
        assert_eq!(device.check_partition(rect(4, 0, 4, 1)), Err(PartitionFault::Static { x: 6, y: 0 }));
        assert_eq!(device.check_partition(rect(0, 1, 4, 1)), Err(PartitionFault::Hole { x: 0, y: 1 }));
        assert_eq!(device.check_partition(rect(2, 1, 2, 2)), Err(PartitionFault::Outside));
        assert_eq!(device.check_partition(rect(2, 0, Cells::MAX, 1)), Err(PartitionFault::Outside));
    }

    #[test]
    fn resources_add_up_over_columns_and_rows() {
        let device = Device::from_map("tiny", &["LMBD", "LMBD"]);
        let expected = Resources { luts: 1600, lutram: 400, ffs: 3200, bram18: 40, dsp: 40 };
        assert_eq!(device.resources(rect(0, 0, 4, 2)), expected);
    }
}
