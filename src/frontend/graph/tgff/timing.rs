//! TGFF's times, which are fractions in no stated unit, as whole cycles.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::syntax::{Block, Time};
use crate::frontend::error::{Result, quoted, some_of};
use crate::frontend::source::Source;
use crate::model::{Cycles, limits};

const MOST_DECIMALS: i32 = 15;
/// More than the relative error of parsing and scaling a time.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

pub(super) struct Timing<'a> {
    /// The heading of the table that the times come from.
    pub table: &'a str,
    /// The least power of ten that makes them all whole.
    pub cycles_per_unit: f64,
    /// The headings of the other tables that have a time for every type of task.
    pub others: Vec<&'a str>,
    source: &'a Source,
    times: HashMap<&'a str, &'a str>,
}

impl<'a> Timing<'a> {
    /// From the `chosen` table, or else the first that has a time for every type of task, if there is one.
    pub fn find(source: &'a Source, blocks: &[Block<'a>], chosen: Option<&str>) -> Result<Option<Self>> {
        let kinds: IndexSet<&str> =
            blocks.iter().flat_map(|block| &block.tasks).map(|task| task.kind).collect();
        let times_in = |table: &Block<'a>| -> HashMap<&str, &str> {
            // Of several versions of a type, the first counts.
            let rows = table.times.iter().rev().filter(|row| kinds.contains(row.kind));
            rows.map(|&Time { kind, time }| (kind, time)).collect()
        };
        let tables = || blocks.iter().filter(|block| !block.times.is_empty());
        let mut full: Vec<&Block> = tables().filter(|table| times_in(table).len() == kinds.len()).collect();
        // The types in a table of communication are usually those of arcs.
        full.sort_by_key(|table| table.heading.to_ascii_uppercase().starts_with("@COMMUN"));

        let is_chosen = |table: &Block| chosen.is_none_or(|name| plain(name) == plain(table.heading));
        let Some(position) = full.iter().position(|table| is_chosen(table)) else {
            let Some(name) = chosen else { return Ok(None) };
            let error = match tables().find(|table| is_chosen(table)) {
                Some(table) => {
                    let times = times_in(table);
                    let lacking: Vec<_> = kinds.iter().filter(|kind| !times.contains_key(*kind)).collect();
                    let message =
                        format!("this table has no valid time for the types {}", some_of(lacking.iter()));
                    source.error(source.span_of(table.heading), message)
                }
                None => source.file_error(format!("there is no table of times called {}", quoted(name))),
            };
            return Err(error.suggesting("", full.iter().map(|table| table.heading)));
        };
        let table = full.remove(position);
        let times = times_in(table);
        let mut decimals = 0;
        for kind in &kinds {
            decimals = decimals.max(count_decimals(source, times[kind])?);
        }
        let others = full.iter().map(|table| table.heading).collect();
        Ok(Some(Self { table: table.heading, cycles_per_unit: 10_f64.powi(decimals), others, source, times }))
    }

    /// `kind` must be the type of a task.
    pub fn duration(&self, kind: &str) -> Result<Cycles> {
        self.cycles(self.times[kind])
    }

    /// Rounds down, which is exact for a duration and right for a deadline.
    pub fn cycles(&self, time: &str) -> Result<Cycles> {
        let scaled = parse(self.source, time)? * self.cycles_per_unit;
        let cycles = if is_whole(scaled) { scaled.round() } else { scaled.floor() } as Cycles;
        self.source.place(self.source.span_of(time)).check_limit(cycles, limits::CYCLES, "cycles")?;
        Ok(cycles)
    }
}

/// `proc1` for `@PROC 1`, however it is typed.
fn plain(heading: &str) -> String {
    heading.to_lowercase().split(['@', ' ', '\t', '_']).collect()
}

fn count_decimals(source: &Source, time: &str) -> Result<i32> {
    let value = parse(source, time)?;
    (0..=MOST_DECIMALS).find(|&decimals| is_whole(value * 10_f64.powi(decimals))).ok_or_else(|| {
        source.error(source.span_of(time), format!("a time can have at most {MOST_DECIMALS} decimals"))
    })
}

fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() <= value * ROUNDING
}

fn parse(source: &Source, time: &str) -> Result<f64> {
    time.parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0).ok_or_else(|| {
        source.error(source.span_of(time), format!("a time must be a number from 0 up, not {}", quoted(time)))
    })
}
