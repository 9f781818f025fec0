//! Vivado's view of a region: ranges of named sites, and the way between them and a device's coordinates.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::{Cells, ColumnKind, Device, Rect};

/// Four LUTs to a slice, and two slices side by side in a column.
const LUTS_PER_SLICE_ROW: u64 = 8;

/// A pblock as an XDC file states it. It displays as its name and where it was read.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Pblock {
    pub name: String,
    pub cell: Option<String>,
    pub ranges: Vec<SiteRange>,
    /// The file and line, for messages.
    #[serde(skip)]
    pub origin: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum SiteKind {
    Slice,
    Dsp48,
    Ramb18,
    Ramb36,
}

/// It displays as Vivado writes it: `SLICE_X32Y50:SLICE_X35Y99`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SiteRange {
    pub kind: SiteKind,
    pub x: RangeInclusive<i64>,
    pub y: RangeInclusive<i64>,
}

/// The numbering of one kind of site on one device.
struct SiteGrid {
    kind: SiteKind,
    /// The device's columns that hold such sites in any row, from the left.
    columns: Vec<Cells>,
    /// Sites across one column.
    across: i64,
    /// Sites up one clock region.
    up: i64,
}

impl SiteKind {
    pub const ALL: [Self; 4] = [Self::Slice, Self::Dsp48, Self::Ramb18, Self::Ramb36];

    pub fn name(self) -> &'static str {
        match self {
            Self::Slice => "SLICE",
            Self::Dsp48 => "DSP48",
            Self::Ramb18 => "RAMB18",
            Self::Ramb36 => "RAMB36",
        }
    }

    fn lies_in(self, column: ColumnKind) -> bool {
        match self {
            Self::Slice => matches!(column, ColumnKind::Logic | ColumnKind::MemoryLogic),
            Self::Dsp48 => column == ColumnKind::Dsp,
            Self::Ramb18 | Self::Ramb36 => column == ColumnKind::BlockRam,
        }
    }
}

impl SiteGrid {
    fn new(device: &Device, kind: SiteKind) -> Self {
        let holds_sites = |&x: &Cells| device.rows.iter().any(|row| kind.lies_in(row[x as usize]));
        let (across, up) = match kind {
            SiteKind::Slice => (2, device.column.luts / LUTS_PER_SLICE_ROW),
            SiteKind::Dsp48 => (1, device.column.dsp),
            SiteKind::Ramb18 => (1, device.column.bram18),
            SiteKind::Ramb36 => (1, device.column.bram18 / 2),
        };
        Self {
            kind,
            columns: (0..device.width()).filter(holds_sites).collect(),
            across,
            up: up.max(1) as i64,
        }
    }

    /// The sites within `rect`, if there are any.
    fn range_in(&self, rect: Rect) -> Option<SiteRange> {
        let sites_left_of =
            |x: Cells| self.columns.partition_point(|&column| column < x) as i64 * self.across;
        let x = sites_left_of(rect.x)..=sites_left_of(rect.x + rect.width) - 1;
        let y = rect.y * self.up..=(rect.y + rect.height) * self.up - 1;
        (!x.is_empty()).then_some(SiteRange { kind: self.kind, x, y })
    }

    /// Whether `ranges` together hold every site of this kind in one cell.
    fn covers(&self, ranges: &[SiteRange], x: Cells, y: Cells) -> bool {
        let listed = |x, y| {
            ranges.iter().any(|range| range.kind == self.kind && range.x.contains(&x) && range.y.contains(&y))
        };
        self.range_in(Rect { x, y, width: 1, height: 1 })
            .is_some_and(|mut cell| cell.x.all(|x| cell.y.clone().all(|y| listed(x, y))))
    }
}

impl Device {
    /// One range for each kind of site in the partition `rect`.
    pub fn site_ranges(&self, rect: Rect) -> Vec<SiteRange> {
        SiteKind::ALL.into_iter().filter_map(|kind| SiteGrid::new(self, kind).range_in(rect)).collect()
    }
}

impl Pblock {
    /// The largest legal partition of which the pblock lists every site.
    pub fn snap_inward(&self, device: &Device) -> Result<Rect, String> {
        let grids = SiteKind::ALL.map(|kind| SiteGrid::new(device, kind));
        let whole = Rect { x: 0, y: 0, width: device.width(), height: device.height() };
        let all_sites = device.site_ranges(whole);
        if let Some(range) = self.ranges.iter().find(|range| !all_sites.iter().any(|all| all.holds(range))) {
            return Err(format!("{self} has the range {range}, which is not on {}", device.name));
        }

        let mut listed = vec![vec![false; whole.width as usize]; whole.height as usize];
        for (x, y, column) in device.cells(whole) {
            // RAMB18 and RAMB36 are two names for the same memory, so either will do.
            listed[y as usize][x as usize] =
                grids.iter().any(|grid| grid.kind.lies_in(column) && grid.covers(&self.ranges, x, y));
        }
        largest_rectangle(&listed, device.align as usize).ok_or_else(|| {
            format!(
                "{self} holds no legal partition of {}: that takes every site of {} adjacent columns over a \
                 whole clock region",
                device.name, device.align
            )
        })
    }

    /// Whether the pblock lists no site outside `rect`.
    pub fn lies_within(&self, device: &Device, rect: Rect) -> bool {
        let inside = device.site_ranges(rect);
        self.ranges.iter().all(|range| inside.iter().any(|all| all.holds(range)))
    }
}

/// The largest rectangle of true cells whose left and right edges are multiples of `align`.
fn largest_rectangle(cells: &[Vec<bool>], align: usize) -> Option<Rect> {
    let mut best: Option<Rect> = None;
    for bottom in 0..cells.len() {
        let mut full = vec![true; cells[bottom].len() / align];
        for (rows_below, row) in cells[bottom..].iter().enumerate() {
            let mut width = 0;
            for (step, group) in row.chunks_exact(align).enumerate() {
                full[step] &= group.iter().all(|&cell| cell);
                width = if full[step] { width + align as Cells } else { 0 };
                let height = rows_below as Cells + 1;
                if width * height > best.map_or(0, |best| best.width * best.height) {
                    let x = ((step + 1) * align) as Cells - width;
                    best = Some(Rect { x, y: bottom as Cells, width, height });
                }
            }
        }
    }
    best
}

impl SiteRange {
    fn holds(&self, other: &Self) -> bool {
        let spans =
            |a: &RangeInclusive<i64>, b: &RangeInclusive<i64>| a.contains(b.start()) && a.contains(b.end());
        self.kind == other.kind && spans(&self.x, &other.x) && spans(&self.y, &other.y)
    }
}

impl fmt::Display for SiteRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, x, y) = (self.kind.name(), &self.x, &self.y);
        write!(f, "{name}_X{}Y{}:{name}_X{}Y{}", x.start(), y.start(), x.end(), y.end())
    }
}

/// Where it was read does not count, so that a sweep can go on in another folder.
impl PartialEq for Pblock {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.cell, &self.ranges) == (&other.name, &other.cell, &other.ranges)
    }
}

impl fmt::Display for Pblock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "pblock `{}` ({})", self.name, self.origin)
    }
}
