//! Reads a schedule and verifies it against a design with few rules and one with all of them.
#![no_main]

use std::sync::LazyLock;

use fpga_sched::{Design, ReadOptions, fuzzing, parse_design, verify};

const DESIGNS: [&str; 2] =
    [include_str!("../seeds/design/grid.toml"), include_str!("../seeds/design/device.toml")];

static PARSED: LazyLock<[Design; 2]> = LazyLock::new(|| {
    DESIGNS.map(|text| parse_design(text, &ReadOptions::default()).expect("a valid design"))
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let designs = &*PARSED;
    let Some(schedule) = fuzzing::schedule(bytes) else { return };
    for violation in designs.iter().flat_map(|design| verify(design, &schedule)) {
        assert!(!violation.to_string().is_empty());
    }
});
