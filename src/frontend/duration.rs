//! Durations, which are counts of cycles or times such as `1.5ms`. Needs round up, and limits round down.

use super::error::{InputError, Result, quoted};
use super::table::Value;
use crate::model::{Cycles, Design, limits};

/// In microseconds.
const UNITS: [(&str, f64); 6] =
    [("ns", 1e-3), ("us", 1.0), ("µs", 1.0), ("μs", 1.0), ("ms", 1e3), ("s", 1e6)];
/// A product that is whole in decimals may come out a hair off that in binary.
const HAIR: f64 = 4.0 * f64::EPSILON;
const ADVICE: &str = "write a whole number of cycles, or a time in s, ms, us or ns, such as \"1.5ms\"";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Duration {
    Cycles(Cycles),
    Microseconds(f64),
}

/// Reads a limit on the latency or the period of `design`: a count of cycles, or a time such as `33ms`, which is
/// rounded down to cycles of its clock.
pub fn parse_limit(text: &str, design: &Design) -> Result<Cycles> {
    let duration = text.trim().parse().ok().map(Duration::Cycles).or_else(|| Duration::of_time(text));
    let unread = || {
        InputError::new(format!("{} is neither a count of cycles nor a time", quoted(text))).with_help(ADVICE)
    };
    if let (Some(Duration::Microseconds(_)), None) = (duration, design.reconfiguration.clock_mhz) {
        tracing::warn!("{}", default_clock_note());
    }
    Ok(duration.ok_or_else(unread)?.at_most(design.reconfiguration.mhz()))
}

pub(super) fn default_clock_note() -> String {
    "times are counted in cycles of 100 MHz; `clock_mhz` under `[reconfiguration]` sets another clock"
        .to_owned()
}

impl Duration {
    pub fn read(value: Value) -> Result<Self> {
        let is_time = |text: &&str| text.trim_end().ends_with(char::is_alphabetic);
        let Some(text) = value.as_string().filter(is_time) else {
            return value.integer(0..=limits::CYCLES).map(Self::Cycles);
        };
        let unit = text.trim_end().trim_start_matches(|c: char| !c.is_alphabetic() || "eE".contains(c));
        let number = value.plain_number(text.trim_end().strip_suffix(unit).unwrap_or(text))?;
        Self::of_time(&format!("{number}{unit}"))
            .ok_or_else(|| value.error(format!("{} is no time", quoted(text))).with_help(ADVICE))
    }

    fn of_time(text: &str) -> Option<Self> {
        let in_unit = |&(unit, scale): &(&str, f64)| {
            Some(text.trim().strip_suffix(unit)?.trim().parse::<f64>().ok()? * scale)
        };
        UNITS.iter().find_map(in_unit).filter(|time| time.is_finite() && *time >= 0.0).map(Self::Microseconds)
    }

    /// In cycles of `mhz`, if a count is of the `own` clock. One beyond the limit stands for all that are.
    pub fn at_least(self, mhz: f64, own: Option<f64>) -> Cycles {
        let microseconds = match (self, own.filter(|&own| own != mhz)) {
            (Self::Cycles(cycles), None) => return cycles,
            (Self::Cycles(cycles), Some(own)) => cycles as f64 / own,
            (Self::Microseconds(time), _) => time,
        };
        ((microseconds * mhz * (1.0 - HAIR)).ceil() as Cycles).min(limits::CYCLES + 1)
    }

    pub fn at_most(self, mhz: f64) -> Cycles {
        match self {
            Self::Cycles(cycles) => cycles,
            Self::Microseconds(time) => (time * mhz * (1.0 + HAIR)).floor() as Cycles,
        }
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Microseconds(_))
    }
}

/// The duration at `value` in cycles, by the given rounding.
pub(super) fn read_cycles(value: Value, round: impl FnOnce(Duration) -> Cycles) -> Result<Cycles> {
    let cycles = round(Duration::read(value)?);
    value.place().check_limit(cycles, limits::CYCLES, "cycles").map(|()| cycles)
}
