//! How modules get onto the chip.

use serde::{Deserialize, Serialize};

use super::{Chip, Rect};

/// The `[reconfiguration]` table as written. What it leaves out depends on the chip: see [`Self::rules`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reconfiguration {
    pub ports: Option<usize>,
    pub prefetch: Option<bool>,
    pub reuse: Option<bool>,
    pub regions: Option<Regions>,
    pub clock_mhz: Option<f64>,
    pub port_mb_per_s: Option<f64>,
    /// If there are any, regions are fixed and these are all of them.
    pub given_regions: Vec<GivenRegion>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Regions {
    Free,
    /// Any two footprints are equal or disjoint, and a footprint may be larger than its task needs.
    Fixed,
}

/// A region that the user chose.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GivenRegion {
    pub name: String,
    pub rect: Rect,
    /// The path of its instance in the netlist.
    pub cell: Option<String>,
}

/// The rules in force on one chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rules {
    /// Loads at a time; `None` for any number.
    pub ports: Option<usize>,
    pub prefetch: bool,
    pub reuse: bool,
    pub regions: Regions,
}

impl Reconfiguration {
    /// Fills in the defaults: the paper's model on a grid, the vendor flow's on a device.
    pub fn rules(&self, chip: &Chip) -> Rules {
        let on_device = chip.device.is_some();
        let fixed = on_device || !self.given_regions.is_empty();
        Rules {
            ports: self.ports.or(on_device.then_some(1)),
            prefetch: self.prefetch.unwrap_or(on_device),
            reuse: self.reuse.unwrap_or(on_device),
            regions: self.regions.unwrap_or(if fixed { Regions::Fixed } else { Regions::Free }),
        }
    }
}
