//! Loads that are left out, and loads that share ports.

use super::{Encoding, Precedence, condition};
use crate::solver::exact::learning::core::{Cumulative, Interval, Lit, Load, Model, PortEnergy};
use crate::solver::problem::{Length, ShapeIdx, T, TaskIdx};

impl Encoding {
    /// A reused task takes its cells over from one of the same configuration, the moment that that one ends.
    pub(super) fn allow_reuse(&mut self, model: &mut Model) {
        let problem = self.problem.clone();
        for later in problem.task_ids() {
            let (reused, family) = (self.tasks[later].reused, problem.tasks[later].family);
            if reused == !Lit::TRUE {
                continue;
            }
            let mut ways = vec![!reused];
            for earlier in
                problem.task_ids().filter(|&other| other != later && problem.tasks[other].family == family)
            {
                let in_turn = self.precedes(model, Precedence { axis: T, earlier, later });
                if in_turn != !Lit::TRUE {
                    let takes_over = model.new_bool();
                    model.add_clause([!takes_over, reused]);
                    model.add_clause([!takes_over, in_turn]);
                    self.take_over(model, takes_over, earlier, later);
                    ways.push(takes_over);
                }
            }
            model.add_clause(ways);
        }
    }

    fn take_over(&self, model: &mut Model, takes_over: Lit, earlier: TaskIdx, later: TaskIdx) {
        let (first, second) = (&self.tasks[earlier], &self.tasks[later]);
        model.add_at_most(takes_over, second.hold, first.end);
        match self.same_region.get(earlier) {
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
                    let in_turn = [(a, b), (b, a)].map(|((earlier, first), (later, second))| match () {
                        () if self.certainly_ends_before(earlier, later) => Lit::TRUE,
                        () if !self.problem.rules.prefetch && order.precedes(later, earlier) => !Lit::TRUE,
                        () => condition(model, first.end.into(), second.begin.into()),
                    });
                    model.add_clause(in_turn.into_iter().chain([!needs_port(a.1), !needs_port(b.1)]));
                }
            }
        } else {
            let interval = |&(_, load): &(_, Load)| Interval {
                start: load.begin.into(),
                end: load.end.into(),
                present: needs_port(load),
            };
            let mut cumulative = Cumulative::new(loads.iter().map(interval).collect());
            cumulative.add_resource(vec![1; loads.len()], ports as Length);
            model.add_propagator(cumulative);
        }
        // Redundant.
        let loads = loads.into_iter().map(|(_, load)| load).collect();
        model.add_propagator(PortEnergy { loads, ports: ports as Length });
    }
}
