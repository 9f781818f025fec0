//! Questions about many chips.
//!
//! A sweep has [`sizes`] that can matter and [`knowledge`] of them, which the [`explorer`] adds to and from which
//! the [`front`] follows. A [`survey`] is a sweep with all that it has learned. As a [`record`] in a file, it is
//! both a checkpoint and the part that a shard hands in.

mod explorer;
mod front;
mod knowledge;
mod plan;
mod record;
mod sizes;
mod survey;

pub(super) use explorer::Explorer;
pub(super) use knowledge::Knowledge;
pub use plan::{ChipShape, Shard, Sweep};
pub(super) use sizes::{Size, Sizes};
pub use survey::{Survey, pareto};
