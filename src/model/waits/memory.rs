//! A task starts after all readers of the results that it overwrites.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Event;
use super::holders::Holders;
use crate::model::{Cells, Design, Rect, Schedule};

/// If a result has more readers, only the first task to overwrite it waits for them, and the others wait for that
/// one's start. Otherwise the waits could number readers times writers.
const MOST_READERS: usize = 64;

/// Each writer, with a task and the event that its start waits for. `order` is that of the dependencies.
pub(super) fn waits(design: &Design, schedule: &Schedule, order: &[usize]) -> Vec<(usize, usize, Event)> {
    let result = |&task: &usize| {
        let x = Cells::try_from(schedule.tasks[task].address?).ok()?;
        let width = design.tasks[task].output_bytes as Cells;
        (width > 0 && x.checked_add(width).is_some()).then_some((task, Rect { x, y: 0, width, height: 1 }))
    };
    let mut results: Vec<(usize, Rect)> = order.iter().filter_map(result).collect();
    results.sort_by_key(|&(task, _)| schedule.tasks[task].start);
    let Some(peak) = results.iter().map(|(_, bytes)| bytes.right()).max() else { return Vec::new() };

    let consumers = design.consumers();
    let mut holders = Holders::new(Rect { x: 0, y: 0, width: peak, height: 1 });
    let mut freed_by: FxHashMap<usize, Vec<(usize, Event)>> = FxHashMap::default();
    let mut waits = Vec::new();
    for (writer, bytes) in results {
        for result in holders.take(bytes, writer) {
            let events = freed_by.entry(result).or_insert_with(|| last_reads(schedule, &consumers, result));
            waits.extend(events.iter().map(|&(task, event)| (writer, task, event)));
            if events.len() > MOST_READERS {
                *events = vec![(writer, Event::Start)];
            }
        }
    }
    waits
}

/// The end of the last reader on each rectangle, which follows the others there. A task of 0 cycles passes the
/// result on.
fn last_reads(schedule: &Schedule, consumers: &[Vec<usize>], result: usize) -> Vec<(usize, Event)> {
    let mut last_on: FxHashMap<Rect, (i64, usize)> = FxHashMap::default();
    let (mut sources, mut passed_through) = (vec![result], FxHashSet::default());
    let mut off_fabric = Vec::new();
    while let Some(source) = sources.pop() {
        for &reader in &consumers[source] {
            let at = &schedule.tasks[reader];
            if at.takes_cells() {
                let last = last_on.entry(at.rect()).or_insert((at.end, reader));
                *last = (at.end, reader).max(*last);
            } else if at.takes_time() {
                off_fabric.push(reader);
            } else if passed_through.insert(reader) {
                sources.push(reader);
            }
        }
    }
    last_on
        .into_values()
        .map(|(_, reader)| reader)
        .chain(off_fabric)
        .map(|reader| (reader, Event::End))
        .collect()
}
