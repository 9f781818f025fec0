//! The picture of one schedule: the Gantt chart, and floorplans that flow beside it and then below it.

use super::canvas::{Area, Canvas, rounded};
use super::floorplan::Floorplan;
use super::gantt::Gantt;
use super::{MARGIN, document, draw_heading, legend};
use crate::emit::chart::Chart;
use crate::emit::wording::{self, Scope};
use crate::model::{Cycles, Design, Schedule};

/// Every change gets a floorplan, as long as there are no more than this.
const MOST_FLOORPLANS: usize = 400;
/// Otherwise so many are picked, evenly.
const PICKED_FLOORPLANS: usize = 60;
/// Crowded chips get fewer still, to keep the file to about this many tasks on floorplans.
const MOST_TILES: usize = 40_000;
const GAP: f64 = 14.0;
const LINE_GAP: f64 = 8.0;
const CAPTION: f64 = 20.0;

pub(in crate::emit) fn schedule(design: &Design, schedule: &Schedule) -> String {
    let chart = Chart::new(design, schedule);
    let changes = chart.changes();
    let width = if chart.has_own_rows() { 1000.0 } else { 1600.0 };
    let inner_width = width - 2.0 * MARGIN;
    let mut canvas = Canvas::default();

    let headline = wording::headline(schedule);
    let top = draw_heading(
        &mut canvas,
        &headline,
        &wording::summary(design, schedule, Scope::Chip, chart.utilisation()),
    );
    let top = wording::remarks(design, schedule).iter().fold(top, |top, remark| {
        canvas.text([MARGIN, top], remark, "note");
        top + 18.0
    });
    let key = Area { x: MARGIN, y: top, width: inner_width, height: 0.0 };
    let top = legend::draw(&mut canvas, &legend::entries(&chart), key) + 8.0;

    let columns = columns(&chart);
    let pitch = (inner_width + GAP) / columns as f64;
    // Shared rows are long and few, so they take the whole width.
    let gantt_columns = if chart.has_own_rows() { (columns * 4).div_ceil(7) } else { columns };
    let floorplan = Floorplan::new(&chart, pitch - GAP);
    let frame = [pitch - GAP, CAPTION + floorplan.view.height];
    let line = frame[1] + LINE_GAP;
    let whole_lines = |height: f64| ((height + LINE_GAP) / line).ceil() * line - LINE_GAP;
    let gantt = Gantt::new(&chart, [MARGIN, top], gantt_columns as f64 * pitch - GAP, whole_lines);
    gantt.draw(&mut canvas);

    let places = places(gantt.area, frame, width - MARGIN);
    let picked = picked(&changes, chart.rows.len());
    let mut bottom =
        draw_floorplans(&mut canvas, &floorplan, picked.iter().copied().zip(places)).max(gantt.area.bottom());
    if picked.len() < changes.len() {
        let note = format!(
            "Floorplans of {} of the {} changes. The HTML page has them all.",
            picked.len(),
            changes.len()
        );
        canvas.text([MARGIN, bottom + 18.0], &note, "note");
        bottom += 24.0;
    }
    document(&headline, [width, bottom + MARGIN], canvas)
}

/// Floorplans across the picture: more in the wide one, and fewer for a device's narrow columns.
fn columns(chart: &Chart) -> usize {
    match (chart.has_own_rows(), chart.schedule.chip.device.is_some()) {
        (true, true) => 5,

        (true, false) => 7,
        (false, true) => 8,
        (false, false) => 12,
    }
}

fn picked(changes: &[Cycles], most_at_once: usize) -> Vec<Cycles> {
    let count = if changes.len() <= MOST_FLOORPLANS { changes.len() } else { PICKED_FLOORPLANS };
    let count = count.min(MOST_TILES.div_ceil(most_at_once.max(1)));
    (0..count).map(|index| changes[index * changes.len() / count]).collect()
}

/// Boxes of `size` in reading order, which keep clear of the Gantt chart and end at the margin `right`.
fn places(gantt: Area, [width, height]: [f64; 2], right: f64) -> impl Iterator<Item = Area> {
    let across = move |from: f64| ((right - from + GAP) / (width + GAP) + 1e-6) as usize;
    let line = move |from: f64, y: f64| {
        (0..across(from)).map(move |column| Area {
            x: from + column as f64 * (width + GAP),
            y,
            width,
            height,
        })
    };
    let lines_from = move |top: f64| (0..).map(move |line| top + f64::from(line) * (height + LINE_GAP));
    let (side, below) = (gantt.right() + GAP, gantt.bottom() + LINE_GAP / 2.0);
    let first_clear_line =
        lines_from(gantt.y).find(|&y| y >= below).filter(|_| across(side) > 0).unwrap_or(below + GAP);
    let beside = lines_from(gantt.y).take_while(move |&y| y < below).flat_map(move |y| line(side, y));
    beside.chain(lines_from(first_clear_line).flat_map(move |y| line(gantt.x, y)))
}

/// Returns the y below the last one.
fn draw_floorplans(
    canvas: &mut Canvas,
    floorplan: &Floorplan,
    frames: impl Iterator<Item = (Cycles, Area)>,
) -> f64 {
    canvas.raw("<defs>");
    canvas.group(r#"id="chip""#, |canvas| floorplan.draw_chip(canvas));
    canvas.raw("</defs>");
    let mut bottom = 0.0;
    for (cycle, area) in frames {
        let [x, y] = [area.x, area.y + CAPTION].map(rounded);
        canvas.group(&format!(r#"class="floorplan" transform="translate({x} {y})""#), |canvas| {
            let caption = if area.width >= 100.0 && cycle < 1_000_000_000 { "cycle " } else { "" };
            canvas.text([0.0, -10.0], &format!("{caption}{cycle}"), "note");
            canvas.raw(r##"<use xlink:href="#chip"/>"##);
            floorplan.draw_tasks(canvas, cycle);
        });
        bottom = area.bottom();
    }
    bottom
}
