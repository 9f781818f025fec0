//! What DOT statements mean: scoped defaults, the members of subgraphs, and edges between groups.
//!
//! As in Graphviz, a node or edge takes the defaults in force where it first appears, and a subgraph that is
//! opened again under the same parent still has its members and its own defaults.

use std::borrow::Cow;
use std::collections::HashMap;
use std::mem;

use indexmap::{IndexMap, IndexSet};

use crate::frontend::error::{Result, Span};
use crate::frontend::graph::attributes::{Attributes, EdgeAttributes, NodeAttributes};
use crate::frontend::graph::{Edge, Graph, Node};
use crate::frontend::source::Source;
use crate::model::limits;

const NAMED_SUBGRAPHS: usize = 5 * limits::TASKS;
/// Nesting multiplies the work for each node, so the total is bounded too.
const MEMBERSHIPS: usize = 3 * limits::DEPENDENCIES;

/// One end of an edge statement.
pub(super) enum Operand {
    Nodes(Vec<usize>),
    Anonymous(IndexSet<usize>),
    /// An index into [`Builder::named`].
    Named(usize),
}

pub(super) struct Builder<'a> {
    graph: Graph<'a>,
    node_attributes: Vec<NodeAttributes>,
    edges: Vec<(Edge, EdgeAttributes)>,
    /// In a strict graph, the one edge between two nodes.
    edge_between: Option<HashMap<(usize, usize), usize>>,
    scope: Scope,
    enclosing: Vec<Scope>,
    /// By the parent's identity and their name.
    named: IndexMap<(Identity, Cow<'a, str>), Subgraph>,
    edges_written: usize,
    memberships: usize,
}

/// A pair of braces that is open.
#[derive(Default)]
struct Scope {
    identity: Identity,
    /// What has been written between the braces.
    own: Subgraph,
    in_force: Defaults,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Identity {
    #[default]
    Root,
    /// Known by its position in the file.
    Anonymous(usize),
    Named(usize),
}

#[derive(Default)]
struct Subgraph {
    members: IndexSet<usize>,
    defaults: Defaults,
}

#[derive(Clone, Default)]
struct Defaults {
    node: NodeAttributes,
    edge: EdgeAttributes,
}

impl Defaults {
    fn over(&self, base: &Self) -> Self {
        Self { node: self.node.over(&base.node), edge: self.edge.over(&base.edge) }
    }
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            graph: Graph::new(source),
            node_attributes: Vec::new(),
            edges: Vec::new(),
            edge_between: None,
            scope: Scope::default(),
            enclosing: Vec::new(),
            named: IndexMap::new(),
            edges_written: 0,
            memberships: 0,
        }
    }

    pub fn merge_parallel_edges(&mut self) {
        self.edge_between = Some(HashMap::new());
    }

    pub fn set_node_defaults(&mut self, attributes: &NodeAttributes) {
        for defaults in [&mut self.scope.own.defaults, &mut self.scope.in_force] {
            defaults.node = attributes.over(&defaults.node);
        }
    }

    pub fn set_edge_defaults(&mut self, attributes: &EdgeAttributes) {
        for defaults in [&mut self.scope.own.defaults, &mut self.scope.in_force] {
            defaults.edge = attributes.over(&defaults.edge);
        }
    }

    pub fn open(&mut self, name: Option<Cow<'a, str>>, span: Span) -> Result<()> {
        let mut scope = Scope {
            identity: Identity::Anonymous(span.start),
            own: Subgraph::default(),
            in_force: self.scope.in_force.clone(),
        };
        if let Some(name) = name {
            let entry = self.named.entry((self.scope.identity, name));
            scope.identity = Identity::Named(entry.index());
            scope.in_force = entry.or_default().defaults.over(&scope.in_force);
        }
        self.enclosing.push(mem::replace(&mut self.scope, scope));
        let place = self.graph.source.place(span);
        place.check_limit(self.enclosing.len(), limits::NESTING, "levels of nesting")?;
        place.check_limit(self.named.len(), NAMED_SUBGRAPHS, "named subgraphs")
    }

    pub fn close(&mut self, span: Span) -> Result<Operand> {
        let parent = self.enclosing.pop().expect("a subgraph is open");
        let Scope { identity, own, .. } = mem::replace(&mut self.scope, parent);
        self.memberships += own.members.len();
        self.graph.source.place(span).check_limit(self.memberships, MEMBERSHIPS, "members of subgraphs")?;
        self.scope.own.members.extend(&own.members);
        let Identity::Named(index) = identity else { return Ok(Operand::Anonymous(own.members)) };
        let subgraph = &mut self.named[index];
        subgraph.members.extend(own.members);
        subgraph.defaults = own.defaults.over(&subgraph.defaults);
        Ok(Operand::Named(index))
    }

    /// The node of this name, which is created if it is new.
    pub fn node(&mut self, name: &str, span: Span) -> Result<usize> {
        let node = match self.graph.nodes.get_index_of(name) {
            Some(node) => node,
            None => {
                self.node_attributes.push(self.scope.in_force.node.clone());
                self.graph.add_node(name, Node { span, ..Node::default() })?
            }
        };
        self.scope.own.members.insert(node);
        Ok(node)
    }

    pub fn set_attributes(&mut self, nodes: &[usize], attributes: &NodeAttributes) {
        for &node in nodes {
            self.node_attributes[node] = attributes.over(&self.node_attributes[node]);
        }
    }

    /// Appends an edge from each tail to each head. They are counted before they are made.
    pub fn connect(
        &mut self,
        tails: &Operand,
        heads: &Operand,
        span: Span,
        edges: &mut Vec<Edge>,
    ) -> Result<()> {
        let count = self.members(tails).len().saturating_mul(self.members(heads).len());
        self.edges_written = self.edges_written.saturating_add(count);
        self.graph.source.place(span.clone()).check_limit(
            self.edges_written,
            limits::DEPENDENCIES,
            "dependencies; an arrow between two groups stands for one between each pair of their members",
        )?;
        if count > 0 {
            for &from in self.members(tails) {
                edges.extend(self.members(heads).map(|&to| Edge { from, to, span: span.clone() }));
            }
        }
        Ok(())
    }

    fn members<'s>(&'s self, operand: &'s Operand) -> Box<dyn ExactSizeIterator<Item = &'s usize> + 's> {
        match operand {
            Operand::Nodes(nodes) => Box::new(nodes.iter()),
            Operand::Anonymous(members) => Box::new(members.iter()),
            Operand::Named(index) => Box::new(self.named[*index].members.iter()),
        }
    }

    pub fn add_edges(&mut self, edges: Vec<Edge>, attributes: &EdgeAttributes) {
        for edge in edges {
            let fresh = self.edges.len();
            let index = match &mut self.edge_between {
                Some(between) => *between.entry((edge.from, edge.to)).or_insert(fresh),
                None => fresh,
            };
            if index == fresh {
                self.edges.push((edge, self.scope.in_force.edge.clone()));
            }
            self.edges[index].1 = attributes.over(&self.edges[index].1);
        }
    }

    pub fn finish(self) -> Result<Graph<'a>> {
        let Self { mut graph, node_attributes, edges, .. } = self;
        for ((name, node), attributes) in graph.nodes.iter_mut().zip(node_attributes) {
            *node = attributes.into_node(name, node.span.clone());
        }
        let (mut loop_carried, mut drawn_otherwise) = (Vec::new(), Vec::new());
        for (edge, attributes) in edges {
            if let distance @ 1.. = attributes.distance() {
                loop_carried.push((edge, distance));
            } else {
                drawn_otherwise.extend(attributes.is_drawn_otherwise().then(|| edge.clone()));
                graph.add_edge(edge)?;
            }
        }
        graph.add_carried(loop_carried);
        graph.note_edges("edges count as written, whatever their `dir` or `style`", &drawn_otherwise);
        Ok(graph)
    }
}
