//! Questions about many chips: which [`sizes`] can matter, what is known of them ([`knowledge`]), and which to
//! work on next ([`explorer`]).

mod explorer;
mod knowledge;
mod sizes;

pub(super) use explorer::Explorer;
pub(super) use knowledge::Knowledge;
pub(super) use sizes::{Size, Sizes};
