//! Vivado's commands that make, find and change pblocks.

use super::Reader;
use super::draft::Draft;
use super::item::{Evaluated, Item, Kind, Stop, if_known, matches};
use super::properties::mentions_mark;
use super::tcl::Word;
use crate::frontend::error::quoted;
use crate::model::limits;

/// The commands that change which sites or cells a pblock has.
const CHANGING: [&str; 6] = [
    "create_pblock",
    "resize_pblock",
    "move_pblock",
    "delete_pblock",
    "add_cells_to_pblock",
    "remove_cells_from_pblock",
];

impl<'a> Reader<'a> {
    pub fn run(&mut self, command: Word<'a>, arguments: &[Word<'a>]) -> Evaluated<'a, ()> {
        let operands = operands(arguments);
        match (command.0, &operands[..]) {
            ("set", _) if arguments.len() == 2 => self.set(arguments[0], arguments[1])?,
            ("create_pblock", _) => drop(self.create(command, arguments)?),
            ("resize_pblock" | "move_pblock", _) => self.resize(command, arguments)?,
            ("add_cells_to_pblock", [pblock, cells @ ..]) => {
                let cells = if_known(self.cells(cells))?;
                self.draft(*pblock)?.add_cells(cells, command.0);
            }
            ("remove_cells_from_pblock", [pblock, cells @ ..]) => {
                let cells = if_known(self.cells(cells))?;
                self.draft(*pblock)?.remove_cells(cells, command.0);
            }
            ("delete_pblock" | "delete_pblocks", pblocks) => {
                let patterns = self.names(pblocks)?;
                self.drafts.retain(|name, _| !patterns.iter().any(|pattern| matches(&pattern.text, name)));
            }
            ("set_property", _) => self.set_property(command, arguments)?,
            ("current_instance", instance) => self.is_scoped = !instance.is_empty(),
            ("source" | "read_xdc", _) => {
                self.remarks.push((
                    command.0,
                    format!("{} is not followed, so no pblock is taken from that file", quoted(command.0)),
                ));
            }
            ("puts", _) => {}
            _ => self.pass_over(command, arguments)?,
        }
        Ok(())
    }

    /// Makes sure that nothing is lost with a command that is not run, such as a loop.
    fn pass_over(&mut self, command: Word<'a>, arguments: &[Word<'a>]) -> Evaluated<'a, ()> {
        let texts = || [command.0].into_iter().chain(arguments.iter().map(|word| word.0));
        if texts().any(|text| CHANGING.iter().any(|name| text.contains(name))) {
            // Even in a variable that is never used, the change would be lost.
            return Err(Stop::Unknown(command.0).into_error(self.source).into());
        }
        if command.0 != "get_property" && texts().any(mentions_mark) {
            let remark = format!(
                "{} is not run, so it marks no pblock as reconfigurable or static",
                quoted(command.0)
            );
            self.remarks.push((command.0, remark));
        }
        self.forget_assigned(command, arguments);
        Ok(())
    }

    pub fn create(&mut self, command: Word<'a>, arguments: &[Word<'a>]) -> Evaluated<'a> {
        let names = self.names(&operands(arguments)).map_err(|stop| stop.into_error(self.source))?;
        let [name] = &names[..] else { return Err(self.refuse(command.0, "`create_pblock` takes one name")) };
        let place = self.source.place(self.source.span_of(name.at));
        place.check_name(&name.text)?;
        if self.drafts.insert(name.text.clone(), Draft::new(command.0)).is_some() {
            return Err(place.error(format!("there already is a pblock {}", quoted(&name.text))).into());
        }
        place.check_limit(self.drafts.len(), limits::PBLOCKS, "pblocks")?;
        Ok(vec![Item { kind: Kind::Pblock, ..name.clone() }])
    }

    /// Vivado removes before it adds: its editor writes a change as `-add NEW -remove OLD`.
    fn resize(&mut self, command: Word<'a>, arguments: &[Word<'a>]) -> Evaluated<'a, ()> {
        let (mut pblock, mut added, mut removed) = (None, Vec::new(), Vec::new());
        let (mut replace, mut unknown) = (false, None);
        let mut words = arguments.iter().copied();
        while let Some(word) = words.next() {
            let mut value = || {
                words.next().ok_or_else(|| self.refuse(word.0, format!("{} lacks its value", quoted(word.0))))
            };
            if word.is_option("-add") {
                added.push(value()?);
            } else if word.is_option("-remove") {
                removed.push(value()?);
            } else if word.is_option("-locs") {
                value()?;
            } else if word.is_option("-replace") {
                replace = true;
            } else if word.0.starts_with('-') && !word.is_chatter() {
                unknown = Some(word.0);
                words.next();
            } else if !word.is_chatter() && pblock.replace(word).is_some() {
                return Err(self.refuse(word.0, "this must name one pblock; put several ranges in braces"));
            }
        }
        let pblock =
            pblock.ok_or_else(|| self.refuse(command.0, format!("{} names no pblock", quoted(command.0))))?;
        let [removed, added] = [removed, added].map(|words| self.names(&words));
        let draft = self.draft(pblock)?;
        if replace {
            draft.ranges = Ok(Vec::new());
        }
        draft.change_ranges(removed, true);
        draft.change_ranges(unknown.map_or(added, |option| Err(Stop::Unknown(option))), false);
        Ok(())
    }

    pub fn get_pblocks(&mut self, arguments: &[Word<'a>]) -> Evaluated<'a> {
        if let Some(option) = arguments.iter().find(|word| word.0.starts_with('-') && !word.is_chatter()) {
            return Err(Stop::Unknown(option.0));
        }
        let patterns = match &operands(arguments)[..] {
            [] => vec![Item::text("*", "")],
            words => self.names(words)?,
        };
        let mut pblocks = Vec::new();
        for Item { text, at, .. } in patterns {
            let mut names: Vec<&String> = self.drafts.keys().filter(|name| matches(&text, name)).collect();
            // A pattern that finds nothing stays, for the message of the command that needs a pblock.
            names.extend(names.is_empty().then_some(&text));
            pblocks.extend(names.into_iter().map(|name| Item { text: name.clone(), kind: Kind::Pblock, at }));
        }
        Ok(pblocks)
    }

    pub fn get_cells(&mut self, arguments: &[Word<'a>]) -> Evaluated<'a> {
        let is_hierarchical = |word: &Word| word.is_option("-hierarchical");
        let is_query = |word: &&Word| word.0.starts_with('-') && !word.is_chatter() && !is_hierarchical(word);
        if let Some(option) = arguments.iter().find(is_query) {
            return Err(Stop::Unknown(option.0));
        }
        let everywhere = arguments.iter().any(is_hierarchical);
        let cell = |item: Item<'a>| Item {
            kind: Kind::Cell { hierarchical: everywhere || item.is_hierarchical() },
            ..item
        };
        Ok(self.cells(&operands(arguments))?.into_iter().map(cell).collect())
    }

    /// The paths from the top of the netlist that `words` give.
    fn cells(&mut self, words: &[Word<'a>]) -> Evaluated<'a> {
        match words.first() {
            Some(_) if !self.is_scoped => self.names(words),
            word => Err(Stop::Unknown(word.map_or("", |word| word.0))),
        }
    }

    fn draft(&mut self, pblock: Word<'a>) -> Evaluated<'a, &mut Draft<'a>> {
        let found = self.get_pblocks(&[pblock]).map_err(|stop| stop.into_error(self.source))?;
        let [Item { text: name, .. }] = &found[..] else {
            return Err(self.refuse(pblock.0, format!("this must name one pblock, not {}", found.len())));
        };
        let Some(index) = self.drafts.get_index_of(name) else {
            let message = format!("no pblock {} has been created", quoted(name));
            let error = self.source.error(self.source.span_of(pblock.0), message);
            return Err(error.suggesting(name, self.drafts.keys().map(String::as_str)).into());
        };
        Ok(&mut self.drafts[index])
    }
}

/// The words that are no options.
fn operands<'a>(arguments: &[Word<'a>]) -> Vec<Word<'a>> {
    arguments.iter().copied().filter(|word| !word.0.starts_with('-')).collect()
}
