//! A schedule of an earlier version of the design, as the input of the solver's repair.

use rustc_hash::FxHashMap;

use super::{Lowering, floor, reasons};
use crate::compile::chip_search::NEVER;
use crate::compile::regions::partitions;
use crate::model::{Chip, Placement, Rect, Schedule, TaskId, limits};
use crate::solver::problem::{Floor, Problem, Slot, Solution};
use crate::solver::{Budget, Solver, presolve, repair};

/// About a fifth of a second.
const TICKS_IN_OLD_REGIONS: u64 = 20_000_000;

impl Lowering<'_> {
    /// A schedule on `chip` that is like `earlier`, or faster in the same regions. It is yet to be verified.
    pub fn repair(&self, earlier: &Schedule, chip: &Chip, budget: &mut Budget) -> Option<Schedule> {
        reasons::at_a_glance(self, chip, NEVER).is_none().then_some(())?;
        let is_sane = |at: &&Placement| {
            [at.x, at.y, at.width, at.height].iter().all(|cells| (0..=limits::SIDE).contains(cells))
                && at.rect().area() > 0
        };
        let by_name: FxHashMap<&str, &Placement> =
            earlier.tasks.iter().filter(is_sane).map(|at| (&*at.name, at)).collect();
        let mut problem = self.problem(chip, None, NEVER, &budget.clock).ok()?.ok()?;
        // The search leaves out the partitions that are larger than any task needs, and an old region may be one.
        if let Floor::Sites(sites) = &mut problem.floor
            && !self.design.reconfiguration.has_given_regions()
        {
            let partitions = partitions(self.design, chip).ok()?;
            let mut rects: Vec<Rect> = by_name.values().map(|at| at.rect()).collect();
            rects.sort_unstable();
            rects.dedup();
            rects.retain(|&rect| {
                partitions.check(rect).is_ok() && !self.design.reserved.iter().any(|it| it.overlaps(rect))
            });
            sites.list.extend(rects.into_iter().map(|rect| floor::site(partitions.at(rect))));
        }
        problem.horizon = problem.sufficient_horizon();
        let problem = budget.pay_for(|meter| presolve(problem, meter)).ok()?.ok()?;
        let slot = |(task, &TaskId(index))| {
            let at @ &&Placement { load, start, .. } = by_name.get(&*self.design.tasks[index].name)?;
            let same = problem.shapes_of(task).find(|&it| Some(problem.shapes[it].number) == at.shape);
            let shape = same.or(problem.shapes_of(task).next())?;
            Some(Slot { shape, rect: at.rect(), load, start, ..Slot::default() })
        };
        let slots = self.tasks.iter_enumerated().map(slot).collect();
        let solution = budget.pay_for(|meter| repair(&problem, &slots, meter))?;
        self.faster_in_its_regions(&problem, &solution, chip, budget)
            .or_else(|| Some(self.schedule(&problem, &solution, None, chip)))
    }

    /// The search that follows takes only better schedules, so it then changes the floorplan only for a gain.
    fn faster_in_its_regions(
        &self,
        problem: &Problem,
        solution: &Solution,
        chip: &Chip,
        budget: &mut Budget,
    ) -> Option<Schedule> {
        let mut problem = Problem { horizon: solution.length - 1, ..problem.clone() };
        let regions = solution.demands(&problem);
        let Floor::Sites(sites) = &mut problem.floor else { return None };
        sites.list.retain(|site| regions.contains_key(&site.rect));
        sites.list.sort_by_key(|site| (site.load, site.rect));
        sites.list.dedup();
        let mut solver = Solver::new(problem, self.least_latency(), &self.settings, budget).ok()?;
        solver.run_for(TICKS_IN_OLD_REGIONS, budget);
        Some(self.schedule(solver.problem(), solver.best()?, None, chip))
    }
}
