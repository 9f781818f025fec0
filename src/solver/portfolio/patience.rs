//! How much work a heuristic deserves, judged by how long ago it last helped.

use crate::solver::meter::Ticks;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Patience {
    spent: Ticks,
    last_success: Ticks,
}

impl Patience {
    pub fn record(&mut self, spent: Ticks, has_succeeded: bool) {
        self.spent += spent;
        if has_succeeded {
            self.last_success = self.spent;
        }
    }

    /// For [`super::Engine::share`]. It falls as the work since the last success outgrows the work before it, but never to 0.
    pub fn share(&self) -> u64 {
        const GRACE: Ticks = 100_000;
        match self.spent / (self.last_success + GRACE) {
            0..=1 => 16,
            2..=7 => 8,
            8..=63 => 4,
            _ => 2,
        }
    }

    /// How many independent searches to run. A few long ones do best at first; in a long solve, more of them
    /// cost little and give many threads work.
    pub fn lanes(&self) -> usize {
        const TICKS_PER_LANE: Ticks = 100_000_000;
        (2 + 2 * (self.spent / TICKS_PER_LANE / 2)).min(8) as usize
    }
}
