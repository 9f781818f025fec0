//! The rules for what tasks share over time: cells, ports, a module left in place, and a device's cap.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use super::index::{Block, Index, clashes};
use super::matched::{Entry, MatchedTasks};
use super::violation::{Report, Rule, quoted};
use crate::model::{Cycles, Footprint, Rect, Resource};

/// How many of the tasks that overdraw something together are named.
pub(super) const NAMED: usize = 8;

/// The cells that `entry` keeps from others, over `cycles`.
fn blocks(matched: &MatchedTasks, entry: Entry, cycles: Range<Cycles>) -> impl Iterator<Item = Block> {
    matched.partitions.held(entry.rect()).map(move |cells| Block::new(cells, cycles.clone()))
}

/// All that the tasks hold. A task in a pblock has a block for each of its runs.
fn held<'a>(matched: &MatchedTasks<'a>) -> impl Iterator<Item = (Block, Entry<'a>)> {
    matched.occupants().flat_map(move |entry| {
        blocks(matched, entry, entry.at.load.min(entry.at.start)..entry.at.end)
            .map(move |block| (block, entry))
    })
}

pub(super) fn check_cells(matched: &MatchedTasks, report: &mut Report) {
    let (blocks, entries): (Vec<Block>, Vec<Entry>) = held(matched).unzip();
    let mut reported = HashSet::new();
    for (one, other) in clashes(&blocks) {
        if !reported.insert([entries[one].name(), entries[other].name()]) {
            continue;
        }
        let [x, y, cycle] = blocks[one].meets(&blocks[other]).unwrap_or_default();
        let names = [entries[one].name(), entries[other].name()];
        let [one, other] = names.map(quoted);
        let message = format!("{one} and {other} overlap: both hold cell ({x}, {y}) in cycle {cycle}");
        report.add(Rule::Overlap, &names, message);
    }
}

pub(super) fn check_ports(matched: &MatchedTasks, report: &mut Report) {
    let Some(ports) = matched.rules.ports else { return };
    let loads = matched.occupants().map(|entry| (entry.name(), entry.at.load..entry.at.load_end, 1));
    for Excess { cycle, total, names } in excesses(loads.collect(), ports as u64) {
        let message = format!("{total} loads run in cycle {cycle}, but ports = {ports}: {}", list(&names));
        report.add(Rule::Ports, &names, message);
    }
}

pub(super) fn check_cap(matched: &MatchedTasks, report: &mut Report) {
    let Some(cap) = matched.schedule.chip.device.as_ref().and_then(|device| device.cap) else { return };
    for resource in Resource::ALL {
        let uses = matched.occupants().filter_map(|entry| match entry.shape?.footprint {
            Footprint::Resources(needs) => Some((entry.name(), entry.at.load..entry.at.end, needs[resource])),
            Footprint::Cells { .. } => None,
        });
        for Excess { cycle, total, names } in excesses(uses.collect(), cap[resource]) {
            let (most, tasks) = (cap[resource], list(&names));
            let message =
                format!("{total} {resource} are in use in cycle {cycle}, but the part has {most}: {tasks}");
            report.add(Rule::Cap, &names, message);
        }
    }
}

pub(super) fn check_reuse(matched: &MatchedTasks, report: &mut Report) {
    if !matched.occupants().any(|entry| entry.at.reused) {
        return;
    }
    let holders = Index::new(held(matched));
    let mut in_time_order: Vec<Entry> = matched.occupants().collect();
    in_time_order.sort_by_key(|entry| entry.at.start);
    let mut last_on: HashMap<Rect, Entry> = HashMap::new();
    for entry in in_time_order {
        let previous = last_on.insert(entry.rect(), entry);
        if entry.at.reused
            && let Some(fault) = reuse_fault(matched, &holders, previous, entry)
        {
            report.blame(Rule::Reuse, entry.name(), format!("is reused, but {fault}"));
        }
    }
}

/// Why `entry` cannot take over the module of the `previous` task on its rectangle.
fn reuse_fault(
    matched: &MatchedTasks,
    holders: &Index<Entry>,
    previous: Option<Entry>,
    entry: Entry,
) -> Option<String> {
    if !matched.rules.reuse {
        return Some("the design does not allow reuse".to_owned());
    }
    if entry.task.module.is_none() {
        return Some("has no module".to_owned());
    }
    let Some(previous) = previous else { return Some("no earlier task had its rectangle".to_owned()) };
    let content = |entry: Entry| (entry.task.module.clone(), entry.shape.map(|shape| shape.footprint));
    if content(previous) != content(entry) {
        return Some(format!("{} left another module or footprint there", quoted(previous.name())));
    }
    let meanwhile = previous.at.end..entry.at.load.min(entry.at.start);
    let intruder = blocks(matched, entry, meanwhile).find_map(|block| holders.meeting(block).next())?;
    Some(format!(
        "{} has held some of its cells since {} ended",
        quoted(intruder.name()),
        quoted(previous.name())
    ))
}

/// A moment at which a task begins to draw more than is left.
struct Excess<'a> {
    cycle: Cycles,
    total: u128,
    /// That task, and some of those that draw with it.
    names: Vec<&'a str>,
}

/// Sweeps over `uses`, each a task's name, its cycles and the amount that it draws.
fn excesses(mut uses: Vec<(&str, Range<Cycles>, u64)>, capacity: u64) -> Vec<Excess<'_>> {
    uses.retain(|(_, cycles, amount)| !cycles.is_empty() && *amount > 0);
    uses.sort_by_key(|(_, cycles, _)| cycles.start);
    let mut running: BTreeSet<(Cycles, &str, u64)> = BTreeSet::new();
    let mut total = 0;
    let mut excesses = Vec::new();
    for (name, cycles, amount) in uses {
        while let Some(&(_, _, freed)) = running.first().filter(|(end, ..)| *end <= cycles.start) {
            total -= u128::from(freed);
            running.pop_first();
        }
        total += u128::from(amount);
        if total > u128::from(capacity) {
            let names = running.iter().map(|&(_, name, _)| name).take(NAMED - 1).chain([name]).collect();
            excesses.push(Excess { cycle: cycles.start, total, names });
        }
        running.insert((cycles.end, name, amount));
    }
    excesses
}

pub(super) fn list(names: &[&str]) -> String {
    names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
}
