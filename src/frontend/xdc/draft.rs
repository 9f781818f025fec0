//! A pblock as far as it has been read. Whether its faults matter shows only at the end, as it may be static.

use std::collections::BTreeMap;

use super::item::{Evaluated, Item};
use super::properties::is_on;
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

    pub fn is_on(&self, property: &str) -> bool {
        self.properties.get(property).is_some_and(|value| is_on(value))
    }

    pub fn parent(&self) -> Option<&str> {
        self.properties.get("PARENT").map(String::as_str).filter(|&parent| parent != "ROOT")
    }

    pub fn lists_processor(&self) -> bool {
        let is_processor = |range: &Item| {
            ["PS7_", "PS8_"].iter().any(|site| range.text.to_ascii_uppercase().starts_with(site))
        };
        self.ranges.iter().flatten().any(|(range, removes)| !removes && is_processor(range))
    }

    /// With its sites, and no cell or properties.
    pub fn outline(&self, source: &Source, name: &str) -> Result<Pblock> {
        let (span, ranges) =
            (source.span_of(self.at), self.ranges.as_ref().map_err(|stop| stop.clone().into_error(source))?);
        if !(1..=RANGES).contains(&ranges.len()) {
            return Err(source
                .error(span, format!("pblock {} must have from 1 to {RANGES} site ranges", quoted(name))));
        }
        let ranges = ranges
            .iter()
            .map(|(range, removes)| read_range(source, range, *removes))
            .collect::<Result<_>>()?;
        Ok(Pblock { name: name.to_owned(), ranges, origin: source.file_and_line(span), ..Pblock::default() })
    }

    pub fn finish(
        &self,
        source: &Source,
        name: &str,
        reconfigurable_cells: &[Item],
        remarks: &mut Vec<(&'a str, String)>,
    ) -> Result<Pblock> {
        let (outline, pblock, mut properties) =
            (self.outline(source, name)?, quoted(name), self.properties.clone());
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
        if properties.remove("PARENT").is_some() {
            remarks.push((self.at, format!("pblock {pblock} is written back without its `PARENT`")));
        }
        let hierarchical = cell.is_some_and(Item::is_hierarchical);
        Ok(Pblock { cell: cell.map(|cell| cell.text.clone()), hierarchical, properties, ..outline })
    }
}
