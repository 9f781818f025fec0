//! Designs whose tasks come from a graph file.

use std::fs;
use std::path::Path;

use super::shape;
use crate::frontend::error::Result;
use crate::frontend::{ReadOptions, read_design};
use crate::model::{Design, TaskId};

const LIBRARY: &str = "[modules]
    mul = { width = 4, height = 4, cycles = 2, ops = ['*'] }
    alu = { width = 4, height = 1, cycles = 1, ops = ['Add', 'sub'] }\n";

/// Reads the first of `files`, with the one called `lib` as a library.
fn read(files: &[(&str, &str)]) -> Result<Design> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let libraries = [folder.path().join("lib")].into_iter().filter(|path| path.exists()).collect();
    read_design(&folder.path().join(files[0].0), &ReadOptions { libraries, ..ReadOptions::default() })
}

fn modules(design: &Design) -> Vec<&str> {
    design.tasks.iter().map(|task| task.module.as_deref().unwrap_or("-")).collect()
}

#[test]
fn a_node_takes_the_first_operation_that_the_library_knows() {
    let graph =
        "digraph { a [op=x, label=ADD, type=mul]; b [label=\"*\"]; sub; c [cycles=0]; a -> b; a -> b }";
    let design = read(&[("My Graph.DOT", graph), ("lib", LIBRARY)]).unwrap();
    assert_eq!((design.name(), modules(&design)), ("My Graph", vec!["alu", "mul", "alu", "-"]));
    assert_eq!(design.tasks[1].after, [TaskId(0)]);
}

#[test]
fn the_tasks_table_overrides_and_adds() {
    let design = "graph = 'g'\nlibrary = 'l'\n[tasks]
        d = { module = 'alu', after = 'c' }
        c = { width = 1, height = 1, after = 'a' }
        b = { module = 'mul', start = 9 }
        a = { cycles = 5 }";
    let graph = "digraph { a [op=mul, cycles=7]; b [op=add]; c [op=odd, cycles=3]; a -> b -> c }";
    let design = read(&[("d.toml", design), ("g", graph), ("l", LIBRARY)]).unwrap();
    let [a, b, c, d] = &design.tasks[..] else { panic!("four tasks") };
    assert_eq!(modules(&design), ["mul", "mul", "-", "alu"]);
    assert_eq!((a.shapes[0], b.start, c.shapes[0]), (shape(4, 4, 5), Some(9), shape(1, 1, 3)));
    assert_eq!((&c.after[..], &d.after[..]), (&[TaskId(1), TaskId(0)][..], &[TaskId(2)][..]));
    assert_eq!(design.sources().len(), 3);
    assert!(design.notes().is_empty());
}

#[test]
fn a_misspelt_override_does_not_pass_unseen() {
    let with_entry = |entry: &str| {
        let design = format!("graph = 'g'\n{LIBRARY}[tasks]\nfrist = {{ {entry} }}");
        read(&[("d.toml", &design), ("g", "digraph { first [op=mul] }")])
    };
    let error = with_entry("start = 1").unwrap_err();
    assert!(error.to_string().contains("no such node; did you mean `first`?"), "{error}");
    assert!(with_entry("module = 'alu'").unwrap().notes()[0].ends_with("not nodes of the graph: `frist`"));
}

#[test]
fn one_error_lists_all_missing_operations_with_a_stanza_that_works() {
    let graph = "digraph {\na [op=mul]\nb [label=t1, type=Div]; c [op=div]; d [op=\"a\\\"\u{200b}<\"]; e; f [op=mull] }";
    let error = read(&[("g.dot", graph), ("lib", LIBRARY)]).unwrap_err();
    assert_eq!(error.message(), "no module for the operations `Div`, `a\"\\u{200b}<`, `e`, `mull`");
    let shown = error.to_string();
    assert!(error.line() == Some(3) && shown.contains("for `mull`, did you mean `mul`?"), "{shown}");

    let library = format!("{LIBRARY}{}", &shown[shown.find("[modules.").unwrap()..]);
    assert_eq!(modules(&read(&[("g.dot", graph), ("lib", &library)]).unwrap())[..3], ["mul", "Div", "Div"]);
}

#[test]
fn rival_modules_are_ranked_or_refused() {
    let with_own = |own: &str| {
        let design = format!("graph = 'g'\n{own}");
        read(&[("d.toml", &design), ("g", "digraph { a [op=add] }"), ("lib", LIBRARY)])
    };
    let fast = "modules.fast = { cycles = 0, ops = ['add', 'ADD'] }\n";
    assert_eq!(modules(&with_own(fast).unwrap()), ["fast"]);
    assert_eq!(modules(&with_own(&format!("{fast}modules.ADD.cycles = 0")).unwrap()), ["ADD"]);
    let error = with_own(&format!("{fast}{}", fast.replace("fast", "small"))).unwrap_err();
    assert_eq!(error.message(), "both `fast` and `small` implement the operation `add`");
}

#[test]
fn a_cycle_is_shown_in_the_graph_file() {
    let error = read(&[("g.gv", "digraph { node [op=mul]\na -> b\nb -> a }"), ("lib", LIBRARY)]).unwrap_err();
    assert_eq!((error.message(), error.line()), ("dependency cycle: a -> b -> a", Some(3)));
    assert!(error.to_string().contains("`distance=1`"));
}

#[test]
fn stg_tasks_keep_their_durations_and_take_one_cell_unless_a_module_says_otherwise() {
    let graph = ("g.stg", "1\n0 0 0\n1 9 1 0\n2 0 1 1");
    let shapes =
        |design: &Design| design.tasks.iter().flat_map(|task| task.shapes.clone()).collect::<Vec<_>>();
    let (alone, unrelated) = (read(&[graph]).unwrap(), read(&[graph, ("lib", LIBRARY)]).unwrap());
    assert_eq!((shapes(&alone), alone.notes().len()), (vec![shape(1, 1, 9)], 0));
    assert_eq!((shapes(&unrelated), unrelated.notes().len()), (vec![shape(1, 1, 9)], 1));
    let core = "modules.core = { width = 2, height = 3, cycles = 1, io_cycles = 1, ops = ['task'] }";
    assert_eq!(shapes(&read(&[graph, ("lib", core)]).unwrap()), [shape(2, 3, 10)]);
}

#[test]
fn the_shipped_dot_file_is_the_shipped_design() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let options = ReadOptions { libraries: vec![root.join("modules/de.toml")], ..ReadOptions::default() };
    let tasks = |file| read_design(&root.join(file), &options).unwrap().tasks;
    let mut of_graph = tasks("designs/graphs/de.dot");
    assert_eq!(of_graph.iter_mut().flat_map(|task| task.carried.drain(..)).count(), 7);
    assert_eq!(of_graph, tasks("designs/de.toml"));
}
