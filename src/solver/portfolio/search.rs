//! The rounds: hand out ticks, run the engines, merge what they found.

use rayon::prelude::*;

use super::{Board, Budget, Engine, Length, Meter, Solution, Ticks};

const FIRST_ROUND: Ticks = 20_000;
const LONGEST_ROUND: Ticks = 8_000_000;
/// A round is at most this part of all work so far, which bounds the work done after the answer is known.
const GROWTH: Ticks = 6;

struct Seat<S> {
    engine: Box<dyn Engine<S>>,
    /// Ticks overdrawn in earlier rounds.
    debt: Ticks,
    spent: Ticks,
}

/// An anytime search, advanced one round at a time.
pub(crate) struct Search<S> {
    board: Board<S>,
    seats: Vec<Seat<S>>,
    granted: Ticks,
    stalled: bool,
}

impl<S: Solution> Search<S> {
    /// Searches among the costs from `bound`, which is proven, to `horizon`.
    pub fn new(engines: Vec<Box<dyn Engine<S>>>, bound: Length, horizon: Length) -> Self {
        let seats = engines.into_iter().map(|engine| Seat { engine, debt: 0, spent: 0 }).collect();
        Self { board: Board { best: None, bound, horizon }, seats, granted: 0, stalled: false }
    }

    /// Adds engines. Each replaces the one of its name, if there is one.
    pub fn seat(&mut self, engines: Vec<Box<dyn Engine<S>>>) {
        for engine in engines {
            self.seats.retain(|seat| seat.engine.name() != engine.name());
            self.seats.push(Seat { engine, debt: 0, spent: 0 });
            self.stalled = false;
        }
    }

    /// The ticks of all rounds so far.
    pub fn granted(&self) -> Ticks {
        self.granted
    }

    pub fn ceiling(&self) -> Length {
        self.board.ceiling()
    }

    pub fn best(&self) -> Option<&S> {
        self.board.best.as_ref()
    }

    /// No solution costs less.
    pub fn bound(&self) -> Length {
        self.board.bound
    }

    /// Whether it is proven that nothing within the horizon beats the best solution, if there is one.
    pub fn is_settled(&self) -> bool {
        self.board.bound > self.board.ceiling()
    }

    /// Whether further rounds are useless: it is settled, or no engine that is switched on can go on.
    pub fn is_finished(&self) -> bool {
        self.is_settled() || self.stalled
    }

    /// Takes a valid solution from outside, if it is news.
    pub fn offer(&mut self, solution: S) {
        if solution.cost() <= self.board.ceiling() {
            self.board.best = Some(solution);
        }
    }

    /// Takes a bound that was proven outside.
    pub fn raise_bound(&mut self, bound: Length) {
        self.board.bound = self.board.bound.max(bound);
    }

    /// Gives up on solutions that cost more than `horizon`.
    pub fn lower_horizon(&mut self, horizon: Length) {
        self.board.horizon = self.board.horizon.min(horizon);
    }

    /// Runs one round on the current thread pool, and takes its ticks from `budget`.
    pub fn advance(&mut self, budget: &mut Budget) {
        if self.is_finished() {
            return;
        }
        let board = &self.board;
        let shares: Vec<u64> = self.seats.iter().map(|seat| seat.engine.share(board)).collect();
        let all_shares: u64 = shares.iter().sum();
        self.stalled = all_shares == 0;
        let round = (self.granted / GROWTH).clamp(FIRST_ROUND, LONGEST_ROUND);
        self.granted += round;

        let mut playing = Vec::new();
        for (seat, share) in self.seats.iter_mut().zip(shares).filter(|&(_, share)| share > 0) {
            let grant = round * share / all_shares;
            let allowance = grant.saturating_sub(seat.debt);
            seat.debt = seat.debt.saturating_sub(grant);
            if allowance > 0 {
                playing.push((seat, allowance));
            }
        }
        let play = |(seat, allowance): (&mut Seat<S>, Ticks)| {
            let mut meter = Meter::new(allowance, &budget.clock);
            let finding = seat.engine.work(board, &mut meter);
            seat.debt = meter.spent().saturating_sub(allowance);
            seat.spent += meter.spent();
            (seat.engine.name(), finding, meter.spent())
        };
        let reports: Vec<_> = playing.into_par_iter().with_max_len(1).map(play).collect();

        for (engine, finding, spent) in reports {
            budget.ticks = budget.ticks.saturating_sub(spent.max(1));
            if let Some(solution) = finding.solution.filter(|found| found.cost() <= self.board.ceiling()) {
                tracing::debug!(engine, cost = solution.cost(), ticks = self.granted, "solution");
                self.board.best = Some(solution);
            }
            if finding.bound > self.board.bound {
                tracing::debug!(engine, bound = finding.bound, ticks = self.granted, "bound");
                self.board.bound = finding.bound;
            }
        }
    }
}

impl<S> Drop for Search<S> {
    fn drop(&mut self) {
        for seat in self.seats.iter().filter(|seat| seat.spent > 0) {
            tracing::trace!(engine = seat.engine.name(), ticks = seat.spent, "spent");
        }
    }
}
