//! A design file and all that it names to a [`Design`].

mod library;
mod operations;
mod orders;
mod reconfiguration;
mod regions;
mod spec;
mod tasks;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use super::error::Result;
use super::graph::{Format, Graph};
use super::provenance::Provenance;
use super::source::Source;
use super::table::{Document, Table, Value};
use crate::model::Design;
use library::Library;
use tasks::Drafts;

const KEYS: [&str; 8] =
    ["name", "library", "graph", "modules", "tasks", "reconfiguration", "reserved", "regions"];

/// How to read a design.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Module libraries besides those that the design names. A later library's module replaces an earlier
    /// one's of the same name, and the design's own `[modules]` replace all others.
    pub libraries: Vec<PathBuf>,
}

/// Reads a TOML design, or a DOT, GraphML, TGFF or STG graph. The path `-` is standard input.
pub fn read_design(path: &Path, options: &ReadOptions) -> Result<Design> {
    from_source(&Source::read(path)?, options)
}

/// Reads a TOML design from memory. Paths in it are relative to the current folder.
pub fn parse_design(text: &str, options: &ReadOptions) -> Result<Design> {
    let source = Source::from_text("<design>", text);
    assemble(&source, Document::parse(&source)?.root(), None, options)
}

pub(super) fn from_source(source: &Source, options: &ReadOptions) -> Result<Design> {
    if source.text().trim().is_empty() {
        return Err(source.file_error("the file is empty"));
    }
    if let Some(format) = Format::of(source) {
        return assemble(source, Document::empty(source).root(), Some((source, format)), options);
    }
    assemble(source, Document::parse(source)?.root(), None, options)
}

/// A graph file on its own is read as an empty design with that `bare_graph`.
pub(super) fn assemble(
    source: &Source,
    root: Table,
    bare_graph: Option<(&Source, Format)>,
    options: &ReadOptions,
) -> Result<Design> {
    let mut provenance = Provenance::default();
    provenance.record(source);
    root.allow_only(&KEYS)?;
    let library = read_library(root, options, &mut provenance)?;

    let named_graph = root.optional("graph", open_graph)?;
    let graph_file = bare_graph.or(named_graph.as_ref().map(|(file, format)| (file, *format)));
    let graph =
        graph_file.map(|(file, format)| Graph::read(file, format, !library.is_empty())).transpose()?;

    let mut drafts = Drafts::new(&library, graph.as_ref());
    if let Some(tasks) = root.optional("tasks", Value::table)? {
        drafts.add_table(tasks, &mut provenance)?;
    }
    if let Some(graph) = &graph {
        provenance.record(graph.source);
        let notes = drafts.bind_operations(graph)?;
        graph.notes.iter().chain(&notes).for_each(|note| provenance.note(graph.source, note));
    }
    if drafts.is_empty() {
        let error = source.file_error("the design has no tasks");
        return Err(error.with_help("list them under `[tasks]`, or name a graph file with `graph = \"...\"`"));
    }

    let reserved = regions::read_reserved(root)?;
    Ok(Design {
        name: root.optional("name", Value::name)?.map_or_else(|| default_name(source), str::to_owned),
        tasks: drafts.finish()?,
        reconfiguration: reconfiguration::read(root, &reserved, &mut provenance)?,
        reserved,
        sources: provenance.files.into_iter().collect(),
        notes: provenance.notes.into_iter().collect(),
    })
}

fn read_library(root: Table, options: &ReadOptions, provenance: &mut Provenance) -> Result<Library> {
    let mut library = Library::default();
    for path in root.list("library") {
        library.add_file(&path.read_file()?, provenance)?;
    }
    for path in &options.libraries {
        library.add_file(&Source::read(path)?, provenance)?;
    }
    if let Some(modules) = root.optional("modules", Value::table)? {
        library.add_table(modules, provenance)?;
    }
    Ok(library)
}

fn open_graph(path: Value) -> Result<(Source, Format)> {
    let file = path.read_file()?;
    let format =
        Format::of(&file).ok_or_else(|| path.error("this is not a DOT, GraphML, TGFF or STG file"))?;
    Ok((file, format))
}

fn default_name(source: &Source) -> String {
    source.path().and_then(Path::file_stem).map_or("design".into(), |stem| stem.to_string_lossy().into())
}
