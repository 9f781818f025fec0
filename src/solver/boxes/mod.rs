//! The plain problem: boxes, orders between them and a container.

mod instance;
mod order;
mod settle;

pub(crate) use instance::{Instance, Item, Packing, T, X, Y};
pub(crate) use order::Order;
