//! Which techniques a search may use.

/// A part of the solver that can be switched off, so that it can be tested and weighed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Technique {
    Reductions,
    /// Volume, dual feasible functions and the scheduling relaxation.
    Bounds,
    /// Weights for the bounds that a linear program fits to the problem.
    FittedScales,
    ListScheduling,
    Skyline,
    Overlap,
    Bins,
    Annealing,
    Sequencing,
    /// Solving the relaxation for its bounds, and the restriction for its schedules.
    Relaxation,
    Restriction,
    Tiling,
    Pinned,
    AxisFirst,
    Learning,
    PackingClass,
}

impl Technique {
    /// Each with its name on the command line, in the order of the variants.
    pub const NAMED: [(Self, &str); 16] = [
        (Self::Reductions, "reductions"),
        (Self::Bounds, "bounds"),
        (Self::FittedScales, "fitted-scales"),
        (Self::ListScheduling, "list-scheduling"),
        (Self::Skyline, "skyline"),
        (Self::Overlap, "overlap"),
        (Self::Bins, "bins"),
        (Self::Annealing, "annealing"),
        (Self::Sequencing, "sequencing"),
        (Self::Relaxation, "relaxation"),
        (Self::Restriction, "restriction"),
        (Self::Tiling, "tiling"),
        (Self::Pinned, "pinned"),
        (Self::AxisFirst, "axis-first"),
        (Self::Learning, "learning"),
        (Self::PackingClass, "packing-class"),
    ];
    /// The engines that, given time, settle every plain problem.
    pub const EXACT: [Self; 3] = [Self::AxisFirst, Self::Learning, Self::PackingClass];

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].1
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub seed: u64,
    /// The one exact engine to run after bounds and heuristics. `None` lets the problem decide.
    pub exact_engine: Option<Technique>,
    pub without: Vec<Technique>,
}

impl Settings {
    pub fn allows(&self, technique: Technique) -> bool {
        let passed_over = Technique::EXACT.contains(&technique)
            && self.exact_engine.is_some_and(|chosen| chosen != technique);
        !passed_over && !self.without.contains(&technique)
    }
}
