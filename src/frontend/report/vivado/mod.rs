//! The text of Vivado's `report_utilization`.

mod hierarchy;
mod sites;

use super::{Report, text};
use crate::frontend::source::Source;
use crate::model::Resources;
pub(super) use hierarchy::read as read_hierarchy;
pub(super) use sites::read as read_sites;

fn report(source: &Source, resources: Resources) -> Report {
    let text = source.text();
    let mut report =
        Report::new(resources, Err("a utilization report has no latency"), text::field(text, "Device"));
    if text.matches("Utilization Design Information").count() > 1 {
        report.notes.push("the file holds several reports, of which the first counts".to_owned());
    }
    report
}
