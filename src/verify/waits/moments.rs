//! The stated waits as a graph, with a node for each of a task's four moments.

use std::collections::HashMap;

use crate::model::Event;
use crate::verify::matched::Entry;
use crate::verify::sharing::NAMED;
use crate::verify::violation::{Report, Rule, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Moment {
    /// For a task without a load, this and `LoadEnd` have happened from the beginning.
    Load,
    LoadEnd,
    Start,
    End,
}

impl Moment {
    pub const ALL: [Self; 4] = [Self::Load, Self::LoadEnd, Self::Start, Self::End];

    /// The one at which a task takes its cells.
    pub fn first(entry: Entry) -> Self {
        if entry.at.is_loaded() { Self::Load } else { Self::Start }
    }

    pub fn node(self, task: usize) -> usize {
        Self::ALL.len() * task + self as usize
    }

    /// The task and the moment of a node.
    pub fn of(node: usize) -> (usize, Self) {
        (node / Self::ALL.len(), Self::ALL[node % Self::ALL.len()])
    }
}

pub(super) struct Moments {
    /// For each node, those that it waits for.
    pub before: Vec<Vec<usize>>,
    /// The nodes, each after those that it waits for.
    pub order: Vec<usize>,
}

impl Moments {
    /// `None` if a wait makes no sense, or if some form a cycle.
    pub fn new(entries: &[Entry], report: &mut Report) -> Option<Self> {
        let edges = edges(entries, report);
        if let Some(node) = edges.iter().position(|waits| waits.iter().any(|&(_, distance)| distance != 0)) {
            report.blame(
                Rule::Waits,
                entries[Moment::of(node).0].name(),
                "waits at a `distance`, but there is no period",
            );
        }
        Self::sort(
            entries,
            edges.iter().map(|waits| waits.iter().map(|wait| wait.0).collect()).collect(),
            report,
        )
    }

    pub fn sort(entries: &[Entry], before: Vec<Vec<usize>>, report: &mut Report) -> Option<Self> {
        if !report.is_empty() {
            return None;
        }
        let cycle = match sorted(&before) {
            Ok(order) => return Some(Self { before, order }),
            Err(cycle) => cycle,
        };
        let mut names: Vec<&str> = cycle.iter().map(|&node| entries[Moment::of(node).0].name()).collect();
        names.dedup();
        if names.len() > 1 && names.first() == names.last() {
            names.pop();
        }
        let mut path: Vec<String> = names.iter().take(NAMED).map(|name| quoted(name)).collect();
        path.extend((names.len() > NAMED).then(|| "...".to_owned()));
        let message = format!("the waits deadlock: {} -> {}", path.join(" -> "), path[0]);
        report.add(Rule::Waits, &names, message);
        None
    }
}

/// For each node, those that it waits for, each with the passes by which that one is earlier.
pub(super) fn edges(entries: &[Entry], report: &mut Report) -> Vec<Vec<(usize, i64)>> {
    let indices: HashMap<&str, usize> = entries.iter().map(|entry| entry.name()).zip(0..).collect();
    let mut before = vec![Vec::new(); Moment::ALL.len() * entries.len()];
    for (task, &entry) in entries.iter().enumerate() {
        Moment::ALL.windows(2).for_each(|pair| before[pair[1].node(task)].push((pair[0].node(task), 0)));
        let mut blame = |fault: String| report.blame(Rule::Waits, entry.name(), fault);
        if !entry.at.is_loaded() && entry.at.load_waits.iter().any(|waits| !waits.is_empty()) {
            blame("has `load_waits`, but no load".to_owned());
        }
        for (moment, waits) in [(Moment::Load, &entry.at.load_waits), (Moment::Start, &entry.at.start_waits)]
        {
            for wait in waits.iter().flatten() {
                let Some(&other) = indices.get(wait.task.as_str()) else {
                    blame(format!("waits for {}, which is not a task of the design", quoted(&wait.task)));
                    continue;
                };
                let awaited = match wait.event {
                    Event::LoadEnd => Moment::LoadEnd,
                    Event::Start => Moment::Start,
                    Event::End => Moment::End,
                };
                if awaited == Moment::LoadEnd && !entries[other].at.is_loaded() {
                    blame(format!("waits for the load of {}, which has none", quoted(&wait.task)));
                }
                before[moment.node(task)].push((awaited.node(other), wait.distance));
            }
        }
    }
    before
}

/// A topological order by depth-first search, or else a cycle in which each node waits for the next.
fn sorted(before: &[Vec<usize>]) -> Result<Vec<usize>, Vec<usize>> {
    let mut order = Vec::with_capacity(before.len());
    let (mut is_seen, mut is_done) = (vec![false; before.len()], vec![false; before.len()]);
    for root in 0..before.len() {
        let mut path = Vec::from_iter((!is_done[root]).then(|| (root, before[root].iter())));
        while let Some((node, unseen)) = path.last_mut() {
            is_seen[*node] = true;
            match unseen.find(|&&earlier| !is_done[earlier]) {
                Some(&earlier) if is_seen[earlier] => {
                    return Err(path.iter().map(|step| step.0).skip_while(|&node| node != earlier).collect());
                }
                Some(&earlier) => path.push((earlier, before[earlier].iter())),
                None => {
                    is_done[*node] = true;
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    Ok(order)
}
