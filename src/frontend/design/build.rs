//! The keys that tell the Vivado script what to build: `[build]`, and the sources of modules, shapes and tasks.

use std::collections::BTreeMap;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use crate::frontend::error::{Result, quoted};
use crate::frontend::source::Source;
use crate::frontend::table::{Table, Value};
use crate::model::{Build, BuildFile, Netlist, NetlistInput, Netlists};

pub(super) const NETLIST_KEYS: [&str; 5] = ["sources", "top", "parameters", "constraints", "checkpoint"];

/// Reads the `[build]` table of the design in `source`. The tasks are left to the caller.
pub(super) fn read(source: &Source, build: Value) -> Result<Build> {
    let table = build.table()?.allow_only(&[&["part", "abstract_shells"], &NETLIST_KEYS[..]].concat())?;
    let static_design =
        Netlists { defined_at: build.key_place().file_and_line(), shapes: vec![read_netlist(table)?] };
    Ok(Build {
        folder: absolute(&source.folder().join(".")),
        part: table.optional("part", Value::string)?.map(str::to_owned),
        abstract_shells: table.optional("abstract_shells", Value::boolean)?,
        static_design,
        ..Build::default()
    })
}

pub(super) fn read_netlist(table: Table) -> Result<Netlist> {
    let checkpoint = table.optional("checkpoint", read_file)?;
    let for_synthesis = ["sources", "top", "parameters"].iter().find_map(|key| table.get(key));
    if let (Some(_), Some(other)) = (&checkpoint, for_synthesis) {
        let error = other.key_error(format!("there is both a `checkpoint` and `{}`", other.key()));
        return Err(error.with_help("a checkpoint is already synthesized; give one or the other"));
    }
    let sources = table.optional("sources", read_files)?.filter(|files| !files.is_empty());
    Ok(Netlist {
        input: sources
            .map(NetlistInput::Sources)
            .or(checkpoint.map(|file| NetlistInput::Checkpoint(file.into()))),
        top: table.optional("top", Value::string)?.map(Arc::from),
        parameters: table.optional("parameters", read_parameters)?.unwrap_or_default().into(),
        constraints: table.optional("constraints", read_files)?,
    })
}

fn read_files(list: Value) -> Result<Arc<[BuildFile]>> {
    list.items().map(read_file).collect()
}

fn read_file(value: Value) -> Result<BuildFile> {
    let path = value.path()?;
    let fault = match path.metadata() {
        Ok(metadata) if metadata.is_dir() && value.key() != "sources" => Some("is a folder, not a file"),
        Ok(_) => None,
        Err(_) => Some("does not exist"),
    };
    let fault = fault.map(|fault| format!("{} {fault}", quoted(value.string().unwrap_or_default())));
    Ok(BuildFile {
        path: absolute(&path),
        is_folder: path.is_dir(),
        named_at: value.place().file_and_line(),
        fault,
    })
}

fn read_parameters(parameters: Value) -> Result<BTreeMap<String, String>> {
    let read = |value: Value| {
        let is_identifier = value.key_as_name()?.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_identifier {
            return Err(value.key_error("a parameter's name consists of letters, digits and `_`"));
        }
        let text = match value.string() {
            Ok(text) => text.to_owned(),
            Err(_) => value.integer(i64::MIN..=i64::MAX)?.to_string(),
        };
        Ok((value.key().to_owned(), text))
    };
    parameters.table()?.values().into_iter().map(read).collect()
}

/// Vivado runs in another folder.
fn absolute(path: &Path) -> PathBuf {
    path::absolute(path).unwrap_or_else(|_| path.to_owned())
}
