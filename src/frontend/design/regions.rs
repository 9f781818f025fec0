//! Rectangles that a design lays on the chip: `[[reserved]]` and `[[regions]]`.

use crate::frontend::error::{Result, quoted};
use crate::frontend::table::{Table, Value};
use crate::model::{GivenRegion, Rect, limits};

const RESERVED_KEYS: [&str; 4] = ["x", "y", "width", "height"];
const REGION_KEYS: [&str; 6] = ["name", "x", "y", "width", "height", "cell"];

pub(super) fn read_reserved(root: Table) -> Result<Vec<Rect>> {
    let mut reserved = Vec::new();
    for item in root.list("reserved") {
        reserved.push(read_rect(item.table()?.allow_only(&RESERVED_KEYS)?)?);
        item.place().check_limit(reserved.len(), limits::RECTANGLES, "reserved areas")?;
    }
    Ok(reserved)
}

pub(super) fn read_given(root: Table, reserved: &[Rect]) -> Result<Vec<GivenRegion>> {
    let mut regions: Vec<GivenRegion> = Vec::new();
    for item in root.list("regions") {
        let region = read_region(item, regions.len())?;
        let name = quoted(&region.name);
        if regions.iter().any(|other| other.name == region.name) {
            return Err(item.error(format!("there are two regions called {name}")));
        }
        if let Some(other) = regions.iter().find(|other| other.rect.overlaps(region.rect)) {
            return Err(item.error(format!("region {name} overlaps region {}", quoted(&other.name))));
        }
        if let Some(Rect { x, y, .. }) = reserved.iter().find(|area| area.overlaps(region.rect)) {
            return Err(item.error(format!("region {name} overlaps the reserved area at x = {x}, y = {y}")));
        }
        regions.push(region);
        item.place().check_limit(regions.len(), limits::RECTANGLES, "regions")?;
    }
    Ok(regions)
}

fn read_region(item: Value, index: usize) -> Result<GivenRegion> {
    let misplaced = "`regions = \"fixed\"` and `\"free\"` belong under `[reconfiguration]`";
    let table = item.table().map_err(|error| error.with_help(misplaced))?.allow_only(&REGION_KEYS)?;
    let name = table.optional("name", Value::name)?.map_or_else(|| format!("r{index}"), str::to_owned);
    item.place().check_name(&name)?;
    let cell = table.optional("cell", Value::string)?.map(str::to_owned);
    Ok(GivenRegion { name, rect: read_rect(table)?, cell })
}

fn read_rect(table: Table) -> Result<Rect> {
    let cells = |key, least| table.required(key)?.integer(least..=limits::SIDE);
    Ok(Rect { x: cells("x", 0)?, y: cells("y", 0)?, width: cells("width", 1)?, height: cells("height", 1)? })
}
