//! A design file and all that it names to a [`Design`].

mod library;
mod orders;
mod reconfiguration;
mod regions;
mod spec;
mod tasks;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use super::error::Result;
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
    from_toml(&Source::read(path)?, options)
}

/// Reads a TOML design from memory. Paths in it are relative to the current folder.
pub fn parse_design(text: &str, options: &ReadOptions) -> Result<Design> {
    from_toml(&Source::from_text("<design>", text), options)
}

fn from_toml(source: &Source, options: &ReadOptions) -> Result<Design> {
    let mut provenance = Provenance::default();
    provenance.record(source);
    let document = Document::parse(source)?;
    let root = document.root().allow_only(&KEYS)?;
    let library = read_library(root, options, &mut provenance)?;

    let mut drafts = Drafts::new(&library);
    if let Some(tasks) = root.optional("tasks", Value::table)? {
        drafts.add_table(tasks)?;
    }
    if drafts.is_empty() {
        let error = source.file_error("the design has no tasks");
        return Err(error.with_help("list them under `[tasks]`, or name a graph file with `graph = \"...\"`"));
    }

    let reserved = regions::read_reserved(root)?;
    Ok(Design {
        name: root.optional("name", Value::name)?.map_or_else(|| default_name(source), str::to_owned),
        tasks: drafts.finish()?,
        reconfiguration: reconfiguration::read(root, &reserved)?,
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
        library.add_table(modules)?;
    }
    Ok(library)
}

fn default_name(source: &Source) -> String {
    source.path().and_then(Path::file_stem).map_or("design".into(), |stem| stem.to_string_lossy().into())
}
