//! How modules get onto the chip.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Chip, Cycles, Device, Pblock, Rect, Resources, limits};

const DEFAULT_CLOCK_MHZ: f64 = 100.0;
/// The most that ICAP moves.
const DEFAULT_PORT_MB_PER_S: f64 = 400.0;
const DEFAULT_MAX_LUT_PERCENT: u64 = 80;
const DEFAULT_CELL_PATH: &str = "{region}";

/// The `[reconfiguration]` table as written. What it leaves out depends on the chip: see [`Self::rules`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reconfiguration {
    pub ports: Option<usize>,
    pub prefetch: Option<bool>,
    pub reuse: Option<bool>,
    pub regions: Option<Regions>,
    pub clock_mhz: Option<f64>,
    pub port_mb_per_s: Option<f64>,
    /// The share of a region's LUTs that a module may take, from 1 to 100. The rest is routing headroom.
    pub max_lut_percent: Option<u64>,
    /// The path of a region's instance in the netlist, in which `{region}` stands for the region's name.
    pub cell_path: Option<String>,
    /// Such paths by region name. They win over `cell_path` and over a given region's own.
    pub cell_paths: BTreeMap<String, String>,
    /// Regions in the chip's coordinates. [`Self::regions_on`] adds the pblocks to them.
    pub given_regions: Vec<GivenRegion>,
    /// Regions from an XDC file, which have coordinates only once the device is known.
    pub pblocks: Vec<Pblock>,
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
        let fixed = on_device || self.has_given_regions();
        Rules {
            ports: self.ports.or(on_device.then_some(1)),
            prefetch: self.prefetch.unwrap_or(on_device),
            reuse: self.reuse.unwrap_or(on_device),
            regions: self.regions.unwrap_or(if fixed { Regions::Fixed } else { Regions::Free }),
        }
    }

    /// Whether the user chose the regions. They are then fixed, and there are no others.
    pub fn has_given_regions(&self) -> bool {
        !self.given_regions.is_empty() || !self.pblocks.is_empty()
    }

    /// All regions that the user chose, or why a pblock is no region of this chip.
    pub fn regions_on(&self, chip: &Chip) -> Result<Vec<GivenRegion>, String> {
        let from_pblocks = self.pblocks.iter().map(|pblock| {
            let Some(device) = &chip.device else {
                return Err(format!("{pblock} names sites of a device, but the chip is a grid"));
            };
            let rect = pblock.snap_inward(device)?;
            Ok(GivenRegion { name: pblock.name.clone(), rect, cell: pblock.cell.clone() })
        });
        self.given_regions.iter().cloned().map(Ok).chain(from_pblocks).collect()
    }

    /// The netlist path of the region `name`, whose own path, if it was given one, is `own`.
    pub fn cell_of(&self, name: &str, own: Option<&str>) -> String {
        match self.cell_paths.get(name).map(String::as_str).or(own) {
            Some(path) => path.to_owned(),
            None => self.cell_path.as_deref().unwrap_or(DEFAULT_CELL_PATH).replace("{region}", name),
        }
    }

    pub fn lut_percent(&self) -> u64 {
        self.max_lut_percent.unwrap_or(DEFAULT_MAX_LUT_PERCENT)
    }

    /// What a module in `rect` may take, once the routing headroom is set aside.
    pub fn usable(&self, device: &Device, rect: Rect) -> Resources {
        device.resources(rect).with_lut_percent(self.lut_percent())
    }

    /// The time that the port takes for a bitstream of `rect`, at most [`limits::CYCLES`].
    pub fn load_cycles(&self, device: &Device, rect: Rect) -> Cycles {
        let clock = self.clock_mhz.unwrap_or(DEFAULT_CLOCK_MHZ);
        let rate = self.port_mb_per_s.unwrap_or(DEFAULT_PORT_MB_PER_S);
        let cycles = (device.bitstream_bytes(rect) as f64 * clock / rate).ceil();
        (cycles as Cycles).clamp(1, limits::CYCLES)
    }
}
