//! What a synthesis report was made for, which may not be what the design is compiled for.

use std::fmt;

use crate::model::{Chip, Design};

/// A clock that differs by less is the same one, rounded in the report.
const CLOCK_TOLERANCE: f64 = 0.01;

/// The target of a report from which some task takes its numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ReportTarget {
    /// The report's name in messages.
    pub file: String,
    pub part: Option<String>,
    /// `None` if it is unknown, or if no task takes its resources from the report.
    pub family: Option<Family>,
    /// `None` if it is unknown, or if no task takes its cycles from the report.
    pub clock_mhz: Option<f64>,
}

/// Parts on which one module takes about the same resources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Older,
    Series7,
    UltraScale,
    Versal,
}

impl Family {
    /// `None` for a name that is no AMD part number.
    pub fn of_part(part: &str) -> Option<Self> {
        let part = part.to_ascii_lowercase();
        // Vivado's reports leave out the `xc` of the 7 series.
        let die =
            ["xc", "xa", "xqr", "xq"].iter().find_map(|grade| part.strip_prefix(grade)).unwrap_or(&part);
        let series = &die[..die.get(1..)?.find(|c: char| c.is_ascii_digit())? + 1];
        match series {
            "7a" | "7k" | "7s" | "7v" | "7vx" | "7vh" | "7z" => Some(Self::Series7),
            "3s" | "4vlx" | "4vsx" | "5vlx" | "5vsx" | "6slx" | "6vlx" | "6vsx" => Some(Self::Older),
            "au" | "ku" | "su" | "vu" | "zu" | "u" | "k" if die != part => Some(Self::UltraScale),
            "vc" | "ve" | "vh" | "vm" | "vp" if die != part => Some(Self::Versal),
            _ => None,
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Older => "before the 7 series",
            Self::Series7 => "7 series",
            Self::UltraScale => "UltraScale or UltraScale+",
            Self::Versal => "Versal",
        })
    }
}

impl Design {
    /// What the user should know about running it on `chip`, such as a report for another family or clock.
    pub fn notes_on(&self, chip: &Chip) -> Vec<String> {
        let Some(device) = chip.device_name() else { return Vec::new() };
        let clock = self.reconfiguration.mhz();
        let mut notes = Vec::new();
        for ReportTarget { file, part, family, clock_mhz } in &self.reports {
            if let (Some(theirs), Some(ours)) = (*family, Family::of_part(device))
                && theirs != ours
            {
                let part = part.as_ref().map(|part| format!("{part}, ")).unwrap_or_default();
                notes.push(format!(
                    "{file}: the report is for another family ({part}{theirs}) than {device} ({ours}), \
                     where the module may need other resources"
                ));
            }
            if let Some(theirs) = clock_mhz.filter(|theirs| (theirs / clock - 1.0).abs() > CLOCK_TOLERANCE) {
                let theirs = (theirs * 10.0).round() / 10.0;
                notes.push(format!(
                    "{file}: the report's cycles are for {theirs} MHz, but loads are counted at {clock} MHz; \
                     set `clock_mhz` under `[reconfiguration]` to the clock that the modules run at, or give the module its own"
                ));
            }
        }
        notes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_number_tells_its_family() {
        for (parts, family) in [
            ("7z020clg484-1 xc7a35ti-csg324-1L XA7S25 xc7vx690t", Some(Family::Series7)),
            ("xczu3eg-sbva484-1-e xcku040 xck26-sfvc784-2LV-c xcu50 xqrku060", Some(Family::UltraScale)),
            ("xcvc1902-vsva2197-2MP-e-S", Some(Family::Versal)),
            ("xc6slx45tfgg484-3", Some(Family::Older)),
            ("overlay k2 u1 7 xc größe1 ö1", None),
        ] {
            parts.split(' ').for_each(|part| assert_eq!(Family::of_part(part), family, "{part}"));
        }
    }
}
