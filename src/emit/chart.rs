//! What the picture and the page both need to know before they draw a schedule: rows, colours, the critical
//! chain and the cycles at which the floorplan changes.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::critical::{Explanation, Link, Reason};
use super::text::shown;
use crate::model::{Chip, Cycles, Design, Placement, Schedule};

/// The classes `c0`, `c1`, … of the style sheet.
pub(super) const COLOURS: usize = 12;
/// Up to this many tasks have a row each. More share rows.
const OWN_ROWS: usize = 40;

pub(super) struct Chart<'a> {
    pub design: &'a Design,
    pub schedule: &'a Schedule,
    /// The rows of the Gantt chart, from the top.
    pub rows: Vec<Row>,
    /// One for each task.
    pub bars: Vec<Bar>,
    /// The modules, in the order of their colours.
    pub modules: IndexSet<&'a str>,
    pub chain: Vec<Link>,
    /// For each task, as in [`Explanation`].
    pub slack: Vec<Cycles>,
    pub waited_for: Vec<Option<Reason>>,
}

#[derive(Serialize)]
pub(super) struct Row {
    /// Its region, or what else it has in common with its neighbours; may be empty.
    pub group: String,
    /// The task that has the row to itself.
    pub task: Option<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Bar {
    pub row: usize,
    /// The row of the port that loads it, if ports are limited.
    pub port_row: Option<usize>,
    pub colour: usize,
}

impl<'a> Chart<'a> {
    pub fn new(design: &'a Design, schedule: &'a Schedule) -> Self {
        let tasks = &schedule.tasks;
        let Explanation { chain, slack, waited_for } = Explanation::new(design, schedule);
        let mut chart = Self {
            design,
            schedule,
            rows: Vec::new(),
            bars: vec![Bar::default(); tasks.len()],
            modules: tasks
                .iter()
                .filter(|task| task.takes_cells())
                .filter_map(|task| task.module.as_deref())
                .collect(),
            chain,
            slack,
            waited_for,
        };
        chart.assign_colours();
        chart.add_task_rows();
        if design.reconfiguration.rules(&schedule.chip).ports.is_some() {
            chart.add_port_rows();
        }
        chart
    }

    pub fn has_own_rows(&self) -> bool {
        self.schedule.tasks.len() <= OWN_ROWS
    }

    /// What stands for a task where its name does not fit: the number of its row, if it has one to itself.
    pub fn number(&self, task: usize) -> Option<usize> {
        const SHORT_NAME: usize = 3;
        let has_long_name = |task: &Placement| shown(&task.name).len() > SHORT_NAME;
        (self.has_own_rows() && self.schedule.tasks.iter().any(has_long_name))
            .then(|| self.bars[task].row + 1)
    }

    /// Cycle 0 and every later one, before the last end, at which a task loads, waits, starts or ends.
    pub fn changes(&self) -> Vec<Cycles> {
        let on_chip = self.schedule.tasks.iter().filter(|task| task.takes_cells());
        let cycles = on_chip.flat_map(|task| [task.load, task.load_end, task.start, task.end]);
        let changes: BTreeSet<Cycles> =
            cycles.filter(|&cycle| cycle < self.schedule.latency).chain([0]).collect();
        changes.into_iter().collect()
    }

    /// The share of the chip's cells and cycles in which tasks execute.
    pub fn utilisation(&self) -> f64 {
        let volume =
            |task: &Placement| task.width as f64 * task.height as f64 * (task.end - task.start) as f64;
        let used = self.schedule.tasks.iter().map(volume).fold(0.0, |sum, volume| sum + volume);
        used / (usable_cells(&self.schedule.chip) as f64 * self.schedule.latency as f64).max(1.0)
    }

    /// Tasks without a module take turns with the colours after the modules'.
    fn assign_colours(&mut self) {
        let spare = if self.modules.len() < COLOURS { self.modules.len() } else { 0 };
        for (index, (bar, task)) in self.bars.iter_mut().zip(&self.schedule.tasks).enumerate() {
            let module = task.module.as_deref().and_then(|module| self.modules.get_index_of(module));
            bar.colour = module.map_or(spare + index % (COLOURS - spare), |module| module % COLOURS);
        }
    }

    fn add_task_rows(&mut self) {
        let Schedule { tasks, regions, .. } = self.schedule;
        let region_index: FxHashMap<&str, usize> =
            regions.iter().map(|region| region.name.as_str()).zip(0..).collect();
        // Tasks of 0 cycles belong to no region, and could not be told apart in a shared row.
        let has_groups = !self.has_own_rows() || !regions.is_empty();
        let group_of = |&index: &usize| {
            let region = tasks[index].region.as_deref().and_then(|name| region_index.get(name).copied());
            let apart = has_groups && !tasks[index].takes_cells();
            (apart, region)
        };
        let mut order: Vec<usize> = (0..tasks.len()).collect();
        order.sort_by_key(|index| (group_of(index), tasks[*index].load, tasks[*index].end));
        let groups: Vec<_> =
            order.chunk_by(|a, b| group_of(a) == group_of(b)).map(|g| (group_of(&g[0]), g)).collect();

        for (key, members) in groups {
            let group = match key {
                (true, _) => "0 cycles".to_owned(),
                (false, region) => {
                    region.map_or_else(String::new, |region| shown(&regions[region].name).into_owned())
                }
            };
            let first_row = self.rows.len();
            if self.has_own_rows() {
                for &task in members {
                    self.bars[task].row = self.rows.len();
                    self.rows.push(Row { group: group.clone(), task: Some(task) });
                }
            } else {
                let lanes = lanes(members.iter().map(|&task| [tasks[task].load, tasks[task].end]));
                members.iter().zip(&lanes).for_each(|(&task, lane)| self.bars[task].row = first_row + lane);
                self.add_shared_rows(&group, &lanes);
            }
        }
    }

    fn add_port_rows(&mut self) {
        let tasks = &self.schedule.tasks;
        let mut loads: Vec<usize> =
            (0..tasks.len()).filter(|&task| tasks[task].load < tasks[task].load_end).collect();
        loads.sort_by_key(|&task| tasks[task].load);
        let lanes = lanes(loads.iter().map(|&task| [tasks[task].load, tasks[task].load_end]));
        for (&task, lane) in loads.iter().zip(&lanes) {
            self.bars[task].port_row = Some(self.rows.len() + lane);
        }
        self.add_shared_rows("port", &lanes);
    }

    fn add_shared_rows(&mut self, group: &str, lanes: &[usize]) {
        let count = lanes.iter().max().map_or(0, |last| last + 1);
        self.rows.extend((0..count).map(|_| Row { group: group.to_owned(), task: None }));
    }
}

/// The cells that could hold a task if none were reserved.
pub(super) fn usable_cells(chip: &Chip) -> i64 {
    match &chip.device {
        Some(device) => device.rows.iter().flatten().filter(|kind| kind.is_reconfigurable()).count() as i64,
        None => chip.width * chip.height,
    }
}

/// Puts each interval into the first lane that is free. They come in the order of their beginnings.
fn lanes(intervals: impl Iterator<Item = [Cycles; 2]>) -> Vec<usize> {
    let mut busy: BinaryHeap<Reverse<(Cycles, usize)>> = BinaryHeap::new();
    let mut free = BTreeSet::new();
    let assign = |[begin, end]: [Cycles; 2]| {
        while let Some(&Reverse((until, lane))) = busy.peek()
            && until <= begin
        {
            busy.pop();
            free.insert(lane);
        }
        let lane = free.pop_first().unwrap_or(busy.len());
        busy.push(Reverse((end, lane)));
        lane
    };
    intervals.map(assign).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::sketch::Sketch;

    #[test]
    fn a_lane_is_taken_again_once_it_is_free() {
        assert_eq!(lanes([[0, 4], [0, 2], [1, 2], [2, 5], [4, 5], [4, 6]].into_iter()), [0, 1, 2, 1, 0, 2]);
    }

    #[test]
    fn changes_and_utilisation_follow_the_phases() {
        let sketch = Sketch::new(2).task("a", 0, [4, 10], &[]).loaded([1, 3]).task("wire", 0, [7, 7], &[]);
        let chart = Chart::new(&sketch.design, &sketch.schedule);
        assert_eq!(chart.changes(), [0, 1, 3, 4]);
        assert_eq!(chart.utilisation(), 0.3);
    }
}
