//! Questions about many chips.
//!
//! A sweep's [`plan`] gives the [`sizes`] that can matter. The [`knowledge`] of them yields the [`front`] so far,
//! and the [`standings`] say which are still open. The [`explorer`] sends [`probe`]s to those, [`run`] by run.
//! A [`survey`] is a sweep with all that it has learned. As a [`record`] in a file, it is both a checkpoint and
//! the part that a shard hands in.

mod explorer;
mod front;
mod knowledge;
mod plan;
mod probe;
mod record;
mod run;
mod sizes;
mod standings;
mod survey;

pub(super) use explorer::Explorer;
pub(super) use knowledge::Knowledge;
pub use plan::{ChipShape, Shard, Sweep};
pub(super) use sizes::{Size, Sizes};
pub(super) use standings::Standings;
pub use survey::{Survey, pareto};
