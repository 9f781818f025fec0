//! The modules that a design can use, gathered from its libraries and its own `[modules]`.

use indexmap::IndexMap;

use super::spec::Spec;
use super::unread;
use crate::frontend::error::{Result, quoted};
use crate::frontend::provenance::Provenance;
use crate::frontend::source::Source;
use crate::frontend::table::{Document, Table, Value};
use crate::model::Resource;

#[derive(Default)]
pub(super) struct Library {
    modules: IndexMap<String, Module>,
    layers: usize,
}

pub(super) struct Module {
    pub name: String,
    pub spec: Spec,
    /// Its file and line.
    pub defined_at: String,
    /// In lower case.
    pub ops: Vec<String>,
    /// Which `[modules]` table it comes from. Later ones win.
    pub layer: usize,
}

impl Library {
    pub fn add_file(&mut self, source: &Source, provenance: &mut Provenance) -> Result<()> {
        provenance.record(source);
        let document = Document::of_toml_or_json(source).map_err(|error| unread::explain(source, error))?;
        let Some(modules) = document.root().allow_only(&["modules", "name", "$schema"])?.get("modules")
        else {
            return Err(source.file_error("the library has no `[modules]`"));
        };
        for name in self.add_table(modules.table()?, provenance)? {
            provenance.note(source, format!("module {} replaces that of an earlier library", quoted(&name)));
        }
        Ok(())
    }

    /// Returns the names of the modules that this changes.
    pub fn add_table(&mut self, modules: Table, provenance: &mut Provenance) -> Result<Vec<String>> {
        self.layers += 1;
        let keys = Spec::keys_with(&["ops"]);
        let mut changed = Vec::new();
        for entry in modules.values() {
            let name = entry.key_as_name()?;
            let table = entry.table()?.allow_only(&keys)?;
            let spec = Spec::read(table, provenance)?;
            let ops = table.list("ops").map(|op| Ok(op.name()?.to_lowercase())).collect::<Result<_>>()?;
            if self.modules.get(name).is_some_and(|earlier| earlier.spec != spec) {
                changed.push(name.to_owned());
            }
            let defined_at = entry.key_place().file_and_line();
            self.modules
                .insert(name.into(), Module { name: name.into(), spec, defined_at, ops, layer: self.layers });
        }
        Ok(changed)
    }

    /// A spreadsheet has nowhere to define modules, so a row with its own size may name a new one.
    pub fn add_names_in(&mut self, tasks: Table) -> Result<()> {
        for task in tasks.values() {
            let has_size = |row: &Table| {
                ["width", "report"].iter().chain(&Resource::KEYS).any(|key| row.get(key).is_some())
            };
            if let Some(module) = Some(task.table()?).filter(has_size).and_then(|row| row.get("module")) {
                let (name, defined_at) = (module.name()?.to_owned(), module.place().file_and_line());
                module.place().check_name(&name)?;
                self.modules.entry(name.clone()).or_insert(Module {
                    name,
                    spec: Spec::default(),
                    defined_at,
                    ops: Vec::new(),
                    layer: 0,
                });
            }
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.modules.is_empty()
    }

    pub fn modules(&self) -> impl Iterator<Item = &Module> {
        self.modules.values()
    }

    /// The module that a task's `module` key names.
    pub fn named_by(&self, value: Value) -> Result<&Module> {
        let name = value.name()?;
        self.modules.get(name).ok_or_else(|| {
            let error = value.error(format!("unknown module {}", quoted(name)));
            let operation = name.to_lowercase();
            if self.is_empty() {
                error
                    .with_help("define it under `[modules]`, or name a library with `library =` or --library")
            } else if let Some(module) = self.modules().find(|module| module.ops.contains(&operation)) {
                error.with_help(format!("did you mean {}, which has this operation?", quoted(&module.name)))
            } else {
                error.suggesting(name, self.modules.keys().map(String::as_str))
            }
        })
    }
}
