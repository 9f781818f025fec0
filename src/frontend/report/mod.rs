//! A module's size, and perhaps its latency, from a synthesis tool's report.

mod hls;
mod vivado;
mod yosys;

use super::error::Result;
use super::source::Source;
use crate::model::{Cycles, Resources};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Report {
    pub resources: Resources,
    /// The execution time, or else why the report gives none.
    pub cycles: Result<Cycles, &'static str>,
}

/// Tells the tool by the text, since reports go by many names.
pub(super) fn read_report(source: &Source) -> Result<Report> {
    let text = source.text();
    if text.trim_start().starts_with('<') {
        hls::read(source)
    } else if let Some(start) = yosys::find(text) {
        yosys::read(source, start)
    } else if text.contains("Utilization Design Information") || text.contains("Site Type") {
        vivado::read(source)
    } else {
        Err(source.file_error("this is not a report that can be read").with_help(
            "use the text of Vivado's `report_utilization`, the `csynth.xml` of HLS, or Yosys's `stat -json`",
        ))
    }
}

#[cfg(test)]
fn read_text(text: &str) -> Result<Report> {
    read_report(&Source::from_text("report", text))
}

#[cfg(test)]
mod tests {
    #[test]
    fn other_text_is_refused() {
        for text in ["", "Number of cells: 12", "{}"] {
            assert!(super::read_text(text).unwrap_err().message().contains("not a report"));
        }
    }
}
