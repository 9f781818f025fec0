//! Cycles as time. It is shown only if the design states its clock.

use crate::model::{Cycles, Design, Schedule};

#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub mhz: f64,
}

impl Clock {
    pub fn of(design: &Design) -> Option<Self> {
        design.reconfiguration.clock_mhz.map(|mhz| Self { mhz })
    }

    pub fn nanoseconds(self, cycles: Cycles) -> f64 {
        cycles as f64 * 1e3 / self.mhz
    }

    /// `26.28 ms`.
    pub fn time(self, cycles: Cycles) -> String {
        time(self.nanoseconds(cycles))
    }

    /// How often so many cycles pass in a second.
    pub fn rate(self, cycles: Cycles) -> Option<String> {
        (cycles > 0).then(|| four_digits(self.mhz * 1e6 / cycles as f64))
    }

    /// `26.28 ms at 100 MHz, 38.05 frames a second`.
    pub fn sentence(self, schedule: &Schedule) -> String {
        let pass = self.time(schedule.latency);
        let times =
            schedule.period.map(|period| format!("a period of {} and a pass of {pass}", self.time(period)));
        let rate = self.rate(schedule.cost()).map(|rate| format!(", {rate} frames a second"));
        format!("{} at {} MHz{}", times.unwrap_or(pass), self.mhz, rate.unwrap_or_default())
    }
}

pub(super) fn time(nanoseconds: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "us")];
    let (size, unit) = units.into_iter().find(|&(size, _)| nanoseconds >= size).unwrap_or((1.0, "ns"));
    if nanoseconds > 0.0 { format!("{} {unit}", four_digits(nanoseconds / size)) } else { "0".to_owned() }
}

/// Rounded to four significant digits, but not beyond whole numbers.
fn four_digits(value: f64) -> String {
    let scale = 10_f64.powf((3.0 - value.log10().floor()).max(0.0));
    ((value * scale).round() / scale).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_has_four_digits_and_the_unit_that_suits_it() {
        let clock = Clock { mhz: 100.0 };
        let times = [0, 7, 150, 2_627_842, 1_000_000_000_000_000].map(|cycles| clock.time(cycles));
        assert_eq!(times, ["0", "70 ns", "1.5 us", "26.28 ms", "10000000 s"]);
        assert_eq!([3_333_333, 0].map(|cycles| clock.rate(cycles)), [Some("30".to_owned()), None]);
    }
}
