//! What the colours and patterns of a schedule's picture mean.

use super::canvas::{Area, CHARACTER, Canvas, fitted, text_width};
use super::chip::COLUMN_KINDS;
use crate::emit::chart::{COLOURS, Chart};
use crate::emit::text::shown;
use crate::model::Chip;

/// A meaning, and the classes of the rectangles that make its swatch, the lowest first.
#[derive(serde::Serialize)]
pub(in crate::emit) struct Entry {
    label: String,
    layers: Vec<String>,
}

pub(super) fn entry(label: &str, layers: &[&str]) -> Entry {
    Entry { label: label.to_owned(), layers: layers.iter().map(|&layer| layer.to_owned()).collect() }
}

/// Only what occurs in this schedule.
pub(in crate::emit) fn entries(chart: &Chart) -> Vec<Entry> {
    let mut entries = Vec::new();
    // With more modules than colours, a colour names none.
    if chart.modules.len() <= COLOURS {
        let modules = chart.modules.iter().enumerate();
        entries.extend(modules.map(|(colour, module)| entry(&shown(module), &[&format!("task c{colour}")])));
    }
    let tasks = || chart.schedule.tasks.iter();
    let critical: &[&str] =
        if chart.has_own_rows() { &["paper", "critical"] } else { &["critical underline"] };
    let marks: [(bool, &str, &[&str]); 6] = [
        (!chart.explanation.chain.is_empty(), "critical chain", critical),
        (tasks().any(|task| task.load < task.load_end), "loading", &["task plain", "loading"]),
        (tasks().any(|task| task.load_end < task.start), "loaded, waiting", &["task plain", "waiting"]),
        (tasks().any(|task| task.reused), "reused, no load", &["task plain", "reused"]),
        (!chart.schedule.regions.is_empty(), "region", &["region"]),
        (!chart.design.closed_areas(&chart.schedule.chip).is_empty(), "reserved", &["reserved"]),
    ];
    entries.extend(marks.into_iter().filter(|mark| mark.0).map(|(_, label, layers)| entry(label, layers)));
    entries.extend(columns(&chart.schedule.chip));
    entries
}

/// The kinds of column that the chip has.
pub(super) fn columns(chip: &Chip) -> impl Iterator<Item = Entry> {
    let cells = || chip.device.iter().flat_map(|device| device.rows.iter().flatten());
    let present =
        COLUMN_KINDS.iter().filter(move |(kind, ..)| cells().any(|column| column.coarse() == *kind));
    present.map(|(_, class, label)| entry(label, &[class, "outline"]))
}

/// Sets the entries in lines across `area`, and returns the y below them.
pub(super) fn draw(canvas: &mut Canvas, entries: &[Entry], area: Area) -> f64 {
    const LINE: f64 = 20.0;
    let [mut x, mut y] = [area.x, area.y];
    for entry in entries {
        let label = fitted(&entry.label, 200.0, CHARACTER).unwrap_or_default();
        let width = 22.0 + text_width(&label);
        if x + width > area.right() {
            [x, y] = [area.x, y + LINE];
        }
        entry.layers.iter().for_each(|class| canvas.rect(Area { x, y, width: 16.0, height: 12.0 }, class));
        canvas.text([x + 22.0, y + 6.0], &label, "note");
        x += width + 16.0;
    }
    y + LINE
}
