//! What the tests of every bound and engine stand on: seeded small instances, and their true answers.
//!
//! ```text
//! for case in Recipe::<3>::everything().cases(0..500) {
//!     case.assert_solved_by(solve(&case.instance).as_ref());
//! }
//! ```

mod generator;
pub(crate) mod oracle;
mod pieces;
mod validity;

pub(crate) use generator::Recipe;
pub(crate) use pieces::explore_in_pieces;
pub(crate) use validity::assert_valid;
