//! The `[reconfiguration]` table.

use std::collections::BTreeMap;

use super::{regions, shell};
use crate::frontend::error::{Result, quoted};
use crate::frontend::provenance::Provenance;
use crate::frontend::table::{Table, Value};
use crate::frontend::xdc::read_pblocks;
use crate::model::{Cycles, Pblock, Port, Reconfiguration, Rect, Regions, limits};

const KEYS: [&str; 14] = [
    "ports",
    "prefetch",
    "reuse",
    "regions",
    "clock_mhz",
    "port",
    "port_mb_per_s",
    "load_overhead_cycles",
    "max_lut_percent",
    "region_gap",
    "cross_slrs",
    "pblocks",
    "cell_path",
    "cell_paths",
];
/// Units of time, in microseconds.
const UNITS: [(&str, f64); 6] =
    [("ns", 1e-3), ("us", 1.0), ("µs", 1.0), ("μs", 1.0), ("ms", 1e3), ("s", 1e6)];

/// Reads that table of the design's `root`, and the regions and the shell that go with it.
pub(super) fn read(root: Table, reserved: &[Rect], provenance: &mut Provenance) -> Result<Reconfiguration> {
    let shell = root.optional("shell", |table| shell::read(table, provenance))?.unwrap_or_default();
    let Some(table) = root.optional("reconfiguration", Value::table)? else {
        let given_regions = regions::read_given(root, reserved, &mut [], provenance)?;
        return Ok(Reconfiguration { given_regions, shell, ..Reconfiguration::default() });
    };
    let table = table.allow_only(&KEYS)?;
    let rate = |key| table.optional(key, |value| value.number(limits::RATES));
    let ports = table.optional("ports", |value| value.integer(1..=limits::TASKS as i64))?;
    let mut pblocks = table.optional("pblocks", |path| read_xdc(path, provenance))?.unwrap_or_default();
    let given_regions = regions::read_given(root, reserved, &mut pblocks, provenance)?;
    let are_given = !given_regions.is_empty() || !pblocks.is_empty();
    let rules = Reconfiguration {
        ports: ports.map(|ports| ports as usize),
        prefetch: table.optional("prefetch", Value::boolean)?,
        reuse: table.optional("reuse", Value::boolean)?,
        regions: table.optional("regions", |value| read_regions(value, are_given))?,
        clock_mhz: rate("clock_mhz")?,
        port: table.optional("port", |port| port.choice(&Port::NAMES))?,
        port_mb_per_s: rate("port_mb_per_s")?,
        load_overhead_cycles: 0,
        max_lut_percent: table
            .optional("max_lut_percent", |value| value.integer(1..=100))?
            .map(i64::unsigned_abs),
        region_gap: table
            .optional("region_gap", |gap| gap.integer(0..=limits::DEVICE_COLUMNS as i64))?
            .unwrap_or(0),
        cross_slrs: table.optional("cross_slrs", Value::boolean)?.unwrap_or(false),
        shell,
        cell_path: table.optional("cell_path", Value::string)?.map(str::to_owned),
        cell_paths: table.optional("cell_paths", read_cell_paths)?.unwrap_or_default(),
        given_regions,
        pblocks,
    };
    let overhead = table.optional("load_overhead_cycles", |value| read_duration(value, rules.mhz()))?;
    Ok(Reconfiguration { load_overhead_cycles: overhead.unwrap_or(0), ..rules })
}

/// A number of cycles, or a time such as `"67ms"`, which is rounded up to cycles.
fn read_duration(value: Value, clock_mhz: f64) -> Result<Cycles> {
    let Ok(text) = value.string() else { return value.integer(0..=limits::CYCLES) };
    let in_unit = |&(unit, scale): &(&str, f64)| {
        Some(text.trim().strip_suffix(unit)?.trim().parse::<f64>().ok()? * scale)
    };
    let Some(microseconds) = UNITS.iter().find_map(in_unit).filter(|&time| time >= 0.0) else {
        let error = value.error(format!("{} is no time", quoted(text)));
        return Err(
            error.with_help("write cycles without quotes, or a time in s, ms, us or ns, such as \"67ms\"")
        );
    };
    // A product that is whole in decimals may come out a hair above that in binary.
    let cycles = (microseconds * clock_mhz * (1.0 - 4.0 * f64::EPSILON)).ceil();
    value.place().check_limit(cycles, limits::CYCLES as f64, "cycles")?;
    Ok(cycles as Cycles)
}

fn read_xdc(path: Value, provenance: &mut Provenance) -> Result<Vec<Pblock>> {
    let source = path.read_file()?;
    provenance.record(&source);
    read_pblocks(&source, provenance)
}

fn read_cell_paths(paths: Value) -> Result<BTreeMap<String, String>> {
    paths.table()?.values().into_iter().map(|path| Ok((path.key().into(), path.string()?.into()))).collect()
}

fn read_regions(value: Value, are_given: bool) -> Result<Regions> {
    let regions = value.choice(&[("free", Regions::Free), ("fixed", Regions::Fixed)])?;
    if are_given && regions == Regions::Free {
        return Err(value.error("`regions` is \"free\", but the design gives fixed regions"));
    }
    Ok(regions)
}
