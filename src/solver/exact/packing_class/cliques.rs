//! G3 and its counterpart: cliques that weigh more than the container holds. Always sound.
//!
//! Boxes that are pairwise apart lie in a row, so their sizes add up (C2). Boxes that pairwise overlap share
//! a point of the axis, so their cross-sections add up. A heavy clique that lacks one edge loses that edge.

use super::dimension::Capacity;
use super::graph::{Conflict, Consistent, Fact, Graph, Relation};
use crate::solver::meter::{Meter, Ticks};
use crate::solver::problem::{Length, PerTask, TaskIdx, WideTaskSet};

/// The search through one edge gives up after this much work. That costs pruning but not correctness, since
/// coordinates are checked before a packing is reported.
const EFFORT: Ticks = 200;

/// Looks at the cliques through a new `edge`, among the edges of its kind.
pub(super) fn limit(graph: &mut Graph, edge: Fact, resource: &Capacity, meter: &mut Meter) -> Consistent {
    let all = graph.tasks();
    let mut cliques = Cliques { graph, relation: edge.relation, weights: &resource.demands, work: 0 };
    let none = WideTaskSet::EMPTY;
    let empty = Clique { members: none, room: resource.capacity, joinable: all, one_short: none };
    let result = cliques.grow(cliques.join(cliques.join(empty, edge.a), edge.b), all);
    meter.charge(cliques.work);
    result
}

#[derive(Clone, Copy)]
struct Clique {
    members: WideTaskSet,
    /// The capacity that the members leave.
    room: Length,
    /// The boxes that have an edge to every member.
    joinable: WideTaskSet,
    /// The boxes that have an edge to all members but one, with which they are free.
    one_short: WideTaskSet,
}

struct Cliques<'a> {
    graph: &'a mut Graph,
    relation: Relation,
    weights: &'a PerTask<Length>,
    work: Ticks,
}

impl Cliques<'_> {
    fn neighbours(&self, task: TaskIdx) -> WideTaskSet {
        self.graph[task].related(self.relation)
    }

    fn join(&self, clique: Clique, task: TaskIdx) -> Clique {
        let neighbours = self.neighbours(task);
        Clique {
            members: clique.members | WideTaskSet::of(task),
            room: clique.room - self.weights[task],
            joinable: clique.joinable & neighbours,
            one_short: (clique.one_short & neighbours) | (clique.joinable & self.graph.free(task)),
        }
    }

    /// Visits `clique` and those that boxes out of `untried` extend it to.
    fn grow(&mut self, clique: Clique, untried: WideTaskSet) -> Consistent {
        if clique.room < 0 {
            return Err(Conflict);
        }
        self.work += 3 + (clique.joinable | clique.one_short).len() as Ticks / 2;
        let weights = self.weights;
        let too_heavy = clique.one_short.filter(|task| weights[task] > clique.room);
        for task in too_heavy.iter() {
            self.graph.fix_all(!self.relation, task, clique.members - self.neighbours(task))?;
        }

        // A larger clique matters only if it is too heavy with one more box, which stays outside it.
        let mut candidates = clique.joinable & untried;
        let outsiders = (clique.one_short - too_heavy) | (clique.joinable - untried);
        let mut heaviest_outsider = outsiders.iter().map(|task| weights[task]).max().unwrap_or(0);
        let mut within_reach: Length = candidates.iter().map(|task| weights[task]).sum();
        while within_reach + heaviest_outsider > clique.room
            && self.work < EFFORT
            && let Some(task) = candidates.pop()
        {
            self.grow(self.join(clique, task), candidates)?;
            within_reach -= weights[task];
            heaviest_outsider = heaviest_outsider.max(weights[task]);
        }
        Ok(())
    }
}
