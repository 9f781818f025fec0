//! When a runner loads each task's module.
//!
//! A run of a periodic schedule is a stretch of the endless one. The passes before its first and after its last are
//! absent: their steps take no time, but still obey their waits, so that every order that passes through them holds.
//! What is left to mend is a module that an absent pass would have left in place.

use crate::model::{Design, Schedule};

/// `runner.h` and `runner.py` have the same kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::emit) enum Loading {
    /// It has no cells, or reuses a module of the run.
    Never,
    EachPass,
    /// Also in an absent pass, as another pass reuses the module.
    Lent,
    /// Once before the run, as it is the first on its cells and reuses.
    AtStartUp,
    /// Likewise, unless the chip is fresh from the full bitstream.
    Restored,
    /// It comes with the full bitstream, and nothing overwrites it.
    Preloaded,
}

impl Loading {
    pub fn of_tasks(design: &Design, schedule: &Schedule) -> Vec<Self> {
        let tasks = &schedule.tasks;
        let [from_empty, steady] = [0, 1].map(|periods| schedule.last_holders(design, periods));
        let is_overwritten = |task: usize| {
            let own = &tasks[task];
            let in_region = |region| own.region.is_none() || own.region.as_ref() == region;
            tasks
                .iter()
                .any(|at| at.is_loaded() && at.rect().overlaps(own.rect()) && in_region(at.region.as_ref()))
        };
        let kind = |task: usize| match &tasks[task] {
            at if at.is_loaded() => Self::EachPass,
            at if !at.takes_cells() || !from_empty[task].is_empty() => Self::Never,
            at if !at.preloaded => Self::AtStartUp,
            _ if is_overwritten(task) => Self::Restored,
            _ => Self::Preloaded,
        };
        let mut kinds: Vec<Self> = (0..tasks.len()).map(kind).collect();
        let Some(period) = schedule.period else { return kinds };
        for (task, at) in tasks.iter().enumerate().filter(|(_, at)| at.reused) {
            let holders = std::iter::successors(Some(task), |&holder| steady[holder].first().copied());
            let lender = holders.take(tasks.len()).find(|&holder| tasks[holder].is_loaded());
            if let Some(lender) =
                lender.filter(|&lender| !(0..period).contains(&(at.start - tasks[lender].load)))
            {
                kinds[lender] = Self::Lent;
            }
        }
        kinds
    }
}
