//! The kinds of column, and what each holds.

use crate::model::Resources;

/// What one column holds in one clock region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ColumnKind {
    Logic,
    /// Logic whose LUTs can also be RAM, in part or all.
    MemoryLogic,
    BlockRam,
    Dsp,
    /// DSP that lacks its lowest sites.
    ShortDsp,
    /// An UltraRAM block fills this column and the next, which lies in another pair.
    UltraRam,
    UltraRamEast,
    /// The registers that cross to another SLR, in place of logic.
    Laguna,
    /// I/O or clock management, which a partition stays off.
    Static,
    /// The clock spine. A partition may span it, but its pair is not written and gives nothing.
    Spine,
    /// It has no sites, but is written with a partition that spans it.
    Configuration,
    /// Missing, as under a processor or the configuration block.
    Hole,
    /// Half missing.
    Cut,
    /// A partition may span these five, but [loses the logic](Self::shares_its_interconnect) in their pair.
    Hard,
    HardEast,
    IoBank,
    Transceiver,
    ProcessorEdge,
    /// The east half of a hard block that leaves the logic in its pair alone.
    HardEastUnshared,
}

/// How much a column of the matching kind holds in one clock region. The default is the 7 series'.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ColumnSize {
    pub luts: u64,
    /// The share of the LUTs in `MemoryLogic` that can be RAM.
    pub lutram_percent: u64,
    pub ffs: u64,
    pub bram18: u64,
    pub dsp: u64,
    pub short_dsp: u64,
    pub uram: u64,
}

impl ColumnKind {
    /// As the `[letters]` of a device file name them.
    pub const NAMES: [(&str, Self); 19] = [
        ("logic", Self::Logic),
        ("memory-logic", Self::MemoryLogic),
        ("bram", Self::BlockRam),
        ("dsp", Self::Dsp),
        ("short-dsp", Self::ShortDsp),
        ("uram", Self::UltraRam),
        ("uram-east", Self::UltraRamEast),
        ("laguna", Self::Laguna),
        ("static", Self::Static),
        ("spine", Self::Spine),
        ("configuration", Self::Configuration),
        ("hole", Self::Hole),
        ("cut", Self::Cut),
        ("hard", Self::Hard),
        ("hard-east", Self::HardEast),
        ("io-bank", Self::IoBank),
        ("transceiver", Self::Transceiver),
        ("processor-edge", Self::ProcessorEdge),
        ("hard-east-unshared", Self::HardEastUnshared),
    ];

    /// The kind that a letter of a map stands for in the 7 series.
    pub fn from_letter(letter: char) -> Option<Self> {
        Some(match letter {
            'L' => Self::Logic,
            'M' => Self::MemoryLogic,
            'B' => Self::BlockRam,
            'D' => Self::Dsp,
            'I' | 'T' => Self::Static,
            'K' => Self::Spine,
            'F' => Self::Configuration,
            '.' => Self::Hole,
            'l' | 'm' | 'b' | 'd' => Self::Cut,
            _ => return None,
        })
    }

    /// Whether it holds resources.
    pub fn is_reconfigurable(self) -> bool {
        matches!(
            self,
            Self::Logic | Self::MemoryLogic | Self::BlockRam | Self::Dsp | Self::ShortDsp | Self::UltraRam
        )
    }

    /// Whether it is a hard block that a partition may span.
    pub fn is_hard(self) -> bool {
        self.shares_its_interconnect() || self == Self::HardEastUnshared
    }

    /// Vivado gives a pblock the logic in such a column's pair only together with the block's own sites.
    pub fn shares_its_interconnect(self) -> bool {
        matches!(self, Self::Hard | Self::HardEast | Self::IoBank | Self::Transceiver | Self::ProcessorEdge)
    }

    /// The same as a picture shows it, with all that holds no resource as either `Static` or a `Hole`.
    pub fn coarse(self) -> Self {
        match self {
            Self::ShortDsp => Self::Dsp,
            Self::UltraRamEast => Self::UltraRam,
            Self::Cut | Self::Hole => Self::Hole,
            kind if kind.is_reconfigurable() => kind,
            _ => Self::Static,
        }
    }
}

impl ColumnSize {
    pub fn resources(self, kind: ColumnKind) -> Resources {
        let none = Resources::default();
        let logic = Resources { luts: self.luts, ffs: self.ffs, ..none };
        match kind {
            ColumnKind::Logic => logic,
            ColumnKind::MemoryLogic => Resources { lutram: self.luts * self.lutram_percent / 100, ..logic },
            ColumnKind::BlockRam => Resources { bram18: self.bram18, ..none },
            ColumnKind::Dsp => Resources { dsp: self.dsp, ..none },
            ColumnKind::ShortDsp => Resources { dsp: self.short_dsp, ..none },
            ColumnKind::UltraRam => Resources { uram: self.uram, ..none },
            _ => none,
        }
    }
}

impl Default for ColumnSize {
    fn default() -> Self {
        Self { luts: 400, lutram_percent: 50, ffs: 800, bram18: 20, dsp: 20, short_dsp: 0, uram: 0 }
    }
}
