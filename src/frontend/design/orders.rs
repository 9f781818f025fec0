//! The three orders among tasks, each of which must be free of cycles.

use fixedbitset::FixedBitSet;
use petgraph::algo::{astar, kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::frontend::error::{InputError, Result, quoted};
use crate::frontend::graph::Format;
use crate::frontend::source::Place;
use crate::model::{Task, TaskId, limits};

/// The tasks of a cycle that are printed at most.
const PRINTED_TASKS: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    After,
    RightOf,
    Above,
}

/// One dependency, and where it is written.
pub(super) struct Link<'a> {
    pub order: Order,
    pub earlier: usize,
    pub later: usize,
    pub place: Place<'a>,
}

/// A node for each task, and an edge from the earlier to the later one for each distinct link.
type OrderGraph<'a> = DiGraph<(), &'a Link<'a>>;

impl Order {
    pub const ALL: [Self; 3] = [Self::After, Self::RightOf, Self::Above];

    pub fn key(self) -> &'static str {
        match self {
            Self::After => "after",
            Self::RightOf => "right_of",
            Self::Above => "above",
        }
    }

    fn list_in(self, task: &mut Task) -> &mut Vec<TaskId> {
        match self {
            Self::After => &mut task.after,
            Self::RightOf => &mut task.right_of,
            Self::Above => &mut task.above,
        }
    }
}

/// Enters the links into the tasks, without repeats.
pub(super) fn apply(links: &[Link], tasks: &mut [Task]) -> Result<()> {
    let mut dependencies = 0;
    for order in Order::ALL {
        let graph = graph_of(order, links, tasks.len());
        let sorted = toposort(&graph, None).map_err(|_| cycle_error(&graph, tasks))?;
        for link in graph.edge_weights() {
            let mut ends = [link.earlier, link.later].into_iter().map(|task| &tasks[task]);
            if let Some(task) = ends.find(|task| order != Order::After && task.may_be_off_fabric()) {
                return Err(link.place.error(format!(
                    "task {} may take no cells, so `{}` cannot order it",
                    quoted(&task.name),
                    order.key()
                )));
            }
            order.list_in(&mut tasks[link.later]).push(TaskId(link.earlier));
        }
        count_passed_on(&graph, &sorted, tasks, &mut dependencies)?;
    }
    Ok(())
}

fn graph_of<'a>(order: Order, links: &'a [Link], tasks: usize) -> OrderGraph<'a> {
    let mut links: Vec<&Link> = links.iter().filter(|link| link.order == order).collect();
    links.sort_by_key(|link| link.later);
    let mut last_follower = vec![None; tasks];
    links.retain(|link| last_follower[link.earlier].replace(link.later) != Some(link.later));
    OrderGraph::from_edges(links.into_iter().map(|link| (node(link.earlier), node(link.later), link)))
}

fn node(task: usize) -> NodeIndex {
    NodeIndex::new(task)
}

/// Shows a link that leads back to an earlier-listed task, and the shortest cycle through it.
fn cycle_error(graph: &OrderGraph, tasks: &[Task]) -> InputError {
    let mut component = vec![0; graph.node_count()];
    for (index, members) in kosaraju_scc(graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| component[member.index()] = index);
    }
    let link = graph
        .edge_weights()
        .find(|link| link.later <= link.earlier && component[link.earlier] == component[link.later])
        .expect("a cycle cannot lead to later-listed tasks all the way");
    let (_, path) = astar(graph, node(link.later), |at| at == node(link.earlier), |_| 1, |_| 0)
        .expect("both ends are in one strong component");

    let mut names: Vec<String> = path.iter().map(|task| tasks[task.index()].name.clone()).collect();
    if names.len() > PRINTED_TASKS {
        let hidden = PRINTED_TASKS / 2..names.len() - PRINTED_TASKS / 2;
        names.splice(hidden.clone(), [format!("({} more)", hidden.len())]);
    }
    let kind = match link.order {
        Order::After => "dependency cycle".to_owned(),
        order => format!("cycle in `{}`", order.key()),
    };
    let error = link.place.error(format!("{kind}: {} -> {}", names.join(" -> "), names[0]));
    match Format::of(link.place.source()) {
        Some(Format::Dot | Format::GraphMl) => {
            error.with_help("if an edge leads into the next iteration of a loop, give it `distance=1`")
        }
        _ => error,
    }
}

/// Adds the dependencies that remain once tasks of 0 cycles have passed theirs on: one such task between two
/// large groups stands for the product of their sizes.
fn count_passed_on(
    graph: &OrderGraph,
    sorted: &[NodeIndex],
    tasks: &[Task],
    total: &mut usize,
) -> Result<()> {
    let takes_time = |task: usize| !tasks[task].shapes.is_empty();
    let mut passed_on = vec![FixedBitSet::new(); graph.node_count()];
    for &task in sorted {
        let links = || graph.edges_directed(task, petgraph::Incoming).map(|edge| *edge.weight());
        let Some(last) = links().next() else { continue };
        let mut predecessors = FixedBitSet::with_capacity(tasks.len());
        for link in links() {
            if takes_time(link.earlier) {
                predecessors.insert(link.earlier);
            } else {
                predecessors.union_with(&passed_on[link.earlier]);
            }
        }
        if takes_time(task.index()) {
            *total += predecessors.count_ones(..);
            let what = "dependencies, once tasks of 0 cycles have passed theirs on";
            last.place.check_limit(*total, limits::DEPENDENCIES, what)?;
        } else {
            passed_on[task.index()] = predecessors;
        }
    }
    Ok(())
}
