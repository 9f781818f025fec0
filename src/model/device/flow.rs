//! How Vivado and the hardware treat the partitions of a family of devices.

use std::collections::BTreeMap;

use crate::model::limits;

/// The default is the 7 series'.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Flow {
    /// How many slices stand side by side in a column.
    pub slices_across: u64,
    /// What pblocks call a DSP.
    pub dsp_site: String,
    /// Whether a pblock loses a whole pair of which it does not list the block RAM or the DSP.
    pub drops_partial_pairs: bool,
    /// What a pblock that we make gets.
    pub pblock_properties: BTreeMap<String, String>,
    /// The primitive of the internal port.
    pub icap: String,
    /// Whether a module can be routed in the shell of its partition alone.
    pub abstract_shells: bool,
    /// The usual speed of each [`Port`].
    pub mb_per_s: [u64; 3],
}

/// A path by which bitstreams reach the fabric.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Port {
    Icap,
    Pcap,
    Hwicap,
}

impl Port {
    pub const NAMES: [(&str, Self); 3] =
        [("icap", Self::Icap), ("pcap", Self::Pcap), ("hwicap", Self::Hwicap)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

impl Flow {
    pub fn speed_of(&self, port: Port) -> f64 {
        self.mb_per_s[port as usize] as f64
    }

    pub(super) fn is_valid(&self) -> bool {
        (1..=limits::SLICES_ACROSS).contains(&self.slices_across)
            && self.mb_per_s.iter().all(|&speed| limits::RATES.contains(&(speed as f64)))
            && is_vendor_name(&self.dsp_site)
            && is_vendor_name(&self.icap)
    }
}

/// Whether `name` could be that of a site or a primitive. It then needs no quoting in any output.
pub(crate) fn is_vendor_name(name: &str) -> bool {
    !name.is_empty()
        && name.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_')
}

impl Default for Flow {
    fn default() -> Self {
        let properties = [("RESET_AFTER_RECONFIG", "true"), ("SNAPPING_MODE", "ON")];
        Self {
            slices_across: 2,
            dsp_site: "DSP48".to_owned(),
            drops_partial_pairs: false,
            pblock_properties: properties.map(|(name, value)| (name.to_owned(), value.to_owned())).into(),
            icap: "ICAPE2".to_owned(),
            abstract_shells: false,
            mb_per_s: [400, 128, 19],
        }
    }
}
