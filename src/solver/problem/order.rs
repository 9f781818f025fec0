//! A partial order on tasks, its transitive closure, and its longest chains.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use super::{Length, PerTask, TaskIdx};

/// Arcs `earlier -> later` without a cycle. Clones share their storage.
#[derive(Clone, Debug)]
pub(crate) struct Order(Arc<Arcs>);

#[derive(Debug)]
struct Arcs {
    successors: PerTask<Vec<TaskIdx>>,
    predecessors: PerTask<Vec<TaskIdx>>,
    topological: Vec<TaskIdx>,
    count: usize,
    closure: OnceLock<Closure>,
}

impl Order {
    /// The order on so many `tasks` that `arcs` generate. Repeats are dropped.
    ///
    /// # Panics
    /// If the arcs form a cycle, which reading a design has ruled out.
    pub fn new(tasks: usize, arcs: impl IntoIterator<Item = (TaskIdx, TaskIdx)>) -> Self {
        let mut arcs: Vec<_> = arcs.into_iter().collect();
        arcs.sort_unstable();
        arcs.dedup();
        let mut graph = DiGraph::<(), ()>::with_capacity(tasks, arcs.len());
        let nodes: PerTask<_> = (0..tasks).map(|_| graph.add_node(())).collect();
        let mut successors: PerTask<_> = vec![Vec::new(); tasks].into();
        let mut predecessors = successors.clone();
        for &(earlier, later) in &arcs {
            graph.add_edge(nodes[earlier], nodes[later], ());
            successors[earlier].push(later);
            predecessors[later].push(earlier);
        }
        let sorted = toposort(&graph, None).expect("an order has no cycle");
        let topological = sorted.iter().map(|node| node.index().into()).collect();
        let (count, closure) = (arcs.len(), OnceLock::new());
        Self(Arc::new(Arcs { successors, predecessors, topological, count, closure }))
    }

    /// The same order, read from the far wall.
    pub fn reversed(&self) -> Self {
        Self::new(self.0.successors.len(), self.arcs().map(|(earlier, later)| (later, earlier)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.count == 0
    }

    pub fn arcs(&self) -> impl Iterator<Item = (TaskIdx, TaskIdx)> + '_ {
        self.0.successors.keys().flat_map(|task| self.successors(task).map(move |later| (task, later)))
    }

    /// The direct successors, in ascending order.
    pub fn successors(&self, task: TaskIdx) -> impl ExactSizeIterator<Item = TaskIdx> + Clone + '_ {
        self.0.successors[task].iter().copied()
    }

    /// The direct predecessors, in ascending order.
    pub fn predecessors(&self, task: TaskIdx) -> impl ExactSizeIterator<Item = TaskIdx> + Clone + '_ {
        self.0.predecessors[task].iter().copied()
    }

    pub fn has_arc(&self, earlier: TaskIdx, later: TaskIdx) -> bool {
        self.0.successors[earlier].binary_search(&later).is_ok()
    }

    /// Whether the two tasks have the same predecessors and the same successors.
    pub fn treats_alike(&self, a: TaskIdx, b: TaskIdx) -> bool {
        self.0.predecessors[a] == self.0.predecessors[b] && self.0.successors[a] == self.0.successors[b]
    }

    /// All tasks, each before its successors.
    pub fn topological(&self) -> impl DoubleEndedIterator<Item = TaskIdx> + '_ {
        self.0.topological.iter().copied()
    }

    /// Computed on first use, since it takes two bits for each pair of tasks.
    pub fn closure(&self) -> &Closure {
        self.0.closure.get_or_init(|| Closure {
            later: reach(self.topological().rev(), &self.0.successors),
            earlier: reach(self.topological(), &self.0.predecessors),
        })
    }
}

/// The tasks that `neighbours` lead to from each task; `sweep` lists neighbours first.
fn reach(sweep: impl Iterator<Item = TaskIdx>, neighbours: &PerTask<Vec<TaskIdx>>) -> PerTask<FixedBitSet> {
    let mut rows: PerTask<_> = vec![FixedBitSet::new(); neighbours.len()].into();
    for task in sweep {
        let mut row = FixedBitSet::with_capacity(neighbours.len());
        for &next in &neighbours[task] {
            if !row.put(next.into()) {
                row.union_with(&rows[next]);
            }
        }
        rows[task] = row;
    }
    rows
}

/// The transitive closure of an [`Order`].
#[derive(Debug)]
pub(crate) struct Closure {
    pub later: PerTask<FixedBitSet>,
    pub earlier: PerTask<FixedBitSet>,
}

impl Closure {
    pub fn precedes(&self, earlier: TaskIdx, later: TaskIdx) -> bool {
        self.later[earlier].contains(later.into())
    }

    pub fn relates(&self, a: TaskIdx, b: TaskIdx) -> bool {
        self.precedes(a, b) || self.precedes(b, a)
    }
}

/// The critical-path method along one axis. Always sound: it only follows the order and the windows.
#[derive(Clone, Debug)]
pub(crate) struct Chains {
    pub order: Order,
    pub sizes: PerTask<Length>,
    /// The least position of each task.
    pub heads: PerTask<Length>,
    /// The greatest end of each task by its own window.
    pub limits: PerTask<Length>,
}

impl Chains {
    /// Each of `spans` is a task's size, least position and greatest end.
    pub fn new(order: &Order, spans: impl Iterator<Item = [Length; 3]>) -> Self {
        let (sizes, mut heads, limits): (PerTask<_>, PerTask<_>, _) = spans.map(<(_, _, _)>::from).collect();
        for task in order.topological() {
            let end = heads[task] + sizes[task];
            order.successors(task).for_each(|later| heads[later] = end.max(heads[later]));
        }
        Self { order: order.clone(), sizes, heads, limits }
    }

    pub fn least_end(&self, task: TaskIdx) -> Length {
        self.heads[task] + self.sizes[task]
    }

    /// The greatest end of each task that its own window and those of its successors allow.
    pub fn latest_ends(&self) -> PerTask<Length> {
        self.passed_back(self.limits.clone())
    }

    /// The length of the longest chain that must follow each task.
    pub fn tails(&self) -> PerTask<Length> {
        self.passed_back(vec![0; self.sizes.len()].into()).into_iter().map(|end| -end).collect()
    }

    fn passed_back(&self, mut ends: PerTask<Length>) -> PerTask<Length> {
        for task in self.order.topological().rev() {
            let begin = ends[task] - self.sizes[task];
            self.order.predecessors(task).for_each(|earlier| ends[earlier] = begin.min(ends[earlier]));
        }
        ends
    }

    /// The task that ends the critical path.
    pub fn last(&self) -> Option<TaskIdx> {
        self.sizes.keys().rev().max_by_key(|&task| self.least_end(task))
    }

    /// The length of the critical path.
    pub fn length(&self) -> Length {
        self.last().map_or(0, |task| self.least_end(task))
    }

    /// The earliest task that its predecessors push out of its own window.
    pub fn first_overrun(&self) -> Option<TaskIdx> {
        let overruns = |&task: &TaskIdx| self.least_end(task) > self.limits[task];
        self.sizes.keys().filter(overruns).min_by_key(|&task| self.heads[task])
    }

    /// The tasks that lie one after another up to `last`, and so keep it from ending sooner.
    pub fn path_to(&self, last: TaskIdx) -> Vec<TaskIdx> {
        let pushed_by = |&task: &TaskIdx| {
            self.order.predecessors(task).find(|&earlier| self.least_end(earlier) == self.heads[task])
        };
        let mut tasks: Vec<TaskIdx> = std::iter::successors(Some(last), pushed_by).collect();
        tasks.reverse();
        tasks
    }
}
