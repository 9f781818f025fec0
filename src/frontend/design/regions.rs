//! Rectangles that a design lays on the chip: `[[reserved]]` and `[[regions]]`.

use std::collections::HashSet;

use crate::frontend::bitstream;
use crate::frontend::error::{Result, quoted};
use crate::frontend::provenance::Provenance;
use crate::frontend::table::{Table, Value};
use crate::model::{GivenRegion, Pblock, Rect, limits};

const RECT_KEYS: [&str; 4] = ["x", "y", "width", "height"];
const REGION_KEYS: [&str; 8] = ["name", "x", "y", "width", "height", "cell", "bitstream_bytes", "bitstream"];

pub(super) fn read_reserved(root: Table) -> Result<Vec<Rect>> {
    let mut reserved = Vec::new();
    for item in root.list("reserved") {
        reserved.push(read_rect(item.table()?.allow_only(&RECT_KEYS)?)?);
        item.place().check_limit(reserved.len(), limits::RECTANGLES, "reserved areas")?;
    }
    Ok(reserved)
}

/// The regions that have coordinates. An entry without any adds its keys to the pblock that it names.
pub(super) fn read_given(
    root: Table,
    reserved: &[Rect],
    pblocks: &mut [Pblock],
    provenance: &mut Provenance,
) -> Result<Vec<GivenRegion>> {
    let (mut regions, mut names) = (Vec::<GivenRegion>::new(), HashSet::new());
    for item in root.list("regions") {
        let misplaced = "`regions = \"fixed\"` and `\"free\"` belong under `[reconfiguration]`";
        let table = item.table().map_err(|error| error.with_help(misplaced))?.allow_only(&REGION_KEYS)?;
        let mut region = read_unplaced(table, regions.len(), provenance)?;
        item.place().check_name(&region.name)?;
        let name = quoted(&region.name);
        if !names.insert(region.name.clone()) {
            return Err(item.error(format!("there are two regions called {name}")));
        }
        let is_placed = RECT_KEYS.iter().any(|key| table.get(key).is_some());
        match pblocks.iter_mut().find(|pblock| pblock.name == region.name) {
            Some(pblock) if is_placed => {
                let error = item.error(format!("{pblock} has the name of one of the `[[regions]]`"));
                return Err(
                    error.with_help("to add keys to the pblock, leave out `x`, `y`, `width` and `height`")
                );
            }
            Some(pblock) => {
                pblock.bitstream_bytes = region.bitstream_bytes;
                if region.cell.is_some() {
                    (pblock.cell, pblock.hierarchical) = (region.cell, false);
                }
                continue;
            }
            None => {}
        }
        if !is_placed && !pblocks.is_empty() {
            let error = item.error(format!("region {name} has no coordinates, and is no pblock"));
            return Err(error.suggesting(&region.name, pblocks.iter().map(|pblock| pblock.name.as_str())));
        }
        region.rect = read_rect(table)?;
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

/// All but the rectangle.
fn read_unplaced(table: Table, index: usize, provenance: &mut Provenance) -> Result<GivenRegion> {
    let bytes =
        table.optional("bitstream_bytes", |bytes| bytes.integer(1..=limits::BITSTREAM_BYTES as i64))?;
    if let Some(files) = table.get("bitstream").filter(|_| bytes.is_some()) {
        return Err(files.key_error("there is both a `bitstream` and `bitstream_bytes`"));
    }
    let sizes =
        table.list("bitstream").map(|path| bitstream::size(path, provenance)).collect::<Result<Vec<_>>>()?;
    Ok(GivenRegion {
        name: table.optional("name", Value::name)?.map_or_else(|| format!("r{index}"), str::to_owned),
        rect: Rect::default(),
        cell: table.optional("cell", Value::string)?.map(str::to_owned),
        bitstream_bytes: bytes.map(i64::unsigned_abs).or(sizes.into_iter().max()),
    })
}

fn read_rect(table: Table) -> Result<Rect> {
    let cells = |key, least| table.required(key)?.integer(least..=limits::SIDE);
    Ok(Rect { x: cells("x", 0)?, y: cells("y", 0)?, width: cells("width", 1)?, height: cells("height", 1)? })
}
