//! The synthesis reports of Vivado HLS and Vitis HLS.

mod rpt;
mod xml;

use super::Report;
use crate::frontend::error::{Result, Span, quoted};
use crate::frontend::source::Source;
use crate::model::{Cycles, Resources, limits};
pub(super) use rpt::{read_function, read_summary};
pub(super) use xml::read as read_xml;

/// A block cannot start again before its interval is over, which without pipelining is one cycle after its
/// latency. A latency of 0 is combinational logic, which still needs its cells for a cycle.
fn report(
    resources: Resources,
    [latency, interval]: [Option<Cycles>; 2],
    part: Option<&str>,
    period_ns: Option<f64>,
) -> Report {
    let cycles = latency.map(|latency| latency.max(interval.unwrap_or(0)).max(1));
    let cycles = cycles.ok_or("the report's worst-case latency is undefined");
    Report { clock_mhz: period_ns.map(|period| 1000.0 / period), ..Report::new(resources, cycles, part) }
}

/// `None` for a count that depends on the data.
fn cycles(source: &Source, text: &str, span: Span) -> Result<Option<Cycles>> {
    match text.parse() {
        Ok(cycles @ 0..=limits::CYCLES) => Ok(Some(cycles)),
        _ if matches!(text, "undef" | "?" | "-") => Ok(None),
        _ => Err(source.error(span, format!("{} is not a number of cycles", quoted(text)))),
    }
}

fn nanoseconds(text: &str) -> Option<f64> {
    text.trim_end_matches("ns").trim_end().parse().ok().filter(|time: &f64| time.is_normal() && *time > 0.0)
}
