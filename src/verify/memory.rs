//! The rule for the static memory map.

use super::index::{Block, clashes};
use super::matched::{LARGEST, MatchedTasks};
use super::violation::{Report, Rule, quoted};
use crate::model::Cycles;

/// After every cycle that is in range.
const FOR_GOOD: Cycles = LARGEST + 1;

pub(super) fn check(matched: &MatchedTasks, report: &mut Report) {
    let peak = matched.schedule.peak_memory;
    if peak.is_none() && matched.present().all(|entry| entry.at.address.is_none()) {
        return;
    }
    let room = peak.unwrap_or(u64::MAX).min(LARGEST as u64);
    let (mut names, mut blocks) = (Vec::new(), Vec::new());
    for (entry, last_use) in matched.entries.iter().zip(last_uses(matched)) {
        let Some(entry) = entry.filter(|entry| entry.task.output_bytes > 0) else { continue };
        let bytes = entry.task.output_bytes;
        match entry.at.address {
            None => report.blame(Rule::Memory, entry.name(), "has a result, but no address"),
            Some(address) if address.saturating_add(bytes) > room => {
                let fault = format!("has {bytes} bytes at address {address}, beyond the memory's {room}");
                report.blame(Rule::Memory, entry.name(), fault);
            }
            Some(address) => {
                names.push(entry.name());
                let to = [(address + bytes) as i64, 1, last_use.unwrap_or(FOR_GOOD)];
                blocks.push(Block { from: [address as i64, 0, entry.at.start], to });
            }
        }
    }
    for (one, other) in clashes(&blocks) {
        let [address, _, cycle] = blocks[one].meets(&blocks[other]).unwrap_or_default();
        let pair = [names[one], names[other]];
        let [one, other] = pair.map(quoted);
        let message = format!("the results of {one} and {other} share address {address} in cycle {cycle}");
        report.add(Rule::Memory, &pair, message);
    }
}

/// For each task, when its last consumer ends. A task of 0 cycles needs its inputs as long as it is needed.
fn last_uses(matched: &MatchedTasks) -> Vec<Option<Cycles>> {
    let mut last_uses = vec![None; matched.entries.len()];
    for consumer in matched.design.dependency_order().into_iter().rev() {
        let until = match matched.entries[consumer] {
            Some(entry) if entry.shape.is_some() => entry.at.end,
            Some(_) => last_uses[consumer].unwrap_or(FOR_GOOD),
            None => 0,
        };
        for producer in &matched.design.tasks[consumer].after {
            last_uses[producer.0] = last_uses[producer.0].max(Some(until));
        }
    }
    last_uses
}
