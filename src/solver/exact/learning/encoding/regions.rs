//! Fixed regions, and the limit on the cells that are ever used.

use std::collections::BTreeMap;

use super::{Encoding, condition};
use crate::solver::exact::learning::core::{Lit, Model, Sum, Var};
use crate::solver::problem::{Length, PLANE, PerSite, T, TaskIdx};

/// Up to this many tasks, clauses over triples pay.
pub(super) const FEW_TASKS: usize = 40;

impl Encoding {
    /// Two tasks lie apart on the chip, or take turns in one region.
    pub(super) fn fix_regions(&mut self, model: &mut Model) {
        let count = self.tasks.len();
        self.same_region = vec![vec![!Lit::TRUE; count].into(); count].into();
        for (a, b) in TaskIdx::pairs(count) {
            let Some(off_fabric) = self.off_fabric(a, b) else { continue };
            let in_turn: Vec<_> = self
                .meetings(model, a, b)
                .map(|passes| self.either_order(model, T, [a, b], passes))
                .collect();
            let sites = self.tasks[a].site.zip(self.tasks[b].site);
            let apart = match sites.filter(|_| self.problem.floor.interlocks()) {
                Some((one, other)) => {
                    [(one, other), (other, one)].map(|(a, b)| condition(model, a + 1, b + 0)).into()
                }
                None => PLANE.map(|axis| self.either_order(model, axis, [a, b], 0)).concat(),
            };
            let same = model.new_bool();
            (self.same_region[a][b], self.same_region[b][a]) = (same, same);
            self.coincide(model, same, a, b);
            in_turn.into_iter().for_each(|[first, second]| model.add_clause([!same, first, second]));
            apart.iter().chain(&off_fabric).for_each(|&side| model.add_clause([!same, !side]));
            model.add_clause(apart.into_iter().chain(off_fabric).chain([same]));
        }
        // Redundant: sharing a region is transitive.
        let same = &self.same_region;
        for (a, b) in TaskIdx::pairs(count).filter(|_| count <= FEW_TASKS) {
            for link in same.keys().filter(|&link| link != a && link != b) {
                model.add_clause([!same[a][link], !same[link][b], same[a][b]]);
            }
        }
    }

    pub(super) fn limit_area(&self, model: &mut Model) {
        let floor = &self.problem.floor;
        if self.problem.rules.fixed_regions && !floor.is_grid() && !floor.interlocks() {
            self.count_regions(model);
        } else if let Some(max_area) = floor.max_area() {
            self.count_cells(model, max_area);
        }
    }

    /// All regions together fit the floor. Each is counted for the first task in it.
    fn count_regions(&self, model: &mut Model) {
        let (problem, same) = (&self.problem, &self.same_region);
        let mut order: Vec<TaskIdx> =
            problem.task_ids().filter(|&task| self.tasks[task].site.is_some()).collect();
        order.sort_by_key(|&task| -problem.least(task, |shape| problem.shapes[shape].least_load));
        let count = |(rank, &task): (usize, &TaskIdx)| {
            let is_first = model.new_bool();
            model.add_clause(
                order[..rank]
                    .iter()
                    .map(|&other| same[other][task])
                    .chain([is_first, !self.tasks[task].on_fabric]),
            );
            order[..rank].iter().for_each(|&other| model.add_clause([!same[other][task], !is_first]));
            let area =
                self.tasks[task].property_of_site(model, |site| problem.floor.sites()[site].rect.area());
            let counted = model.new_int(0, model.max(area));
            model.add_at_most(is_first, area, counted);
            counted
        };
        let terms = order.iter().enumerate().map(count).collect();
        model.add_propagator(Sum { terms, capacity: problem.floor.area() });
    }

    /// Where rectangles may overlap in part, each cell is counted if any task ever holds it.
    fn count_cells(&self, model: &mut Model, capacity: Length) {
        let sites = self.problem.floor.sites();
        let used: PerSite<Lit> = sites.iter().map(|_| model.new_bool()).collect();
        for task in &self.tasks {
            task.sites
                .iter()
                .for_each(|&(site, here)| model.add_clause([!here, !task.on_fabric, used[site]]));
        }
        let mut cells: BTreeMap<(Length, Length), Var> = BTreeMap::new();
        for (site, used) in sites.iter().zip(used) {
            for cell in site.rect.cells() {
                let cell = *cells.entry(cell).or_insert_with(|| model.new_int(0, 1));
                model.add_clause([!used, cell.at_least(1)]);
            }
        }
        model.add_propagator(Sum { terms: cells.into_values().collect(), capacity });
    }
}
