//! `compile` and `verify`: answers, reasons and exit codes.

use serde_json::json;

use crate::support::{Folder, Ran, mixed_design};

#[test]
fn each_goal_gets_its_answer() {
    let folder = Folder::new();
    let summary = |goal: &str| {
        let s = folder.run(&format!("compile de.toml {goal} --format json")).exits(0).json();
        json!([s["status"], s["objective"], s["lower_bound"], s["chip"]["width"], s["latency"]])
    };
    assert_eq!(summary("--chip 16x16"), json!(["optimal", "latency", 14, 16, 14]));
    assert_eq!(summary("--latency 13"), json!(["optimal", "side", 17, 17, 13]));
    assert_eq!(summary("--latency 12"), json!(["optimal", "side", 32, 32, 6]));
    assert_eq!(
        summary("--chip 32x32 --latency 20 --require-optimal"),
        json!(["optimal", "latency", 6, 32, 6])
    );
    assert!(summary("--chip 32x32 --latency 20")[4].as_i64().unwrap() <= 20);
}

#[test]
fn both_limits_stop_at_the_first_schedule() {
    let folder = Folder::new();
    folder.write("hard.toml", &mixed_design(60));
    folder.run("compile hard.toml --chip 24x24 --latency 9999 --time-limit inf").exits(0).prints("feasible");
}

#[test]
fn an_infeasible_answer_says_why() {
    let folder = Folder::new();
    let because = |arguments: &str, reason: &str| {
        let answer = folder.run(&format!("compile {arguments} --format json")).exits(1).prints(reason).json();
        assert_eq!(answer["status"], "infeasible");
    };
    because("de.toml --chip 15x64", "module `mul` of task `v1` is 16x16 and exceeds the 15x64 chip");
    because(
        "de.toml --latency 5",
        "`v3` -> `v4` -> `v5` cannot end before cycle 6, but the latency is limited to 5",
    );
    because("de.toml --chip 16x16 --latency 7", "a 16x16 chip");
    because(
        "de.toml --chip 17x17 --latency 12 --without bounds,fitted-scales,reductions",
        "exhaustive search",
    );

    let pair = |a: &str, b: &str, reason: &str| {
        let unit = "width = 2, height = 2, cycles = 3";
        folder.write("pair.toml", &format!("[tasks]\na = {{ {unit}, {a} }}\nb = {{ {unit}, {b} }}\n"));
        because("pair.toml --chip 3x4", reason);
    };
    pair(
        "release = 2",
        "after = ['a'], deadline = 7",
        "8 (`a` is released at cycle 2), but `b` has its deadline at",
    );
    pair("start = 1", "after = ['a'], start = 3", "but `b` is pinned to start = 3");
    pair("reconfig_cycles = 2, start = 1", "x = 0", "before cycle 5, but `a` is pinned to start = 1");
    pair("y = 0", "right_of = ['a']", "`right_of` chain `a` -> `b` reaches x = 4, but the chip is 3 wide");
    pair("y = 3", "x = 0", "reaches y = 5 (`a` is pinned to y = 3), but the chip is 4 high");
    pair("y = 1, start = 0", "start = 2", "within their pins");
}

#[test]
fn only_a_schedule_that_is_good_enough_replaces_the_files() {
    let folder = Folder::new();
    folder.write("hard.toml", &mixed_design(60));
    folder.write("s.json", "old");
    let run = |arguments: &str| folder.run(&format!("compile {arguments} -o s.json -o s.h --depfile s.d"));
    run("de.toml --chip 8x8").exits(1).complains("infeasible");
    run("de.toml --chip 8").exits(2).complains("not a chip");
    run("de.toml --latency -1").exits(2).complains("from 0 to");
    run("de.toml").exits(2).complains("--chip");
    run("hard.toml --chip 24x24 --work-limit 0").exits(3).complains("within the work limit");
    run("hard.toml --chip 24x24 --time-limit 0").exits(3).complains("within the time limit");
    run("hard.toml --chip 24x24 --work-limit 20000 --require-optimal").exits(3).prints("gap");
    assert_eq!(folder.read("s.json"), "old");
    assert_eq!(folder.names(), ["de.toml", "hard.toml", "library.toml", "s.json"]);

    run("hard.toml --chip 24x24 --work-limit 20000").exits(0);
    assert_eq!(folder.json("s.json")["status"], "feasible");
}

#[test]
fn the_bytes_are_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    folder.write("hard.toml", &mixed_design(40));
    folder.write("small.toml", &mixed_design(9));
    for question in [
        "compile small.toml --chip 16x16",
        "compile hard.toml --chip 24x24 --work-limit 40000 --seed 3",
        "compile hard.toml --latency 150 --work-limit 40000",
        "pareto hard.toml --work-limit 40000",
        "pareto de.toml --shape any",
    ] {
        let on =
            |threads: u8| folder.run(&format!("{question} --format json --threads {threads}")).exits(0).out;
        let [one, two, eight] = [1, 2, 8].map(on);
        assert!(one == two && one == eight, "{question}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_the_best_schedule_so_far() {
    let folder = Folder::new();
    folder.write("hard.toml", &mixed_design(60));
    let child = folder.start_until("compile hard.toml --chip 24x24 -o s.json -v", |line| {
        line.contains("a faster schedule")
    });
    folder.shell(&format!("kill -INT {}", child.id())).exits(0);
    Ran::from(child.wait_with_output().unwrap()).exits(130).prints("feasible");
    folder.run("verify hard.toml s.json").exits(0);
}

#[test]
fn a_warm_start_is_used_or_repaired() {
    let folder = Folder::new();
    folder.run("compile de.toml --chip 17x17 -o s.json").exits(0);
    let unsearched =
        |goal: &str| folder.run(&format!("compile de.toml {goal} --warm-start s.json --work-limit 0"));
    unsearched("--chip 40x40").exits(0).prints("13 cycles on 40x40");
    unsearched("--latency 20").exits(0).prints("13 cycles on 17x17");
    unsearched("--latency 12").exits(3);
    unsearched("--chip 16x16").exits(0).complains("no longer valid, so it is repaired").prints("on 16x16");
    unsearched("--chip 15x16").exits(1).complains("no longer valid, so the search starts afresh");

    folder.run("compile de.toml --chip 32x32 --warm-start s.json -o s.json").exits(0);
    assert_eq!(folder.json("s.json")["latency"], 6);
}

#[test]
fn verify_names_each_violation_of_an_edited_schedule() {
    let folder = Folder::new();
    let mut schedule = folder.run("compile de.toml --chip 16x16 -o s.json --format json").exits(0).json();
    folder.run("verify de.toml s.json").exits(0).prints("valid");
    folder.run("verify de.toml s.json --chip 16x15").exits(1).prints("not within the 16x15 chip");

    for key in ["load", "load_end", "start", "end"] {
        schedule["tasks"][2][key] = schedule["tasks"][0][key].clone();
    }
    folder.write("s.json", &schedule.to_string());
    folder.run("verify de.toml s.json").exits(1).prints("`v1` and `v3` overlap").prints("is after `v1`");
    let report = folder.run("verify de.toml s.json --ignore-order --format json").exits(1).json();
    let overlap = &report["violations"][0];
    assert_eq!(
        json!([report["valid"], overlap["rule"], overlap["tasks"]]),
        json!([false, "overlap", ["v1", "v3"]])
    );
}
