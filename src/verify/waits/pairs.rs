//! The waits order each pair of tasks that must not overlap: a producer and its consumer, two that share a cell,
//! and a reader of a result and a task that overwrites it.
//!
//! All pairs are tried, 128 later tasks at a time as the bits of a word.

use std::ops::Range;

use indexmap::IndexSet;

use super::moments::{Moment, Moments};
use crate::model::Regions;
use crate::verify::matched::{Entry, MatchedTasks};
use crate::verify::violation::{Report, Rule, quoted};

type Mask = u128;

pub(super) fn check(matched: &MatchedTasks, entries: &[Entry], moments: &Moments, report: &mut Report) {
    let mut pairs = Pairs { entries, moments, report };
    let needs_data = |entry: Entry| match matched.rules.prefetch {
        _ if entry.task.after.is_empty() => None,
        true => Some(Moment::Start),
        false => Some(Moment::first(entry)),
    };
    pairs.in_batches(needs_data, |batch| batch.early_for_data());

    let cells = cells(matched, entries);
    let takes_cells = |entry: Entry| entry.takes_cells().then(|| Moment::first(entry));
    pairs.in_batches(takes_cells, |batch| batch.early_for_cells(&cells));

    let order = matched.design.dependency_order();
    let results: Vec<_> = entries.iter().map(|&entry| bytes(entry).unwrap_or_default()).collect();
    let has_result = |entry: Entry| bytes(entry).map(|_| Moment::Start);
    pairs.in_batches(has_result, |batch| batch.early_for_memory(&results, &order));
}

/// Each task's columns and rows. Fixed regions are disjoint even where the rectangles around them are not, so
/// each stands as one cell of its own.
fn cells(matched: &MatchedTasks, entries: &[Entry]) -> [Vec<Range<i64>>; 2] {
    let mut regions = IndexSet::new();
    let spans = entries.iter().map(|entry| match (matched.rules.regions, entry.rect()) {
        (Regions::Free, rect) => (rect.x..rect.right(), rect.y..rect.top()),
        (Regions::Fixed, rect) => {
            let region = regions.insert_full(rect).0 as i64;
            (region..region + 1, 0..1)
        }
    });
    <(Vec<_>, Vec<_>)>::from_iter(spans).into()
}

fn bytes(entry: Entry) -> Option<Range<i64>> {
    let (address, size) = (entry.at.address? as i64, entry.task.output_bytes as i64);
    (size > 0).then(|| address..address + size)
}

struct Pairs<'a, 'r> {
    entries: &'a [Entry<'a>],
    moments: &'a Moments,
    report: &'r mut Report,
}

/// Some tasks in the order of one of their moments.
struct Batch<'a> {
    entries: &'a [Entry<'a>],
    tasks: &'a [usize],
    /// The tasks of all batches before this one.
    earlier: &'a [usize],
    /// For each node, the tasks whose moment cannot come before it.
    following: &'a [Mask],
}

/// A task, another that it can be too early for, and the words that follow the other's name.
type Fault = (usize, usize, &'static str);

impl Pairs<'_, '_> {
    /// Reports what `find` finds among the tasks that have a `moment`.
    fn in_batches(&mut self, moment: impl Fn(Entry) -> Option<Moment>, find: impl Fn(&Batch) -> Vec<Fault>) {
        let (entries, Moments { before, order }) = (self.entries, self.moments);
        let ranked = order.iter().map(|&node| Moment::of(node)).enumerate();
        let chosen = ranked.filter(|&(_, (task, at))| moment(entries[task]) == Some(at));
        let (ranks, tasks): (Vec<usize>, Vec<usize>) = chosen.map(|(rank, (task, _))| (rank, task)).unzip();

        let mut following = vec![0; order.len()];
        for first in (0..tasks.len()).step_by(Mask::BITS as usize) {
            let batch = first..tasks.len().min(first + Mask::BITS as usize);
            following.fill(0);
            ranks[batch.clone()].iter().zip(0..).for_each(|(&rank, bit)| following[order[rank]] = 1 << bit);
            for &node in order[..=ranks[batch.end - 1]].iter().rev() {
                let mask = following[node];
                if mask != 0 {
                    before[node].iter().for_each(|&earlier| following[earlier] |= mask);
                }
            }
            let batch =
                Batch { entries, tasks: &tasks[batch], earlier: &tasks[..first], following: &following };
            for (task, other, fault) in find(&batch) {
                let verb = if moment(entries[task]) == Some(Moment::Load) { "be loaded" } else { "start" };
                let names = [entries[task].name(), entries[other].name()];
                let [task, other] = names.map(quoted);
                let message = format!("the waits let {task} {verb} while {other}{fault}");
                self.report.add(Rule::Waits, &names, message);
            }
        }
    }
}

impl Batch<'_> {
    fn following_end(&self, task: usize) -> Mask {
        self.following[Moment::End.node(task)]
    }

    fn early_for_data(&self) -> Vec<Fault> {
        let fault = |(bit, &task): (usize, &usize)| {
            let mut producers = self.entries[task].task.after.iter().map(|producer| producer.0);
            let producer = producers.find(|&producer| self.following_end(producer) >> bit & 1 == 0)?;
            Some((task, producer, ", which it is after, has not ended"))
        };
        self.tasks.iter().enumerate().filter_map(fault).collect()
    }

    fn early_for_cells(&self, cells: &[Vec<Range<i64>>; 2]) -> Vec<Fault> {
        let [columns, rows] = cells.each_ref().map(|spans| Spans::new(self.tasks, spans));
        let sharing = |task| columns.meeting(task) & rows.meeting(task);
        self.clashes(|task| self.following_end(task), sharing, " holds some of its cells")
    }

    /// `order` is that of the dependencies.
    fn early_for_memory(&self, results: &[Range<i64>], order: &[usize]) -> Vec<Fault> {
        // For each result, the tasks that follow all its readers. `None` while it has none.
        let mut following: Vec<Option<Mask>> = vec![None; self.entries.len()];
        for &reader in order.iter().rev() {
            let Entry { task, shape, .. } = self.entries[reader];
            let mask =
                if shape.is_some() { self.following_end(reader) } else { following[reader].unwrap_or(0) };
            task.after.iter().for_each(|producer| *following[producer.0].get_or_insert(mask) &= mask);
        }
        let spans = Spans::new(self.tasks, results);
        let fault = "'s result, which it overwrites, is still needed";
        self.clashes(|task| following[task].unwrap_or(0), |task| spans.meeting(task), fault)
    }

    /// For each task, at most one before it in the order that it is `sharing` with, and not `following`.
    fn clashes(
        &self,
        following: impl Fn(usize) -> Mask,
        sharing: impl Fn(usize) -> Mask,
        fault: &'static str,
    ) -> Vec<Fault> {
        let mut unblamed = Mask::MAX >> (Mask::BITS as usize - self.tasks.len());
        let within = self.tasks.iter().zip(0..).map(|(&task, bit)| (task, Mask::MAX << bit << 1));
        let mut faults = Vec::new();
        for (other, later) in self.earlier.iter().map(|&task| (task, Mask::MAX)).chain(within) {
            let unordered = later & unblamed & !following(other);
            let mut clashing = if unordered == 0 { 0 } else { unordered & sharing(other) };
            unblamed &= !clashing;
            while clashing != 0 {
                faults.push((self.tasks[clashing.trailing_zeros() as usize], other, fault));
                clashing &= clashing - 1;
            }
        }
        faults
    }
}

/// The intervals of a batch's tasks along one axis.
struct Spans<'a> {
    /// Those of all tasks.
    spans: &'a [Range<i64>],
    /// The batch's beginnings in order, each with the tasks that begin there or before. Likewise for their ends.
    begun: Vec<(i64, Mask)>,
    ended: Vec<(i64, Mask)>,
}

impl<'a> Spans<'a> {
    fn new(batch: &[usize], spans: &'a [Range<i64>]) -> Self {
        let running = |edge: fn(&Range<i64>) -> i64| {
            let edges = batch.iter().map(|&task| edge(&spans[task]));
            let mut edges: Vec<(i64, Mask)> = edges.zip(0..).map(|(edge, bit)| (edge, 1 << bit)).collect();
            edges.sort_unstable();
            (1..edges.len()).for_each(|index| edges[index].1 |= edges[index - 1].1);
            edges
        };
        Self { spans, begun: running(|span| span.start), ended: running(|span| span.end) }
    }

    fn meeting(&self, task: usize) -> Mask {
        let up_to = |edges: &[(i64, Mask)], last: i64| {
            edges[..edges.partition_point(|&(edge, _)| edge <= last)].last().map_or(0, |&(_, mask)| mask)
        };
        let span = &self.spans[task];
        up_to(&self.begun, span.end - 1) & !up_to(&self.ended, span.start)
    }
}
