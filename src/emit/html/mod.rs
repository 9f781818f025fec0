//! The interactive page: one file, with its style, its script and its data inside.
//!
//! The data says what to draw, and the scripts draw it. Users' text reaches them only as JSON, and they
//! write it only as text.

mod data;

use self::data::Page;
use super::text::markup;
use super::{RenderOptions, svg};
use crate::model::{Design, Front, Schedule};

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPTS: [&str; 5] = [
    include_str!("dom.js"),
    include_str!("gantt.js"),
    include_str!("floorplan.js"),
    include_str!("details.js"),
    include_str!("page.js"),
];

pub(super) fn schedule(design: &Design, schedule: &Schedule) -> String {
    render(&Page::of_schedule(design, schedule))
}

pub(super) fn front(design: &Design, front: &Front, options: &RenderOptions) -> String {
    render(&Page::of_front(design, front, options))
}

fn render(page: &Page) -> String {
    let json = serde_json::to_string(page).expect("the page's data has string keys");
    // In one pass, so that what is filled in is never taken for a slot.
    let fill = |(index, part): (usize, &str)| match part {
        _ if index % 2 == 0 => part.to_owned(),
        "title" => markup(&page.title),
        "style" => [svg::STYLE, STYLE].join("\n"),
        "patterns" => svg::PATTERNS.to_owned(),
        // Without a `<`, nothing can end the script element or open a comment in it.
        "data" => json.replace('<', "\\u003c"),
        "script" => SCRIPTS.join("\n"),
        _ => unreachable!("the template has no slot {part}"),
    };
    TEMPLATE.split("@@").enumerate().map(fill).collect()
}
