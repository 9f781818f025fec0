//! The Python runner, on a stand-in for PYNQ.

use fpga_sched::Format;

use super::generator::cases;
use super::trials;
use crate::outputs::sample::Sample;
use crate::outputs::tool;
use crate::support::Folder;

#[test]
#[ignore = "needs python3"]
fn the_runner_keeps_every_rule_and_stops_safely() {
    let (folder, cases) = (Folder::new(), Vec::from_iter(cases(200, |spec| spec.fixed)));
    for (index, case) in cases.iter().enumerate() {
        folder.write(&format!("run{index}.py"), &case.render(Format::Python));
    }
    folder.write("pynq.py", include_str!("pynq.py"));
    folder.write("board.py", include_str!("board.py"));
    trials::run(&cases, 1, |trials| {
        folder.write("trials.txt", trials);
        tool(&folder.path(""), "python3", &["-B", "board.py"])
    });
}

#[test]
#[ignore = "needs python3"]
fn names_stay_text_and_missing_files_are_named_before_anything_is_loaded() {
    let (folder, mut sample) = (Folder::new(), Sample::hostile(1));
    sample.schedule.design = "coding: rot13 \"\"\"\nimport no".to_owned();
    folder.write("run.py", &sample.render(Format::Python));
    folder.write("pynq.py", "MMIO = Overlay = None");
    let script = "import json, run\nprint(json.dumps([task.name for task in run.TASKS]))\n\
                  try: run.Pynq({'left': run.Socket(0, 1)})\nexcept ValueError as error: print(error)";
    let output = tool(&folder.path(""), "python3", &["-B", "-W", "error", "-c", script]);
    let (names, error) = output.split_once('\n').unwrap();
    let names: Vec<String> = serde_json::from_str(names).unwrap();
    assert!(names.iter().eq(sample.schedule.tasks.iter().map(|task| &task.name)));
    assert!(
        ["a socket for 'right'", "full.bit", "left_script.bit"].iter().all(|words| error.contains(words)),
        "{error}"
    );
}

#[test]
fn free_placement_is_refused_before_the_search() {
    Folder::new().run("compile de.toml --chip 32x32 -o run.py").exits(2).complains("only fixed regions");
}
