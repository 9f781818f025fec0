//! The pblocks of an existing XDC file. Constraints that do not bear on them are passed over.
//!
//! The file's commands are followed one by one, with its variables. Loops and conditions are not run, and only
//! Vivado could answer a query of the netlist. What cannot be worked out is an error where it would change a
//! partition's sites, and a note where it would change its cell or its properties.

mod commands;
mod draft;
mod item;
mod pblocks;
mod properties;
mod ranges;
mod substitution;
mod tcl;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use indexmap::IndexMap;

use self::draft::Draft;
use self::item::{Item, Stop};
pub(super) use self::pblocks::{Pblocks, Role};
use super::error::{Result, quoted};
use super::provenance::Provenance;
use super::source::Source;
use crate::model::Pblock;

/// What the commands so far have set up.
struct Reader<'a> {
    source: &'a Source,
    drafts: IndexMap<String, Draft<'a>>,
    /// The cells with `HD.RECONFIGURABLE`.
    reconfigurable_cells: Vec<Item<'a>>,
    /// `None` for a value that cannot be worked out.
    variables: HashMap<String, Option<Vec<Item<'a>>>>,
    /// Bytes copied out of variables, which can double with each line.
    copied_bytes: usize,
    /// Levels of brackets around the word in hand.
    depth: usize,
    /// Whether `current_instance` has made the paths of cells relative.
    is_scoped: bool,
    /// Each with the slice of the source that it is about.
    remarks: Vec<(&'a str, String)>,
}

/// Reads the reconfigurable partitions, and notes which pblocks are left out.
pub(super) fn read_pblocks(source: &Source, provenance: &mut Provenance) -> Result<Vec<Pblock>> {
    let mut pblocks = Pblocks::read(source)?;
    let partitions = pblocks.partitions()?;
    for name in pblocks.names().filter(|name| !pblocks.is_partition(name)) {
        let cause = match pblocks.role(name) {
            Role::Container => "it holds other partitions",
            _ => "nothing marks it as reconfigurable",
        };
        provenance.note(source, format!("pblock {} is left out: {cause}", quoted(name)));
    }
    pblocks.note_remarks(provenance);
    Ok(partitions)
}

impl<'a> Reader<'a> {
    fn refuse(&self, at: &str, message: impl AsRef<str>) -> Stop<'a> {
        Stop::Error(self.source.error(self.source.span_of(at), message))
    }
}
