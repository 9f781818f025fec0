//! The edges that carry a value into the next iteration of a loop, in graphs that do not mark them.
//!
//! Compilers close a loop at a `phi` node of its header, or with an edge from an accumulator to itself. Other
//! `phi` nodes join branches or head inner loops, and edges into them from the same iteration must stay. So each
//! strong component is opened at one header only, and what remains of it is looked at again.

use std::mem;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Edge, Graph, Node, without_number};

/// The nodes and edges that are visited at most. A cycle that is left then is reported like any other.
const WORK: usize = 20_000_000;

/// In the order in which loops are opened at them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Phi {
    /// Dynamatic's merge of control, which selects for the other merges of its block in the same iteration.
    Control,
    Data,
}

impl Graph<'_> {
    /// Takes the edges that close a loop as loop-carried, with a note. A graph without a cycle stays as it is.
    pub(super) fn open_loops(&mut self) {
        let mut carried = self.take_edges(|edge| edge.from == edge.to);
        let phis: Vec<Option<Phi>> = self.nodes.iter().map(|(name, node)| phi(name, node)).collect();
        let rounds =
            if phis.iter().any(Option::is_some) { WORK / (phis.len() + self.edges.len()) } else { 0 };
        for _ in 0..rounds {
            let component = self.components();
            let is_header = self.headers(&phis, &component);
            let closing =
                self.take_edges(|edge| is_header[edge.to] && component[edge.from] == component[edge.to]);
            if closing.is_empty() {
                break;
            }
            carried.extend(closing);
        }
        let remark = "edges that close a loop at a `phi` or on one node count as loop-carried, and are left out unless there is a period";
        self.note_edges(remark, &carried);
        self.carried.extend(carried.into_iter().map(|edge| (edge, 1)));
    }

    fn take_edges(&mut self, is_taken: impl Fn(&Edge) -> bool) -> Vec<Edge> {
        let taken;
        (taken, self.edges) = mem::take(&mut self.edges).into_iter().partition(is_taken);
        taken
    }

    /// For each node, the number of its strong component.
    fn components(&self) -> Vec<usize> {
        let mut graph =
            DiGraph::<(), ()>::from_edges(self.edges.iter().map(|edge| (edge.from as u32, edge.to as u32)));
        while graph.node_count() < self.nodes.len() {
            graph.add_node(());
        }
        let mut component = vec![0; self.nodes.len()];
        for (index, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|member| component[member.index()] = index);
        }
        component
    }

    /// Marks one `phi` in each component: if possible one that takes its first value from outside, and of
    /// equals the one listed first, since compilers list a loop's header before its body.
    fn headers(&self, phis: &[Option<Phi>], component: &[usize]) -> Vec<bool> {
        let mut is_entered = vec![false; phis.len()];
        for edge in self.edges.iter().filter(|edge| component[edge.from] != component[edge.to]) {
            is_entered[edge.to] = true;
        }
        let mut candidates: Vec<usize> = (0..phis.len()).filter(|&node| phis[node].is_some()).collect();
        candidates.sort_by_key(|&node| (component[node], !is_entered[node], phis[node]));
        candidates.dedup_by_key(|node| component[*node]);
        let mut is_header = vec![false; phis.len()];
        candidates.into_iter().for_each(|node| is_header[node] = true);
        is_header
    }
}

fn phi(name: &str, node: &Node) -> Option<Phi> {
    let is = |kind: &str| {
        node.operations.iter().any(|op| without_number(op).unwrap_or(op).eq_ignore_ascii_case(kind))
    };
    // Dynamatic has its own types, but names the nodes `phi_1` and `phiC_0`.
    let is_named_so = name.starts_with("phi");
    if is_named_so && is("CntrlMerge") {
        Some(Phi::Control)
    } else {
        (is("phi") || (is_named_so && (is("Mux") || is("Merge")))).then_some(Phi::Data)
    }
}

#[cfg(test)]
mod tests {
    use crate::frontend::graph::{Format, outline};

    /// The edges that are left out.
    fn carried(statements: &str) -> String {
        let (_, notes) = outline(Format::Dot, &format!("digraph {{ {statements} }}"), true).unwrap();
        notes.concat().rsplit(": ").next().unwrap().replace('`', "")
    }

    #[test]
    fn only_the_edge_into_a_loops_header_is_carried() {
        for (statements, edges) in [
            ("x -> sum -> sum -> y", "sum -> sum"),
            ("k [op=PHI]; zero -> k -> inc -> k; k -> y", "inc -> k"),
            ("a -> phi1; b -> phi1 -> c", ""),
            ("a -> b -> a", ""),
            // Branches that join in the loop's body, at a node that is listed first.
            ("phi2; zero -> phi1 -> {a b} -> phi2 -> inc -> phi1", "inc -> phi1"),
            // The inner loop starts from the outer one's value.
            ("phi1 -> phi2 -> add -> phi2; add -> inc -> phi1", "inc -> phi1, add -> phi2"),
        ] {
            assert_eq!(carried(statements), edges, "{statements}");
        }
    }

    #[test]
    fn the_select_line_of_a_dataflow_circuit_stays() {
        let circuit = "phi_v [type=Mux]; phiC [type=CntrlMerge]; start -> {phi_v phiC}
            phiC -> fork -> {phi_v steer_c}; phi_v -> test -> {steer_v steer_c}; steer_v -> phi_v; steer_c -> phiC";
        assert_eq!(carried(circuit), "steer_c -> phiC, steer_v -> phi_v");
    }
}
