//! The variables of one job, and the rules that concern no other.

use crate::model::Rect;
use crate::solver::boxes::{T, X, Y};
use crate::solver::fabric::problem::{Floor, Job, Problem, Site};
use crate::solver::fabric::survey::Least;
use crate::solver::learning::{Lit, Model, Term, Var};
use crate::solver::portfolio::Length;

/// Sizes and durations are lower bounds only: holding more, or for longer, never makes a plan valid.
#[derive(Clone)]
pub(super) struct JobVars {
    /// Exactly one is true.
    pub modes: Vec<Lit>,
    /// Its number among the floor's sites, if there are any.
    pub site: Option<Var>,
    /// The sites that it can take, each with the literal that says that it does.
    pub sites: Vec<(usize, Lit)>,
    /// The edges of its rectangle along x and y.
    pub low: [Var; 2],
    pub high: [Term; 2],
    /// From when the cells are its own. If it is reused, that is from the end of the job before it, so that
    /// keeping others off the cells in between takes no rule of its own.
    pub hold: Var,
    pub loaded: Var,
    pub start: Var,
    pub end: Term,
    pub load_time: Var,
    pub reused: Lit,
}

impl JobVars {
    /// `sites` are the floor's, the quickest to load first.
    pub fn new(
        model: &mut Model,
        problem: &Problem,
        sites: &[Site],
        job: &Job,
        least: &Least,
        ceiling: Length,
    ) -> Self {
        let modes = one_of(model, job.modes.len());
        let latest_end = job.windows[T].latest_end.min(ceiling - least.tail);
        let start = model.new_int(least.earliest_start, least.latest_start.min(latest_end - least.run));
        let end = extend(model, start, &modes, job.modes.iter().map(|mode| mode.run), latest_end);
        let hold = model.new_int(if least.may_reuse { 0 } else { least.earliest_load }, model.max(start));
        let loaded = model.new_int(0, model.max(start));
        model.add_at_most(Lit::TRUE, hold, loaded);
        model.add_at_most(Lit::TRUE, loaded, start);

        let reused = if least.may_reuse { new_bool(model) } else { !Lit::TRUE };
        let mut vars = Self {
            modes,
            site: None,
            sites: Vec::new(),
            low: [Var::ZERO; 2],
            high: [Var::ZERO.into(); 2],
            hold,
            loaded,
            start,
            end,
            load_time: Var::ZERO,
            reused,
        };
        match &problem.floor {
            Floor::Grid { blocked, .. } => vars.place_on_grid(model, job, blocked, problem.fixed_regions),
            Floor::Sites { .. } => vars.place_on_site(model, problem, job, sites),
        }
        vars.time_load(model, job, sites);
        vars
    }

    fn place_on_grid(&mut self, model: &mut Model, job: &Job, blocked: &[Rect], may_grow: bool) {
        for axis in [X, Y] {
            let (window, least) = (job.windows[axis], job.least(|mode| mode.size[axis]));
            self.low[axis] = model.new_int(window.earliest, window.last_for(least));
            let sizes = job.modes.iter().map(|mode| mode.size[axis]);
            self.high[axis] = extend(model, self.low[axis], &self.modes, sizes, window.latest_end);
            if may_grow {
                let edge = model.new_int(0, window.latest_end);
                model.add_at_most(Lit::TRUE, self.high[axis], edge);
                self.high[axis] = edge.into();
            }
        }
        let ([left, bottom], [right, top]) = (self.low, self.high);
        for other in blocked {
            let beside = [right.at_most(other.x), left.at_least(other.right())];
            model.add_clause(beside.into_iter().chain([top.at_most(other.y), bottom.at_least(other.top())]));
        }
    }

    fn place_on_site(&mut self, model: &mut Model, problem: &Problem, job: &Job, sites: &[Site]) {
        let mut sites_of_mode = vec![Vec::new(); job.modes.len()];
        for (number, site) in sites.iter().enumerate() {
            let demands = problem.demands(job).enumerate();
            let modes: Vec<usize> =
                demands.filter(|(_, demand)| site.meets(demand)).map(|(mode, _)| mode).collect();
            if !modes.is_empty() {
                let here = new_bool(model);
                model.add_clause(modes.iter().map(|&mode| self.modes[mode]).chain([!here]));
                modes.iter().for_each(|&mode| sites_of_mode[mode].push(here));
                self.sites.push((number, here));
            }
        }
        for (&mode, sites) in self.modes.iter().zip(sites_of_mode) {
            model.add_clause(sites.into_iter().chain([!mode]));
        }
        self.site = Some(self.property_of_site(model, |number| number as Length));
        let mut edge =
            |edge: fn(Rect) -> Length| self.property_of_site(model, |number| edge(sites[number].rect));
        let (low, high) = ([edge(|rect| rect.x), edge(|rect| rect.y)], [edge(Rect::right), edge(Rect::top)]);
        (self.low, self.high) = (low, high.map(Term::from));
    }

    /// A variable that equals `value` of the job's site. Its bounds follow the sites that are left.
    pub fn property_of_site(&self, model: &mut Model, value: impl Fn(usize) -> Length) -> Var {
        let mut choices: Vec<(Length, Lit)> =
            self.sites.iter().map(|&(site, here)| (value(site), here)).collect();
        choices.sort_unstable();
        let (least, most) = (choices[0].0, choices[choices.len() - 1].0);
        let var = model.new_int(least, most);
        let groups: Vec<_> = choices.chunk_by(|a, b| a.0 == b.0).collect();
        for (rank, group) in groups.iter().enumerate() {
            let value = group[0].0;
            let next = groups.get(rank + 1).map_or(most + 1, |next| next[0].0);
            for &(_, here) in *group {
                model.add_clause([!here, var.at_least(value)]);
                model.add_clause([!here, var.at_most(value)]);
            }
            let elsewhere = [var.at_most(value - 1), var.at_least(next)];
            model.add_clause(group.iter().map(|&(_, here)| here).chain(elsewhere));
            if next > value + 1 {
                model.add_clause([var.at_most(value), var.at_least(next)]);
            }
        }
        var
    }

    /// Unless the job is reused, its load takes what its mode says, or else what its site does.
    fn time_load(&mut self, model: &mut Model, job: &Job, sites: &[Site]) {
        let mut causes: Vec<(Length, [Lit; 2])> = Vec::new();
        for (mode, &chosen) in job.modes.iter().zip(&self.modes) {
            match (mode.load, self.site) {
                (None, Some(site)) => {
                    let steps =
                        self.sites.chunk_by(|a, b| sites[a.0].load == sites[b.0].load).map(|step| step[0].0);
                    causes.extend(
                        steps.map(|first| (sites[first].load, [chosen, site.at_least(first as Length)])),
                    );
                }
                (load, _) => causes.push((load.unwrap_or(0), [chosen, Lit::TRUE])),
            }
        }
        causes.sort_unstable();
        self.load_time = model.new_int(0, causes.last().map_or(0, |&(time, _)| time));
        let mut shorter = 0;
        for (time, [mode, site]) in causes {
            let takes = self.load_time.at_least(time);
            model.add_clause([self.reused, !mode, !site, takes]);
            if time > shorter {
                model.add_clause([self.load_time.at_most(shorter), takes]);
                model.add_at_most(takes, self.hold + time, self.loaded);
                shorter = time;
            }
        }
        model.add_clause([!self.reused, self.load_time.at_most(0)]);
    }

    /// Whether it needs a port.
    pub fn loads(&self) -> Lit {
        self.load_time.at_least(1)
    }
}

pub(super) fn new_bool(model: &mut Model) -> Lit {
    model.new_int(0, 1).at_least(1)
}

/// `count` literals of which exactly one is true.
fn one_of(model: &mut Model, count: usize) -> Vec<Lit> {
    if count == 1 {
        return vec![Lit::TRUE];
    }
    let number = model.new_int(0, count as Length - 1);
    let choose = |value| {
        let chosen = new_bool(model);
        model.add_clause([!chosen, number.at_least(value)]);
        model.add_clause([!chosen, number.at_most(value)]);
        model.add_clause([chosen, number.at_most(value - 1), number.at_least(value + 1)]);
        chosen
    };
    (0..count as Length).map(choose).collect()
}

/// The far end, at most `limit`, of an interval that begins at `from` and has the size of the chosen mode.
fn extend(
    model: &mut Model,
    from: Var,
    modes: &[Lit],
    sizes: impl Iterator<Item = Length> + Clone,
    limit: Length,
) -> Term {
    let (least, most) = (sizes.clone().min().unwrap_or(0), sizes.clone().max().unwrap_or(0));
    if least == most {
        return from + least;
    }
    let end = model.new_int(0, limit);
    model.add_at_most(Lit::TRUE, from + least, end);
    model.add_at_most(Lit::TRUE, end, from + most);
    modes.iter().zip(sizes).for_each(|(&mode, size)| model.add_at_most(mode, from + size, end));
    end.into()
}
