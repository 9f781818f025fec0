//! All pblocks of a file, and which of them are reconfigurable partitions.
//!
//! `HD.RECONFIGURABLE` on a pblock's cell, or `RESET_AFTER_RECONFIG`, marks a partition. So does `SNAPPING_MODE`,
//! which shells also set on static pblocks: it does not count for one that lists the processor, nor for a parent
//! while some pblock without children has a mark. If nothing is marked, all pblocks that could be are partitions.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::Reader;
use super::draft::Draft;
use super::item::Item;
use super::tcl::Commands;
use crate::frontend::error::{Result, quoted};
use crate::frontend::provenance::Provenance;
use crate::frontend::source::Source;
use crate::model::{Pblock, limits};

/// The most remarks on single lines that are shown.
const REMARKS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::frontend) enum Role {
    Marked,
    /// A marked pblock lies in it.
    Container,
    Static,
}

pub(in crate::frontend) struct Pblocks<'a> {
    source: &'a Source,
    drafts: IndexMap<String, Draft<'a>>,
    /// In the same order.
    roles: Vec<Role>,
    reconfigurable_cells: Vec<Item<'a>>,
    remarks: Vec<(&'a str, String)>,
}

impl<'a> Pblocks<'a> {
    pub fn read(source: &'a Source) -> Result<Self> {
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
        let Reader { drafts, reconfigurable_cells, mut remarks, .. } = reader;
        if drafts.is_empty() {
            return Err(source.file_error("there is no `create_pblock` in this file"));
        }
        for mark in reconfigurable_cells.iter().filter(|mark| !drafts.values().any(|draft| draft.holds(mark)))
        {
            let cell = quoted(&mark.text);
            remarks.push((
                mark.at,
                format!("the cell {cell} is reconfigurable, but no pblock is seen to hold it"),
            ));
        }
        let mut pblocks = Self { source, drafts, roles: Vec::new(), reconfigurable_cells, remarks };
        pblocks.roles = pblocks.find_roles();
        Ok(pblocks)
    }

    fn find_roles(&self) -> Vec<Role> {
        let is_certain = |draft: &Draft| {
            draft.is_on("RESET_AFTER_RECONFIG")
                || self.reconfigurable_cells.iter().any(|cell| draft.holds(cell))
        };
        let snaps = |draft: &Draft| draft.is_on("SNAPPING_MODE") && !draft.lists_processor();
        let is_parent = |name: &str| self.drafts.values().any(|draft| draft.parent() == Some(name));
        let has_marked_leaf =
            self.drafts.iter().any(|(name, it)| !is_parent(name) && (is_certain(it) || snaps(it)));
        let role = |(name, draft): (&String, &Draft)| match is_certain(draft)
            || snaps(draft) && !(has_marked_leaf && is_parent(name))
        {
            true => Role::Marked,
            false => Role::Static,
        };
        let mut roles: Vec<Role> = self.drafts.iter().map(role).collect();
        let marked: Vec<&str> = self
            .names()
            .zip(&roles)
            .filter(|(_, role)| **role == Role::Marked)
            .map(|(name, _)| name)
            .collect();
        for outer in marked.into_iter().flat_map(|name| self.lineage(name).skip(1)) {
            self.drafts.get_index_of(outer).into_iter().for_each(|index| roles[index] = Role::Container);
        }
        roles
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.drafts.keys().map(String::as_str)
    }

    pub fn role(&self, name: &str) -> Role {
        self.drafts.get_index_of(name).map_or(Role::Static, |index| self.roles[index])
    }

    /// The pblock `name`, its parent, that one's parent, and so on.
    pub fn lineage<'s>(&'s self, name: &'s str) -> impl Iterator<Item = &'s str> {
        std::iter::successors(Some(name), |name| self.drafts.get(*name)?.parent()).take(limits::NESTING)
    }

    pub fn is_partition(&self, name: &str) -> bool {
        match self.roles.contains(&Role::Marked) {
            true => self.role(name) == Role::Marked,
            false => {
                self.lineage(name).all(|name| !self.drafts.get(name).is_some_and(Draft::lists_processor))
            }
        }
    }

    pub fn partitions(&mut self) -> Result<Vec<Pblock>> {
        let mut remarks = Vec::new();
        let finish = |(name, draft): (&String, &Draft<'a>)| {
            draft.finish(self.source, name, &self.reconfigurable_cells, &mut remarks)
        };
        let partitions: Vec<Pblock> = self
            .drafts
            .iter()
            .filter(|(name, _)| self.is_partition(name))
            .map(finish)
            .collect::<Result<_>>()?;
        self.remarks.append(&mut remarks);
        if partitions.is_empty() {
            return Err(self.source.file_error("no pblock in this file is a reconfigurable partition"));
        }
        Ok(partitions)
    }

    /// The sites of the pblock `name`, which exists.
    pub fn outline(&self, name: &str) -> Result<Pblock> {
        self.drafts[name].outline(self.source, name)
    }

    pub fn note_remarks(&self, provenance: &mut Provenance) {
        let (source, remarks) = (self.source, &self.remarks);
        for (at, remark) in remarks.iter().take(REMARKS) {
            provenance.notes.insert(format!("{}: {remark}", source.file_and_line(source.span_of(at))));
        }
        if remarks.len() > REMARKS {
            provenance.note(source, format!("{} more lines are not read in full", remarks.len() - REMARKS));
        }
    }
}
