//! From the operations of a graph's nodes to the modules that implement them.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::iter;

use indexmap::IndexMap;

use super::library::{Library, Module};
use crate::frontend::error::{InputError, Result, nearest, quoted};
use crate::frontend::graph::{Graph, Node, without_number};
use crate::frontend::source::Place;

/// A graph with more operations that lack a module has captions in their place.
const LISTED: usize = 200;

pub(super) struct Operations<'a> {
    /// By the operation in lower case.
    offers: HashMap<String, Offer<'a>>,
}

/// The modules with the best claim to an operation.
#[derive(Default)]
struct Offer<'a> {
    /// A later library wins, and within one a module's name wins over another's `ops`.
    claim: (usize, bool),
    modules: Vec<&'a Module>,
}

impl<'a> Operations<'a> {
    pub fn new(library: &'a Library) -> Self {
        let mut offers: HashMap<String, Offer> = HashMap::new();
        for module in library.modules() {
            let listed = module.ops.iter().map(|operation| (operation.clone(), false));
            for (operation, is_name) in iter::once((module.name.to_lowercase(), true)).chain(listed) {
                let (offer, claim) = (offers.entry(operation).or_default(), (module.layer, is_name));
                if claim > offer.claim {
                    *offer = Offer { claim, modules: vec![module] };
                } else if claim == offer.claim
                    && offer.modules.last().is_none_or(|last| last.name != module.name)
                {
                    offer.modules.push(module);
                }
            }
        }
        Self { offers }
    }

    /// The module for the first of `operations` that has one.
    pub fn module_for<'o>(
        &self,
        operations: impl IntoIterator<Item = &'o str>,
        place: &Place,
    ) -> Result<Option<&'a Module>> {
        for operation in operations {
            match self.offers.get(&operation.to_lowercase()).map(|offer| &offer.modules[..]) {
                Some([only]) => return Ok(Some(only)),
                Some(rivals @ [first, second, ..]) => {
                    let exact = rivals.iter().copied().find(|module| module.name == operation);
                    return exact.map(Some).ok_or_else(|| ambiguity(operation, [first, second], place));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// One error for all `nodes`, none of which has a module. There must be at least one.
    pub fn missing(&self, graph: &Graph, nodes: &[(&str, &Node)]) -> InputError {
        let written: Vec<&str> =
            nodes.iter().map(|(name, node)| node.principal.as_deref().unwrap_or(name)).collect();
        let are_numbered = graph.may_number_operations && have_serial_numbers(&written);
        let mut operations = IndexMap::new();
        for operation in written {
            let operation = without_number(operation).filter(|_| are_numbered).unwrap_or(operation);
            operations.entry(operation.to_lowercase()).or_insert(operation);
        }
        let listed: Vec<&str> = operations.values().copied().take(LISTED).collect();
        let mut list = listed.iter().map(|operation| quoted(operation)).collect::<Vec<_>>().join(", ");
        if operations.len() > LISTED {
            list += &format!(" and {} more", operations.len() - LISTED);
        }
        let noun = if operations.len() == 1 { "operation" } else { "operations" };
        let mut error =
            graph.source.error(nodes[0].1.span.clone(), format!("no module for the {noun} {list}"));

        if let Some((name, _)) = nodes.iter().find(|(_, node)| node.principal.is_none()) {
            error = error.with_help(format!(
                "node {} has no `module`, `op`, `opcode`, `label` or `type`, so its name stands for one",
                quoted(name)
            ));
        }
        if are_numbered {
            error = error.with_help(
                "an operation such as `mul_7` takes the module for `mul` if it has none of its own",
            );
        }
        let mut known: Vec<&str> = self.offers.keys().map(String::as_str).collect();
        known.sort_unstable();
        for operation in listed.iter().take(10).filter(|operation| operation.len() > 3) {
            if let Some(similar) = nearest(operation, known.iter().copied()) {
                error =
                    error.with_help(format!("for {}, did you mean {}?", quoted(operation), quoted(similar)));
            }
        }
        error.with_help(stanza(&listed))
    }
}

/// Whether the numbers at the ends of these nodes' operations only tell the nodes apart.
fn have_serial_numbers(operations: &[&str]) -> bool {
    let numbered: Vec<_> =
        operations.iter().filter_map(|&operation| Some((operation, without_number(operation)?))).collect();
    let (whole, stems): (HashSet<_>, HashSet<_>) = numbered.iter().copied().unzip();
    whole.len() == numbered.len() && stems.len() < whole.len()
}

fn ambiguity(operation: &str, rivals: [&Module; 2], place: &Place) -> InputError {
    let [first, second] = rivals.map(|module| quoted(&module.name));
    place
        .error(format!("both {first} and {second} implement the operation {}", quoted(operation)))
        .with_help("take it out of the `ops` of one of them, or give the node a `module`")
}

fn stanza(operations: &[&str]) -> String {
    let mut text =
        "add each to the `ops` of a module, or paste this into a library (--library FILE) and put\n\
                    in the true numbers; inputs and constants can have `cycles = 0`:\n"
            .to_owned();
    for operation in operations {
        let _ = write!(text, "\n[modules.{}]\nwidth = 1\nheight = 1\ncycles = 1\n", toml_key(operation));
    }
    text
}

fn toml_key(name: &str) -> String {
    if name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-')) {
        return name.to_owned();
    }
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if character.is_alphanumeric() || matches!(character, ' '..='~') => character.to_string(),
        _ => format!("\\U{:08X}", u32::from(character)),
    };
    format!("\"{}\"", name.chars().map(escape).collect::<String>())
}
