//! Small changes to a pblock that win back what snapping takes away.

use super::Slot;
use crate::model::{Cells, Device, Pblock, Rect, Resources, SiteRange};

#[derive(Clone, Debug)]
pub(crate) struct Improvement {
    /// In words, as a command.
    pub change: String,
    /// The sites to add, if they are known.
    pub ranges: Vec<SiteRange>,
    pub gain: Resources,
}

/// Those that stay off the `taken` runs of other pblocks.
pub(super) fn of(slot: &Slot, device: &Device, taken: &[Rect]) -> Vec<Improvement> {
    let adding = |change: String, areas: &[Rect]| {
        let ranges: Vec<SiteRange> = areas.iter().flat_map(|&area| device.site_ranges(area)).collect();
        let larger = Pblock { ranges: [&slot.pblock.ranges[..], &ranges].concat(), ..slot.pblock.clone() };
        let extent = larger.extent(device).ok()?;
        let is_new = |run: &&Rect| !slot.extent.runs.contains(run);
        let is_free =
            extent.runs.iter().filter(is_new).all(|run| !taken.iter().any(|other| other.overlaps(*run)));
        let gain = extent.resources.without(slot.extent.resources);
        (is_free && gain != Resources::default()).then_some(Improvement { change, ranges, gain })
    };
    let completed = stacked(slot.extent.split_pairs.iter().map(|&pair| device.with_whole_ultra_rams(pair)));
    let mut improvements: Vec<Improvement> = completed
        .into_iter()
        .filter_map(|area| adding(format!("list all of {}", columns(area)), &[area]))
        .collect();
    let in_full = "list all sites of the columns that its loads write anyway".to_owned();
    improvements.extend(adding(in_full, &stacked(slot.extent.runs.iter().copied())));
    improvements.extend(stacked(slot.extent.hard_pairs.iter().copied()).into_iter().map(|area| {
        Improvement {
            change: format!(
                "list the sites of the hard block in {}, if the static design does not use it",
                columns(area)
            ),
            ranges: Vec::new(),
            gain: device.resources(area),
        }
    }));
    improvements
}

/// Joins the areas of one row that lie exactly one above another.
fn stacked(areas: impl Iterator<Item = Rect>) -> Vec<Rect> {
    let mut areas: Vec<Rect> = areas.collect();
    areas.sort_unstable_by_key(|area| (area.x, area.width, area.y));
    areas.dedup();
    areas.dedup_by(|above, below| {
        let is_joined = (above.x, above.width, above.y) == (below.x, below.width, below.top());
        below.height += Cells::from(is_joined);
        is_joined
    });
    areas
}

fn columns(area: Rect) -> String {
    let rows = if area.height == 1 {
        format!("row {}", area.y)
    } else {
        format!("rows {} to {}", area.y, area.top() - 1)
    };
    format!("columns {} to {} of {rows}", area.x, area.right() - 1)
}
