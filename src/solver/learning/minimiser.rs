//! A [`Model`] as an engine of the portfolio.

use super::literal::{Lit, Var};
use super::model::{Model, Verdict};
use crate::solver::portfolio::{Board, Engine, Finding, Length, Meter, Solution};

/// The link between a problem and its variables.
pub(crate) trait Encoding: Send {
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

pub(crate) struct Minimiser<E, F> {
    name: &'static str,
    approach: Approach,
    /// Encodes all solutions up to a ceiling. It is put off until the first round, which may never come.
    encode: F,
    state: Option<(Model, E)>,
    /// The bound and ceiling that the model has been told.
    known: (Length, Length),
    target: Length,
    stride: Length,
    is_long_shot: bool,
}

impl<E: Encoding, F: Fn(&mut Model, Length) -> E> Minimiser<E, F> {
    pub fn new(name: &'static str, approach: Approach, encode: F) -> Self {
        Self {
            name,
            approach,
            encode,
            state: None,
            known: (-1, Length::MAX),
            target: -1,
            stride: 1,
            is_long_shot: false,
        }
    }

    /// For a large model: it leaves most of the work to the heuristics until they come near the bound.
    pub fn long_shot(self) -> Self {
        Self { is_long_shot: true, ..self }
    }
}

impl<E: Encoding, F: Fn(&mut Model, Length) -> E + Send> Engine<E::Solution> for Minimiser<E, F> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn share(&self, board: &Board<E::Solution>) -> u64 {
        let is_far = board.best.is_some() && board.ceiling() - board.bound > board.bound / 12;
        if self.is_long_shot && is_far { 1 } else { 8 }
    }

    fn work(&mut self, board: &Board<E::Solution>, meter: &mut Meter) -> Finding<E::Solution> {
        let mut ceiling = board.ceiling();
        let (model, encoding) = self.state.get_or_insert_with(|| {
            let mut model = Model::new();
            let encoding = (self.encode)(&mut model, ceiling);
            (model, encoding)
        });
        let cost = encoding.cost();
        let mut finding = Finding::bound(board.bound);
        while finding.bound <= ceiling && !meter.is_spent() {
            if self.known != (finding.bound, ceiling) {
                model.add_clause([cost.at_least(finding.bound)]);
                model.add_clause([cost.at_most(ceiling)]);
                let best = finding.solution.as_ref().or(board.best.as_ref());
                if let Some(best) = best.filter(|_| self.approach == Approach::FromAbove) {
                    model.set_hints(encoding.hints(best));
                }
                self.known = (finding.bound, ceiling);
            }
            if !(finding.bound..=ceiling).contains(&self.target) {
                self.stride = self.stride.min((ceiling - finding.bound + 3) / 3);
                self.target = match self.approach {
                    Approach::FromAbove => ceiling,
                    Approach::FromBelow => finding.bound + self.stride - 1,
                };
            }
            match model.solve(cost.at_most(self.target), meter) {
                Verdict::Solved => {
                    if let Some(solution) = encoding.decode(model) {
                        ceiling = solution.cost() - 1;
                        finding.solution = Some(solution);
                    }
                }
                Verdict::Refuted => self.stride *= 2,
                Verdict::Paused => {}
            }
            // The model holds only solutions under the ceiling that it was told, so it proves no more.
            finding.bound = finding.bound.max(model.proven_min(cost).unwrap_or(self.known.1 + 1));
        }
        finding
    }
}
