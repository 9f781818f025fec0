//! Chips as a table, and one device as a map.

use super::RenderOptions;
use super::table::Table;
use super::wording;
use crate::model::{Chip, ColumnKind, Device};

const LEGEND: &str = "L logic, M logic that can be memory, B block RAM, D DSP,\nK clock spine, F configuration, # not reconfigurable, . hole";

/// Renders the size and resources of each chip. A device on its own also gets a map of its columns.
pub fn render_chips(chips: &[Chip], options: &RenderOptions) -> String {
    let offered =
        |chip: &Chip| chip.device.as_ref().map(|device| device.cap.unwrap_or_else(|| device.totals()));
    let table = Table::new(chips)
        .left("chip", |chip| Some(wording::chip(chip)))
        .right("columns", |chip| Some(chip.width))
        .right("rows", |chip| Some(chip.height))
        .right("luts", |chip| Some(offered(chip)?.luts))
        .right("ffs", |chip| Some(offered(chip)?.ffs))
        .right("bram18", |chip| Some(offered(chip)?.bram18))
        .right("dsp", |chip| Some(offered(chip)?.dsp))
        .render(options);
    match chips {
        [Chip { device: Some(device), .. }] => format!("{table}\n{}\n{LEGEND}\n", map(device)),
        _ => table,
    }
}

fn map(device: &Device) -> String {
    let letter = |kind: &ColumnKind| match kind {
        ColumnKind::Logic => 'L',
        ColumnKind::MemoryLogic => 'M',
        ColumnKind::BlockRam => 'B',
        ColumnKind::Dsp => 'D',
        ColumnKind::Spine => 'K',
        ColumnKind::Configuration => 'F',
        ColumnKind::Static => '#',
        ColumnKind::Hole | ColumnKind::Cut => '.',
    };
    let row =
        |(y, row): (usize, &Vec<_>)| format!("y = {y:<3}{}\n", row.iter().map(letter).collect::<String>());
    let ruler: String = (0..device.width()).step_by(10).map(|x| format!("{x:<10}")).collect();
    format!(
        "{}x =    {}\n",
        device.rows.iter().enumerate().rev().map(row).collect::<String>(),
        ruler.trim_end()
    )
}
