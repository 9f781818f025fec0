//! A pblock as far as it has been read. Whether its faults matter shows only at the end, as it may be static.

use std::collections::BTreeMap;

use super::item::{Evaluated, Item};
use super::properties::{PBLOCK_MARKS, is_on};
use super::ranges::read_range;
use crate::frontend::error::{Result, quoted};
use crate::frontend::source::Source;
use crate::model::Pblock;

/// The most site ranges in one pblock.
const RANGES: usize = 1000;

pub(super) struct Draft<'a> {
    /// The command that created it.
    at: &'a str,
    /// Each with whether it removes sites.
    pub ranges: Evaluated<'a, Vec<(Item<'a>, bool)>>,
    cells: Vec<Item<'a>>,
    /// A command whose cells cannot be worked out.
    unknown_cells: Option<&'a str>,
    pub properties: BTreeMap<String, String>,
}

impl<'a> Draft<'a> {
    pub fn new(at: &'a str) -> Self {
        Self {
            at,
            ranges: Ok(Vec::new()),
            cells: Vec::new(),
            unknown_cells: None,
            properties: BTreeMap::new(),
        }
    }

    pub fn change_ranges(&mut self, change: Evaluated<'a>, removes: bool) {
        match (&mut self.ranges, change) {
            (Ok(ranges), Ok(change)) => ranges.extend(change.into_iter().map(|range| (range, removes))),
            (Ok(_), Err(stop)) => self.ranges = Err(stop),
            (Err(_), _) => {}
        }
    }

    pub fn add_cells(&mut self, cells: Option<Vec<Item<'a>>>, at: &'a str) {
        match cells {
            Some(cells) => self.cells.extend(cells),
            None => self.unknown_cells = Some(at),
        }
    }

    pub fn remove_cells(&mut self, cells: Option<Vec<Item<'a>>>, at: &'a str) {
        match cells {
            Some(cells) => self.cells.retain(|own| !cells.iter().any(|cell| cell.may_be(own))),
            None => self.unknown_cells = Some(at),
        }
    }

    pub fn holds(&self, cell: &Item) -> bool {
        self.cells.iter().any(|own| own.may_be(cell))
    }

    pub fn is_marked(&self, reconfigurable_cells: &[Item]) -> bool {
        PBLOCK_MARKS.iter().any(|&mark| self.properties.get(mark).is_some_and(|value| is_on(value)))
            || reconfigurable_cells.iter().any(|cell| self.holds(cell))
    }

    pub fn finish(
        mut self,
        source: &Source,
        name: String,
        reconfigurable_cells: &[Item],
        remarks: &mut Vec<(&'a str, String)>,
    ) -> Result<Pblock> {
        let (span, pblock) = (source.span_of(self.at), quoted(&name));
        let ranges = self.ranges.map_err(|stop| stop.into_error(source))?;
        if !(1..=RANGES).contains(&ranges.len()) {
            return Err(
                source.error(span, format!("pblock {pblock} must have from 1 to {RANGES} site ranges"))
            );
        }

        let is_marked = |cell: &&Item| reconfigurable_cells.iter().any(|mark| mark.may_be(cell));
        let cell = self.cells.iter().find(is_marked).or(self.cells.first());
        if let Some(at) = self.unknown_cells {
            let remark = format!(
                "it would take Vivado to find this cell of pblock {pblock}; give its path in `cell_paths`"
            );
            remarks.push((at, remark));
        }
        if let Some(cell) = cell.filter(|cell| self.cells.iter().any(|other| other.text != cell.text)) {
            remarks.push((
                cell.at,
                format!("pblock {pblock} has several cells, of which only {} is kept", quoted(&cell.text)),
            ));
        }
        if self.properties.remove("PARENT").is_some() {
            remarks.push((self.at, format!("pblock {pblock} is written back without its `PARENT`")));
        }
        Ok(Pblock {
            name,
            cell: cell.map(|cell| cell.text.clone()),
            hierarchical: cell.is_some_and(Item::is_hierarchical),
            ranges: ranges
                .iter()
                .map(|(range, removes)| read_range(source, range, *removes))
                .collect::<Result<_>>()?,
            properties: self.properties,
            bitstream_bytes: None,
            origin: source.file_and_line(span),
        })
    }
}
