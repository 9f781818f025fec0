//! A [`Model`] as an engine of the portfolio.

use super::literal::{Lit, Var};
use super::model::{Model, Verdict};
use crate::solver::portfolio::{Board, Engine, Finding, Length, Meter, Solution, Ticks};

/// The link between a problem and its variables.
pub(crate) trait Encoding: Clone + Send {
    type Solution: Solution;

    /// Never below the cost of the solution that the other variables describe.
    fn cost(&self) -> Var;

    /// Reads a solved model. If the values break a constraint that was left out, adds it and returns `None`.
    fn decode(&mut self, model: &mut Model) -> Option<Self::Solution>;

    /// Literals that describe `solution`, for the search to stay near it.
    fn hints(&self, solution: &Self::Solution) -> Vec<Lit>;
}

/// The end from which the gap is closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Approach {
    /// Looks near the best solution for any that is better.
    FromAbove,
    /// Refutes costs just above the bound, in strides that double.
    FromBelow,
}

/// Parts share no clauses, so splitting adds work. It begins only when a proof has taken this long, and the
/// number of parts at work then grows with the time taken. Tests split at once, so that the oracle sees it.
const TICKS_PER_PART: Ticks = if cfg!(test) { 2_000 } else { 100_000_000 };
const MOST_AT_WORK: usize = 16;
/// With those that wait for the target to reach their own bound.
const MOST_PARTS: usize = 32;

/// A model of some of the solutions.
struct Part<E> {
    model: Model,
    encoding: E,
    /// The bound and the ceiling that the model has been told.
    known: (Length, Length),
}

impl<E: Encoding> Part<E> {
    /// The model holds only solutions under the ceiling that it was told, so it proves no more than that.
    fn bound(&self) -> Length {
        self.model.proven_min(self.encoding.cost()).unwrap_or(self.known.1 + 1)
    }

    fn tell(&mut self, bound: Length, ceiling: Length, guide: Option<&E::Solution>) {
        if std::mem::replace(&mut self.known, (bound, ceiling)) != (bound, ceiling) {
            self.model.add_clause([self.encoding.cost().at_least(bound)]);
            self.model.add_clause([self.encoding.cost().at_most(ceiling)]);
            if let Some(guide) = guide {
                self.model.set_hints(self.encoding.hints(guide));
            }
        }
    }

    fn solve(&mut self, target: Length, meter: &mut Meter) -> Option<E::Solution> {
        while self.model.solve(self.encoding.cost().at_most(target), meter) == Verdict::Solved {
            if let Some(solution) = self.encoding.decode(&mut self.model) {
                return Some(solution);
            }
        }
        None
    }
}

pub(crate) struct Minimiser<E, F> {
    name: &'static str,
    approach: Approach,
    /// Encodes all solutions up to a ceiling. It is put off until the first round, which may never come.
    encode: Option<F>,
    parts: Vec<Part<E>>,
    target: Length,
    stride: Length,
    spent: Ticks,
    is_long_shot: bool,
}

impl<E: Encoding, F: FnOnce(&mut Model, Length) -> E> Minimiser<E, F> {
    pub fn new(name: &'static str, approach: Approach, encode: F) -> Self {
        let encode = Some(encode);
        Self {
            name,
            approach,
            encode,
            parts: Vec::new(),
            target: -1,
            stride: 1,
            spent: 0,
            is_long_shot: false,
        }
    }

    /// For a large model: it leaves most of the work to the heuristics until they come near the bound.
    pub fn long_shot(self) -> Self {
        Self { is_long_shot: true, ..self }
    }

    fn aim(&mut self, bound: Length, ceiling: Length) {
        if !(bound..=ceiling).contains(&self.target) {
            let is_refuted = (0..bound).contains(&self.target);
            self.stride = (self.stride << u8::from(is_refuted)).min((ceiling - bound + 3) / 3);
            self.target = match self.approach {
                Approach::FromAbove => ceiling,
                Approach::FromBelow => bound + self.stride - 1,
            };
        }
    }

    /// Gives more threads work on a long proof. From above there is one part, which stays near the best.
    fn split(&mut self) {
        let wanted = (1 + self.spent / TICKS_PER_PART).min(MOST_AT_WORK as Ticks) as usize;
        let at_work: Vec<usize> =
            (0..self.parts.len()).filter(|&part| self.parts[part].bound() <= self.target).collect();
        let has_room = self.parts.len() < MOST_PARTS;
        if self.approach == Approach::FromBelow && has_room && (1..wanted).contains(&at_work.len()) {
            // The oldest has been split least often. Both halves go to the back.
            let mut part = self.parts.remove(at_work[0]);
            let other =
                part.model.split().map(|model| Part { model, encoding: part.encoding.clone(), ..part });
            self.parts.extend(other.into_iter().chain([part]));
        }
    }
}

impl<E: Encoding, F: FnOnce(&mut Model, Length) -> E + Send> Engine<E::Solution> for Minimiser<E, F> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn share(&self, board: &Board<E::Solution>) -> u64 {
        let is_far = board.best.is_some() && board.ceiling() - board.bound > board.bound / 12;
        if self.is_long_shot && is_far { 1 } else { 8 }
    }

    fn work(&mut self, board: &Board<E::Solution>, meter: &mut Meter) -> Finding<E::Solution> {
        let mut ceiling = board.ceiling();
        if let Some(encode) = self.encode.take() {
            let mut model = Model::new();
            let encoding = encode(&mut model, ceiling);
            self.parts.push(Part { model, encoding, known: (-1, ceiling) });
        }
        let mut finding = Finding::bound(board.bound);
        while finding.bound <= ceiling && !meter.is_spent() {
            let guide = finding
                .solution
                .as_ref()
                .or(board.best.as_ref())
                .filter(|_| self.approach == Approach::FromAbove);
            self.parts.iter_mut().for_each(|part| part.tell(finding.bound, ceiling, guide));
            self.aim(finding.bound, ceiling);
            self.split();
            let target = self.target;
            let mut at_work: Vec<_> = self.parts.iter_mut().filter(|part| part.bound() <= target).collect();
            for solution in
                meter.fan_out(&mut at_work, |part, meter| part.solve(target, meter)).into_iter().flatten()
            {
                ceiling = ceiling.min(solution.cost() - 1);
                finding = finding.merge(Finding::solution(Some(solution)));
            }
            self.parts.retain(|part| part.bound() <= ceiling);
            finding.bound =
                finding.bound.max(self.parts.iter().map(Part::bound).min().unwrap_or(ceiling + 1));
        }
        self.spent += meter.spent();
        finding
    }
}
