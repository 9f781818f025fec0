//! The size of a bitstream, and the time that it takes to load.

use super::{first_region, numbers, pblock, with_pblocks};
use crate::support::{Folder, Ran};

/// Compiles one small task for a region of 2x1, whose bitstream has 151,646 bytes on the xc7z020.
fn load(chip: &str, rules: &str, region_keys: &str) -> Ran {
    let folder = Folder::new();
    let region = format!("[[regions]]\nx = 2\ny = 0\nwidth = 2\nheight = 1\n{region_keys}");
    folder.write(
        "design.toml",
        &format!("[reconfiguration]\n{rules}\n{region}\n[tasks]\na = {{ luts = 1, cycles = 1 }}"),
    );
    folder.run(&format!("compile design.toml --chip {chip} --format json"))
}

/// The sizes are those of the public bitstreams that docs/devices.md lists.
#[test]
fn estimates_agree_with_bitstreams_that_vivado_wrote() {
    let (dsp, bram) = ("DSP48_X0Y0:DSP48_X0Y19", "RAMB36_X0Y0:RAMB36_X0Y9");
    for (chip, ranges, real_bytes, permille, splits_a_pair) in [
        ("xc7a35t", "SLICE_X0Y0:SLICE_X3Y5", 112_812, 2, false),
        ("xc7z010", &format!("SLICE_X0Y0:SLICE_X13Y49 {dsp} {bram}"), 372_257, 2, true),
        ("xc7z020", &format!("SLICE_X0Y0:SLICE_X11Y49 {dsp} {bram}"), 417_497, 2, false),
        ("xc7z020", "SLICE_X28Y25:SLICE_X35Y124", 737_731, 2, true),
        ("xc7z020", "SLICE_X38Y25:SLICE_X45Y124", 269_707, 2, true),
        ("xc7z020", "SLICE_X74Y0:SLICE_X81Y49", 204_929, 2, true),
        (
            "xc7z020",
            "SLICE_X28Y100:SLICE_X55Y149 DSP48_X2Y40:DSP48_X2Y59 RAMB36_X2Y20:RAMB36_X3Y29",
            748_033,
            2,
            false,
        ),
        (
            "xc7z020",
            "SLICE_X50Y0:SLICE_X113Y49 DSP48_X3Y0:DSP48_X4Y19 RAMB36_X3Y0:RAMB36_X5Y9",
            1_473_561,
            2,
            false,
        ),
        ("xc7z020", "SLICE_X50Y50:SLICE_X81Y100 RAMB36_X3Y10:RAMB36_X3Y19", 716_592, 2, true),
        (
            "xc7a100t",
            "SLICE_X8Y100:SLICE_X13Y149 DSP48_X0Y40:DSP48_X0Y59 RAMB36_X0Y20:RAMB36_X0Y29",
            330_229,
            100,
            true,
        ),
    ] {
        let folder = with_pblocks(&pblock("p", ranges), "luts = 1");
        let ran = folder.run(&format!("compile design.toml --chip {chip} --format json")).exits(0);
        let (_, bytes) = first_region(&ran.json());
        assert!((bytes - real_bytes).abs() * 1000 <= real_bytes * permille, "{ranges}: {bytes}");
        assert_eq!(
            ran.errors.contains("splits an interconnect pair"),
            splits_a_pair,
            "{ranges}: {}",
            ran.errors
        );
    }
}

#[test]
fn each_die_has_its_own_fixed_frames() {
    for (chip, bytes) in [("xc7a35t", 112_862), ("xc7a50t", 112_862), ("xc7a100t", 151_646)] {
        assert_eq!(first_region(&load(chip, "", "").exits(0).json()).1, bytes);
    }
}

#[test]
fn a_load_takes_the_ports_time_for_its_size_and_the_overhead() {
    for (rules, region_keys, cycles) in [
        ("", "", 37_912),
        ("port = 'icap'", "", 37_912),
        ("port = 'pcap'", "", 118_474),
        ("port = 'hwicap'", "", 798_137),
        ("port = 'hwicap'\nport_mb_per_s = 100", "", 151_646),
        ("load_overhead_cycles = 88", "", 38_000),
        ("load_overhead_cycles = '67ms'", "", 6_737_912),
        ("load_overhead_cycles = '1.1 us'", "", 37_912 + 110),
        ("load_overhead_cycles = '1ns'", "", 37_912 + 1),
        ("load_overhead_cycles = '0.07s'\nclock_mhz = 200", "bitstream_bytes = 1000", 14_000_500),
    ] {
        let schedule = load("xc7z020", rules, region_keys).exits(0).json();
        assert_eq!(numbers(&schedule["tasks"], "load_end"), [cycles], "{rules}");
    }
}

#[test]
fn bad_figures_for_loads_are_refused_at_their_line() {
    for (rule, cause) in [
        ("port = 'pcab'", "did you mean `pcap`"),
        ("load_overhead_cycles = '67'", "a whole number, not the string `67`"),
        ("load_overhead_cycles = '-1ms'", "is no time"),
        ("load_overhead_cycles = 'NaNms'", "is no time"),
        ("load_overhead_cycles = '1e30s'", "exceeds the limit"),
        ("load_overhead_cycles = 1.5", "a whole number"),
    ] {
        load("xc7z020", rule, "").exits(2).complains(cause).complains("design.toml:2");
    }
    load("xc7z020", "", "bitstream_bytes = 0").exits(2).complains("`bitstream_bytes` must be from 1");
}

#[test]
fn only_a_zynq_without_a_stated_speed_gets_the_note_on_its_port() {
    load("xc7z020", "", "").exits(0).complains("PCAP, is 3 times slower");
    for (chip, rules) in [("xc7z020", "port = 'icap'"), ("xc7z020", "port_mb_per_s = 400"), ("xc7a50t", "")] {
        assert_eq!(load(chip, rules, "").exits(0).errors, "");
    }
}

#[test]
fn a_pblock_takes_a_measured_size_and_a_longer_load_stays_valid() {
    let folder = with_pblocks(&pblock("p", "SLICE_X36Y50:SLICE_X39Y99"), "luts = 1");
    let design = folder.read("design.toml");
    let measure = |name, bytes| {
        folder.write(
            "design.toml",
            &format!("{design}[[regions]]\nname = '{name}'\nbitstream_bytes = {bytes}"),
        );
    };
    folder.run("compile design.toml --chip xc7z020 -o estimated.json").exits(0);
    measure("p", 80_000);
    folder.run("verify design.toml estimated.json").exits(0);
    let schedule = folder.run("compile design.toml --chip xc7z020 --format json").exits(0).json();
    assert_eq!((first_region(&schedule).1, &schedule["latency"]), (80_000, &20_010.into()));
    measure("p", 160_000);
    folder.run("verify design.toml estimated.json").exits(1).prints("its load takes 40000");
    measure("q", 1);
    folder
        .run("compile design.toml --chip xc7z020")
        .exits(2)
        .complains("`q` has no coordinates, and is no pblock");
}

#[test]
fn a_large_module_gets_a_partition_over_the_spine_and_the_configuration_block() {
    let folder = Folder::new();
    folder.write("design.toml", "[tasks]\nlarge = { luts = 36_000, cycles = 1 }");
    let schedule = folder.run("compile design.toml --chip xc7z020 --format json").exits(0).json();
    assert_eq!(first_region(&schedule).0, [20, 0, 52, 3]);
}
