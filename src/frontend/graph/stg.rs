//! The format of Tobita and Kasahara's Standard Task Graph Set.
//!
//! The number of tasks comes first, and does not count the two dummies of 0 cycles that open and close the
//! graph. Each task then has a line: its number, its time, the number of its predecessors, and those. With
//! communication costs, each predecessor has a line of its own instead, with the cost after it.

use super::{ANY_TASK, Edge, Graph, Node};
use crate::frontend::error::{Result, quoted};
use crate::frontend::source::Source;
use crate::model::limits;

pub(super) fn read(source: &Source) -> Result<Graph<'_>> {
    let mut lines = source.text().lines().map(without_comment).filter(|line| !line.is_empty());
    let mut graph = Graph { one_cell_by_default: true, ..Graph::new(source) };
    let Some(heading) = lines.next() else { return Ok(graph) };
    let promised = number(source, heading, "the number of tasks")?;

    let mut links = Vec::new();
    let mut has_costs = false;
    while let Some(line) = lines.next() {
        let mut words = line.split_whitespace();
        let mut field = |what| number(source, words.next().unwrap_or(&line[line.len()..]), what);
        let (id, cycles) = (field("a task's number")?, field("the task's time")?);
        let count = field("the number of predecessors")? as usize;
        let task = graph.add_node(&id.to_string(), node(source, line, cycles))?;

        let place = source.place(source.span_of(line));
        place.check_limit(links.len().saturating_add(count), limits::DEPENDENCIES, "dependencies")?;
        let mut predecessors: Vec<&str> = words.by_ref().take(count).collect();
        if predecessors.is_empty() && count > 0 {
            has_costs = true;
            predecessors = lines.by_ref().take(count).map_while(predecessor_with_cost).collect();
        }
        let listed = predecessors.len() + words.count();
        if listed != count {
            return Err(
                place.error(format!("task {id} should have {count} predecessors, but lists {listed}"))
            );
        }
        links.extend(predecessors.into_iter().map(|predecessor| (predecessor, task)));
    }
    check_count(&graph, heading, promised as usize)?;

    for (predecessor, to) in links {
        let span = source.span_of(predecessor);
        let from =
            graph.find_node(&number(source, predecessor, "a task's number")?.to_string(), span.clone())?;
        graph.add_edge(Edge { from, to, span })?;
    }
    if has_costs {
        graph.notes.push("communication costs are left out".to_owned());
    }
    Ok(graph)
}

fn without_comment(line: &str) -> &str {
    line.split_once('#').map_or(line, |(content, _)| content).trim()
}

fn predecessor_with_cost(line: &str) -> Option<&str> {
    let (predecessor, cost) = line.split_once(char::is_whitespace)?;
    cost.trim().parse::<f64>().is_ok().then_some(predecessor)
}

fn node(source: &Source, line: &str, cycles: i64) -> Node {
    let principal = (cycles > 0).then(|| ANY_TASK.into());
    let operations = principal.iter().cloned().collect();
    Node { span: source.span_of(line), operations, principal, cycles: Some(cycles), ..Node::default() }
}

/// Some files count their dummies, or have none. One that merely lost its last two lines is told from those
/// by having only the opening dummy.
fn check_count(graph: &Graph, heading: &str, promised: usize) -> Result<()> {
    let is_dummy = |entry: Option<(_, &Node)>| entry.is_some_and(|(_, node)| node.cycles == Some(0));
    let only_opens = is_dummy(graph.nodes.first()) && !is_dummy(graph.nodes.last());
    let found = graph.nodes.len();
    if found.checked_sub(2) == Some(promised) || (found == promised && !only_opens) {
        return Ok(());
    }
    let message = format!("expected {promised} tasks and 2 dummy tasks, but the file has {found} in all");
    Err(graph.source.error(graph.source.span_of(heading), message))
}

fn number(source: &Source, word: &str, what: &str) -> Result<i64> {
    word.parse().ok().filter(|number| (0..=limits::CYCLES).contains(number)).ok_or_else(|| {
        let message = match word {
            "" => format!("expected {what}, but the line ends"),
            _ => format!("{what} must be a whole number from 0 to {}, not {}", limits::CYCLES, quoted(word)),
        };
        source.error(source.span_of(word), message)
    })
}

#[cfg(test)]
mod tests {
    use crate::frontend::graph::{Format, assert_refused, outline};

    const TASKS: &str = "0 0 0\n1 9 1 0\n\n2\t4 2 0 01\n3 0 1 2 # the end\n";
    const GRAPH: &str = "0=0 1(task)=9 2(task)=4 3=0 | 0>1 0>2 1>2 2>3";

    #[test]
    fn the_count_may_include_the_dummies() {
        for count in [2, 4] {
            assert_eq!(
                outline(Format::Stg, &format!("  {count}\n{TASKS}"), false),
                Ok((GRAPH.into(), vec![]))
            );
        }
    }

    #[test]
    fn communication_costs_are_left_out_with_a_note() {
        let text = "2\n0 0 0\n1 9 1\n 0 0\n2 4 2\n 0 0\n 1 7\n3 0 1\n 2 0";
        let expected = (GRAPH.into(), vec!["communication costs are left out".into()]);
        assert_eq!(outline(Format::Stg, text, false), Ok(expected));
    }

    #[test]
    fn faults_are_named_at_their_line() {
        for (text, line, cause) in [
            ("2\n0 0 0\n1 9 1 0", 1, "the file has 2 in all"),
            ("1\n0 0 0\n1 9 2 0", 3, "should have 2 predecessors, but lists 1"),
            ("1\n0 0 0\n1 9 1\n2 0 1 1", 3, "should have 1 predecessors, but lists 0"),
            ("1\n0 0 0 7", 2, "should have 0 predecessors, but lists 1"),
            ("1\n0 0 0\n1 9.5 1 0", 3, "the task's time must be a whole number"),
            ("1\n0 0 0\n1 9", 3, "but the line ends"),
            ("1\n0 0 0\n0 9 0", 3, "two nodes called `0`"),
            ("1\n0 0 0\n1 9 1 7\n2 0 1 1", 3, "unknown node `7`"),
            ("1\n0 0 99999999999", 2, "limit of 2000000 dependencies"),
        ] {
            assert_refused(Format::Stg, text, line, cause);
        }
    }
}
