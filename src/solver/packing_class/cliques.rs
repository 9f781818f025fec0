//! G3 and its counterpart: cliques that weigh more than the container holds. Always sound.
//!
//! Boxes that are pairwise apart lie in a row, so their sizes add up (C2). Boxes that pairwise overlap share
//! a point of the axis, so their cross-sections add up. A heavy clique that lacks one edge loses that edge.

use super::graph::{Conflict, Consistent, Fact, Graph, Relation};
use super::problem::Resource;
use super::set::Set;
use crate::solver::portfolio::{Length, Meter, Ticks};

/// The search through one edge gives up after this much work. That costs pruning but not correctness, since
/// coordinates are checked before a packing is reported.
const EFFORT: Ticks = 200;

/// Looks at the cliques through a new `edge`, among the edges of its kind.
pub(super) fn limit(graph: &mut Graph, edge: Fact, resource: &Resource, meter: &mut Meter) -> Consistent {
    let all = graph.boxes();
    let mut cliques = Cliques { graph, relation: edge.relation, weights: &resource.demands, work: 0 };
    let empty = Clique { members: Set::EMPTY, room: resource.capacity, joinable: all, one_short: Set::EMPTY };
    let result = cliques.grow(cliques.join(cliques.join(empty, edge.a), edge.b), all);
    meter.charge(cliques.work);
    result
}

#[derive(Clone, Copy)]
struct Clique {
    members: Set,
    /// The capacity that the members leave.
    room: Length,
    /// The boxes that have an edge to every member.
    joinable: Set,
    /// The boxes that have an edge to all members but one, with which they are free.
    one_short: Set,
}

struct Cliques<'a> {
    graph: &'a mut Graph,
    relation: Relation,
    weights: &'a [Length],
    work: Ticks,
}

impl Cliques<'_> {
    fn neighbours(&self, item: usize) -> Set {
        self.graph[item].related(self.relation)
    }

    fn join(&self, clique: Clique, item: usize) -> Clique {
        let neighbours = self.neighbours(item);
        Clique {
            members: clique.members | Set::of(item),
            room: clique.room - self.weights[item],
            joinable: clique.joinable & neighbours,
            one_short: (clique.one_short & neighbours) | (clique.joinable & self.graph.free(item)),
        }
    }

    /// Visits `clique` and those that boxes out of `untried` extend it to.
    fn grow(&mut self, clique: Clique, untried: Set) -> Consistent {
        if clique.room < 0 {
            return Err(Conflict);
        }
        self.work += 3 + (clique.joinable | clique.one_short).len() as Ticks / 2;
        let weights = self.weights;
        let too_heavy = clique.one_short.filter(|item| weights[item] > clique.room);
        for item in too_heavy.iter() {
            self.graph.fix_all(!self.relation, item, clique.members - self.neighbours(item))?;
        }

        // A larger clique matters only if it is too heavy with one more box, which stays outside it.
        let mut candidates = clique.joinable & untried;
        let outsiders = (clique.one_short - too_heavy) | (clique.joinable - untried);
        let mut heaviest_outsider = outsiders.iter().map(|item| weights[item]).max().unwrap_or(0);
        let mut within_reach: Length = candidates.iter().map(|item| weights[item]).sum();
        while within_reach + heaviest_outsider > clique.room
            && self.work < EFFORT
            && let Some(item) = candidates.pop()
        {
            self.grow(self.join(clique, item), candidates)?;
            within_reach -= weights[item];
            heaviest_outsider = heaviest_outsider.max(weights[item]);
        }
        Ok(())
    }
}
