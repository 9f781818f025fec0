//! `pareto` and `merge`: fronts, shards and checkpoints.

use serde_json::{Value, json};

use crate::support::{Folder, mixed_design};

fn pairs(points: &Value) -> Vec<(i64, i64)> {
    let pair = |point: &Value| (point["chip"]["width"].as_i64().unwrap(), point["latency"].as_i64().unwrap());
    points.as_array().unwrap().iter().map(pair).collect()
}

#[test]
fn the_fronts_of_the_de_benchmark_are_the_papers() {
    let folder = Folder::new();
    let front =
        |options: &str| folder.run(&format!("pareto de.toml --format json {options}")).exits(0).json();
    let both = front("--with-unordered --require-optimal");
    assert_eq!(pairs(&both["points"]), [(16, 14), (17, 13), (32, 6)]);
    assert_eq!(pairs(&both["unordered_points"]), [(16, 13), (17, 12), (32, 4), (48, 2)]);
    assert_eq!(front("--ignore-order")["points"], both["unordered_points"]);
    assert_eq!(pairs(&front("--max-chip 64x31")["points"]), [(16, 14), (17, 13)]);
    folder.run("pareto de.toml --max-chip 15x15").exits(1).prints("exceeds the 15x15 chip");
    folder.run("pareto de.toml -o front.h").exits(2).complains("not a front");
}

#[test]
fn a_front_that_is_cut_short_spans_the_range_and_marks_its_points() {
    let folder = Folder::new();
    folder.write("hard.toml", &mixed_design(60));
    let front = folder.run("pareto hard.toml --work-limit 60000 --format json").exits(0).json();
    let fastest = folder.run("compile hard.toml --chip 999x999 --format json").exits(0).json();
    let pairs = pairs(&front["points"]);
    assert!(
        pairs.len() >= 6 && pairs[0].0 == 13 && pairs[pairs.len() - 1].1 == fastest["latency"],
        "{pairs:?}"
    );
    assert_eq!(json!([front["complete"], front["points"][2]["proven"]]), json!([false, false]));
    folder.run("pareto hard.toml --work-limit 9000 --require-optimal").exits(3).complains("not complete");
}

#[test]
fn a_cut_sweep_of_all_rectangles_has_points_between_its_ends() {
    let folder = Folder::new();
    folder.write("long.toml", &mixed_design(200));
    let front = folder.run("pareto long.toml --shape any --work-limit 400000 --format json").exits(0).json();
    assert!(pairs(&front["points"]).len() >= 6, "{:?}", pairs(&front["points"]));
}

#[test]
fn merged_shards_are_the_unsharded_front_in_every_format() {
    let folder = Folder::new();
    for options in ["--with-unordered", "--shape any --max-chip 48x34"] {
        let outputs = |stem: &str| ["json", "svg", "html", "csv", "txt"].map(|kind| format!("{stem}.{kind}"));
        folder.run(&format!("pareto de.toml {options} -o {}", outputs("whole").join(" -o "))).exits(0);
        for shard in 1..=3 {
            folder.run(&format!("pareto de.toml {options} --shard {shard}/3 -o {shard}.json")).exits(0);
        }
        folder.run(&format!("merge 3.json 1.json 2.json -o {}", outputs("merged").join(" -o "))).exits(0);
        assert_eq!(
            outputs("merged").map(|name| folder.read(&name)),
            outputs("whole").map(|name| folder.read(&name))
        );
    }
}

#[test]
fn merge_names_missing_shards_and_refuses_foreign_parts() {
    let folder = Folder::new();
    folder.run("pareto de.toml --shard 1/3 -o a.json").exits(0);
    let front = folder.run("merge a.json --format json").exits(0).json();
    assert_eq!(json!([front["complete"], front["missing_shards"]]), json!([false, [2, 3]]));
    folder.run("merge a.json --require-optimal").exits(3);

    for (options, cause) in [
        ("--shard 2/3 --ignore-order", "another version of the design"),
        ("--shard 2/3 --max-chip 40x40", "other options"),
        ("--shard 2/3 --seed 1", "another seed"),
        ("--shard 2/4", "4 shards, not 3"),
        ("", "neither a part"),
    ] {
        folder.run(&format!("pareto de.toml {options} -o b.json")).exits(0);
        folder.run("merge a.json b.json").exits(2).complains("b.json").complains(cause);
    }
    let part = folder.read("a.json");
    folder.write("b.json", &part.replace("\"shards\":[1]", "\"shards\":[2]"));
    folder.run("merge a.json b.json").exits(2).complains("was changed");
    folder.write("b.json", &part[..part.len() / 2]);
    folder.run("merge a.json b.json").exits(2).complains("cut short");
    folder.run("pareto de.toml --shard 4/3").exits(2).complains("1 <= K <= N");
}

#[test]
fn a_sweep_in_instalments_ends_with_the_same_front() {
    let folder = Folder::new();
    folder.write("small.toml", &mixed_design(8));
    let sweep = |options: &str| folder.run(&format!("pareto small.toml --format json {options}"));
    let whole = sweep("").exits(0).out;
    assert_ne!(sweep("--checkpoint saved --work-limit 100").out, whole);
    assert_eq!(sweep("--checkpoint saved").exits(0).out, whole);
    assert_eq!(sweep("--checkpoint saved --work-limit 0").exits(0).out, whole);

    sweep("--checkpoint saved --shape any").exits(2).complains("other options");
    sweep("--checkpoint saved --shard 1/2").exits(2).complains("shard 1/1, not 1/2");
    sweep("--checkpoint small.toml").exits(2).complains("a file of its own");
    sweep("--checkpoint library.toml").exits(2).complains("nor a checkpoint");
}

#[test]
fn a_killed_sweep_keeps_what_it_had_found() {
    let folder = Folder::new();
    folder.write("hard.toml", &mixed_design(60));
    let has_three =
        |line: &str| line.split_once("so far points=").is_some_and(|(_, n)| n.parse::<u32>().unwrap() >= 3);
    let mut child = folder.start_until("pareto hard.toml --checkpoint saved -v", has_three);
    child.kill().unwrap();
    child.wait().unwrap();
    let front =
        folder.run("pareto hard.toml --checkpoint saved --work-limit 0 --format json").exits(0).json();
    assert!(pairs(&front["points"]).len() >= 2);
}

#[test]
fn only_chips_that_hold_the_reserved_areas_count() {
    let folder = Folder::new();
    let task = "tasks.a = { width = 3, height = 1, cycles = 4 }";
    folder.write("far.toml", &format!("reserved = [{{ x = 6, y = 7, width = 1, height = 2 }}]\n{task}"));
    folder.run("compile far.toml --latency 4").exits(0).prints("9x9").prints("that holds the reserved areas");
    folder.run("pareto far.toml --shape any").exits(0).prints("7x9").prints("that holds the reserved areas");
    for options in ["--max-chip 8x8", "--max-chip 6x20 --shape any"] {
        folder.run(&format!("pareto far.toml {options}")).exits(1).prints("reserved area at x = 6, y = 7");
    }
    folder.run("compile far.toml --chip 3x1").exits(0).complains("reaches beyond");
}

#[test]
fn a_device_without_a_whole_pair_has_no_front() {
    let folder = Folder::new();
    folder.write("speck.toml", "name = 'speck'\nrows = ['M']");
    folder.write("one.toml", "tasks.a = { luts = 5, cycles = 2 }");
    folder.run("pareto one.toml --chip speck.toml").exits(1).prints("there is none");
}
