//! The tables and fields of AMD's text reports. All that is returned is a slice of the report.

use crate::frontend::error::{Result, quoted};
use crate::frontend::source::Source;
use crate::model::limits;

/// The text between the bars of a line, with its padding.
pub(super) struct Row<'a>(&'a str);

impl<'a> Row<'a> {
    pub fn cells(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.0.split('|').map(str::trim)
    }

    /// The first cell. A star on it marks a footnote.
    pub fn label(&self) -> &'a str {
        self.cells().next().unwrap_or_default().trim_end_matches('*')
    }

    pub fn indentation(&self) -> usize {
        self.0.len() - self.0.trim_start().len()
    }

    /// In a row of headings, the position of the first that is one of `names`.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.cells().position(|heading| names.contains(&heading))
    }

    pub fn cell(&self, source: &Source, column: usize) -> Result<&'a str> {
        self.cells().nth(column).ok_or_else(|| source.error(source.span_of(self.0), "this row is cut short"))
    }
}

/// Each run of rows, without the rules between them. None is empty, and its first row has the headings.
pub(super) fn tables(text: &str) -> Vec<Vec<Row<'_>>> {
    let mut tables = Vec::new();
    let mut rows = Vec::new();
    for line in text.lines().map(str::trim).chain([""]).filter(|line| !line.starts_with("+-")) {
        match line.strip_prefix('|').and_then(|line| line.strip_suffix('|')) {
            Some(inside) => rows.push(Row(inside)),
            None if rows.is_empty() => {}
            None => tables.push(std::mem::take(&mut rows)),
        }
    }
    tables
}

/// The value of a line such as `| Device : 7z020clg484-1` or `* Target device: xc7z020-clg484-1`.
pub(super) fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines().find_map(|line| {
        let (key, value) = line.split_once(':')?;
        (key.trim_start_matches(['|', '*', ' ', '\t']).trim_end() == name).then(|| value.trim())
    })
}

/// The number in a cell times `unit`, rounded up. A percentage in parentheses may follow it.
pub(super) fn amount(source: &Source, cell: &str, unit: f64) -> Result<u64> {
    let number = cell.split('(').next().unwrap_or_default().trim_end().parse::<f64>().ok();
    let amount = number.map(|number| (number * unit).ceil());
    let amount = amount.filter(|amount| (0.0..=limits::RESOURCES as f64).contains(amount));
    amount
        .map(|amount| amount as u64)
        .ok_or_else(|| source.error(source.span_of(cell), format!("{} is not an amount", quoted(cell))))
}
