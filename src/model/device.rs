//! A real chip: columns of different kinds, cut into clock regions.

use serde::{Deserialize, Serialize};

/// The geometry of one part.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Device {
    pub name: String,
    /// `rows[y][x]`, the bottom clock region first.
    pub rows: Vec<Vec<ColumnKind>>,
}

/// What one column holds in one clock region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ColumnKind {
    Logic,
    /// Logic whose LUTs can also be RAM.
    MemoryLogic,
    BlockRam,
    Dsp,
    /// I/O, clocking or configuration, which cannot be reconfigured.
    Static,
    /// Wholly or partly missing, as under a processor.
    Hole,
}

/// What a module needs, or a region offers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Resources {
    pub luts: u64,
    /// Those of the `luts` that are RAM or shift registers.
    pub lutram: u64,
    pub ffs: u64,
    pub bram18: u64,
    pub dsp: u64,
}
