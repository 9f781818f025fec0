//! The pinned axis, cut into the stretches in which a largest set of tasks is present.

use std::ops::Range;

use crate::solver::problem::{Axis, Boxes, Length, PerTask, TaskIdx};

/// Beyond so many pairs of a task and one of its sections, the lists would take too much memory.
const MOST_MEMBERSHIPS: usize = 4_000_000;

pub(super) struct Sections {
    /// Each task's size along the free axis, and along the pinned one.
    pub sizes: PerTask<Length>,
    pub lengths: PerTask<Length>,
    /// Two tasks overlap exactly if their spans of sections do.
    pub spans: PerTask<Range<usize>>,
    /// For each section, its tasks, and the sum of their sizes.
    pub members: Vec<Vec<TaskIdx>>,
    pub totals: Vec<Length>,
}

impl Sections {
    pub fn new(boxes: &Boxes, pinned: Axis, free: Axis) -> Option<Self> {
        let edges = |task: TaskIdx| {
            let (begin, size) = (boxes.tasks[task].earliest[pinned], boxes.tasks[task].size[pinned]);
            [(begin, true, task), (begin + size, false, task)]
        };
        let mut events: Vec<_> = boxes.task_ids().flat_map(edges).collect();
        events.sort_unstable();
        let mut spans: PerTask<Range<usize>> = vec![0..0; boxes.len()].into();
        let (mut count, mut is_growing) = (0, false);
        for (_, begins, task) in events {
            // A section ends at the first end after some beginnings.
            count += usize::from(std::mem::replace(&mut is_growing, begins) && !begins);
            *if begins { &mut spans[task].start } else { &mut spans[task].end } = count;
        }
        if spans.iter().map(Range::len).sum::<usize>() > MOST_MEMBERSHIPS {
            return None;
        }
        let (sizes, mut members) = (boxes.sizes(free), vec![Vec::new(); count]);
        for (task, span) in spans.iter_enumerated() {
            members[span.clone()].iter_mut().for_each(|members| members.push(task));
        }
        let totals = members.iter().map(|members| members.iter().map(|&task| sizes[task]).sum()).collect();
        Some(Self { sizes, lengths: boxes.sizes(pinned), spans, members, totals })
    }

    pub fn overlap(&self, a: TaskIdx, b: TaskIdx) -> bool {
        self.spans[a].start < self.spans[b].end && self.spans[b].start < self.spans[a].end
    }
}
