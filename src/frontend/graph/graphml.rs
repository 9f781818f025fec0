//! GraphML, as networkx, yEd and HatScheT write it. A node's `id` is its task's name.

use std::collections::{HashMap, HashSet};

use roxmltree::Node as Element;

use super::attributes::{Attributes, EdgeAttributes, NodeAttributes};
use super::{Edge, Graph};
use crate::frontend::error::{InputError, Result, Span, quoted};
use crate::frontend::source::Source;
use crate::frontend::xml;

pub(super) fn read(source: &Source) -> Result<Graph<'_>> {
    let document = xml::parse(source)?;
    let root = document.root_element();
    let mut reader = Reader::new(source);
    let top = reader.only_graph(root)?;
    for key in children(root, "key") {
        reader.declare(key)?;
    }
    let mut edges = Vec::new();
    reader.read_nodes(top, &mut edges)?;
    reader.read_edges(&edges)?;
    Ok(reader.graph)
}

struct Reader<'a, 'x> {
    graph: Graph<'a>,
    /// The attribute that each declared key stands for.
    key_names: HashMap<&'x str, &'x str>,
    node_defaults: NodeAttributes,
    edge_defaults: EdgeAttributes,
    /// Nodes that only hold a nested graph, and are no tasks.
    groups: HashSet<&'x str>,
}

impl<'a, 'x> Reader<'a, 'x> {
    fn new(source: &'a Source) -> Self {
        Self {
            graph: Graph::new(source),
            key_names: HashMap::new(),
            node_defaults: NodeAttributes::default(),
            edge_defaults: EdgeAttributes::default(),
            groups: HashSet::new(),
        }
    }

    fn only_graph(&self, root: Element<'x, 'x>) -> Result<Element<'x, 'x>> {
        if root.tag_name().name() != "graphml" {
            let message =
                format!("this is not GraphML: the root element is {}", quoted(root.tag_name().name()));
            return Err(self.error(root, message));
        }
        let mut graphs = children(root, "graph");
        let first = graphs.next().ok_or_else(|| self.error(root, "there is no `graph` element"))?;
        match graphs.next() {
            Some(second) => Err(self.error(second, "the file holds a second graph")),
            None => Ok(first),
        }
    }

    fn declare(&mut self, key: Element<'x, 'x>) -> Result<()> {
        let (id, _) = self.required(key, "id")?;
        let name = key.attribute("attr.name").unwrap_or(id);
        self.key_names.insert(id, name);
        let domain = key.attribute("for").unwrap_or("all");
        for default in children(key, "default") {
            let place = self.graph.source.place(default.range());
            if matches!(domain, "node" | "all") {
                self.node_defaults.set(name, &text_of(default), place.clone())?;
            }
            if matches!(domain, "edge" | "all") {
                self.edge_defaults.set(name, &text_of(default), place)?;
            }
        }
        Ok(())
    }

    /// Edges may come before their nodes, so they are only gathered, each with whether it is directed.
    fn read_nodes(&mut self, graph: Element<'x, 'x>, edges: &mut Vec<(Element<'x, 'x>, bool)>) -> Result<()> {
        let directed =
            !graph.attribute("edgedefault").is_some_and(|kind| kind.eq_ignore_ascii_case("undirected"));
        for element in graph.children() {
            match element.tag_name().name() {
                "node" if children(element, "graph").next().is_some() => {
                    self.groups.insert(self.required(element, "id")?.0);
                    children(element, "graph").try_for_each(|nested| self.read_nodes(nested, edges))?;
                }
                "node" => {
                    let (id, span) = self.required(element, "id")?;
                    let attributes = self.data(element, &self.node_defaults)?;
                    self.graph.add_node(id, attributes.into_node(id, span))?;
                }
                "edge" => {
                    let own = element.attribute("directed").map(|own| matches!(own, "true" | "1"));
                    edges.push((element, own.unwrap_or(directed)));
                }
                "hyperedge" => return Err(self.error(element, "a hyperedge cannot be a dependency")),
                "locator" => return Err(self.error(element, "the graph's content lies in another file")),
                _ => {}
            }
        }
        Ok(())
    }

    fn read_edges(&mut self, edges: &[(Element<'x, 'x>, bool)]) -> Result<()> {
        let mut loop_carried = Vec::new();
        for &(element, directed) in edges {
            if !directed {
                let help = "dependencies need a direction: give the graph `edgedefault=\"directed\"`";
                return Err(self.error(element, "this edge is undirected").with_help(help));
            }
            let (from, to) = (self.end(element, "source")?, self.end(element, "target")?);
            let edge = Edge { from, to, span: element.range() };
            if let distance @ 1.. = self.data(element, &self.edge_defaults)?.distance() {
                loop_carried.push((edge, distance));
            } else {
                self.graph.add_edge(edge)?;
            }
        }
        self.graph.add_carried(loop_carried);
        Ok(())
    }

    fn end(&self, edge: Element<'x, 'x>, which: &str) -> Result<usize> {
        let (id, span) = self.required(edge, which)?;
        if self.groups.contains(id) {
            let error =
                self.graph.source.error(span, format!("{} is a group of nodes, not a task", quoted(id)));
            return Err(error.with_help("lead the edge to the nodes inside it"));
        }
        self.graph.find_node(id, span)
    }

    fn data<A: Attributes>(&self, element: Element, defaults: &A) -> Result<A> {
        let mut attributes = defaults.clone();
        for data in children(element, "data") {
            // yEd keeps a node's label among its graphics. Some tools use keys without declaring them.
            let (name, holder) = match data.descendants().find(|part| part.tag_name().name() == "NodeLabel") {
                Some(label) => ("label", label),
                None => {
                    let key = data.attribute("key").unwrap_or_default();
                    (self.key_names.get(key).copied().unwrap_or(key), data)
                }
            };
            attributes.set(name, &text_of(holder), self.graph.source.place(holder.range()))?;
        }
        Ok(attributes)
    }

    fn required(&self, element: Element<'x, 'x>, name: &str) -> Result<(&'x str, Span)> {
        let attribute = element.attribute_node(name).ok_or_else(|| {
            self.error(element, format!("this `{}` has no `{name}`", element.tag_name().name()))
        })?;
        Ok((attribute.value(), attribute.range()))
    }

    fn error(&self, element: Element, message: impl AsRef<str>) -> InputError {
        self.graph.source.error(element.range(), message)
    }
}

fn children<'x>(parent: Element<'x, 'x>, name: &'static str) -> impl Iterator<Item = Element<'x, 'x>> {
    parent.children().filter(move |child| child.tag_name().name() == name)
}

fn text_of(element: Element) -> String {
    element.children().filter(Element::is_text).filter_map(|child| child.text()).collect()
}

#[cfg(test)]
mod tests {
    use crate::frontend::graph::{Format, assert_refused, outline};

    #[test]
    fn keys_defaults_groups_and_loop_carried_edges() {
        let text = r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="y">
            <key id="d0" for="node" attr.name="op"><default>add</default></key>
            <key id="d1" for="edge" attr.name="distance"/>
            <graph edgedefault="directed">
              <edge source="a" target="b&amp;"><data key="d1">0</data></edge>
              <edge source="c" target="a"><data key="d1">2.0</data></edge>
              <node id="a"><data key="d0"> <!-- x --> mul </data><data key="cycles">3</data></node>
              <node id="b&amp;"><data key="uses_resource">alu</data></node>
              <node id="group"><graph edgedefault="undirected">
                <node id="c"><data key="d9"><y:ShapeNode><y:NodeLabel>sub</y:NodeLabel></y:ShapeNode></data></node>
                <edge source="a" target="c" directed="true"/>
              </graph></node>
            </graph></graphml>"#;
        let (graph, notes) = outline(Format::GraphMl, text, true).unwrap();
        assert_eq!(graph, "a(mul)=3 b&(add,alu) c(add,sub) | a>b& a>c");
        assert_eq!(notes, ["loop-carried edges are left out: `c -> a`"]);
    }

    #[test]
    fn faults_are_named_at_their_line() {
        for (content, cause) in [
            ("<node id='load'/>", "two nodes called `load`"),
            ("<node/>", "this `node` has no `id`"),
            ("<edge source='load' target='laod'/>", "did you mean `load`?"),
            ("<edge source='load' target='load' directed='false'/>", "undirected"),
            ("<node id='g'><graph/></node><edge source='g' target='load'/>", "a group of nodes"),
            ("<hyperedge/>", "hyperedge"),
            ("</graph><graph>", "a second graph"),
            ("<node id='a'>", "not valid XML"),
        ] {
            let text = format!("<graphml><graph><node id='load'/>\n{content}</graph></graphml>");
            assert_refused(Format::GraphMl, &text, 2, cause);
        }
        assert_refused(Format::GraphMl, "<svg/>", 1, "not GraphML");
    }
}
