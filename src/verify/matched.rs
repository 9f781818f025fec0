//! Pairs the design's tasks with the schedule's, and keeps out numbers that the other checks could overflow on.

use std::collections::HashMap;
use std::ops::Range;

use super::shape::closest_shape;
use super::violation::{Report, Rule, quoted};
use crate::model::{Cycles, Design, Partitions, Placement, Rect, Rules, Schedule, Shape, Task, limits};

/// The greatest number that a JSON double holds exactly. Sums of a few such fit into 64 bits.
pub(super) const LARGEST: i64 = 1 << 53;

pub(super) struct MatchedTasks<'a> {
    pub design: &'a Design,
    pub schedule: &'a Schedule,
    pub rules: Rules,
    pub partitions: Partitions<'a>,
    /// For each task of the design; `None` if it is missing or its numbers are out of range.
    pub entries: Vec<Option<Entry<'a>>>,
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub task: &'a Task,
    pub at: &'a Placement,
    /// The shape that it takes, or comes closest to; `None` for a task of 0 cycles.
    pub shape: Option<&'a Shape>,
}

impl<'a> MatchedTasks<'a> {
    /// `None` if the chip makes no sense, so that nothing else can be checked.
    pub fn new(design: &'a Design, schedule: &'a Schedule, report: &mut Report) -> Option<Self> {
        let chip = &schedule.chip;
        if ![chip.width, chip.height].iter().all(|side| (1..=limits::SIDE).contains(side)) {
            let (width, height, most) = (chip.width, chip.height, limits::SIDE);
            report.add(
                Rule::Range,
                &[],
                format!("the chip is {width}x{height}, but a side is from 1 to {most}"),
            );
            return None;
        }
        if let Some(period) = schedule.period.filter(|period| !(1..=LARGEST).contains(period)) {
            report.add(Rule::Range, &[], format!("the period is {period}, but it is from 1 to {LARGEST}"));
            return None;
        }
        if schedule.period.is_some() && design.tasks.len() > limits::PERIODIC_TASKS {
            report.add(
                Rule::Range,
                &[],
                format!("a periodic schedule has at most {} tasks", limits::PERIODIC_TASKS),
            );
            return None;
        }
        let partitions = Partitions::new(&design.reconfiguration, chip);
        let partitions = partitions.map_err(|cause| report.add(Rule::Region, &[], cause)).ok()?;
        let last_end = schedule.tasks.iter().map(|at| at.end).max().unwrap_or(0);
        if schedule.latency != last_end {
            let message =
                format!("the latency is given as {}, but the last end is {last_end}", schedule.latency);
            report.add(Rule::Latency, &[], message);
        }

        let mut entries = Vec::new();
        for (task, at) in design.tasks.iter().zip(match_names(design, schedule, report)) {
            let entry = at.filter(|at| is_in_range(at, report));
            entries.push(entry.map(|at| Entry {
                task,
                at,
                shape: closest_shape(design, chip, &partitions, task, at),
            }));
        }
        Some(Self { design, schedule, rules: design.reconfiguration.rules(chip), partitions, entries })
    }

    /// The tasks that the schedule lists.
    pub fn present(&self) -> impl Iterator<Item = Entry<'a>> + '_ {
        self.entries.iter().flatten().copied()
    }

    /// The tasks that take cells.
    pub fn occupants(&self) -> impl Iterator<Item = Entry<'a>> + '_ {
        self.present().filter(|entry| entry.takes_cells())
    }

    /// `cycles` as they fall within one period, each piece with the number of passes that cover it.
    pub fn folded(&self, cycles: Range<Cycles>) -> impl Iterator<Item = (Range<Cycles>, u64)> + use<> {
        let length = (cycles.end - cycles.start).max(0);
        let pieces = match self.schedule.period {
            None => [(cycles, 1), (0..0, 0), (0..0, 0)],
            Some(period) => {
                let begin = cycles.start.rem_euclid(period);
                let end = begin + length % period;
                [(begin..end.min(period), 1), (0..end - period, 1), (0..period, (length / period) as u64)]
            }
        };
        pieces.into_iter().filter(|(piece, passes)| !piece.is_empty() && *passes > 0)
    }
}

impl<'a> Entry<'a> {
    pub fn name(self) -> &'a str {
        &self.task.name
    }

    pub fn takes_cells(self) -> bool {
        self.shape.is_some_and(Shape::takes_cells)
    }

    pub fn rect(self) -> Rect {
        self.at.rect()
    }
}

/// The placement of each task of the design.
fn match_names<'a>(
    design: &Design,
    schedule: &'a Schedule,
    report: &mut Report,
) -> Vec<Option<&'a Placement>> {
    let indices: HashMap<&str, usize> = design.tasks.iter().map(|task| task.name.as_str()).zip(0..).collect();
    let mut placements = vec![None; design.tasks.len()];
    for at in &schedule.tasks {
        match indices.get(at.name.as_str()) {
            None => report.blame(Rule::Tasks, &at.name, "is not a task of the design"),
            Some(&index) if placements[index].is_some() => {
                report.blame(Rule::Tasks, &at.name, "is listed more than once");
            }
            Some(&index) => placements[index] = Some(at),
        }
    }
    for (task, at) in design.tasks.iter().zip(&placements) {
        match at.map(|at| &at.module) {
            None => report.blame(Rule::Tasks, &task.name, "is missing from the schedule"),
            Some(Some(module)) if task.module.as_ref() != Some(module) => {
                let actual = task.module.as_deref().map_or("none".to_owned(), quoted);
                let fault =
                    format!("is listed with module {}, but the design gives it {actual}", quoted(module));
                report.blame(Rule::Tasks, &task.name, fault);
            }
            Some(_) => {}
        }
    }
    placements
}

fn is_in_range(at: &Placement, report: &mut Report) -> bool {
    let cells = [("x", at.x), ("y", at.y), ("width", at.width), ("height", at.height)];
    let cycles = [("start", at.start), ("end", at.end), ("load", at.load), ("load_end", at.load_end)];
    let stray = cells.into_iter().chain(cycles).find(|(_, number)| !(0..=LARGEST).contains(number));
    if let Some((key, number)) = stray {
        let fault = if number < 0 { "negative" } else { "too large" };
        report.blame(Rule::Range, &at.name, format!("has {key} = {number}, which is {fault}"));
    }
    stray.is_none()
}
