//! The pblocks of an existing XDC file. All other constraints are passed over.

mod tcl;

use indexmap::{IndexMap, IndexSet};

use self::tcl::{Commands, Word};
use super::error::{InputError, Result, quoted};
use super::provenance::Provenance;
use super::source::Source;
use crate::model::{Pblock, SiteKind, SiteRange, limits};

/// The most site ranges in one pblock.
const RANGES: usize = 1000;

/// Reads the reconfigurable partitions. If any pblock is marked as one, the others are left out.
pub(super) fn read_pblocks(source: &Source, provenance: &mut Provenance) -> Result<Vec<Pblock>> {
    let mut reader = Reader { source, drafts: IndexMap::new(), reconfigurable_cells: IndexSet::new() };
    let mut commands = Commands::new(source, source.text());
    while let [name, arguments @ ..] = &commands.next_command()?[..] {
        reader.run(*name, arguments)?;
    }

    let is_marked = |draft: &Draft| {
        draft.marked || draft.cells.iter().any(|cell| reader.reconfigurable_cells.contains(cell))
    };
    let any_marked = reader.drafts.values().any(is_marked);
    let mut pblocks = Vec::new();
    for (name, draft) in &reader.drafts {
        if any_marked && !is_marked(draft) {
            provenance.note(
                source,
                format!("pblock {} is left out: nothing marks it as reconfigurable", quoted(name)),
            );
        } else {
            pblocks.push(reader.finish(name, draft)?);
        }
    }
    if pblocks.is_empty() {
        return Err(source.file_error("there is no `create_pblock` in this file"));
    }
    Ok(pblocks)
}

/// A pblock as far as it has been read. Its texts are slices of the source.
#[derive(Default)]
struct Draft<'a> {
    ranges: Vec<&'a str>,
    cells: Vec<&'a str>,
    /// Whether it has a property that only reconfigurable partitions have.
    marked: bool,
}

struct Reader<'a> {
    source: &'a Source,
    drafts: IndexMap<&'a str, Draft<'a>>,
    reconfigurable_cells: IndexSet<&'a str>,
}

impl<'a> Reader<'a> {
    fn run(&mut self, command: Word<'a>, arguments: &[Word<'a>]) -> Result<()> {
        let operands: Vec<Word> = arguments.iter().copied().filter(|word| !is_option(word)).collect();
        match (command.0, &operands[..]) {
            ("create_pblock", &[name]) => self.create(name)?,
            ("resize_pblock", _) => self.resize(command, arguments)?,
            ("add_cells_to_pblock", &[pblock, ref cells @ ..]) => {
                // Cells that only Vivado could list, such as by a filter, give no path.
                let cells: Vec<_> =
                    cells.iter().flat_map(|&cells| self.names(cells, 0).unwrap_or_default()).collect();
                self.draft(pblock)?.cells.extend(cells);
            }
            ("delete_pblock" | "delete_pblocks", &[pblocks]) => {
                for name in self.names(pblocks, 0)? {
                    self.drafts.shift_remove(name);
                }
            }
            ("set_property", &[Word(property), value, objects]) => {
                self.set_property(property, value, objects)
            }
            ("create_pblock", _) => return Err(self.error(command.0, "`create_pblock` takes one name")),
            ("if" | "for" | "foreach" | "while" | "proc", _)
                if arguments.iter().any(|word| word.0.contains("_pblock")) =>
            {
                return Err(self.computed(command));
            }
            _ => {}
        }
        Ok(())
    }

    fn create(&mut self, name: Word<'a>) -> Result<()> {
        let name = name.literal().ok_or_else(|| self.computed(name))?;
        if self.drafts.insert(name, Draft::default()).is_some() {
            return Err(self.error(name, format!("there already is a pblock {}", quoted(name))));
        }
        if self.drafts.len() > limits::PBLOCKS {
            return Err(self.error(name, format!("there are more than {} pblocks", limits::PBLOCKS)));
        }
        Ok(())
    }

    fn resize(&mut self, command: Word<'a>, arguments: &[Word<'a>]) -> Result<()> {
        let (mut pblock, mut added, mut replace) = (None, Vec::new(), false);
        let mut words = arguments.iter().copied();
        while let Some(word) = words.next() {
            match word.0 {
                "-add" => added.extend(self.names(words.next().unwrap_or(word), 0)?),
                "-locs" => drop(words.next()),
                "-replace" => replace = true,
                "-quiet" | "-verbose" => {}
                _ if is_option(&word) || pblock.is_some() => {
                    let error =
                        self.error(word.0, format!("`resize_pblock` with {} cannot be read", quoted(word.0)));
                    return Err(
                        error.with_help("list the pblock's final ranges with `-add`, as `write_xdc` does")
                    );
                }
                _ => pblock = Some(word),
            }
        }
        let pblock = pblock.ok_or_else(|| self.error(command.0, "`resize_pblock` names no pblock"))?;
        let ranges = &mut self.draft(pblock)?.ranges;
        if replace {
            ranges.clear();
        }
        ranges.extend(added);
        Ok(())
    }

    fn set_property(&mut self, property: &str, value: Word<'a>, objects: Word<'a>) {
        let is_off = |value: &str| ["0", "false", "off"].iter().any(|off| value.eq_ignore_ascii_case(off));
        if value.literal().is_none_or(is_off) {
            return;
        }
        let Ok(names) = self.names(objects, 0) else { return };
        match property.to_ascii_uppercase().as_str() {
            "HD.RECONFIGURABLE" => self.reconfigurable_cells.extend(names),
            "RESET_AFTER_RECONFIG" | "SNAPPING_MODE" => {
                self.drafts
                    .iter_mut()
                    .filter(|(name, _)| names.contains(name))
                    .for_each(|(_, draft)| draft.marked = true);
            }
            _ => {}
        }
    }

    /// The names in a list, also where `get_pblocks`, `get_cells` or `list` stand around it.
    fn names(&self, word: Word<'a>, depth: usize) -> Result<Vec<&'a str>> {
        if let Some(list) = word.literal() {
            return Ok(list.split_whitespace().filter(|&name| name != "\\").collect());
        }
        let script = word.script().filter(|_| depth < 3).ok_or_else(|| self.computed(word))?;
        let words = Commands::new(self.source, script).next_command()?;
        let [Word("get_pblocks" | "get_cells" | "list"), arguments @ ..] = &words[..] else {
            return Err(self.computed(word));
        };
        let mut names = Vec::new();
        for &argument in arguments.iter().filter(|argument| argument.0 != "-quiet") {
            if is_option(&argument) {
                return Err(self.computed(word));
            }
            names.extend(self.names(argument, depth + 1)?);
        }
        Ok(names)
    }

    fn draft(&mut self, pblock: Word<'a>) -> Result<&mut Draft<'a>> {
        let [name] = self.names(pblock, 0)?[..] else {
            return Err(self.error(pblock.0, "this must name one pblock"));
        };
        let Some(index) = self.drafts.get_index_of(name) else {
            let error = self.error(name, format!("no pblock {} has been created", quoted(name)));
            return Err(error.suggesting(name, self.drafts.keys().copied()));
        };
        Ok(&mut self.drafts[index])
    }

    fn finish(&self, name: &'a str, draft: &Draft<'a>) -> Result<Pblock> {
        if !(1..=RANGES).contains(&draft.ranges.len()) {
            return Err(
                self.error(name, format!("pblock {} must have from 1 to {RANGES} site ranges", quoted(name)))
            );
        }
        let range = |text: &&str| {
            site_range(text).ok_or_else(|| {
                self.error(text, format!("{} is not a range of reconfigurable sites", quoted(text)))
                    .with_help(
                        "a range reads `SLICE_X0Y0:SLICE_X3Y49`, or the same with DSP48, RAMB18 or RAMB36",
                    )
            })
        };
        Ok(Pblock {
            name: name.to_owned(),
            cell: draft.cells.first().map(|&cell| cell.to_owned()),
            ranges: draft.ranges.iter().map(range).collect::<Result<_>>()?,
            origin: self.source.file_and_line(self.source.span_of(name)),
            properties: [("RESET_AFTER_RECONFIG", "true"), ("SNAPPING_MODE", "ON")]
                .map(|(name, value)| (name.into(), value.into()))
                .into(),
            ..Pblock::default()
        })
    }

    fn error(&self, text: &str, message: impl AsRef<str>) -> InputError {
        self.source.error(self.source.span_of(text), message)
    }

    fn computed(&self, word: Word) -> InputError {
        self.error(word.0, "pblocks are read without running Tcl, so this cannot be worked out")
            .with_help("let Vivado write the constraints out with `write_xdc`, and use that file")
    }
}

fn is_option(word: &Word) -> bool {
    word.0.starts_with('-')
}

/// Two opposite corners, or a single site.
fn site_range(text: &str) -> Option<SiteRange> {
    let (first, last) = text.split_once(':').unwrap_or((text, text));
    let ((kind, x0, y0), (last_kind, x1, y1)) = (site(first)?, site(last)?);
    (kind == last_kind).then(|| SiteRange {
        kind,
        x: x0.min(x1)..=x0.max(x1),
        y: y0.min(y1)..=y0.max(y1),
        removes: false,
    })
}

fn site(text: &str) -> Option<(SiteKind, i64, i64)> {
    let text = text.to_ascii_uppercase();
    let (kind, place) = text.split_once("_X")?;
    let (x, y) = place.split_once('Y')?;
    let kind = SiteKind::ALL.into_iter().find(|known| known.name() == kind)?;
    Some((kind, x.parse::<u32>().ok()?.into(), y.parse::<u32>().ok()?.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<(Vec<Pblock>, Vec<String>)> {
        let mut provenance = Provenance::default();
        Ok((
            read_pblocks(&Source::from_text("top.xdc", text), &mut provenance)?,
            provenance.notes.into_iter().collect(),
        ))
    }

    #[test]
    fn partitions_are_picked_out_of_other_constraints() {
        let (pblocks, notes) = read(
            "create_clock -period 10 [get_ports {clk[0]}]
             create_pblock static_side; resize_pblock static_side -add CLOCKREGION_X0Y0
             create_pblock left
             add_cells_to_pblock [get_pblocks left] [get_cells -quiet [list {top/lane[0].rp}]]
             resize_pblock [get_pblocks left] -add {SLICE_X0Y0:SLICE_X1Y1}
             resize_pblock -replace -add {SLICE_X35Y99:SLICE_X32Y50 \\\n DSP48_X2Y20:DSP48_X2Y39} left
             set_property HD.RECONFIGURABLE TRUE [get_cells {top/lane[0].rp}]",
        )
        .unwrap();
        let [left] = &pblocks[..] else { panic!("{pblocks:?}") };
        assert_eq!((left.cell.as_deref(), &left.origin[..]), (Some("top/lane[0].rp"), "top.xdc:3"));
        let ranges: Vec<String> = left.ranges.iter().map(ToString::to_string).collect();
        assert_eq!(ranges, ["SLICE_X32Y50:SLICE_X35Y99", "DSP48_X2Y20:DSP48_X2Y39"]);
        assert!(matches!(&notes[..], [note] if note.contains("`static_side` is left out")));
    }

    #[test]
    fn what_would_be_misread_is_refused_at_its_line() {
        for (command, cause) in [
            ("resize_pblock p -add $range", "without running Tcl"),
            ("foreach i {0 1} { create_pblock p$i }", "without running Tcl"),
            ("resize_pblock p -remove {SLICE_X0Y0}", "with `-remove`"),
            ("resize_pblock q -add {SLICE_X0Y0}", "no pblock `q`"),
            ("resize_pblock p -add {SLICE_X0Y0:DSP48_X0Y0}", "not a range"),
            ("create_pblock p", "already is"),
        ] {
            let error = read(&format!("create_pblock p\n{command}")).unwrap_err();
            assert!(error.message().contains(cause) && error.line() == Some(2), "{error}");
        }
    }
}
