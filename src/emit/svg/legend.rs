//! What the colours and patterns of a schedule's picture mean.

use super::canvas::{Area, CHARACTER, Canvas, fitted, text_width};
use super::floorplan::COLUMN_KINDS;
use crate::emit::chart::{COLOURS, Chart};
use crate::emit::text::shown;

/// A meaning, and the classes of the rectangles that make its swatch, the lowest first.
#[derive(serde::Serialize)]
pub(in crate::emit) struct Entry {
    label: String,
    layers: Vec<String>,
}

/// Only what occurs in this schedule.
pub(in crate::emit) fn entries(chart: &Chart) -> Vec<Entry> {
    let entry = |label: &str, layers: &[&str]| Entry {
        label: label.to_owned(),
        layers: layers.iter().map(|&layer| layer.to_owned()).collect(),
    };
    let mut entries = Vec::new();
    // With more modules than colours, a colour names none.
    if chart.modules.len() <= COLOURS {
        let modules = chart.modules.iter().enumerate();
        entries.extend(modules.map(|(colour, module)| entry(&shown(module), &[&format!("task c{colour}")])));
    }
    let tasks = || chart.schedule.tasks.iter();
    let marks: [(bool, &str, &[&str]); 6] = [
        (!chart.chain.is_empty(), "critical chain", &["paper", "critical"]),
        (tasks().any(|task| task.load < task.load_end), "loading", &["task plain", "loading"]),
        (tasks().any(|task| task.load_end < task.start), "loaded, waiting", &["task plain", "waiting"]),
        (tasks().any(|task| task.reused), "reused, no load", &["task plain", "reused"]),
        (!chart.schedule.regions.is_empty(), "region", &["region"]),
        (!chart.design.reserved.is_empty(), "reserved", &["reserved"]),
    ];
    entries.extend(marks.into_iter().filter(|mark| mark.0).map(|(_, label, layers)| entry(label, layers)));
    if let Some(device) = &chart.schedule.chip.device {
        let present = COLUMN_KINDS
            .iter()
            .filter(|(kind, ..)| device.rows.iter().flatten().any(|column| column.coarse() == *kind));
        entries.extend(present.map(|(_, class, label)| entry(label, &[class, "outline"])));
    }
    entries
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
