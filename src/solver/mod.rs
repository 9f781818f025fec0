//! Packs boxes into a container, or proves that they do not fit. It knows no names, files or FPGAs.

mod axis_first;
mod bounds;
mod boxes;
mod driver;
pub(crate) mod fabric;
mod learning;
mod lineup;
mod list_scheduling;
mod packing_class;
mod portfolio;
mod reduce;
mod relations;
mod settings;
mod skyline;
mod small_set;
mod sums;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod tiling;

pub(crate) use bounds::Proof;
pub(crate) use boxes::{Instance, Item, Order, Packing, T, X, Y};
pub(crate) use driver::Solver;
pub(crate) use portfolio::{Budget, Clock, Length};
pub(crate) use settings::{Settings, Technique};
pub(crate) use sums::Sums;
