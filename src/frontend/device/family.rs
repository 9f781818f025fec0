//! The tables that a family of devices sets, and that a device file may override.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::map::Letters;
use crate::frontend::error::Result;
use crate::frontend::table::{Table, Value};
use crate::model::{ColumnKind, Device, Flow, FootprintFormat, Port, is_vendor_name, limits};

pub(super) const FAMILY_KEYS: [&str; 6] =
    ["letters", "column", "flow", "port_mb_per_s", "bitstream", "footprint"];

pub(super) fn apply(layer: Table, letters: &Letters, device: &mut Device) -> Result<()> {
    let column = &mut device.column;
    let sizes = [
        ("luts", &mut column.luts),
        ("lutram_percent", &mut column.lutram_percent),
        ("ffs", &mut column.ffs),
        ("bram18", &mut column.bram18),
        ("dsp", &mut column.dsp),
        ("short_dsp", &mut column.short_dsp),
        ("uram", &mut column.uram),
    ];
    override_figures(layer, "column", sizes, 0..=limits::COLUMN_SIZE)?;
    if let Some(table) =
        layer.get("column").filter(|_| column.lutram_percent > 100 || column.short_dsp > column.dsp)
    {
        return Err(table.key_error("`lutram_percent` is more than 100, or `short_dsp` is more than `dsp`"));
    }

    let speeds = Port::NAMES.map(|(name, _)| name).into_iter().zip(&mut device.flow.mb_per_s);
    override_figures(layer, "port_mb_per_s", speeds, 1..=*limits::RATES.end() as u64)?;
    layer.optional("flow", |table| read_flow(table.table()?, &mut device.flow))?;

    let bitstream = &mut device.bitstream;
    let terms = [
        ("header_bytes", &mut bitstream.header_bytes),
        ("frame_bytes", &mut bitstream.frame_bytes),
        ("fixed_frames", &mut bitstream.fixed_frames),
        ("logic_frames", &mut bitstream.logic_frames),
        ("dsp_frames", &mut bitstream.dsp_frames),
        ("bram_frames", &mut bitstream.bram_frames),
        ("bram_content_frames", &mut bitstream.bram_content_frames),
        ("configuration_frames", &mut bitstream.configuration_frames),
        ("passes", &mut bitstream.passes),
    ];
    override_figures(layer, "bitstream", terms, 0..=limits::BITSTREAM_TERM)?;
    layer.optional("footprint", |table| {
        read_footprint(table.table()?, letters, device.footprint.get_or_insert_default())
    })?;
    match layer.get("bitstream").filter(|_| device.footprint.is_some()) {
        Some(table) => {
            Err(table.key_error("`[bitstream]` has no effect where the family has a `[footprint]`"))
        }
        None => Ok(()),
    }
}

fn read_flow(table: Table, flow: &mut Flow) -> Result<()> {
    table.allow_only(&[
        "slices_across",
        "dsp_site",
        "drops_partial_pairs",
        "pblock_properties",
        "icap",
        "abstract_shells",
    ])?;
    let vendor_name = |value: Value| match value.string()? {
        name if is_vendor_name(name) => Ok(name.to_owned()),
        _ => Err(value.error("this must consist of capital letters, digits and `_`")),
    };
    let properties = |properties: Value| {
        let property =
            |value: Value| Ok((value.key_as_name()?.to_ascii_uppercase(), value.string()?.to_owned()));
        properties.table()?.values().into_iter().map(property).collect()
    };
    let across = table.optional("slices_across", |value| value.integer(1..=limits::SLICES_ACROSS as i64))?;
    let old = flow.clone();
    *flow = Flow {
        slices_across: across.map_or(old.slices_across, i64::unsigned_abs),
        dsp_site: table.optional("dsp_site", vendor_name)?.unwrap_or(old.dsp_site),
        drops_partial_pairs: table
            .optional("drops_partial_pairs", Value::boolean)?
            .unwrap_or(old.drops_partial_pairs),
        pblock_properties: table.optional("pblock_properties", properties)?.unwrap_or(old.pblock_properties),
        icap: table.optional("icap", vendor_name)?.unwrap_or(old.icap),
        abstract_shells: table.optional("abstract_shells", Value::boolean)?.unwrap_or(old.abstract_shells),
        ..old
    };
    Ok(())
}

fn read_footprint(table: Table, letters: &Letters, format: &mut FootprintFormat) -> Result<()> {
    let terms = [
        ("header_bytes", &mut format.header_bytes),
        ("section_bytes", &mut format.section_bytes),
        ("frame_bytes", &mut format.frame_bytes),
        ("margin_pairs", &mut format.margin_pairs),
        ("interconnect_frames", &mut format.interconnect_frames),
        ("bram_content_frames", &mut format.bram_content_frames),
    ];
    table.allow_only(&[&terms.each_ref().map(|(key, _)| *key)[..], &["frames", "own_bytes"]].concat())?;
    terms
        .into_iter()
        .try_for_each(|(key, term)| override_figure(table, key, term, &(0..=limits::BITSTREAM_TERM)))?;
    let by_kind = |key, figures: &mut BTreeMap<ColumnKind, u64>| {
        for entry in table.optional(key, Value::table)?.map(Table::values).unwrap_or_default() {
            figures.insert(
                letters.kind_of_key(entry)?,
                entry.integer(0..=limits::BITSTREAM_TERM as i64)? as u64,
            );
        }
        Ok(())
    };
    by_kind("frames", &mut format.frames).and(by_kind("own_bytes", &mut format.own_bytes))
}

/// Replaces those of the `figures` that the optional table `name` states.
pub(super) fn override_figures<'a>(
    root: Table,
    name: &str,
    figures: impl IntoIterator<Item = (&'static str, &'a mut u64)>,
    range: RangeInclusive<u64>,
) -> Result<()> {
    let Some(table) = root.optional(name, Value::table)? else { return Ok(()) };
    let (keys, figures): (Vec<_>, Vec<_>) = figures.into_iter().unzip();
    table.allow_only(&keys)?;
    keys.into_iter().zip(figures).try_for_each(|(key, figure)| override_figure(table, key, figure, &range))
}

fn override_figure(table: Table, key: &str, figure: &mut u64, range: &RangeInclusive<u64>) -> Result<()> {
    let stated = table.optional(key, |value| value.integer(*range.start() as i64..=*range.end() as i64))?;
    *figure = stated.map_or(*figure, i64::unsigned_abs);
    Ok(())
}
