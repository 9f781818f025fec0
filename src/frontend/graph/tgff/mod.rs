//! The output of TGFF ("Task Graphs For Free", by Dick, Rhodes and Wolf), and the E3S benchmarks.
//!
//! All graphs of a file run once, side by side. With a library, a task's type is its operation. Without one,
//! or if a table is chosen, durations come from the file, and only then do its deadlines have a unit.

mod syntax;
mod timing;

use std::collections::HashSet;
use std::rc::Rc;

use super::{Edge, Graph, Node};
use crate::frontend::error::{Result, quoted, some_of};
use crate::frontend::source::Source;
use syntax::Block;
use timing::Timing;

#[derive(Clone, Copy, Default)]
pub(in crate::frontend) struct TgffOptions<'a> {
    /// Whether there is a library to take durations from.
    pub has_modules: bool,
    /// The table to take them from instead.
    pub table: Option<&'a str>,
    pub ignore_deadlines: bool,
}

pub(super) fn read<'a>(source: &'a Source, options: TgffOptions) -> Result<Graph<'a>> {
    let blocks = syntax::blocks(source)?;
    let timing = if options.has_modules && options.table.is_none() {
        None
    } else {
        Timing::find(source, &blocks, options.table)?
    };
    let graphs: Vec<&Block> = blocks.iter().filter(|block| block.is_graph()).collect();
    let mut names = HashSet::new();
    let names_repeat = !graphs.iter().flat_map(|block| &block.tasks).all(|task| names.insert(task.name));

    let mut graph = Graph { one_cell_by_default: timing.is_some(), ..Graph::new(source) };
    for (index, block) in graphs.iter().enumerate() {
        let prefix = if names_repeat && graphs.len() > 1 { format!("g{index}_") } else { String::new() };
        add_block(&mut graph, block, &prefix, timing.as_ref())?;
    }

    let deadlines = graphs.iter().flat_map(|block| &block.deadlines).filter(|_| !options.ignore_deadlines);
    let [has_hard, has_soft] =
        [true, false].map(|is_hard| deadlines.clone().any(|deadline| deadline.is_hard == is_hard));
    if let Some(Timing { table, cycles_per_unit, others, .. }) = timing {
        let mut note = format!("durations are from {}, at {cycles_per_unit} cycles per unit", quoted(table));
        if !others.is_empty() && options.table.is_none() {
            note += &format!("; --tgff-table can choose {}", some_of(others.iter()));
        }
        graph.notes.push(note);
        graph.notes.extend(has_hard.then(|| "hard deadlines count; --ignore-deadlines drops them".into()));
        graph.notes.extend(has_soft.then(|| "soft deadlines are left out".into()));
    } else if has_hard || has_soft {
        graph.notes.push("deadlines are left out, since they are not in the library's cycles".into());
    }
    if graphs.len() > 1 {
        graph.notes.push(format!("its {} graphs each run once, whatever their periods", graphs.len()));
    }
    Ok(graph)
}

fn add_block(graph: &mut Graph, block: &Block, prefix: &str, timing: Option<&Timing>) -> Result<()> {
    let source = graph.source;
    for task in &block.tasks {
        source.place(source.span_of(task.kind)).check_name(task.kind)?;
        let operation: Rc<str> = format!("type{}", task.kind).into();
        let node = Node {
            span: source.span_of(task.name),
            operations: vec![operation.clone(), task.kind.into()],
            principal: Some(operation),
            cycles: timing.map(|timing| timing.duration(task.kind)).transpose()?,
            ..Node::default()
        };
        graph.add_node(&format!("{prefix}{}", task.name), node)?;
    }
    let find = |graph: &Graph, name| graph.find_node(&format!("{prefix}{name}"), source.span_of(name));
    for &[from, to] in &block.arcs {
        let span = source.span_of(from).start..source.span_of(to).end;
        graph.add_edge(Edge { from: find(graph, from)?, to: find(graph, to)?, span })?;
    }
    for deadline in &block.deadlines {
        let task = find(graph, deadline.task)?;
        if let Some(timing) = timing.filter(|_| deadline.is_hard) {
            let (cycles, node) = (timing.cycles(deadline.time)?, &mut graph.nodes[task]);
            node.deadline = Some(node.deadline.map_or(cycles, |earlier| earlier.min(cycles)));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::frontend::graph::{Format, assert_refused, outline};

    const FILE: &str = "@HYPERPERIOD 8
        @TASK_GRAPH 0 {
            PERIOD 8
            TASK a TYPE 0 host 1
            TASK b TYPE 1
            ARC x FROM a to b TYPE 7
            HARD_DEADLINE d ON b AT 0.2909
        }
        @CORE 0
        {
        # type version valid task_time
            0 0 1 5
            1 0 0 0
        }
        @CORE 1 {
        # price
            1
        # type version power execution_time
        # a remark
            0 0 9.5 0.29
            1 0 9.5 7e-3
            1 1 9.5 1
            2 0 9.5 0.00001
        }";

    #[test]
    fn without_a_library_the_first_full_table_gives_the_durations() {
        let (graph, notes) = outline(Format::Tgff, FILE, false).unwrap();
        assert_eq!(graph, "a(type0,0)=290 b(type1,1)=7<290 | a>b");
        assert_eq!(notes[0], "durations are from `@CORE 1`, at 1000 cycles per unit");
    }

    #[test]
    fn with_a_library_the_times_do_not_count() {
        let (graph, notes) = outline(Format::Tgff, FILE, true).unwrap();
        assert_eq!(graph, "a(type0,0) b(type1,1) | a>b");
        assert!(notes[0].starts_with("deadlines are left out"));
    }

    #[test]
    fn names_that_repeat_get_their_graph_as_a_prefix() {
        let text = "@G 0 {\nTASK a TYPE 0\n}\n@G 1 {\nTASK a TYPE 0\nTASK b TYPE 0\nARC x FROM a TO b\n}";
        let (graph, _) = outline(Format::Tgff, text, true).unwrap();
        assert_eq!(graph, "g0_a(type0,0) g1_a(type0,0) g1_b(type0,0) | g1_a>g1_b");
    }

    #[test]
    fn faults_are_named_at_their_line() {
        for (from, to, line, cause) in [
            ("TASK b TYPE 1", "TASK b 1", 5, "expected `TASK name TYPE number`"),
            ("TASK b", "TAKS b", 5, "did you mean `TASK`?"),
            ("TASK b", "TASK a", 5, "two nodes called `a`"),
            ("to b", "to c", 6, "unknown node `c`"),
            ("0.2909\n        }", "1", 2, "never closed"),
            ("0.2909", "1e30", 7, "exceeds the limit"),
            ("7e-3", "0,007", 21, "a time must be a number"),
            ("7e-3", "1e-20", 21, "at most 15 decimals"),
            ("@HYPERPERIOD", "HYPERPERIOD", 1, "expected a block"),
        ] {
            assert_refused(Format::Tgff, &FILE.replace(from, to), line, cause);
        }
    }
}
