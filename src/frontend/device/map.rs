//! The `rows` of a device file, and the letters that they are written in.

use std::collections::BTreeMap;

use crate::frontend::error::{InputError, Result, quoted};
use crate::frontend::table::{Table, Value};
use crate::model::{ColumnKind, Device, Resources, limits};

const LETTERS: &str = "L and M are logic, B is block RAM, D is DSP, I and T are I/O and clock management, K is the \
                       clock spine, F is configuration, `.` is a hole, and l, m, b and d are columns that a hole \
                       cuts in half; `family = \"ultrascale+\"` and `[letters]` add others";

/// Those that mean something else than in the 7 series.
pub(super) struct Letters(BTreeMap<char, ColumnKind>);

impl Letters {
    /// The later of the `layers` wins.
    pub fn read(layers: [Table; 2]) -> Result<Self> {
        let mut letters = BTreeMap::new();
        for layer in layers {
            for entry in layer.optional("letters", Value::table)?.map(Table::values).unwrap_or_default() {
                let letter =
                    entry.key().parse().map_err(|_| entry.key_error("this must be a single letter"))?;
                letters.insert(letter, entry.choice(&ColumnKind::NAMES)?);
            }
        }
        Ok(Self(letters))
    }

    fn kind(&self, letter: char) -> Option<ColumnKind> {
        self.0.get(&letter).copied().or(ColumnKind::from_letter(letter))
    }

    /// The kind that the key of `entry` stands for.
    pub fn kind_of_key(&self, entry: Value) -> Result<ColumnKind> {
        let kind = entry.key().parse().ok().and_then(|letter| self.kind(letter));
        kind.ok_or_else(|| unknown(entry, entry.key()))
    }

    /// The file has the top row first, like a picture of the chip.
    pub fn read_map(&self, rows: Value) -> Result<Vec<Vec<ColumnKind>>> {
        if !(1..=limits::DEVICE_ROWS).contains(&rows.items().len()) {
            return Err(rows.error(format!("a device has from 1 to {} rows", limits::DEVICE_ROWS)));
        }
        let mut map: Vec<Vec<ColumnKind>> = Vec::new();
        for row in rows.items() {
            let kind = |letter: char| self.kind(letter).ok_or_else(|| unknown(row, &letter.to_string()));
            let kinds: Vec<ColumnKind> = row.string()?.chars().map(kind).collect::<Result<_>>()?;
            if !(1..=limits::DEVICE_COLUMNS).contains(&kinds.len()) {
                return Err(row.error(format!("a row has from 1 to {} columns", limits::DEVICE_COLUMNS)));
            }
            if let Some(first) = map.first().filter(|first| first.len() != kinds.len()) {
                let message =
                    format!("this row has {} columns, but the first has {}", kinds.len(), first.len());
                return Err(row.error(message));
            }
            if let Some(x) = (0..kinds.len()).find(|&x| map.iter().any(|above| clash(above[x], kinds[x]))) {
                let error = row.error(format!("column {x} is of another kind here than in a row above"));
                return Err(
                    error.with_help("a column is logic, block RAM or DSP over the whole height of a device")
                );
            }
            map.push(kinds);
        }
        map.reverse();
        Ok(map)
    }

    /// What is left of the columns that a hole cuts in half. Their letters are the whole ones' in lower case.
    pub fn stranded(&self, rows: Value, device: &Device) -> Resources {
        let letters = rows.items().filter_map(Value::as_string).flat_map(str::chars);
        let cut = letters.filter(|&letter| self.kind(letter) == Some(ColumnKind::Cut));
        let kinds = cut.filter_map(|letter| self.kind(letter.to_ascii_uppercase()));
        let whole: Resources = kinds.map(|kind| device.column.resources(kind)).sum();
        Resources::from_fn(|kind| whole[kind] / 2)
    }
}

fn unknown(place: Value, letter: &str) -> InputError {
    place.error(format!("{} is no kind of column", quoted(letter))).with_help(LETTERS)
}

/// Sites are numbered by column, so one column cannot hold two kinds of them.
fn clash(a: ColumnKind, b: ColumnKind) -> bool {
    let site =
        |kind: ColumnKind| if kind == ColumnKind::MemoryLogic { ColumnKind::Logic } else { kind.coarse() };
    a.is_reconfigurable() && b.is_reconfigurable() && site(a) != site(b)
}
