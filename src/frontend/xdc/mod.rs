//! The pblocks of an existing XDC file. Constraints that do not bear on them are passed over.
//!
//! The file's commands are followed one by one, with its variables. Loops and conditions are not run, and only
//! Vivado could answer a query of the netlist. What cannot be worked out is an error where it would change a
//! partition's sites, and a note where it would change its cell or its properties.

mod commands;
mod draft;
mod item;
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
use self::tcl::Commands;
use super::error::{Result, quoted};
use super::provenance::Provenance;
use super::source::Source;
use crate::model::Pblock;

/// The most remarks on single lines that are shown.
const REMARKS: usize = 20;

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

/// Reads the reconfigurable partitions. If any pblock is marked as one, the others are left out.
pub(super) fn read_pblocks(source: &Source, provenance: &mut Provenance) -> Result<Vec<Pblock>> {
    let mut reader = Reader {
        source,
        drafts: IndexMap::new(),
        reconfigurable_cells: Vec::new(),
        variables: HashMap::new(),
        copied_bytes: 0,
        depth: 0,
        is_scoped: false,
        remarks: Vec::new(),
    };
    let mut commands = Commands::new(source, source.text());
    while let [name, arguments @ ..] = &commands.next_command()?[..] {
        reader.run(*name, arguments).map_err(|stop| stop.into_error(source))?;
    }

    let Reader { drafts, reconfigurable_cells: marks, mut remarks, .. } = reader;
    if drafts.is_empty() {
        return Err(source.file_error("there is no `create_pblock` in this file"));
    }
    for mark in marks.iter().filter(|mark| !drafts.values().any(|draft| draft.holds(mark))) {
        let cell = quoted(&mark.text);
        remarks
            .push((mark.at, format!("the cell {cell} is reconfigurable, but no pblock is seen to hold it")));
    }
    let any_marked = drafts.values().any(|draft| draft.is_marked(&marks));
    let mut pblocks = Vec::new();
    for (name, draft) in drafts {
        if any_marked && !draft.is_marked(&marks) {
            let name = quoted(&name);
            provenance.note(source, format!("pblock {name} is left out: nothing marks it as reconfigurable"));
        } else {
            pblocks.push(draft.finish(source, name, &marks, &mut remarks)?);
        }
    }
    for (at, remark) in remarks.iter().take(REMARKS) {
        provenance.notes.insert(format!("{}: {remark}", source.file_and_line(source.span_of(at))));
    }
    if remarks.len() > REMARKS {
        provenance.note(source, format!("{} more lines are not read in full", remarks.len() - REMARKS));
    }
    Ok(pblocks)
}

impl<'a> Reader<'a> {
    fn refuse(&self, at: &str, message: impl AsRef<str>) -> Stop<'a> {
        Stop::Error(self.source.error(self.source.span_of(at), message))
    }
}
