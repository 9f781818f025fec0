//! What the tests of every bound and engine stand on: seeded small plain problems, and their true answers.
//!
//! ```text
//! for case in Recipe::everything().cases(0..500) {
//!     case.assert_solved_by(solve(&case.boxes).as_ref());
//! }
//! ```

mod generator;
pub(crate) mod oracle;
mod pieces;
mod validity;

pub(crate) use generator::{Case, Recipe};
pub(crate) use pieces::explore_in_pieces;
pub(crate) use validity::assert_valid;
