//! The attributes of DOT and GraphML that mean something to a schedule. All others are passed over.

use std::array;
use std::rc::Rc;

use super::Node;
use crate::frontend::error::{Result, Span, quoted};
use crate::frontend::source::Place;
use crate::model::{Cycles, limits};

/// In the order in which the library is asked.
const OPERATION_KEYS: [&str; 6] = ["module", "op", "opcode", "label", "type", "uses_resource"];
const LABEL: usize = 3;

/// An empty value takes back a default: that is how Graphviz writes an attribute that is not set.
pub(super) trait Attributes: Clone + Default {
    fn set(&mut self, key: &str, value: &str, place: Place) -> Result<()>;

    /// These attributes, and those of `defaults` that they do not set.
    fn over(&self, defaults: &Self) -> Self;
}

#[derive(Clone, Default)]
pub(super) struct NodeAttributes {
    operations: [Option<Rc<str>>; OPERATION_KEYS.len()],
    cycles: Option<Option<Cycles>>,
    weight: Option<Rc<str>>,
}

#[derive(Clone, Default)]
pub(super) struct EdgeAttributes {
    distance: Option<i64>,
    is_marked: Option<bool>,
    is_invisible: Option<bool>,
    points_elsewhere: Option<bool>,
}

impl NodeAttributes {
    pub fn into_node(self, name: &str, span: Span) -> Node {
        let given = self.operations.map(|operation| operation.filter(|operation| !operation.is_empty()));
        // A label is often just a caption, so it is the last to be asked for.
        let others = given.iter().enumerate().filter(|&(key, _)| key != LABEL).map(|(_, other)| other);
        let principal = others.chain([&given[LABEL]]).flatten().next().cloned();
        let operations = match principal {
            Some(_) => given.into_iter().flatten().collect(),
            None => vec![name.into()],
        };
        let weight = self.weight.filter(|weight| !weight.is_empty());
        Node { span, operations, principal, cycles: self.cycles.flatten(), deadline: None, weight }
    }
}

impl Attributes for NodeAttributes {
    fn set(&mut self, key: &str, value: &str, place: Place) -> Result<()> {
        let value = value.trim();
        if let Some(index) = OPERATION_KEYS.iter().position(|known| known.eq_ignore_ascii_case(key)) {
            // Long captions are harmless, but they name no operation.
            self.operations[index] = Some(if value.len() <= limits::NAME_BYTES { value } else { "" }.into());
        } else if key.eq_ignore_ascii_case("cycles") {
            self.cycles = Some((!value.is_empty()).then(|| count(key, value, place)).transpose()?);
        } else if key.eq_ignore_ascii_case("weight") {
            self.weight = Some(value.into());
        }
        Ok(())
    }

    fn over(&self, defaults: &Self) -> Self {
        let operation = |key: usize| self.operations[key].as_ref().or(defaults.operations[key].as_ref());
        Self {
            operations: array::from_fn(|key| operation(key).cloned()),
            cycles: self.cycles.or(defaults.cycles),
            weight: self.weight.as_ref().or(defaults.weight.as_ref()).cloned(),
        }
    }
}

impl EdgeAttributes {
    /// An edge that is only marked as loop-carried leads into the next pass.
    pub fn distance(&self) -> i64 {
        self.distance.unwrap_or(0).max((self.is_marked == Some(true)).into())
    }

    /// Whether the picture shows something other than an arrow from tail to head.
    pub fn is_drawn_otherwise(&self) -> bool {
        self.is_invisible == Some(true) || self.points_elsewhere == Some(true)
    }
}

impl Attributes for EdgeAttributes {
    fn set(&mut self, key: &str, value: &str, place: Place) -> Result<()> {
        let value = value.trim();
        match key.to_ascii_lowercase().as_str() {
            "distance" => self.distance = Some(if value.is_empty() { 0 } else { count(key, value, place)? }),
            "loop_carried" | "loop-carried" | "backedge" => self.is_marked = Some(truth(key, value, place)?),
            "style" => self.is_invisible = Some(value.contains("invis")),
            "dir" => self.points_elsewhere = Some(matches!(value, "back" | "both" | "none")),
            _ => {}
        }
        Ok(())
    }

    fn over(&self, defaults: &Self) -> Self {
        Self {
            distance: self.distance.or(defaults.distance),
            is_marked: self.is_marked.or(defaults.is_marked),
            is_invisible: self.is_invisible.or(defaults.is_invisible),
            points_elsewhere: self.points_elsewhere.or(defaults.points_elsewhere),
        }
    }
}

/// Those of a whole graph.
impl Attributes for () {
    fn set(&mut self, _: &str, _: &str, _: Place) -> Result<()> {
        Ok(())
    }

    fn over(&self, (): &Self) {}
}

/// Tools that keep all numbers as doubles write `2.0`.
pub(in crate::frontend) fn count(key: &str, value: &str, place: Place) -> Result<Cycles> {
    let number = value.strip_suffix(".0").unwrap_or(value).parse().ok();
    number.filter(|number| (0..=limits::CYCLES).contains(number)).ok_or_else(|| {
        place.error(format!(
            "`{key}` must be a whole number from 0 to {}, not {}",
            limits::CYCLES,
            quoted(value)
        ))
    })
}

fn truth(key: &str, value: &str, place: Place) -> Result<bool> {
    match value.to_ascii_lowercase().as_str() {
        "true" | "yes" | "1" => Ok(true),
        "false" | "no" | "0" | "" => Ok(false),
        _ => Err(place.error(format!("`{key}` must be `true` or `false`, not {}", quoted(value)))),
    }
}
