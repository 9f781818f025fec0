//! Comma-separated values, with the same columns for every design. A periodic schedule has more after them.

use super::RenderOptions;
use super::text::shown;
use crate::model::{Front, Placement, Point, Schedule};

type Column<'a, Row> = (&'static str, &'a dyn Fn(&Row) -> String);

const TASK_COLUMNS: &[Column<Placement>] = &[
    ("name", &|task| text(&task.name)),
    ("module", &|task| optional(task.module.as_deref().map(text))),
    ("x", &|task| task.x.to_string()),
    ("y", &|task| task.y.to_string()),
    ("width", &|task| task.width.to_string()),
    ("height", &|task| task.height.to_string()),
    ("load", &|task| task.load.to_string()),
    ("load_end", &|task| task.load_end.to_string()),
    ("start", &|task| task.start.to_string()),
    ("end", &|task| task.end.to_string()),
    ("reused", &|task| task.reused.to_string()),
    ("shape", &|task| optional(task.shape)),
    ("region", &|task| optional(task.region.as_deref().map(text))),
    ("address", &|task| optional(task.address)),
];

pub(super) fn schedule(schedule: &Schedule) -> String {
    let periodic: &[Column<Placement>] =
        &[("period", &|_| optional(schedule.period)), ("buffers", &|task| optional(task.buffers))];
    write(&[TASK_COLUMNS, if schedule.period.is_some() { periodic } else { &[] }].concat(), &schedule.tasks)
}

pub(super) fn front(front: &Front, options: &RenderOptions) -> String {
    let columns: &[Column<(&Point, &str)>] = &[
        ("width", &|(point, _)| point.schedule.chip.width.to_string()),
        ("height", &|(point, _)| point.schedule.chip.height.to_string()),
        ("device", &|(point, _)| optional(point.schedule.chip.device_name().map(text))),
        ("area", &|(point, _)| point.area.to_string()),
        ("latency", &|(point, _)| point.schedule.latency.to_string()),
        ("latency_bound", &|(point, _)| point.schedule.latency_bound.to_string()),
        ("proven", &|(point, _)| point.proven.to_string()),
        ("front", &|&(_, front)| front.to_owned()),
        ("period", &|(point, _)| optional(point.schedule.period)),
    ];
    let is_periodic = front.points.iter().any(|point| point.schedule.period.is_some());
    let columns = &columns[..columns.len() - usize::from(!is_periodic)];
    let main = front.points.iter().map(|point| (point, "main"));
    let unordered =
        options.unordered_front.iter().flat_map(|front| &front.points).map(|point| (point, "unordered"));
    write(columns, &main.chain(unordered).collect::<Vec<_>>())
}

fn write<Row>(columns: &[Column<Row>], rows: &[Row]) -> String {
    const IN_MEMORY: &str = "memory takes every write";
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(columns.iter().map(|(heading, _)| heading)).expect(IN_MEMORY);
    for row in rows {
        writer.write_record(columns.iter().map(|(_, cell)| cell(row))).expect(IN_MEMORY);
    }
    String::from_utf8(writer.into_inner().expect(IN_MEMORY)).expect("the cells are UTF-8")
}

/// Spreadsheets run a cell that looks like a formula, unless an apostrophe comes first. A name that begins
/// with one gets another, to stay distinct.
fn text(name: &str) -> String {
    let name = shown(name);
    if name.starts_with(['=', '+', '-', '@', '\'']) { format!("'{name}") } else { name.into_owned() }
}

fn optional(value: Option<impl ToString>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}
