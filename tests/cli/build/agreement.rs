//! The script against the other outputs and inputs that name bitstreams and partitions.

use std::collections::BTreeSet;

use super::{BUILD, bitstreams, build, edit, project, vivado};

/// The stems of the file names that stand in quotes in a runner.
fn named_in(runner: &str, extension: &str) -> BTreeSet<String> {
    let is_stem =
        |stem: &&str| !stem.is_empty() && stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    runner
        .split('"')
        .filter_map(|text| text.strip_suffix(extension))
        .filter(is_stem)
        .map(str::to_owned)
        .collect()
}

/// Modules whose names differ only in what a file name cannot hold, in regions that the search chooses.
fn seeded_design(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut design = BUILD.to_owned();
    let names = ["fir", "FIR", "f/i/r", "f i r"];
    for (index, name) in names.iter().enumerate() {
        let (luts, cycles) = (random.u32(3000..8000), random.u32(20_000..200_000));
        design += &format!(
            "[modules.'{name}']\nluts = {luts}\ncycles = {cycles}\nsources = 'lib/scale.sv'\ntop = 'scale'\n\
             parameters.ID = {index}\n"
        );
    }
    for task in 0..7 {
        let after = if task > 0 && random.bool() {
            format!("after = {}", random.usize(..task))
        } else {
            String::new()
        };
        design += &format!("[tasks.{task}]\nmodule = '{}'\n{after}\n", random.choice(names).unwrap());
    }
    design += "[units]\ndma = 1\n[tasks.send]\nuses = 'dma'\ncycles = 5000\nafter = 6\n";
    design + &format!("[reconfiguration]\npreload = {}\n", seed % 2 == 1)
}

#[test]
#[ignore = "needs tclsh"]
fn the_runners_name_exactly_the_bitstreams_that_are_written() {
    let cases = std::env::var("FPGA_SCHED_CASES").map_or(4, |cases| cases.parse().unwrap());
    let mut has_swapped = false;
    for seed in 0..cases {
        let folder = project();
        folder.write("d.toml", &seeded_design(seed));
        let goal = if seed % 4 < 2 { "" } else { "--periodic" };
        let outputs = format!("{goal} -o build.tcl -o s.json -o s.h -o run.py");
        folder.run(&format!("compile d.toml --chip xc7z020 --work-limit 20000 {outputs}")).exits(0);
        let schedule = folder.json("s.json");
        let regions = schedule["regions"].as_array().unwrap();
        let cells = regions.iter().map(|region| format!("\ncell {}", region["cell"].as_str().unwrap()));
        folder.write("shell.v", &format!("shell{}", cells.collect::<String>()));
        let steps = vivado(&folder).exits(0).out;

        let written = bitstreams(&folder);
        let stems: BTreeSet<String> = written.keys().cloned().collect();
        assert_eq!(named_in(&folder.read("s.h"), ".bin"), stems, "seed {seed}");
        assert_eq!(named_in(&folder.read("run.py"), ".bit"), stems, "seed {seed}");
        let counts: Vec<usize> =
            regions.iter().map(|region| region["modules"].as_array().unwrap().len()).collect();
        let distinct: BTreeSet<&String> = written.values().collect();
        assert_eq!(distinct.len(), 1 + counts.iter().sum::<usize>(), "seed {seed}");
        assert_eq!(Some(steps.matches("\nroute ").count()), counts.iter().copied().max(), "seed {seed}");
        has_swapped |= counts.iter().any(|&count| count > 1);
    }
    assert!(has_swapped);
}

#[test]
#[ignore = "needs tclsh"]
fn pblocks_may_find_their_cells_by_pattern_and_be_among_the_constraints() {
    let folder = project();
    let pblock = |name, cell, sites| {
        format!(
            "create_pblock {name}\nadd_cells_to_pblock [get_pblocks {name}] [get_cells {cell}]\n\
             resize_pblock [get_pblocks {name}] -add {{{sites}}}\nset_property HD.RECONFIGURABLE true [get_cells {cell}]\n"
        )
    };
    let [one, two] = [
        ("one", "-hierarchical slot", "SLICE_X36Y50:SLICE_X39Y99"),
        ("two", "b*/spare", "SLICE_X36Y0:SLICE_X39Y49"),
    ];
    folder.write("given.xdc", &[one, two].map(|(name, cell, sites)| pblock(name, cell, sites)).concat());
    folder.write("shell.v", "shell\ncell bd/inner/slot\ncell bd/spare");
    let design = "library = 'lib/modules.toml'\nreconfiguration.pblocks = 'given.xdc'\ntasks.t = { module = 'crc', y = 1 }";
    folder.write("d.toml", &format!("{design}\n{BUILD}constraints = 'given.xdc'"));
    build(&folder).exits(0).prints("route crc, grey\n");
    assert_eq!(bitstreams(&folder)["one_crc"], "bd/inner/slot: crc");

    edit(&folder, "shell.v", "shell", "shell\ncell other/slot");
    vivado(&folder)
        .exits(1)
        .complains("region one needs one cell -hierarchical slot, but the static design has 2");
}
