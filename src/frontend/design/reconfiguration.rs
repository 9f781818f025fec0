//! The `[reconfiguration]` table.

use std::collections::BTreeMap;

use super::regions;
use crate::frontend::error::Result;
use crate::frontend::provenance::Provenance;
use crate::frontend::table::{Table, Value};
use crate::frontend::xdc::read_pblocks;
use crate::model::{GivenRegion, Pblock, Reconfiguration, Rect, Regions, limits};

const KEYS: [&str; 10] = [
    "ports",
    "prefetch",
    "reuse",
    "regions",
    "clock_mhz",
    "port_mb_per_s",
    "max_lut_percent",
    "pblocks",
    "cell_path",
    "cell_paths",
];

/// Reads that table of the design's `root`, and the regions that go with it.
pub(super) fn read(root: Table, reserved: &[Rect], provenance: &mut Provenance) -> Result<Reconfiguration> {
    let given_regions = regions::read_given(root, reserved)?;
    let Some(table) = root.optional("reconfiguration", Value::table)? else {
        return Ok(Reconfiguration { given_regions, ..Reconfiguration::default() });
    };
    let table = table.allow_only(&KEYS)?;
    let rate = |key| table.optional(key, |value| value.number(0.001..=1e6));
    let ports = table.optional("ports", |value| value.integer(1..=limits::TASKS as i64))?;
    let pblocks =
        table.optional("pblocks", |path| read_xdc(path, &given_regions, provenance))?.unwrap_or_default();
    let are_given = !given_regions.is_empty() || !pblocks.is_empty();
    Ok(Reconfiguration {
        ports: ports.map(|ports| ports as usize),
        prefetch: table.optional("prefetch", Value::boolean)?,
        reuse: table.optional("reuse", Value::boolean)?,
        regions: table.optional("regions", |value| read_regions(value, are_given))?,
        clock_mhz: rate("clock_mhz")?,
        port_mb_per_s: rate("port_mb_per_s")?,
        max_lut_percent: table
            .optional("max_lut_percent", |value| value.integer(1..=100))?
            .map(i64::unsigned_abs),
        cell_path: table.optional("cell_path", Value::string)?.map(str::to_owned),
        cell_paths: table.optional("cell_paths", read_cell_paths)?.unwrap_or_default(),
        given_regions,
        pblocks,
    })
}

fn read_xdc(path: Value, given: &[GivenRegion], provenance: &mut Provenance) -> Result<Vec<Pblock>> {
    let source = path.read_file()?;
    provenance.record(&source);
    let pblocks = read_pblocks(&source, provenance)?;
    match pblocks.iter().find(|pblock| given.iter().any(|region| region.name == pblock.name)) {
        Some(pblock) => Err(path.error(format!("{pblock} has the name of one of the `[[regions]]`"))),
        None => Ok(pblocks),
    }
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
