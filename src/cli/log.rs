//! Errors, warnings and logs, all on standard error.

use std::fmt;
use std::io::{self, IsTerminal};
use std::time::Instant;

use anstyle::{AnsiColor, Style};
use clap::{ArgAction, Args};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Messages")]
pub struct Verbosity {
    /// Log the steps; -vv adds each schedule and bound, -vvv the work of each engine
    #[arg(short, long, action = ArgAction::Count, global = true, display_order = 900)]
    pub verbose: u8,
    /// Print no warnings, progress or summary
    #[arg(short, long, global = true, conflicts_with = "verbose", display_order = 901)]
    pub quiet: bool,
}

pub fn start(verbosity: Verbosity, began: Instant) {
    let level = match verbosity.verbose {
        _ if verbosity.quiet => Level::ERROR,
        0 => Level::WARN,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_writer(io::stderr)
        .with_ansi(wants_colour(&io::stderr()))
        .log_internal_errors(false)
        .event_format(Line { began })
        .init();
}

/// Colour is for terminals, unless `NO_COLOR` forbids it.
pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    is_capable_terminal(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn is_capable_terminal(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

/// Begins errors and warnings as compilers do, and other lines with the time since the start.
struct Line {
    began: Instant,
}

impl<S, N> FormatEvent<S, N> for Line
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut out: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let (label, style) = match *event.metadata().level() {
            Level::ERROR => ("error:".to_owned(), AnsiColor::Red.on_default().bold()),
            Level::WARN => ("warning:".to_owned(), AnsiColor::Yellow.on_default().bold()),
            _ => (format!("{:8.4}s", self.began.elapsed().as_secs_f64()), Style::new().dimmed()),
        };
        let style = if out.has_ansi_escapes() { style } else { Style::new() };
        write!(out, "{style}{label}{style:#} ")?;
        context.format_fields(out.by_ref(), event)?;
        writeln!(out)
    }
}
