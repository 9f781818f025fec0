//! Chips as a table, and one device as a map.

use super::RenderOptions;
use super::table::Table;
use super::wording;
use crate::model::{Chip, ColumnKind, Device};

/// Each kind of column, with its letter and its meaning.
const LETTERS: [(ColumnKind, char, &str); 19] = [
    (ColumnKind::Logic, 'L', "logic"),
    (ColumnKind::MemoryLogic, 'M', "logic that can be memory"),
    (ColumnKind::BlockRam, 'B', "block RAM"),
    (ColumnKind::Dsp, 'D', "DSP"),
    (ColumnKind::ShortDsp, 'd', "fewer DSPs"),
    (ColumnKind::UltraRam, 'U', "UltraRAM"),
    (ColumnKind::UltraRamEast, 'u', "its east half"),
    (ColumnKind::Laguna, 'X', "SLR crossing"),
    (ColumnKind::Hard, 'H', "hard block"),
    (ColumnKind::HardEast, 'h', "its east half"),
    (ColumnKind::HardEastUnshared, 'e', "an east half that leaves its neighbour usable"),
    (ColumnKind::IoBank, 'I', "I/O bank"),
    (ColumnKind::Transceiver, 'G', "transceivers"),
    (ColumnKind::ProcessorEdge, 'P', "the processor's edge"),
    (ColumnKind::Spine, 'K', "clock spine"),
    (ColumnKind::Configuration, 'F', "configuration"),
    (ColumnKind::Static, '#', "not reconfigurable"),
    (ColumnKind::Hole, '.', "hole"),
    (ColumnKind::Cut, '.', "half a hole"),
];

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
        .right("uram", |chip| Some(offered(chip)?.uram).filter(|&uram| uram > 0))
        .right("SLRs", |chip| Some(chip.device.as_ref()?.slr_starts.len() + 1).filter(|&slrs| slrs > 1))
        .render(options);
    match chips {
        [Chip { device: Some(device), .. }] => format!("{table}\n{}\n{}", map(device), legend(device)),
        _ => table,
    }
}

fn map(device: &Device) -> String {
    let letter = |kind: &ColumnKind| {
        LETTERS.iter().find(|(known, ..)| known == kind).map_or('?', |&(_, letter, _)| letter)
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

fn legend(device: &Device) -> String {
    let present = LETTERS.iter().filter(|(kind, ..)| device.rows.iter().any(|row| row.contains(kind)));
    let entries: Vec<String> = present.map(|(_, letter, meaning)| format!("{letter} {meaning}")).collect();
    entries.chunks(5).map(|line| line.join(", ") + "\n").collect()
}
