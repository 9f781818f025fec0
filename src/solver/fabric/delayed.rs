//! Keeps an engine that is slow to set up from holding up the first rounds, and with them the first plan.

use crate::solver::portfolio::{Board, Engine, Finding, Meter, Solution, Ticks};

pub(super) struct Delayed<E> {
    pub engine: E,
    /// The ticks that it has yet to pass up.
    pub delay: Ticks,
}

impl<S: Solution, E: Engine<S>> Engine<S> for Delayed<E> {
    fn name(&self) -> &'static str {
        self.engine.name()
    }

    fn share(&self, board: &Board<S>) -> u64 {
        self.engine.share(board)
    }

    fn work(&mut self, board: &Board<S>, meter: &mut Meter) -> Finding<S> {
        if self.delay == 0 {
            return self.engine.work(board, meter);
        }
        self.delay = self.delay.saturating_sub(meter.left());
        Finding::bound(board.bound)
    }
}
