//! `verify`: checks a schedule against its design.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use fpga_sched::{Schedule, Status, Violation, read_chip, read_schedule, verify};
use serde::Serialize;

use super::Context;
use super::exit::{Exit, Result};
use super::files::Target;
use super::input::{self, DesignArguments};

const EXAMPLES: &str = "\
Examples:
  fpga-sched verify codec.toml schedule.json
  fpga-sched verify codec.toml schedule.json --chip 32x32    would it also run on this chip?";

/// Check a schedule, also one edited by hand, and name each violation
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    /// The schedule as JSON; `-` for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    schedule: PathBuf,
    /// The chip to check it on [default: the one that it names]
    #[arg(long)]
    chip: Option<String>,
    /// The format of the report
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: ReportFormat,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum ReportFormat {
    #[default]
    Table,
    Json,
}

#[derive(Serialize)]
struct Report<'a> {
    format: u32,
    design: &'a str,
    valid: bool,
    violations: &'a [Violation],
}

pub fn run(arguments: &Arguments, context: Context) -> Result<Exit> {
    let chip = arguments.chip.as_deref().map(read_chip).transpose()?;
    let design = arguments.design.read()?;
    let schedule = read_schedule(&arguments.schedule, chip.as_ref())?;
    input::pass_on_notes(&design, chip.as_ref(), schedule.period.is_some());
    let violations = verify(&design, &schedule);
    let valid = violations.is_empty();
    if valid && claims_too_much(&schedule) {
        tracing::warn!("the schedule's `status` or `lower_bound` no longer agrees with its tasks");
    }
    let text = match arguments.format {
        ReportFormat::Json => {
            let report = Report { format: 1, design: design.name(), valid, violations: &violations };
            serde_json::to_string_pretty(&report)? + "\n"
        }
        ReportFormat::Table if !valid => {
            violations.iter().map(|fault| format!("violation: {fault}\n")).collect()
        }
        ReportFormat::Table if context.verbosity.quiet => String::new(),
        ReportFormat::Table => {
            let period =
                schedule.period.map(|period| format!("a period of {period} and ")).unwrap_or_default();
            format!("valid, with {period}a latency of {}\n", schedule.latency)
        }
    };
    Target::standard_output().write(&text)?;
    Ok(if valid { Exit::Success } else { Exit::Refuted })
}

/// An edit can leave a schedule valid and its claims stale.
fn claims_too_much(schedule: &Schedule) -> bool {
    let value = schedule.value();
    schedule.lower_bound > value || (schedule.status == Status::Optimal && schedule.lower_bound != value)
}
