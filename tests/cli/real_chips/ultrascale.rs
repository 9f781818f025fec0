//! UltraScale+ parts, shells, and the rules that come with them.

use serde_json::Value;

use super::{first_region, numbers, pblock, pipeline};
use crate::support::{Folder, project_file};

fn in_region([x, y, width, height]: [i64; 4], keys: &str) -> Folder {
    pipeline(&format!("{keys}\n[[regions]]\nx = {x}\ny = {y}\nwidth = {width}\nheight = {height}"))
}

/// The partitions are those of the bitstreams that docs/ultrascale.md lists.
#[test]
fn a_bitstream_covers_the_routing_margin() {
    let folder = Folder::new();
    for (chip, [x, y, width, height], bytes) in [
        ("xczu9eg", [2, 3, 2, 1], 255_424),
        ("xczu9eg", [128, 0, 2, 1], 265_888),
        ("xczu9eg", [38, 3, 2, 1], 203_736),
        ("xczu9eg", [40, 3, 2, 1], 297_088),
        ("xczu7ev", [110, 5, 12, 1], 508_216),
        ("xczu7ev", [124, 5, 14, 1], 602_752),
        ("xck26", [24, 2, 62, 2], 3_336_720),
        ("xck26", [24, 0, 62, 2], 3_335_184),
        ("xczu7ev", [54, 0, 26, 1], 728_044),
        ("xczu7ev", [54, 0, 56, 1], 1_459_540),
        ("xczu3eg", [4, 0, 58, 3], 5_852_504),
    ] {
        let region = format!("{{ x = {x}, y = {y}, width = {width}, height = {height} }}");
        folder.write("d.toml", &format!("regions = [{region}]\ntasks.a = {{ luts = 1, cycles = 1 }}"));
        let schedule = folder.run(&format!("compile d.toml --chip {chip} --format json")).exits(0).json();
        assert_eq!(first_region(&schedule).1, bytes, "{region}");
        assert_eq!(schedule["tasks"][0]["start"], (bytes + 7) / 8, "{region}");
    }
}

#[test]
fn a_pblock_lists_every_kind_of_site_and_has_the_familys_properties() {
    let folder = in_region([94, 3, 50, 2], "cross_slrs = true");
    let xdc = folder.run("compile design.toml --chip u50 --format xdc --controller c.v").exits(0).out;
    for part in [
        "SLICE_X74Y180:SLICE_X113Y299",
        "DSP48E2_X10Y66:DSP48E2_X14Y113",
        "LAGUNA_X10Y0:LAGUNA_X15Y239",
        "URAM288_X1Y48:URAM288_X1Y79",
        "IS_SOFT FALSE",
    ] {
        assert!(xdc.contains(part), "{part} is not in {xdc}");
    }
    assert!(!xdc.contains("RESET_AFTER_RECONFIG") && folder.read("c.v").contains("_ICAP \"ICAPE3\""));
    in_region([94, 3, 50, 2], "")
        .run("compile design.toml --chip u50")
        .exits(2)
        .complains("`cross_slrs = true`");
}

#[test]
fn what_is_written_reads_back_as_the_same_regions_on_every_part() {
    let folder = Folder::new();
    for (chip, seed) in fpga_sched::built_in_chips().iter().flat_map(|chip| [(chip, 1), (chip, 2)]) {
        let (part, mut random) = (chip.device_name().unwrap(), fastrand::Rng::with_seed(seed));
        let most_uram = if part.starts_with("xcu") || ["xck26", "xczu7ev"].contains(&part) { 20 } else { 0 };
        let most_luts = if part.starts_with("xc7") { 2000 } else { 20_000 };
        let task = |index| {
            let [luts, bram18, dsp, uram] =
                [most_luts, 20, 20, most_uram].map(|most| random.u32(0..=most) * random.u32(0..=1));
            format!(
                "t{index} = {{ luts = {}, bram18 = {bram18}, dsp = {dsp}, uram = {uram}, cycles = 9000000 }}\n",
                luts + 1
            )
        };
        let rules = format!("[reconfiguration]\nregion_gap = {}\ncross_slrs = {}", 2 * (seed - 1), seed == 2);
        folder.write("d.toml", &format!("{rules}\n[tasks]\n{}", (0..6).map(task).collect::<String>()));
        folder.run(&format!("compile d.toml --chip {part} --work-limit 30000 -o s.json -o f.xdc")).exits(0);
        let read = folder.run(&format!("floorplan f.xdc --chip {part} --format json")).exits(0).json();
        let (written, read) = (&folder.json("s.json")["regions"], &read["regions"]);
        for key in ["x", "y", "width", "height", "bitstream_bytes"] {
            assert_eq!(numbers(written, key), numbers(read, key), "{key} on {part}");
        }
        for key in ["luts", "lutram", "bram18", "dsp", "uram"] {
            let offers =
                Value::from_iter(written.as_array().unwrap().iter().map(|region| region["offers"].clone()));
            assert_eq!(numbers(&offers, key), numbers(read, key), "{key} on {part}");
        }
    }
}

#[test]
fn the_kv260_example_stays_off_its_shell() {
    let folder = Folder::new();
    ["kv260.toml", "kv260-shell.xdc"]
        .iter()
        .for_each(|name| folder.write(name, &project_file(&format!("designs/{name}"))));
    folder.run("compile kv260.toml --chip kv260 --work-limit 50000 -o s.json --depfile s.d").exits(0);
    assert!(numbers(&folder.json("s.json")["regions"], "x").iter().all(|&x| x >= 24));
    assert!(folder.read("s.d").contains("kv260-shell.xdc"));

    folder.write("kv260-shell.xdc", &pblock("shell", "CLOCKREGION_X0Y0:CLOCKREGION_X2Y3"));
    folder.run("verify kv260.toml s.json").exits(1).prints("a static pblock of the shell");
    folder.run("compile kv260.toml --chip kv260").exits(1).prints("that the shell leaves free");
}

#[test]
fn a_parent_confines_the_regions() {
    let folder = pipeline("[shell]\nxdc = 'shell.xdc'\nwithin = 'user'");
    let xdc = pblock("all", "CLOCKREGION_X0Y0:CLOCKREGION_X2Y3")
        + &pblock("user", "CLOCKREGION_X1Y2:CLOCKREGION_X2Y2");
    folder.write("shell.xdc", &(xdc + "set_property PARENT all [get_pblocks user]"));
    let regions =
        &folder.run("compile design.toml --chip kv260 -o f.xdc --format json").exits(0).json()["regions"];
    assert!(numbers(regions, "x").iter().all(|&x| x >= 32) && numbers(regions, "y").iter().all(|&y| y == 2));
    assert!(folder.read("f.xdc").contains("set_property PARENT user"));

    folder.run("compile design.toml --chip 9x9").exits(2).complains("the chip is a grid");
    folder.write("design.toml", &folder.read("design.toml").replace("'user'", "'usr'"));
    folder.run("compile design.toml --chip kv260").exits(2).complains("did you mean `user`?");
}

#[test]
fn a_region_takes_its_size_from_the_largest_of_its_bitstream_files() {
    let folder = in_region([34, 0, 20, 1], "");
    folder.write(
        "design.toml",
        &folder.read("design.toml").replace("height = 1", "height = 1\nbitstream = ['a.bit', 'b.bin']"),
    );
    for (name, sync, bytes) in
        [("a.bit", [0xAA, 0x99, 0x55, 0x66], 70_000), ("b.bin", [0x66, 0x55, 0x99, 0xAA], 90_000)]
    {
        std::fs::write(folder.path(name), [vec![0xFF; 81], sync.to_vec(), vec![0; bytes - 85]].concat())
            .unwrap();
    }
    let compile = "compile design.toml --chip kv260 -o s.json --depfile s.d";
    folder.run(compile).exits(0);
    assert_eq!(first_region(&folder.json("s.json")).1, 90_000);
    assert!(folder.read("s.d").contains("a.bit"));
    folder.write("b.bin", "a log, and no bitstream");
    folder.run(compile).exits(2).complains("no sync word");
}

#[test]
fn a_few_tasks_are_proven_optimal_on_the_largest_part() {
    let schedule = pipeline("")
        .run("compile design.toml --chip u250 --work-limit 3000000 --format json")
        .exits(0)
        .json();
    assert_eq!(schedule["status"], "optimal");
}
