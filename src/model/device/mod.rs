//! A real chip: columns of different kinds, cut into clock regions.

mod bitstream;
mod legality;
mod sites;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::bitstream::{BitstreamFormat, Port};
pub(crate) use self::legality::PartitionFault;
pub(crate) use self::sites::{SiteKind, SiteRange};
use super::{Cells, Chip, Rect, Resource, Resources, limits};

/// The geometry of one part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Device {
    pub name: String,
    /// `rows[y][x]`, the bottom clock region first. All are equally long.
    pub rows: Vec<Vec<ColumnKind>>,
    /// A partition's left and right edges are multiples of this, so that it splits no interconnect pair.
    pub align: Cells,
    pub column: ColumnSize,
    pub bitstream: BitstreamFormat,
    /// The port that its users load through unless they build another, if it has one.
    pub usual_port: Option<Port>,
    /// What lies in columns that a hole cuts through. Only static logic can use it.
    pub stranded: Resources,
    /// On a part that is sold as less than its die: the most that the tasks which hold cells in any one
    /// cycle may need in total. A task with a footprint in cells states no needs.
    pub cap: Option<Resources>,
    /// The file that it was read from, unless it is built in.
    pub file: Option<PathBuf>,
}

/// What one column holds in one clock region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnKind {
    Logic,
    /// Logic of which half the LUTs can also be RAM.
    MemoryLogic,
    BlockRam,
    Dsp,
    /// I/O or clock management, which a partition stays off.
    Static,
    /// The clock spine. A partition may span it, but its pair is not written and gives nothing.
    Spine,
    /// It has no sites, but is written with a partition that spans it.
    Configuration,
    /// Missing, as under a processor or the configuration block.
    Hole,
    /// Half missing.
    Cut,
}

/// How much a column of the matching kind holds in one clock region. The default is the 7 series'.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ColumnSize {
    pub luts: u64,
    pub ffs: u64,
    pub bram18: u64,
    pub dsp: u64,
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
            usual_port: None,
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

    /// Whether the two have one name and one map, but for the kinds of column that parts of format 1 lack.
    pub fn is_same_die(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|it| it.rows.iter().flatten().map(|kind| kind.coarse()));
        self.name == other.name && self.rect() == other.rect() && ours.eq(theirs)
    }

    /// Whether it is within the limits that a device file is held to.
    pub fn is_valid(&self) -> bool {
        let ColumnSize { luts, ffs, bram18, dsp } = self.column;
        let is_capped = |amounts: Resources| Resource::ALL.iter().all(|&kind| amounts[kind] <= limits::CAP);
        (1..=limits::DEVICE_ROWS).contains(&self.rows.len())
            && (1..=limits::DEVICE_COLUMNS).contains(&self.rows[0].len())
            && self.rows.iter().all(|row| row.len() == self.rows[0].len())
            && (1..=self.width().max(2)).contains(&self.align)
            && [luts, ffs, bram18, dsp].iter().all(|&size| size <= limits::COLUMN_SIZE)
            && self.bitstream.terms().iter().all(|&term| term <= limits::BITSTREAM_TERM)
            && is_capped(self.stranded)
            && self.cap.is_none_or(is_capped)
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

    pub fn rect(&self) -> Rect {
        Rect { x: 0, y: 0, width: self.width(), height: self.height() }
    }

    pub fn kind(&self, x: Cells, y: Cells) -> ColumnKind {
        self.rows[y as usize][x as usize]
    }

    /// The same, but a column that is cut in this row counts as what it is in the others.
    fn uncut_kind(&self, x: Cells, y: Cells) -> ColumnKind {
        let whole = || (0..self.height()).map(|y| self.kind(x, y)).find(|kind| kind.is_reconfigurable());
        match self.kind(x, y) {
            ColumnKind::Cut => whole().unwrap_or(ColumnKind::Cut),
            kind => kind,
        }
    }

    /// All that lies in `rect`, whether or not a partition could use it.
    pub fn resources(&self, rect: Rect) -> Resources {
        self.cells(rect).map(|(_, _, kind)| self.column.resources(kind)).sum()
    }

    /// All that lies on the die, whatever the cap.
    pub fn totals(&self) -> Resources {
        self.resources(self.rect()) + self.stranded
    }

    /// The resources of which the cap allows less than the die has, with what it allows.
    pub fn capped(&self) -> impl Iterator<Item = (Resource, u64)> {
        let totals = self.totals();
        let cap = self.cap.unwrap_or(totals);
        totals.short_in(cap).map(move |kind| (kind, cap[kind]))
    }

    /// The cells of `rect` that are on the device.
    pub fn cells(&self, rect: Rect) -> impl Iterator<Item = (Cells, Cells, ColumnKind)> {
        let (columns, rows) = self.clip(rect);
        rows.flat_map(move |y| columns.clone().map(move |x| (x, y, self.kind(x, y))))
    }

    /// The columns and the rows of `rect` that are on the device.
    fn clip(&self, rect: Rect) -> (Range<Cells>, Range<Cells>) {
        let clip = |from: Cells, size: Cells, limit: Cells| from.max(0)..from.saturating_add(size).min(limit);
        (clip(rect.x, rect.width, self.width()), clip(rect.y, rect.height, self.height()))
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
            'I' | 'T' => Self::Static,
            'K' => Self::Spine,
            'F' => Self::Configuration,
            '.' => Self::Hole,
            'l' | 'm' | 'b' | 'd' => Self::Cut,
            _ => return None,
        })
    }

    pub fn is_reconfigurable(self) -> bool {
        matches!(self, Self::Logic | Self::MemoryLogic | Self::BlockRam | Self::Dsp)
    }

    /// The same, with all that has no sites as either `Static` or a `Hole`.
    pub fn coarse(self) -> Self {
        match self {
            Self::Spine | Self::Configuration => Self::Static,
            Self::Cut => Self::Hole,
            kind => kind,
        }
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
            _ => none,
        }
    }
}

impl Default for ColumnSize {
    fn default() -> Self {
        Self { luts: 400, ffs: 800, bram18: 20, dsp: 20 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resources_add_up_over_columns_and_rows() {
        let device = Device::from_map("tiny", &["LMBD", "LMBD"]);
        let expected = Resources { luts: 1600, lutram: 400, ffs: 3200, bram18: 40, dsp: 40 };
        assert_eq!(device.resources(device.rect()), expected);
    }
}
