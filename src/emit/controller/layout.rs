//! A program arranged by region, as the controller holds it.

use crate::emit::firmware::Program;
use crate::model::TaskId;

pub(super) struct Layout<'a> {
    pub program: &'a Program<'a>,
    /// For each region, its tasks in the order in which they run.
    pub steps: Vec<Vec<usize>>,
    /// The tasks of 0 cycles.
    pub barriers: Vec<usize>,
    /// For each bitstream, its number among those of its region.
    pub triggers: Vec<usize>,
    /// The last release or pinned start, and at least 1.
    pub last_time: u64,
}

impl<'a> Layout<'a> {
    pub fn new(program: &'a Program<'a>) -> Self {
        let mut steps = vec![Vec::new(); program.regions.len()];
        let mut barriers = Vec::new();
        for (index, task) in program.tasks.iter().enumerate() {
            task.region.map_or(&mut barriers, |region| &mut steps[region]).push(index);
        }
        for tasks in &mut steps {
            tasks.sort_by_key(|&task| program.tasks[task].placement.start);
        }
        let by_region = program.bitstreams.chunk_by(|a, b| a.region == b.region);
        let triggers = by_region.flat_map(|region| 0..region.len()).collect();
        let last_time = program.tasks.iter().map(|task| task.not_before.unsigned_abs()).fold(1, u64::max);
        Self { program, steps, barriers, triggers, last_time }
    }

    /// The tasks in a task's `after` that have an address, in the order written.
    pub fn inputs(&self, task: usize) -> impl Iterator<Item = usize> {
        let producers = self.program.design.tasks[task].after.iter().map(|&TaskId(producer)| producer);
        producers.filter(|&producer| self.program.tasks[producer].placement.address.is_some())
    }
}

/// The width of a field that holds the numbers up to `largest`.
pub(super) fn bits_for(largest: u64) -> u64 {
    u64::from(largest.max(1).ilog2()) + 1
}

/// A value of a field that holds the numbers up to `largest`. A bare number suits any width, but may be cut to 32 bits.
pub(super) fn literal(value: u64, largest: u64) -> String {
    if i32::try_from(value).is_ok() { value.to_string() } else { format!("{}'d{value}", bits_for(largest)) }
}
