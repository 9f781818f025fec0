//! The rules for fixed regions.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::index::{Block, clashes};
use super::matched::{Entry, MatchedTasks};
use super::violation::{Report, Rule, located, quoted};
use crate::model::{Rect, Region, Regions};

pub(super) fn check(matched: &MatchedTasks, report: &mut Report) {
    if matched.rules.regions == Regions::Fixed {
        check_disjoint(matched, report);
        check_given(matched, report);
        check_listed(matched, report);
    }
}

fn check_disjoint(matched: &MatchedTasks, report: &mut Report) {
    let mut first_user = BTreeMap::new();
    for entry in matched.occupants() {
        first_user.entry(entry.rect()).or_insert(entry);
    }
    let users: Vec<Entry> = first_user.into_values().collect();
    let gap = matched.design.reconfiguration.region_gap;
    let with_gap = |cells: Rect| Block::flat(Rect { width: cells.width + gap, ..cells });
    let held =
        |user: usize| matched.partitions.held(users[user].rect()).map(move |cells| (with_gap(cells), user));
    let (blocks, owners): (Vec<Block>, Vec<usize>) = (0..users.len()).flat_map(held).unzip();
    let pairs: BTreeSet<_> =
        clashes(&blocks).into_iter().map(|(one, other)| (owners[one], owners[other])).collect();
    for (one, other) in pairs.into_iter().filter(|(one, other)| one != other) {
        let pair = [users[one], users[other]];
        let [one, other] = pair.map(|entry| format!("{} ({})", quoted(entry.name()), located(entry.rect())));
        let message = match gap > 0 && !pair[0].rect().overlaps(pair[1].rect()) {
            true => format!("{one} and {other} are closer than `region_gap = {gap}` allows"),
            false => format!("regions are fixed, but {one} and {other} are neither equal nor disjoint"),
        };
        report.add(Rule::Region, &pair.map(Entry::name), message);
    }
}

fn check_given(matched: &MatchedTasks, report: &mut Report) {
    let partitions = &matched.partitions;
    if partitions.given().is_empty() {
        return;
    }
    for entry in matched.occupants() {
        let rect = entry.rect();
        let fault = match (partitions.given_at(rect).map(|given| given.name), &entry.at.region) {
            (None, _) => format!("is {}, which is none of the design's regions", located(rect)),
            (Some(name), Some(claimed)) if claimed != name => {
                format!("names the region {}, but lies in the design's {}", quoted(claimed), quoted(name))
            }
            _ => continue,
        };
        report.blame(Rule::Region, entry.name(), fault);
    }
}

/// Pblocks and bitstreams are made from the list, so it must have a place and a bitstream for every task.
fn check_listed(matched: &MatchedTasks, report: &mut Report) {
    let listed = &matched.schedule.regions;
    if listed.is_empty() {
        return;
    }
    let mut names = HashSet::new();
    let mut by_rect: HashMap<Rect, (&Region, HashSet<&String>)> = HashMap::new();
    for region in listed {
        let rect = Rect { x: region.x, y: region.y, width: region.width, height: region.height };
        let is_new = by_rect.insert(rect, (region, region.modules.iter().collect())).is_none();
        if !names.insert(&region.name) || !is_new {
            let message = format!("the region {} repeats another's name or rectangle", quoted(&region.name));
            report.add(Rule::Region, &[], message);
        }
    }
    for entry in matched.occupants() {
        let module = entry.task.module.as_ref().unwrap_or(&entry.task.name);
        let fault = match (by_rect.get(&entry.rect()), &entry.at.region) {
            (None, _) => format!("is {}, which is none of the listed regions", located(entry.rect())),
            (Some((region, _)), Some(claimed)) if *claimed != region.name => {
                format!("names the region {}, but lies in {}", quoted(claimed), quoted(&region.name))
            }
            (Some((region, modules)), _) if !modules.is_empty() && !modules.contains(module) => {
                format!("lies in the region {}, whose modules lack {}", quoted(&region.name), quoted(module))
            }
            _ => continue,
        };
        report.blame(Rule::Region, entry.name(), fault);
    }
}
