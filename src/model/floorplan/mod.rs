//! The pblocks of an XDC file on a device, each with what it really offers and costs. No design is needed.

mod improvements;

use std::path::PathBuf;

pub(crate) use self::improvements::Improvement;
use super::{Chip, Device, Extent, Footprint, Partition, Partitions, Pblock, Reconfiguration, Rect};

/// An existing floorplan, as [`read_floorplan`](crate::read_floorplan) finds it.
#[derive(Clone, Debug)]
pub struct Floorplan {
    pub(crate) name: String,
    pub(crate) chip: Chip,
    /// The reconfigurable pblocks that are regions of the chip.
    pub(crate) slots: Vec<Slot>,
    /// The static pblocks, each with the pairs in which it lists sites.
    pub(crate) statics: Vec<(String, Vec<Rect>)>,
    pub(crate) conflicts: Vec<Conflict>,
    /// Each module of the design or the libraries, with the indices of the slots that it fits.
    pub(crate) fits: Vec<(String, Vec<usize>)>,
    /// What the load times and the fits assume.
    pub(crate) rules: Reconfiguration,
    pub(crate) sources: Vec<PathBuf>,
    pub(crate) notes: Vec<String>,
}

/// A reconfigurable pblock.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub pblock: Pblock,
    pub extent: Extent,
    pub partition: Partition,
    pub improvements: Vec<Improvement>,
}

/// Why Vivado cannot build the floorplan.
#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    pub regions: Vec<String>,
    pub message: String,
}

/// A module's name, and the sizes that it may take.
pub(crate) type ModuleSize = (String, Vec<Footprint>);

impl Floorplan {
    /// Whether every reconfigurable pblock is a region of the chip, and no two conflict.
    pub fn can_be_built(&self) -> bool {
        self.conflicts.is_empty()
    }

    /// The files that it was read from.
    pub fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    /// What was passed over or assumed in reading it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The `rules` give the port and the headroom. Their own regions do not count.
    pub(crate) fn new(
        name: String,
        device: &Device,
        partitions: Vec<Pblock>,
        rules: &Reconfiguration,
    ) -> Self {
        let Reconfiguration { clock_mhz, port, port_mb_per_s, load_overhead_cycles, max_lut_percent, .. } =
            *rules;
        let rules = Reconfiguration {
            clock_mhz,
            port,
            port_mb_per_s,
            load_overhead_cycles,
            max_lut_percent,
            ..Default::default()
        };
        let (chip, mut slots, mut conflicts) = (device.clone().into_chip(), Vec::new(), Vec::new());
        for pblock in partitions {
            let regions = vec![pblock.name.clone()];
            match Slot::new(pblock, &chip, &rules) {
                Ok(slot) => slots.push(slot),
                Err(message) => conflicts.push(Conflict { regions, message }),
            }
        }
        for (index, slot) in slots.iter().enumerate() {
            conflicts.extend(slots[..index].iter().filter_map(|other| other.conflict_with(slot, device)));
        }
        for index in 0..slots.len() {
            let others = slots[..index].iter().chain(&slots[index + 1..]);
            let taken: Vec<Rect> = others.flat_map(|other| other.extent.runs.clone()).collect();
            slots[index].improvements = improvements::of(&slots[index], device, &taken);
        }
        let (statics, fits, sources, notes) = Default::default();
        Self { name, chip, slots, statics, conflicts, fits, rules, sources, notes }
    }

    pub(crate) fn fit(&mut self, modules: impl IntoIterator<Item = ModuleSize>) {
        let holds = |Partition { rect, solid_width, usable, .. }: Partition, size: &Footprint| match *size {
            Footprint::Cells { width, height } => width <= solid_width && height <= rect.height,
            Footprint::Resources(needs) => needs.fit_in(usable),
            Footprint::OffFabric => false,
        };
        for (name, sizes) in modules {
            let is_large_enough =
                |&slot: &usize| sizes.iter().any(|size| holds(self.slots[slot].partition, size));
            let slots = (0..self.slots.len()).filter(is_large_enough).collect();
            self.fits.push((name, slots));
        }
    }
}

impl Slot {
    fn new(pblock: Pblock, chip: &Chip, rules: &Reconfiguration) -> Result<Self, String> {
        let alone = Reconfiguration { pblocks: vec![pblock.clone()], ..rules.clone() };
        let partitions = Partitions::new(&alone, chip)?;
        let partition = partitions.given()[0].partition;
        let (_, extent) = partitions.pblock_at(partition.rect).expect("it is given as a pblock");
        Ok(Self { pblock, extent: extent.clone(), partition, improvements: Vec::new() })
    }

    fn conflict_with(&self, other: &Self, device: &Device) -> Option<Conflict> {
        let meetings = |&ours: &Rect| {
            let met = other.extent.runs.iter().filter(move |theirs| theirs.overlaps(ours));
            met.map(move |theirs| (ours.x.max(theirs.x), ours.right().min(theirs.right()) - 1, ours.y))
        };
        let (first, last, y) = self.extent.runs.iter().flat_map(meetings).next()?;
        let (one, two, place) =
            (&self.pblock, &other.pblock, format!("columns {first} to {last} of row {y}"));
        let message = if one.shares_a_site_with(two, device) {
            format!("{one} and {two} overlap, as in {place}")
        } else {
            format!(
                "{one} and {two} share {place}: a load writes its columns over the whole height of a clock region"
            )
        };
        Some(Conflict { regions: vec![one.name.clone(), two.name.clone()], message })
    }
}
