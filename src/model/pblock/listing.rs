//! The sites that a pblock lists, column by column, and the pairs that Vivado makes of them.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::model::{Cells, ColumnKind, Device, Rect, Resources, SiteKind, SiteRange};

pub(super) struct Listing<'a> {
    device: &'a Device,
    /// For each column of the device, the stacks of sites that stand side by side in it.
    columns: Vec<Vec<Stack>>,
}

/// The sites of one X, from the bottom of the device. Block RAM is counted in RAMB18.
struct Stack {
    kind: SiteKind,
    /// Sites up one clock region.
    up: usize,
    listed: FixedBitSet,
}

impl<'a> Listing<'a> {
    /// The error is a range that is not on the device.
    pub fn new<'r>(device: &'a Device, ranges: &'r [SiteRange]) -> Result<Self, &'r SiteRange> {
        let grids = SiteKind::ALL.map(|kind| device.site_grid(kind));
        let mut columns: Vec<Vec<Stack>> = (0..device.width()).map(|_| Vec::new()).collect();
        for kind in [SiteKind::Slice, SiteKind::Dsp48, SiteKind::Ramb18] {
            let (grid, rows) = (&grids[kind as usize], device.rows.len());
            let up = grid.up as usize;
            for x in &grid.columns {
                columns[*x.start() as usize].push(Stack {
                    kind,
                    up,
                    listed: FixedBitSet::with_capacity(up * rows),
                });
            }
        }

        for range in ranges {
            let grid = &grids[range.kind as usize];
            let ((&left, &right), (&bottom, &top)) =
                ((range.x.start(), range.x.end()), (range.y.start(), range.y.end()));
            let is_within = |first, last, count| 0 <= first && first <= last && last < count;
            if !is_within(left, right, grid.columns.len() as i64)
                || !is_within(bottom, top, grid.up * device.height())
            {
                return Err(range);
            }
            for number in left as usize..=right as usize {
                let xs = &grid.columns[number];
                let stacks = columns[*xs.start() as usize..=*xs.end() as usize].iter_mut();
                for (side, stack) in stacks.flat_map(|stacks| stacks.iter_mut().enumerate()) {
                    if range.kind != SiteKind::Slice || side == number % 2 {
                        let sites = rescaled(bottom as usize..top as usize + 1, grid.up as usize, stack.up);
                        stack.listed.set_range(sites, !range.removes);
                    }
                }
            }
        }
        Ok(Self { device, columns })
    }

    /// Whether any site of one cell is listed.
    pub fn touches(&self, x: Cells, y: Cells) -> bool {
        self.device.kind(x, y) != ColumnKind::Hole
            && self.columns[x as usize].iter().any(|stack| stack.listed.contains_any_in_range(stack.row(y)))
    }

    /// Whether the pblock reaches over every column of `pair`.
    pub fn takes(&self, pair: Rect) -> bool {
        self.device.cells(pair).all(|(x, y, kind)| self.touches(x, y) || self.passes_over(x, y, kind))
    }

    /// Whether a cell of which nothing is listed goes with its neighbours. Block RAM and DSPs between listed
    /// slices do, unless their column is listed in another row: Vivado then takes them to be left out on purpose.
    fn passes_over(&self, x: Cells, y: Cells, kind: ColumnKind) -> bool {
        let is_hard = |&x: &Cells| matches!(self.device.kind(x, y), ColumnKind::BlockRam | ColumnKind::Dsp);
        let neighbours = [(0..x).rfind(|x| !is_hard(x)), (x + 1..self.device.width()).find(|x| !is_hard(x))];
        let [left, right] = neighbours.map(|x| x.is_some_and(|x| self.touches(x, y)));
        match kind {
            ColumnKind::Configuration => right,
            ColumnKind::BlockRam | ColumnKind::Dsp => {
                left && right && self.columns[x as usize].iter().all(|stack| stack.listed.is_clear())
            }
            _ => false,
        }
    }

    /// The listed sites of a pair that it [takes](Self::takes), at the heights where all its slices are listed.
    pub fn resources(&self, pair: Rect) -> Resources {
        let cells = || self.device.cells(pair);
        if cells().any(|(.., kind)| kind == ColumnKind::Cut) {
            return Resources::default();
        }
        let stacks = |(x, _, kind): (Cells, Cells, ColumnKind)| {
            self.columns[x as usize].iter().filter(move |stack| SiteKind::of(kind) == Some(stack.kind))
        };
        let slices: Vec<&Stack> =
            cells().flat_map(stacks).filter(|stack| stack.kind == SiteKind::Slice).collect();
        let of_cell = |cell @ (_, y, kind)| {
            let stack = stacks(cell).next()?;
            let is_usable = |&site: &usize| {
                let is_beside = |slices: &&Stack| {
                    slices.listed.contains_all_in_range(rescaled(site..site + 1, stack.up, slices.up))
                };
                stack.listed[site] && slices.iter().all(is_beside)
            };
            let (usable, whole) =
                (stack.row(y).filter(is_usable).count() as u64, self.device.column.resources(kind));
            Some(Resources::from_fn(|resource| whole[resource] * usable / stack.up as u64))
        };
        cells().filter_map(of_cell).sum()
    }
}

impl Stack {
    fn row(&self, y: Cells) -> Range<usize> {
        y as usize * self.up..(y as usize + 1) * self.up
    }
}

/// The sites of a stack with `to` in each row that are level with `sites` of one with `from`.
fn rescaled(sites: Range<usize>, from: usize, to: usize) -> Range<usize> {
    sites.start * to / from..(sites.end * to).div_ceil(from)
}
