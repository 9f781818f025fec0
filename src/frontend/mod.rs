//! Text to [`Design`](crate::model::Design): decoding, the readers of each format, and their diagnostics.

mod decode;
mod error;
mod source;
mod table;

pub use error::InputError;
