//! The `[reconfiguration]` table.

use super::regions;
use crate::frontend::error::Result;
use crate::frontend::table::{Table, Value};
use crate::model::{Reconfiguration, Rect, Regions, limits};

const KEYS: [&str; 6] = ["ports", "prefetch", "reuse", "regions", "clock_mhz", "port_mb_per_s"];

/// Reads that table of the design's `root`, and the regions that go with it.
pub(super) fn read(root: Table, reserved: &[Rect]) -> Result<Reconfiguration> {
    let given_regions = regions::read_given(root, reserved)?;
    let Some(table) = root.optional("reconfiguration", Value::table)? else {
        return Ok(Reconfiguration { given_regions, ..Reconfiguration::default() });
    };
    let table = table.allow_only(&KEYS)?;
    let rate = |key| table.optional(key, |value| value.number(0.001..=1e6));
    let ports = table.optional("ports", |value| value.integer(1..=limits::TASKS as i64))?;
    Ok(Reconfiguration {
        ports: ports.map(|ports| ports as usize),
        prefetch: table.optional("prefetch", Value::boolean)?,
        reuse: table.optional("reuse", Value::boolean)?,
        regions: table.optional("regions", |value| read_regions(value, !given_regions.is_empty()))?,
        clock_mhz: rate("clock_mhz")?,
        port_mb_per_s: rate("port_mb_per_s")?,
        given_regions,
        ..Reconfiguration::default()
    })
}

fn read_regions(value: Value, are_given: bool) -> Result<Regions> {
    let regions = value.choice(&[("free", Regions::Free), ("fixed", Regions::Fixed)])?;
    if are_given && regions == Regions::Free {
        return Err(value.error("`regions` is \"free\", but the design gives fixed regions"));
    }
    Ok(regions)
}
