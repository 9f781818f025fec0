//! A region as Vivado's constraints state it, and what it comes to on a device.

mod listing;

use std::collections::BTreeMap;
use std::fmt;

use self::listing::Listing;
use super::{ColumnKind, Device, Rect, Resources, SiteRange};

/// A pblock as an XDC file states it. It displays as its name and where it was read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pblock {
    pub name: String,
    pub cell: Option<String>,
    /// Whether `cell` is looked for at every level of the netlist.
    pub hierarchical: bool,
    /// In the order in which they take effect.
    pub ranges: Vec<SiteRange>,
    /// By their names in upper case. They only matter when it is written back.
    pub properties: BTreeMap<String, String>,
    /// A measured size, in place of the estimate.
    pub bitstream_bytes: Option<u64>,
    /// The file and line, for messages.
    pub origin: String,
}

/// A pblock in a device's terms.
#[derive(Debug)]
pub(crate) struct Extent {
    /// What a load writes, which rounds outward to whole clock regions. Not empty.
    pub runs: Vec<Rect>,
    /// What a module may use, which rounds inward to the sites that are listed in whole pairs.
    pub resources: Resources,
    /// The pairs of which it lists too little to have them written or used.
    pub split_pairs: Vec<Rect>,
}

impl Pblock {
    /// What it comes to on `device`, or why it is no region there.
    pub fn extent(&self, device: &Device) -> Result<Extent, String> {
        let listing = Listing::new(device, &self.ranges)
            .map_err(|range| format!("{self} has the range {range}, which is not on {}", device.name))?;
        let runs = device.runs(device.rect(), |pair| listing.takes(pair));
        if runs.is_empty() {
            return Err(format!(
                "{self} holds nothing that can be reconfigured on {}: that takes sites in all {} columns of an \
                 interconnect pair",
                device.name, device.align
            ));
        }
        let resources =
            runs.iter().flat_map(|&run| device.pairs(run)).map(|pair| listing.resources(pair)).sum();
        let is_split = |&pair: &Rect| {
            device.cells(pair).any(|(x, y, _)| listing.touches(x, y))
                && device.cells(pair).all(|(.., kind)| kind != ColumnKind::Spine)
                && !listing.takes(pair)
        };
        Ok(Extent { runs, resources, split_pairs: device.pairs(device.rect()).filter(is_split).collect() })
    }
}

/// Only what bears on a schedule counts, so that a sweep can go on in another folder.
impl PartialEq for Pblock {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.cell, &self.ranges, self.bitstream_bytes)
            == (&other.name, &other.cell, &other.ranges, other.bitstream_bytes)
    }
}

impl fmt::Display for Pblock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "pblock `{}` ({})", self.name, self.origin)
    }
}
