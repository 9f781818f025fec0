//! Numbers to pixels, and round numbers to mark on an axis.

use crate::emit::time::{Clock, time};

/// A linear map from `values` to `pixels`.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    values: [i64; 2],
    pixels: [f64; 2],
}

impl Scale {
    pub fn new([low, high]: [i64; 2], pixels: [f64; 2]) -> Self {
        Self { values: [low, high.max(low + 1)], pixels }
    }

    pub fn at(self, value: i64) -> f64 {
        let ([low, high], [from, to]) = (self.values, self.pixels);
        from + (to - from) * ((value - low) as f64 / (high - low) as f64)
    }

    /// The pixels and labels of the multiples of 1, 2 or 5 times a power of ten, at least `spacing` apart.
    pub fn ticks(self, spacing: f64) -> Vec<(f64, String)> {
        self.labelled(spacing, abbreviated)
    }

    /// The same for a scale of cycles, at round times if there is a `clock`.
    pub fn cycle_ticks(self, spacing: f64, clock: Option<Clock>) -> Vec<(f64, String)> {
        let times = clock.map(|clock| self.values.map(|cycles| clock.nanoseconds(cycles).min(1e18) as i64));
        let in_time =
            |times| Self::new(times, self.pixels).labelled(1.2 * spacing, |value, _| time(value as f64));
        times.map_or_else(|| self.ticks(spacing), in_time)
    }

    fn labelled(self, spacing: f64, label: fn(i64, i64) -> String) -> Vec<(f64, String)> {
        let [low, high] = self.values;
        let steps = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i64.pow(power)));
        let far_enough = |&step: &i64| (self.at(low + step) - self.at(low)).abs() >= spacing;
        let step = steps.into_iter().find(far_enough).unwrap_or(high - low);
        let values = ((low + step - 1) / step..=high / step).map(move |multiple| multiple * step);
        values.map(move |value| (self.at(value), label(value, step))).collect()
    }
}

/// `250k` or `1.5M`, in a unit that suits the `step` between ticks.
fn abbreviated(value: i64, step: i64) -> String {
    let units = [(1_000_000_000_000, "T"), (1_000_000_000, "G"), (1_000_000, "M"), (1_000, "k")];
    match units.into_iter().find(|&(unit, _)| value >= unit && step * 10 >= unit.max(10_000)) {
        Some((unit, suffix)) => format!("{}{suffix}", value as f64 / unit as f64),
        None => value.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: [i64; 2]) -> Vec<String> {
        Scale::new(values, [0.0, 100.0]).ticks(20.0).into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_at_any_magnitude() {
        assert_eq!(labels([0, 0]), ["0", "1"]);
        assert_eq!(labels([13, 31]), ["15", "20", "25", "30"]);
        assert_eq!(labels([0, 1_700_000]), ["0", "500k", "1M", "1.5M"]);
        assert_eq!(labels([0, 1_000_000_000_000_000]).last().unwrap(), "1000T");
    }
}
