//! The C header through gcc, and the sequencer through Icarus Verilog and Yosys.

use std::fs;
use std::path::Path;

use fpga_sched::{Format, Placement, Schedule};
use tempfile::{TempDir, tempdir};

use super::sample::Sample;
use super::tool;

/// The hostile sample's, in lower case.
const PREFIX: &str = "design_1_title";
/// With it the hostile sample takes nearly 10^15 cycles.
const HUGE_UNIT: i64 = 7_000_000_000_000;

fn folder_with(sample: &Sample) -> TempDir {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("schedule.h"), sample.render(Format::C)).unwrap();
    fs::write(folder.path().join("schedule.v"), sample.render(Format::Verilog)).unwrap();
    folder
}

fn is_loaded(task: &Placement) -> bool {
    task.width > 0 && !task.reused
}

/// A line `cycle kind task` for each event, sorted.
fn expected_events(schedule: &Schedule) -> Vec<String> {
    let mut events = Vec::new();
    for (index, task) in schedule.tasks.iter().enumerate() {
        let load = is_loaded(task).then_some((task.load, "load"));
        let all = load.into_iter().chain([(task.start, "start"), (task.end, "end")]);
        events.extend(all.map(|(cycle, kind)| format!("{cycle} {kind} {index}")));
    }
    events.sort();
    events
}

fn lines_after(tag: &str, output: &str) -> Vec<String> {
    output.lines().filter_map(|line| line.strip_prefix(tag)).map(str::to_owned).collect()
}

fn sorted(mut lines: Vec<String>) -> Vec<String> {
    lines.sort();
    lines
}

pub fn compile_c(folder: &Path, arguments: &[&str]) {
    let strict = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"];
    tool(folder, "gcc", &[&strict, arguments].concat());
}

#[test]
#[ignore = "needs gcc"]
fn firmware_finds_the_schedule_in_the_header() {
    let sample = Sample::hostile(HUGE_UNIT);
    let folder = folder_with(&sample);
    fs::write(folder.path().join("other.h"), Sample::plain(1).render(Format::C)).unwrap();
    fs::write(folder.path().join("main.c"), include_str!("firmware.c")).unwrap();
    compile_c(folder.path(), &["-std=c99", "main.c", "-o", "main"]);
    for header in ["schedule.h", "other.h"] {
        compile_c(folder.path(), &["-std=c11", "-x", "c", "-c", header, "-o", "c.o"]);
        compile_c(folder.path(), &["-std=c++20", "-x", "c++", "-c", header, "-o", "cpp.o"]);
    }

    let output = tool(folder.path(), folder.path().join("main").to_str().unwrap(), &[]);
    assert_eq!(lines_after("name ", &output), sample.shown);
    assert_eq!(sorted(lines_after("event ", &output)), expected_events(&sample.schedule));
    let on_chip = sample.schedule.tasks.iter().enumerate().filter(|(_, task)| task.width > 0);
    let place = |(index, task): (usize, &Placement)| {
        format!("{} {} {}", sample.shown[index / 4 * 4], task.region.as_ref().unwrap(), task.address.unwrap())
    };
    assert_eq!(lines_after("place ", &output), on_chip.map(place).collect::<Vec<_>>());
}

/// Runs the sequencer of `schedule` twice over, and compares each signal's changes with the schedule.
pub fn simulate(folder: &Path, file: &str, prefix: &str, schedule: &Schedule) {
    // Long stretches without an event are skipped, by setting the counter to just before the next one.
    let mut stops: Vec<i64> =
        schedule.tasks.iter().flat_map(|t| [t.load, t.load_end, t.start, t.end]).collect();
    stops.sort();
    let jump = |pair: &[i64]| format!("64'd{}: now = 64'd{};\n", pair[0] + 2, pair[1] - 2);
    let jumps: String = stops.windows(2).filter(|pair| pair[1] - pair[0] > 100).map(jump).collect();
    fs::write(folder.join("jumps.vh"), jumps).unwrap();
    fs::write(folder.join("bench.v"), include_str!("bench.v")).unwrap();

    let mut defines =
        vec![format!("-DSEQUENCER={prefix}_sequencer"), format!("-DTASKS={}", schedule.tasks.len())];
    defines.extend((!schedule.regions.is_empty()).then(|| format!("-DREGIONS={}", schedule.regions.len())));
    let defines: Vec<&str> = defines.iter().map(String::as_str).collect();
    tool(folder, "iverilog", &[&defines[..], &["-g2001", "-Wall", "-o", "bench", file, "bench.v"]].concat());
    let output = tool(folder, "vvp", &["-n", "bench"]);

    let runs: Vec<&str> = output.split("run\n").skip(1).collect();
    assert_eq!(runs.len(), 2, "{output}");
    for run in runs {
        assert_eq!(sorted(lines_after("event ", run)), expected_events(schedule));
        assert_eq!(lines_after("done ", run), [schedule.latency.to_string()]);
        assert_eq!(sorted(lines_after("region ", run)), expected_region_loads(schedule));
        assert!(!run.contains("fault"), "{run}");
    }
}

/// A line `cycle region level module` for each edge of `region_loading`, sorted.
fn expected_region_loads(schedule: &Schedule) -> Vec<String> {
    let mut modules = Vec::new();
    let mut edges = Vec::new();
    for task in schedule.tasks.iter().filter(|task| task.region.is_some() && is_loaded(task)) {
        if !modules.contains(&&task.module) {
            modules.push(&task.module);
        }
        let module = modules.iter().position(|&module| *module == task.module).unwrap();
        let region =
            schedule.regions.iter().position(|region| task.region.as_ref() == Some(&region.name)).unwrap();
        edges.extend(
            [(task.load, 1), (task.load_end, 0)]
                .map(|(cycle, level)| format!("{cycle} {region} {level} {module}")),
        );
    }
    sorted(edges)
}

pub fn synthesize(folder: &Path, file: &str, prefix: &str) {
    let script = format!("read_verilog -noautowire {file}; synth -top {prefix}_sequencer; check -assert");
    let script = script + "; select -assert-none t:*LATCH*; select -assert-any t:*DFF*";
    assert_eq!(tool(folder, "yosys", &["-q", "-e", ".*", "-p", &script]), "");
}

#[test]
#[ignore = "needs iverilog"]
fn the_sequencer_pulses_at_the_scheduled_cycles() {
    for unit in [1, HUGE_UNIT] {
        let sample = Sample::hostile(unit);
        simulate(folder_with(&sample).path(), "schedule.v", PREFIX, &sample.schedule);
    }
    // The latencies 2 and 8 each need one bit more than the cycles before them.
    for sample in [Sample::plain(1), Sample::plain(3)] {
        simulate(folder_with(&sample).path(), "schedule.v", "plain", &sample.schedule);
    }
}

#[test]
#[ignore = "needs yosys"]
fn the_sequencer_synthesizes() {
    synthesize(folder_with(&Sample::hostile(HUGE_UNIT)).path(), "schedule.v", PREFIX);
}
