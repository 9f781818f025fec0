//! Device files: a map of a chip's columns, and the figures in which it differs from the 7 series.

use super::error::{Result, quoted};
use super::source::Source;
use super::table::{Document, Table, Value};
use crate::model::{ColumnKind, Device, Port, Resources, limits};

const LETTERS: &str = "L and M are logic, B is block RAM, D is DSP, I and T are I/O and clock management, K is the \
                       clock spine, F is configuration, `.` is a hole, and l, m, b and d are columns that a hole \
                       cuts in half";

pub(super) fn read_device(source: &Source) -> Result<Device> {
    let document = Document::parse(source)?;
    let root =
        document.root().allow_only(&["name", "rows", "align", "usual_port", "column", "bitstream", "cap"])?;
    let rows = root.required("rows")?;
    let mut device = Device::new(root.required("name")?.string()?, read_map(rows)?);
    if let Some(align) = root.optional("align", |align| align.integer(1..=device.width()))? {
        device.align = align;
    }

    device.usual_port = root.optional("usual_port", |port| port.choice(&Port::NAMES))?;

    let column = &mut device.column;
    let sizes = [
        ("luts", &mut column.luts),
        ("ffs", &mut column.ffs),
        ("bram18", &mut column.bram18),
        ("dsp", &mut column.dsp),
    ];
    override_figures(root, "column", sizes, limits::COLUMN_SIZE)?;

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
    override_figures(root, "bitstream", terms, limits::BITSTREAM_TERM)?;

    device.stranded = stranded(rows, &device);
    if root.get("cap").is_some() {
        let mut cap = device.totals();
        let Resources { luts, lutram, ffs, bram18, dsp } = &mut cap;
        let caps = [("luts", luts), ("lutram", lutram), ("ffs", ffs), ("bram18", bram18), ("dsp", dsp)];
        override_figures(root, "cap", caps, limits::CAP)?;
        device.cap = Some(cap);
    }
    Ok(device)
}

/// The file has the top row first, like a picture of the chip.
fn read_map(rows: Value) -> Result<Vec<Vec<ColumnKind>>> {
    if !(1..=limits::DEVICE_ROWS).contains(&rows.items().len()) {
        return Err(rows.error(format!("a device has from 1 to {} rows", limits::DEVICE_ROWS)));
    }
    let mut map: Vec<Vec<ColumnKind>> = Vec::new();
    for row in rows.items() {
        let kind = |letter: char| {
            ColumnKind::from_letter(letter).ok_or_else(|| {
                row.error(format!("{} is no kind of column", quoted(&letter.to_string()))).with_help(LETTERS)
            })
        };
        let kinds: Vec<ColumnKind> = row.string()?.chars().map(kind).collect::<Result<_>>()?;
        if !(1..=limits::DEVICE_COLUMNS).contains(&kinds.len()) {
            return Err(row.error(format!("a row has from 1 to {} columns", limits::DEVICE_COLUMNS)));
        }
        if let Some(first) = map.first().filter(|first| first.len() != kinds.len()) {
            let message = format!("this row has {} columns, but the first has {}", kinds.len(), first.len());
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

/// Sites are numbered by column, so one column cannot hold two kinds of them.
fn clash(a: ColumnKind, b: ColumnKind) -> bool {
    let site = |kind| if kind == ColumnKind::MemoryLogic { ColumnKind::Logic } else { kind };
    a.is_reconfigurable() && b.is_reconfigurable() && site(a) != site(b)
}

/// What is left of the columns that the map has in lower case.
fn stranded(rows: Value, device: &Device) -> Resources {
    let letters = rows.items().filter_map(|row| row.string().ok()).flat_map(str::chars);
    let cut = letters.filter(char::is_ascii_lowercase);
    let kinds = cut.filter_map(|letter| ColumnKind::from_letter(letter.to_ascii_uppercase()));
    let whole: Resources = kinds.map(|kind| device.column.resources(kind)).sum();
    Resources::from_fn(|kind| whole[kind] / 2)
}

/// Replaces those of the `figures` that the optional table `name` states.
fn override_figures<const N: usize>(
    root: Table,
    name: &str,
    figures: [(&str, &mut u64); N],
    most: u64,
) -> Result<()> {
    let Some(table) = root.optional(name, Value::table)? else { return Ok(()) };
    table.allow_only(&figures.each_ref().map(|(key, _)| *key))?;
    for (key, figure) in figures {
        if let Some(stated) = table.optional(key, |value| value.integer(0..=most as i64))? {
            *figure = stated as u64;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Rect;

    fn read(text: &str) -> Result<Device> {
        read_device(&Source::from_text("chip.toml", &format!("name = 'mine'\n{text}")))
    }

    #[test]
    fn figures_override_those_of_the_7_series() {
        let text =
            "rows = ['.LB', 'IMB']\nalign = 1\n[column]\nluts = 480\n[bitstream]\npasses = 1\n[cap]\ndsp = 0";
        let device = read(text).unwrap();
        let bottom = Rect { x: 1, y: 0, width: 1, height: 1 };
        assert_eq!(device.check_partition(bottom), Ok(()));
        assert_eq!(
            device.resources(bottom),
            Resources { luts: 480, lutram: 240, ffs: 800, bram18: 0, dsp: 0 }
        );
        assert_eq!(device.bitstream_bytes(&[bottom]), 550 + 404 * (228 + 37));
        assert_eq!(device.cap, Some(device.totals()));
    }

    #[test]
    fn a_bad_map_is_refused_at_its_line() {
        for (rows, line, cause) in [
            ("[]", 2, "from 1 to"),
            ("[\n'LL',\n'LX']", 4, "`X` is no kind of column"),
            ("[\n'LL',\n'LLL']", 4, "has 3 columns, but the first has 2"),
            ("[\n'LL',\n'MB']", 4, "column 1 is of another kind"),
        ] {
            let error = read(&format!("rows = {rows}")).unwrap_err();
            assert!(error.message().contains(cause) && error.line() == Some(line), "{error}");
        }
    }
}
