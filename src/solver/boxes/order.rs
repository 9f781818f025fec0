//! A partial order on boxes, and its transitive closure.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

/// Arcs `earlier -> later` without a cycle. Clones share their storage.
#[derive(Clone, Debug)]
pub(crate) struct Order(Arc<Arcs>);

#[derive(Debug)]
struct Arcs {
    successors: Vec<Vec<u32>>,
    predecessors: Vec<Vec<u32>>,
    topological: Vec<u32>,
    count: usize,
    closure: OnceLock<Closure>,
}

impl Order {
    /// The order on `items` boxes that `arcs` generate. Repeats are dropped.
    ///
    /// # Panics
    /// If the arcs form a cycle, which reading a design has ruled out.
    pub fn new(items: usize, arcs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut arcs: Vec<(u32, u32)> = arcs.into_iter().map(|(a, b)| (a as u32, b as u32)).collect();
        arcs.sort_unstable();
        arcs.dedup();
        let mut graph = DiGraph::<(), ()>::with_capacity(items, arcs.len());
        let nodes: Vec<_> = (0..items).map(|_| graph.add_node(())).collect();
        let mut successors = vec![Vec::new(); items];
        let mut predecessors = vec![Vec::new(); items];
        for &(earlier, later) in &arcs {
            graph.add_edge(nodes[earlier as usize], nodes[later as usize], ());
            successors[earlier as usize].push(later);
            predecessors[later as usize].push(earlier);
        }
        let sorted = toposort(&graph, None).expect("an order has no cycle");
        let topological = sorted.iter().map(|node| node.index() as u32).collect();
        Self(Arc::new(Arcs {
            successors,
            predecessors,
            topological,
            count: arcs.len(),
            closure: OnceLock::new(),
        }))
    }

    /// No constraint on `items` boxes.
    pub fn empty(items: usize) -> Self {
        Self::new(items, [])
    }

    /// The same order, read from the far wall.
    pub fn reversed(&self) -> Self {
        Self::new(self.0.successors.len(), self.arcs().map(|(earlier, later)| (later, earlier)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.count == 0
    }

    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.0.successors.len()).flat_map(|item| self.successors(item).map(move |later| (item, later)))
    }

    /// The direct successors, in ascending order.
    pub fn successors(&self, item: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.0.successors[item].iter().map(|&later| later as usize)
    }

    /// The direct predecessors, in ascending order.
    pub fn predecessors(&self, item: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.0.predecessors[item].iter().map(|&earlier| earlier as usize)
    }

    pub fn has_arc(&self, earlier: usize, later: usize) -> bool {
        self.0.successors[earlier].binary_search(&(later as u32)).is_ok()
    }

    /// All boxes, each before its successors.
    pub fn topological(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        self.0.topological.iter().map(|&item| item as usize)
    }

    /// Computed on first use, since it takes two bits for each pair of boxes.
    pub fn closure(&self) -> &Closure {
        self.0.closure.get_or_init(|| Closure {
            later: reach(self.topological().rev(), &self.0.successors),
            earlier: reach(self.topological(), &self.0.predecessors),
        })
    }
}

/// The boxes that `neighbours` lead to from each box; `sweep` lists neighbours first.
fn reach(sweep: impl Iterator<Item = usize>, neighbours: &[Vec<u32>]) -> Vec<FixedBitSet> {
    let mut rows = vec![FixedBitSet::new(); neighbours.len()];
    for item in sweep {
        let mut row = FixedBitSet::with_capacity(neighbours.len());
        for &next in &neighbours[item] {
            if !row.put(next as usize) {
                row.union_with(&rows[next as usize]);
            }
        }
        rows[item] = row;
    }
    rows
}

/// The transitive closure of an [`Order`].
#[derive(Debug)]
pub(crate) struct Closure {
    later: Vec<FixedBitSet>,
    earlier: Vec<FixedBitSet>,
}

impl Closure {
    pub fn later(&self, item: usize) -> &FixedBitSet {
        &self.later[item]
    }

    pub fn earlier(&self, item: usize) -> &FixedBitSet {
        &self.earlier[item]
    }

    pub fn precedes(&self, earlier: usize, later: usize) -> bool {
        self.later[earlier].contains(later)
    }

    pub fn relates(&self, a: usize, b: usize) -> bool {
        self.precedes(a, b) || self.precedes(b, a)
    }
}
