//! The rules between jobs. Those marked as redundant follow from the others, and only shorten proofs.

use rustc_hash::FxHashMap;

use super::job::{JobVars, new_bool};
use super::sums::{Load, PortEnergy, Sum};
use crate::solver::boxes::{T, X, Y};
use crate::solver::fabric::problem::{Floor, Problem, Site};
use crate::solver::fabric::survey::Survey;
use crate::solver::learning::{Cumulative, Interval, Lit, Model, Term, Var};
use crate::solver::portfolio::Length;

/// Up to this many jobs, clauses over triples pay.
const FEW_JOBS: usize = 40;

/// A literal for each ordered pair of jobs.
pub(super) type Relation = Vec<Vec<Lit>>;

pub(super) struct Rules<'a> {
    pub model: &'a mut Model,
    pub problem: &'a Problem,
    pub survey: &'a Survey,
    pub sites: &'a [Site],
    pub jobs: &'a [JobVars],
}

impl Rules<'_> {
    pub fn keep_orders(&mut self) {
        let Self { model, problem, jobs, .. } = self;
        for axis in [X, Y] {
            for (earlier, later) in problem.orders[axis].arcs() {
                model.add_at_most(Lit::TRUE, jobs[earlier].high[axis], jobs[later].low[axis]);
            }
        }
        for (earlier, later) in problem.orders[T].arcs() {
            model.add_at_most(Lit::TRUE, jobs[earlier].end, jobs[later].start);
            if !problem.prefetch {
                model.add_at_most(!jobs[later].reused, jobs[earlier].end, jobs[later].hold);
            }
        }
        for (job, vars) in problem.jobs.iter().zip(*jobs).filter(|_| !problem.prefetch) {
            model.add_clause([vars.reused, vars.hold.at_least(job.ready)]);
        }
    }

    /// Twins can swap their slots in any plan, so the first may as well start first.
    pub fn order_twins(&mut self) {
        for later in 0..self.jobs.len() {
            if let Some(earlier) = (0..later).rfind(|&earlier| self.problem.are_twins(earlier, later)) {
                self.model.add_at_most(Lit::TRUE, self.jobs[earlier].start, self.jobs[later].start);
            }
        }
    }

    /// Two jobs are apart in space or in time. Returns who shares a region, and who precedes whom on its cells.
    pub fn separate(&mut self) -> (Relation, Relation) {
        let (mut same, mut before) = (self.empty_relation(), self.empty_relation());
        for (a, b) in pairs(self.jobs.len()) {
            let [first, second] = [&self.jobs[a], &self.jobs[b]];
            (before[a][b], before[b][a]) = (self.sequence(a, b, first.end), self.sequence(b, a, second.end));
            let in_turn = [before[a][b], before[b][a]];
            if !self.problem.fixed_regions && in_turn.contains(&Lit::TRUE) {
                continue;
            }
            let mut apart = Vec::new();
            for axis in [X, Y] {
                apart.push(self.condition(first.high[axis], second.low[axis]));
                apart.push(self.condition(second.high[axis], first.low[axis]));
            }
            if self.problem.fixed_regions {
                let shared = new_bool(self.model);
                (same[a][b], same[b][a]) = (shared, shared);
                self.coincide(shared, a, b);
                self.model.add_clause([!shared, in_turn[0], in_turn[1]]);
                apart.iter().for_each(|&side| self.model.add_clause([!shared, !side]));
                apart.push(shared);
            } else {
                apart.extend(in_turn);
            }
            self.model.add_clause(apart);
        }
        (same, before)
    }

    /// A reused job takes its cells over from one of the same configuration, the moment that that one ends.
    pub fn allow_reuse(&mut self, same: &Relation, before: &Relation) {
        let (problem, jobs, least) = (self.problem, self.jobs, &self.survey.jobs);
        for heir in (0..jobs.len()).filter(|&heir| least[heir].may_reuse) {
            let mut ways = vec![!jobs[heir].reused];
            let relatives = (0..jobs.len()).filter(|&other| least[other].family == least[heir].family);
            for donor in relatives.filter(|&donor| before[donor][heir] != !Lit::TRUE) {
                let inherits = new_bool(self.model);
                ways.push(inherits);
                self.model.add_clause([!inherits, jobs[heir].reused]);
                self.model.add_clause([!inherits, before[donor][heir]]);
                self.model.add_at_most(inherits, jobs[heir].hold, jobs[donor].end);
                if problem.fixed_regions {
                    self.model.add_clause([!inherits, same[donor][heir]]);
                } else {
                    self.coincide(inherits, donor, heir);
                }
                for (mode, &chosen) in problem.jobs[heir].modes.iter().zip(&jobs[heir].modes) {
                    let offered = problem.jobs[donor].modes.iter().zip(&jobs[donor].modes);
                    let equal = offered.filter(|(other, _)| {
                        mode.configuration.is_some() && other.configuration == mode.configuration
                    });
                    self.model.add_clause(equal.map(|(_, &lit)| lit).chain([!inherits, !chosen]));
                }
            }
            self.model.add_clause(ways);
        }
    }

    pub fn limit_ports(&mut self) {
        let jobs = self.jobs;
        let loading: Vec<usize> =
            (0..jobs.len()).filter(|&job| self.model.max(jobs[job].load_time) > 0).collect();
        let Some(ports) = self.problem.ports.filter(|&ports| ports < loading.len()) else { return };
        if ports == 1 {
            for (a, b) in pairs(loading.len()).map(|(a, b)| (loading[a], loading[b])) {
                let in_turn =
                    [self.sequence(a, b, jobs[a].loaded.into()), self.sequence(b, a, jobs[b].loaded.into())];
                self.model.add_clause(in_turn.into_iter().chain([!jobs[a].loads(), !jobs[b].loads()]));
            }
        } else {
            let interval = |job: &JobVars| Interval {
                start: job.hold.into(),
                end: job.loaded.into(),
                present: job.loads(),
            };
            let mut cumulative = Cumulative::new(loading.iter().map(|&job| interval(&jobs[job])).collect());
            cumulative.add_resource(vec![1; loading.len()], ports as Length);
            self.model.add_propagator(cumulative);
        }
        // Redundant.
        let load = |job: &JobVars| Load { begin: job.hold, end: job.loaded, duration: job.load_time };
        let loads = loading.iter().map(|&job| load(&jobs[job])).collect();
        self.model.add_propagator(PortEnergy { loads, ports: ports as Length });
    }

    /// A reused job counts against the cap only from its start.
    pub fn keep_under_cap(&mut self) {
        if self.problem.caps.is_empty() {
            return;
        }
        let mut intervals = Vec::new();
        for job in self.jobs {
            let from = self.model.new_int(0, self.model.max(job.start));
            self.model.add_at_most(Lit::TRUE, job.hold, from);
            self.model.add_at_most(Lit::TRUE, from, job.start);
            self.model.add_at_most(!job.reused, from, job.hold);
            self.model.add_at_most(job.reused, job.start, from);
            intervals.extend(job.modes.iter().map(|&present| Interval {
                start: from.into(),
                end: job.end,
                present,
            }));
        }
        let mut cumulative = Cumulative::new(intervals);
        for &(kind, cap) in &self.problem.caps {
            let modes = self.problem.jobs.iter().flat_map(|job| &job.modes);
            cumulative.add_resource(modes.map(|mode| mode.needs[kind] as Length).collect(), cap as Length);
        }
        self.model.add_propagator(cumulative);
    }

    /// Redundant: the jobs on the chip at one time stay within every gauge.
    pub fn weigh_jobs(&mut self) {
        // A job weighs at least its lightest mode before a mode is chosen, and the rest once one is.
        let parts = |job: &JobVars| {
            let conditions =
                [Lit::TRUE].into_iter().chain(job.modes.iter().copied().filter(|&mode| mode != Lit::TRUE));
            conditions
                .map(|present| Interval { start: job.hold.into(), end: job.end, present })
                .collect::<Vec<_>>()
        };
        let part_weights = |modes: &Vec<Length>| {
            let least = modes.iter().copied().min().unwrap_or(0);
            let rests = modes.iter().filter(|_| modes.len() > 1).map(|weight| weight - least);
            [least].into_iter().chain(rests).collect::<Vec<_>>()
        };
        let mut cumulative = Cumulative::new(self.jobs.iter().flat_map(parts).collect());
        for gauge in &self.survey.gauges {
            cumulative.add_resource(gauge.weights.iter().flat_map(part_weights).collect(), gauge.capacity);
        }
        self.model.add_propagator(cumulative);
    }

    /// Redundant: sharing a region is transitive.
    pub fn close_regions(&mut self, same: &Relation) {
        for (a, b) in pairs(self.jobs.len()).filter(|_| self.jobs.len() <= FEW_JOBS) {
            for link in (0..self.jobs.len()).filter(|&link| link != a && link != b) {
                self.model.add_clause([!same[a][link], !same[link][b], same[a][b]]);
            }
        }
    }

    /// All regions together fit the floor. Each is counted for the first job in it.
    pub fn weigh_regions(&mut self, same: &Relation) {
        let Floor::Sites { area, max_area, .. } = self.problem.floor else { return };
        let mut order: Vec<usize> = (0..self.jobs.len()).collect();
        order.sort_by_key(|&job| -self.survey.jobs[job].load);
        let mut leads = vec![Lit::TRUE; self.jobs.len()];
        for (rank, &job) in order.iter().enumerate() {
            leads[job] = new_bool(self.model);
            self.model.add_clause(order[..rank].iter().map(|&other| same[other][job]).chain([leads[job]]));
            order[..rank].iter().for_each(|&other| self.model.add_clause([!same[other][job], !leads[job]]));
        }
        let count = |(job, leads): (&JobVars, Lit)| {
            let area = job.property_of_site(self.model, |site| self.sites[site].rect.area());
            let counted = self.model.new_int(0, self.model.max(area));
            self.model.add_at_most(leads, area, counted);
            counted
        };
        let terms = self.jobs.iter().zip(leads).map(count).collect();
        self.model.add_propagator(Sum { terms, capacity: max_area.unwrap_or(area) });
    }

    /// Under free placement, the cells that any job ever holds stay within the limit.
    pub fn limit_cells(&mut self) {
        let Some(capacity) = self.problem.max_area() else { return };
        let used: Vec<Lit> = self.sites.iter().map(|_| new_bool(self.model)).collect();
        for &(site, here) in self.jobs.iter().flat_map(|job| &job.sites) {
            self.model.add_clause([!here, used[site]]);
        }
        let mut cells: FxHashMap<(Length, Length), Var> = FxHashMap::default();
        for (site, used) in self.sites.iter().zip(used) {
            for cell in site.rect.cells() {
                let cell = *cells.entry(cell).or_insert_with(|| self.model.new_int(0, 1));
                self.model.add_clause([!used, cell.at_least(1)]);
            }
        }
        let mut terms: Vec<Var> = cells.into_values().collect();
        terms.sort_unstable();
        self.model.add_propagator(Sum { terms, capacity });
    }

    /// A literal that puts `done`, a time of job `a` up to its end, before `b` takes its cells.
    fn sequence(&mut self, a: usize, b: usize, done: Term) -> Lit {
        let order = self.problem.orders[T].closure();
        if order.precedes(a, b) && !self.problem.prefetch && !self.survey.jobs[b].may_reuse {
            Lit::TRUE
        } else if order.precedes(b, a) && (done == self.jobs[a].end || !self.problem.prefetch) {
            !Lit::TRUE
        } else {
            self.condition(done, self.jobs[b].hold)
        }
    }

    /// A literal that implies `smaller <= larger`.
    fn condition(&mut self, smaller: Term, larger: Var) -> Lit {
        if self.model.min(smaller) > self.model.max(larger) {
            return !Lit::TRUE;
        }
        let lit = self.model.new_condition();
        self.model.add_at_most(lit, smaller, larger);
        lit
    }

    fn coincide(&mut self, condition: Lit, a: usize, b: usize) {
        let place = |job: &JobVars| match job.site {
            Some(site) => vec![site.into()],
            None if self.problem.fixed_regions => [job.low.map(Term::from), job.high].concat(),
            None => job.low.map(Term::from).to_vec(),
        };
        for (a, b) in place(&self.jobs[a]).into_iter().zip(place(&self.jobs[b])) {
            self.model.add_at_most(condition, a, b);
            self.model.add_at_most(condition, b, a);
        }
    }

    fn empty_relation(&self) -> Relation {
        vec![vec![!Lit::TRUE; self.jobs.len()]; self.jobs.len()]
    }
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|b| (0..b).map(move |a| (a, b)))
}
