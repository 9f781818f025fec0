//! What `--chip` takes: a grid's size, a part name, or the path of a device file.

use std::path::Path;

use super::device::read_device;
use super::error::{InputError, Result, quoted};
use super::source::Source;
use crate::model::{Cells, Chip, Device, limits};

const BUILT_IN: [(&str, &str); 5] = [
    ("xc7z010", include_str!("../../devices/xc7z010.toml")),
    ("xc7z020", include_str!("../../devices/xc7z020.toml")),
    ("xc7a35t", include_str!("../../devices/xc7a35t.toml")),
    ("xc7a50t", include_str!("../../devices/xc7a50t.toml")),
    ("xc7a100t", include_str!("../../devices/xc7a100t.toml")),
];

/// Reads `64x64`, a part name such as `xc7z020` or `xc7z020clg484-1`, or the path of a device file.
pub fn read_chip(text: &str) -> Result<Chip, InputError> {
    let trimmed = text.trim();
    if let Some(grid) = grid(trimmed) {
        return grid;
    }
    if let Some(chip) = built_in_chip(trimmed) {
        return Ok(chip);
    }
    let path = Path::new(text);
    if path.exists() || path.extension().is_some() || text.contains(['/', '\\']) {
        let device = read_device(&Source::read(path)?)?;
        return Ok(Device { file: Some(path.to_owned()), ..device }.into_chip());
    }
    if is_ultrascale(trimmed) {
        let message = format!(
            "{} is an UltraScale or UltraScale+ part, and only the 7 series is supported",
            quoted(text)
        );
        return Err(InputError::new(message).with_help("`fpga-sched chips` lists the built-in parts"));
    }
    Err(InputError::new(format!("{} is not a chip", quoted(text)))
        .suggesting(trimmed, BUILT_IN.map(|(name, _)| name))
        .with_help("a chip is a size such as `64x64`, a built-in part, or the path of a device file"))
}

/// The devices that [`read_chip`] knows by name.
pub fn built_in_chips() -> Vec<Chip> {
    BUILT_IN.into_iter().map(parse_built_in).collect()
}

/// The built-in device that `part` names, with or without a package and a speed grade.
fn built_in_chip(part: &str) -> Option<Chip> {
    let part = part.to_ascii_lowercase();
    // Vivado's reports leave out the `xc`.
    let part = part.strip_prefix("xc").unwrap_or(&part);
    let is_named = |(name, _): &(&str, &str)| part.strip_prefix(&name[2..]).is_some_and(is_ordering_code);
    BUILT_IN.into_iter().find(is_named).map(parse_built_in)
}

/// Whether this could follow a die's name in a part number, as `clg484-1`, `icsg324-1L` and `-1CLG400C` do.
fn is_ordering_code(suffix: &str) -> bool {
    let is_package = |text: &str| {
        let pins = text.trim_start_matches(|c: char| c.is_ascii_lowercase());
        (2..=4).contains(&(text.len() - pins.len())) && pins.starts_with(|c: char| c.is_ascii_digit())
    };
    let plain = suffix.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    let rest = suffix.strip_prefix("i-").or(suffix.strip_prefix('-'));
    let after_dash = rest.is_some_and(|rest| is_package(rest) || rest.starts_with(['1', '2', '3', 'l']));
    plain && (suffix.is_empty() || is_package(suffix) || after_dash)
}

fn is_ultrascale(part: &str) -> bool {
    let part = part.to_ascii_lowercase();
    let prefixes = ["xczu", "xcku", "xcvu", "xcau", "xcsu", "xck", "xcu"];
    prefixes
        .iter()
        .filter_map(|prefix| part.strip_prefix(prefix))
        .any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

fn parse_built_in((name, text): (&str, &str)) -> Chip {
    read_device(&Source::from_text(name, text)).expect("built-in devices are valid").into_chip()
}

/// `None` unless the text has the form of a size.
fn grid(text: &str) -> Option<Result<Chip>> {
    let (width, height) = text.split_once(['x', 'X', '×'])?;
    let sides = [width.trim(), height.trim()];
    let is_number = |side: &&str| {
        let digits = side.strip_prefix('-').unwrap_or(side);
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    if !sides.iter().all(is_number) {
        return None;
    }
    let in_range = |side: &str| side.parse::<Cells>().ok().filter(|side| (1..=limits::SIDE).contains(side));
    Some(match sides.map(in_range) {
        [Some(width), Some(height)] => Ok(Chip::grid(width, height)),
        _ => Err(InputError::new(format!(
            "each side of the chip {} must be from 1 to {} cells",
            quoted(text),
            limits::SIDE
        ))),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Partitions, Reconfiguration, Rect, Resources};

    fn device(name: &str) -> Device {
        Device::clone(&read_chip(name).unwrap().device.unwrap())
    }

    #[test]
    fn sizes_are_read_as_people_type_them() {
        for text in ["64x32", "64X32", "64×32", " 64 x 32 "] {
            assert_eq!(read_chip(text), Ok(Chip::grid(64, 32)));
        }
        for text in ["0x4", "4x-1", "1000001x1", "99999999999999999999x1"] {
            assert!(read_chip(text).unwrap_err().message().contains("from 1 to"), "{text}");
        }
    }

    #[test]
    fn a_part_may_carry_its_package_and_speed_grade() {
        for part in ["XC7Z020", "xc7z020clg484-1", "xc7z020-clg484-1", "7z020clg484-1", "XC7Z020-1CLG400C"] {
            assert_eq!(device(part).name, "xc7z020");
        }
        assert_eq!(device("xc7a35ticsg324-1L").name, "xc7a35t");
        for other in ["xc7z0200", "xc7z020s", "xc7z030", "64", ""] {
            assert!(read_chip(other).unwrap_err().message().contains("is not a chip"), "{other}");
        }
        for newer in ["xczu7ev-ffvc1156-2-e", "XCK26", "xcu250"] {
            assert!(read_chip(newer).unwrap_err().message().contains("UltraScale+"), "{newer}");
        }
        assert!(read_chip("xc7z020.toml").unwrap_err().message().contains("there is no file"));
    }

    #[test]
    fn built_in_devices_have_their_dies_sites() {
        for (name, slices, slicem, ramb36, dsp) in [
            ("xc7z010", 4400, 1500, 60, 80),
            ("xc7z020", 13300, 4350, 140, 220),
            ("xc7a35t", 8150, 2400, 75, 120),
            ("xc7a50t", 8150, 2400, 75, 120),
            ("xc7a100t", 15850, 4750, 135, 240),
        ] {
            let (luts, lutram, ffs, bram18) = (4 * slices, 4 * slicem, 8 * slices, 2 * ramb36);
            assert_eq!(device(name).totals(), Resources { luts, lutram, ffs, bram18, dsp }, "{name}");
        }
        assert_eq!(device("xc7a35t").cap.map(|cap| cap.luts), Some(20_800));
    }

    #[test]
    fn site_ranges_are_numbered_as_in_published_floorplans() {
        let ranges = |name, x, y, width| {
            let (rules, chip) = (Reconfiguration::default(), read_chip(name).unwrap());
            let ranges = Partitions::new(&rules, &chip).unwrap().site_ranges(Rect { x, y, width, height: 1 });
            ranges.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(ranges("xc7z020", 26, 1, 2), "SLICE_X36Y50:SLICE_X39Y99");
        assert_eq!(ranges("xc7z020", 60, 2, 4), "SLICE_X94Y100:SLICE_X101Y149");
        assert_eq!(
            ranges("xc7a100t", 2, 1, 10),
            "SLICE_X0Y50:SLICE_X15Y99 DSP48_X0Y20:DSP48_X0Y39 RAMB18_X0Y20:RAMB18_X0Y39 RAMB36_X0Y10:RAMB36_X0Y19"
        );
    }
}
