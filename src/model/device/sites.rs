//! Vivado's names for the places on a device, and the way between them and the device's coordinates.

use std::fmt;
use std::ops::RangeInclusive;

use super::{ColumnKind, Device};
use crate::model::{Cells, Rect};

/// Four LUTs to a slice, and two slices side by side in a column.
const LUTS_PER_SLICE_ROW: u64 = 8;

/// What a range in a pblock counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SiteKind {
    Slice,
    Dsp48,
    Ramb18,
    Ramb36,
    /// Stands for all the sites in it.
    ClockRegion,
}

/// It displays as Vivado writes it: `SLICE_X32Y50:SLICE_X35Y99`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SiteRange {
    pub kind: SiteKind,
    pub x: RangeInclusive<i64>,
    pub y: RangeInclusive<i64>,
    /// Whether it takes sites out of those that the ranges before it list.
    pub removes: bool,
}

/// The numbering of one kind of site on one device.
pub(in crate::model) struct SiteGrid {
    /// For each X of a site's name, the columns of the device in which it lies.
    pub columns: Vec<RangeInclusive<Cells>>,
    /// Sites up one clock region.
    pub up: i64,
}

impl SiteKind {
    pub const ALL: [Self; 5] = [Self::Slice, Self::Dsp48, Self::Ramb18, Self::Ramb36, Self::ClockRegion];

    pub fn name(self) -> &'static str {
        match self {
            Self::Slice => "SLICE",
            Self::Dsp48 => "DSP48",
            Self::Ramb18 => "RAMB18",
            Self::Ramb36 => "RAMB36",
            Self::ClockRegion => "CLOCKREGION",
        }
    }

    /// The smallest sites of a column, if it has any.
    pub(in crate::model) fn of(column: ColumnKind) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.lies_in(column))
    }

    fn lies_in(self, column: ColumnKind) -> bool {
        match self {
            Self::Slice => matches!(column, ColumnKind::Logic | ColumnKind::MemoryLogic),
            Self::Dsp48 => column == ColumnKind::Dsp,
            Self::Ramb18 | Self::Ramb36 => column == ColumnKind::BlockRam,
            Self::ClockRegion => false,
        }
    }
}

impl Device {
    pub(in crate::model) fn site_grid(&self, kind: SiteKind) -> SiteGrid {
        let (across, up) = match kind {
            SiteKind::Slice => (2, self.column.luts / LUTS_PER_SLICE_ROW),
            SiteKind::Dsp48 => (1, self.column.dsp),
            SiteKind::Ramb18 => (1, self.column.bram18),
            SiteKind::Ramb36 => (1, self.column.bram18 / 2),
            SiteKind::ClockRegion => return SiteGrid { columns: self.clock_region_columns(), up: 1 },
        };
        let holds_sites = |&x: &Cells| self.rows.iter().any(|row| kind.lies_in(row[x as usize]));
        let columns = (0..self.width()).filter(holds_sites).flat_map(|x| vec![x..=x; across]).collect();
        SiteGrid { columns, up: up.max(1) as i64 }
    }

    /// A clock region ends at the spine.
    fn clock_region_columns(&self) -> Vec<RangeInclusive<Cells>> {
        let is_spine = |&x: &Cells| (0..self.height()).any(|y| self.kind(x, y) == ColumnKind::Spine);
        let lasts = (0..self.width() - 1).filter(is_spine).chain([self.width() - 1]);
        lasts.scan(0, |first, last| Some(std::mem::replace(first, last + 1)..=last)).collect()
    }

    /// All the sites in `rect`. A kind has several ranges where a corner of a single one would lie in a hole.
    pub(in crate::model) fn site_ranges(&self, rect: Rect) -> Vec<SiteRange> {
        let mut ranges: Vec<SiteRange> = Vec::new();
        for kind in SiteKind::ALL {
            let SiteGrid { columns, up } = self.site_grid(kind);
            for row in self.clip(rect).1 {
                let is_there =
                    |x: Cells| (rect.x..rect.right()).contains(&x) && kind.lies_in(self.kind(x, row));
                let mut numbers =
                    (0..).zip(&columns).filter(|(_, x)| is_there(*x.start())).map(|(number, _)| number);
                let Some(first) = numbers.next() else { continue };
                let (x, y) = (first..=numbers.last().unwrap_or(first), row * up..=(row + 1) * up - 1);
                match ranges.last_mut() {
                    Some(below) if (below.kind, &below.x, below.y.end() + 1) == (kind, &x, *y.start()) => {
                        below.y = *below.y.start()..=*y.end();
                    }
                    _ => ranges.push(SiteRange { kind, x, y, removes: false }),
                }
            }
        }
        ranges
    }
}

impl fmt::Display for SiteRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, x, y) = (self.kind.name(), &self.x, &self.y);
        write!(f, "{name}_X{}Y{}:{name}_X{}Y{}", x.start(), y.start(), x.end(), y.end())
    }
}
