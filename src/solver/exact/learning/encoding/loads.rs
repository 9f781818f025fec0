//! Loads that are left out, and loads that share ports.

use super::{Encoding, Precedence, condition};
use crate::solver::exact::learning::core::{Interval, Lit, Load, Model, PortEnergy};
use crate::solver::problem::{Length, ShapeIdx, T, TaskIdx};

impl Encoding {
    /// A reused task takes its cells over from one of the same configuration, the moment that that one ends. A
    /// preloaded one holds them from the beginning.
    pub(super) fn allow_reuse(&mut self, model: &mut Model) {
        let problem = self.problem.clone();
        for later in problem.task_ids() {
            let (reused, family) = (self.tasks[later].reused, problem.tasks[later].family);
            if reused == !Lit::TRUE {
                continue;
            }
            let mut ways = vec![!reused];
            ways.extend(problem.rules.preload.then(|| self.tasks[later].hold.at_most(0)));
            for earlier in problem
                .task_ids()
                .filter(|&other| other == later || family.is_some() && problem.tasks[other].family == family)
            {
                for passes in self.handovers(model, earlier, later) {
                    let precedence = Precedence { axis: T, earlier, later, passes };
                    let in_turn = self.precedes(model, precedence);
                    if in_turn != !Lit::TRUE {
                        let takes_over = model.new_bool();
                        model.add_clause([!takes_over, reused]);
                        model.add_clause([!takes_over, in_turn]);
                        self.take_over(model, takes_over, precedence);
                        ways.push(takes_over);
                    }
                }
            }
            model.add_clause(ways);
        }
    }

    fn take_over(
        &self,
        model: &mut Model,
        takes_over: Lit,
        Precedence { earlier, later, passes, .. }: Precedence,
    ) {
        let (first, second) = (&self.tasks[earlier], &self.tasks[later]);
        model.add_at_most(takes_over, second.hold + self.lag(passes), first.end);
        match self.same_region.get(earlier) {
            _ if earlier == later => {}
            Some(same) => model.add_clause([!takes_over, same[later]]),
            None => self.coincide(model, takes_over, earlier, later),
        }
        let configuration = |shape: ShapeIdx| self.problem.shapes[shape].configuration;
        for &(shape, chosen) in &second.shapes {
            let is_equal = |&&(other, _): &&(_, Lit)| {
                configuration(shape).is_some_and(|it| configuration(other) == Some(it))
            };
            model.add_clause(
                first.shapes.iter().filter(is_equal).map(|&(_, lit)| lit).chain([!takes_over, !chosen]),
            );
        }
    }

    pub(super) fn limit_ports(&self, model: &mut Model) {
        let Some(ports) = self.problem.binding_ports() else { return };
        let loads: Vec<(TaskIdx, Load)> =
            self.tasks.iter_enumerated().filter_map(|(task, vars)| Some((task, vars.load?))).collect();
        let needs_port = |load: Load| load.duration.at_least(1);
        if ports == 1 {
            let order = self.problem.orders[T].closure();
            for (rank, &b) in loads.iter().enumerate() {
                for &a in &loads[..rank] {
                    for passes in self.meetings(model, a.0, b.0) {
                        let in_turn = [(a, b, passes), (b, a, -passes)].map(
                            |((earlier, first), (later, second), passes)| match () {
                                () if passes >= 0 && self.certainly_ends_before(earlier, later) => Lit::TRUE,
                                () if passes <= 0
                                    && !self.problem.rules.prefetch
                                    && order.precedes(later, earlier) =>
                                {
                                    !Lit::TRUE
                                }
                                () => condition(model, first.end.into(), second.begin + self.lag(passes)),
                            },
                        );
                        model.add_clause(in_turn.into_iter().chain([!needs_port(a.1), !needs_port(b.1)]));
                    }
                }
            }
        } else {
            let interval = |&(_, load): &(_, Load)| Interval {
                start: load.begin.into(),
                end: load.end.into(),
                present: needs_port(load),
            };
            self.add_cumulative(
                model,
                loads.iter().map(interval).collect(),
                [(vec![1; loads.len()], ports as Length)],
            );
        }
        // Redundant.
        let loads = loads.into_iter().map(|(_, load)| load).collect();
        model.add_propagator(PortEnergy { loads, ports: ports as Length });
    }
}
