//! The `[units]` table.

use indexmap::IndexSet;

use crate::frontend::error::{Result, some_of};
use crate::frontend::provenance::Provenance;
use crate::frontend::source::Source;
use crate::frontend::table::{Table, Value};
use crate::model::{Unit, limits};

pub(super) fn read(root: Table) -> Result<Vec<Unit>> {
    let unit = |(entry, number): (Value, usize)| {
        entry.key_place().check_limit(number, limits::UNITS, "kinds of unit")?;
        Ok(Unit {
            name: entry.key_as_name()?.to_owned(),
            count: entry.integer(1..=limits::TASKS as i64)?.unsigned_abs(),
        })
    };
    root.optional("units", Value::table)?
        .map(Table::values)
        .unwrap_or_default()
        .into_iter()
        .zip(1..)
        .map(unit)
        .collect()
}

/// For a spreadsheet, which cannot state counts.
pub(super) fn one_of_each(
    source: &Source,
    names: impl Iterator<Item = String>,
    provenance: &mut Provenance,
) -> Result<Vec<Unit>> {
    let names: IndexSet<String> = names.collect();
    source.place(0..0).check_limit(names.len(), limits::UNITS, "kinds of unit")?;
    names.iter().try_for_each(|name| source.place(0..0).check_name(name))?;
    if !names.is_empty() {
        let remedy = "for other counts, name this file as the `tasks` of a design with `[units]`";
        provenance.note(
            source,
            format!("there is taken to be one of each unit: {}; {remedy}", some_of(names.iter())),
        );
    }
    Ok(names.into_iter().map(|name| Unit { name, count: 1 }).collect())
}
