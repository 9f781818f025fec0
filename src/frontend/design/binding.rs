//! What a graph's node becomes: a task of the module for its operation, or else of what can be guessed.
//!
//! A guess is made only for a node that would otherwise be an error, and each kind of guess leaves a note.

use super::library::{Library, Module};
use super::operations::Operations;
use super::spec::{Flaw, Numbers, Size, Spec};
use crate::frontend::duration::Duration;
use crate::frontend::error::{Result, some_of};
use crate::frontend::graph::{self, ANY_TASK, Graph, Node, without_number};

/// No flaw of a spec depends on it.
const ANY_CLOCK: f64 = 100.0;

pub(super) struct Binder<'a, 'g> {
    graph: &'g Graph<'g>,
    operations: Operations<'a>,
    has_modules: bool,
    /// The nodes for which there is neither a module nor a guess.
    unbound: Vec<(&'g str, &'g Node)>,
    /// The names of the nodes for which each of these was done.
    number_dropped: Vec<&'g str>,
    weight_used: Vec<&'g str>,
    weight_passed_over: Vec<&'g str>,
    one_cell: Vec<&'g str>,
}

impl<'a, 'g> Binder<'a, 'g> {
    pub fn new(library: &'a Library, graph: &'g Graph) -> Self {
        Self {
            graph,
            operations: Operations::new(library),
            has_modules: !library.is_empty(),
            unbound: Vec::new(),
            number_dropped: Vec::new(),
            weight_used: Vec::new(),
            weight_passed_over: Vec::new(),
            one_cell: Vec::new(),
        }
    }

    /// The node's module, which is the `given` one if there is one. Guessed numbers are added to `spec`.
    pub fn bind(
        &mut self,
        name: &'g str,
        node: &'g Node,
        given: Option<&'a Module>,
        spec: &mut Spec,
    ) -> Result<Option<&'a Module>> {
        let place = self.graph.source.place(node.span.clone());
        let operations = || node.operations.iter().map(|operation| &**operation);
        let mut module =
            if given.is_some() { given } else { self.operations.module_for(operations(), &place)? };
        let flaw = |spec: &Spec, module: Option<&Module>| {
            spec.shapes_over(module.map_or(&Spec::default(), |module| &module.spec), ANY_CLOCK).err()
        };
        let lacks_module =
            |spec: &Spec, module: Option<&Module>| module.is_none() && flaw(spec, None).is_some();

        if lacks_module(spec, module) && self.graph.may_number_operations {
            module = self.operations.module_for(operations().filter_map(without_number), &place)?;
            self.number_dropped.extend(module.map(|_| name));
        }
        // With a library at hand, an operation that it lacks is more likely a slip than a caption.
        let is_plain_task = node.weight.is_some() && (node.principal.is_none() || !self.has_modules);
        if let Some(weight) = &node.weight {
            if matches!(flaw(spec, module), Some(Flaw::Missing("cycles") | Flaw::NoLatency(_))) {
                spec.numbers.cycles = Some(Duration::Cycles(graph::count("Weight", weight, place.clone())?));
                self.weight_used.push(name);
            } else {
                self.weight_passed_over.push(name);
            }
        }
        if lacks_module(spec, module) && is_plain_task {
            module = self.operations.module_for([ANY_TASK], &place)?;
        }
        if lacks_module(spec, module) && (is_plain_task || self.graph.one_cell_by_default) {
            spec.numbers =
                spec.numbers.over(&Numbers { size: Some(Size::Cells([Some(1); 2])), ..Numbers::default() });
            self.one_cell.push(name);
        } else if lacks_module(spec, module) {
            self.unbound.push((name, node));
        }
        Ok(module)
    }

    /// Returns notes for the user.
    pub fn finish(mut self) -> Result<Vec<String>> {
        if !self.unbound.is_empty() {
            return Err(self.operations.missing(self.graph, &self.unbound));
        }
        if !self.has_modules {
            self.one_cell.clear();
        }
        let notes = [
            ("these nodes take the module for their operation without its number", self.number_dropped),
            ("`Weight` is passed over on edges, and gives the cycles of", self.weight_used),
            (
                "`Weight` is passed over for nodes that have `cycles` or a module with them",
                self.weight_passed_over,
            ),
            ("no module has their operation, so these tasks take one cell", self.one_cell),
        ];
        let notes = notes.into_iter().filter(|(_, names)| !names.is_empty());
        Ok(notes.map(|(remark, names)| format!("{remark}: {}", some_of(names.iter()))).collect())
    }
}
