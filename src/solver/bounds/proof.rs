//! Why a bound holds, in terms that can be passed on to the user.

use crate::solver::portfolio::Length;

/// The argument behind a lower bound. Boxes are named by their index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// These boxes lie one after another along `axis`, the first no earlier than `begin`, so that the last
    /// ends at `end` or later, beyond its window or the container. One box alone is simply too large.
    Chain { axis: usize, items: Vec<usize>, begin: Length, end: Length },
    /// The boxes' volume needs the length.
    Volume,
    /// So does their volume once dual feasible functions have counted in the room that they must waste.
    ScaledVolume,
    /// The same for these boxes alone, which have to lie between what precedes and what follows them.
    Crowded { items: Vec<usize> },
    /// Every shorter packing was ruled out by search.
    Exhausted,
}
