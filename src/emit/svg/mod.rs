//! Pictures. They are whole files, and the HTML page borrows parts of them.

mod canvas;
mod chip;
mod floorplan;
mod front;
mod gantt;
pub(super) mod legend;
mod pblocks;
mod scale;
mod schedule;

pub(super) use front::front;
pub(super) use pblocks::pblocks;
pub(super) use schedule::schedule;

use self::canvas::{Area, Canvas};
use self::floorplan::Floorplan;
use self::front::Staircases;
use super::RenderOptions;
use super::chart::Chart;
use super::text::markup;
use crate::model::{Design, Front};

pub(super) const STYLE: &str = include_str!("style.css");
/// The fills that [`STYLE`] refers to.
pub(super) const PATTERNS: &str = include_str!("patterns.svg");

const MARGIN: f64 = 16.0;

/// Elements to go inside an `svg` element, and the size of its view box.
#[derive(serde::Serialize)]
pub(super) struct Fragment {
    markup: String,
    width: f64,
    height: f64,
}

/// The empty chip.
pub(super) fn chip_fragment(chart: &Chart) -> Fragment {
    let floorplan = Floorplan::new(chart, 420.0);
    let mut canvas = Canvas::default();
    floorplan.draw_chip(&mut canvas);
    Fragment { markup: canvas.finish(), width: floorplan.view.width, height: floorplan.view.height }
}

/// A front without its heading.
pub(super) fn front_fragment(design: &Design, front: &Front, options: &RenderOptions) -> Fragment {
    let area = Area { width: 860.0, height: 300.0, ..Area::default() };
    let mut canvas = Canvas::default();
    Staircases::new(design, front, options, area).draw(&mut canvas);
    Fragment { markup: canvas.finish(), width: area.width, height: area.height }
}

/// Returns the y below it.
fn draw_heading(canvas: &mut Canvas, headline: &str, detail: &str) -> f64 {
    canvas.text([MARGIN, MARGIN + 8.0], headline, "heading");
    canvas.text([MARGIN, MARGIN + 30.0], detail, "note");
    MARGIN + 48.0
}

fn document(title: &str, size: [f64; 2], content: Canvas) -> String {
    let [width, height] = size.map(f64::ceil);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" role="img"
  width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<title>{title}</title>
<style>
{STYLE}</style>
{PATTERNS}<rect class="paper" width="{width}" height="{height}"/>
{content}</svg>
"#,
        title = markup(title),
        content = content.finish()
    )
}
