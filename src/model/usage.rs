//! What a schedule's modules need of a device, and how full that makes its regions.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Design, Footprint, Partitions, Rect, Resources, Schedule};

/// Empty on a grid. A footprint in cells states no needs, and is left out.
#[derive(Default)]
pub(crate) struct Usage {
    /// One for each module and each of its sizes that a task takes, in the order of the tasks.
    pub modules: Vec<ModuleNeeds>,
    /// One for each of the schedule's regions.
    pub regions: Vec<RegionUsage>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a module, as an object with its `name` and `needs`")]
pub(crate) struct ModuleNeeds {
    /// A task without a module stands under its own name.
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shape: Option<usize>,
    pub needs: Resources,
}

pub(crate) struct RegionUsage {
    /// With no routing headroom set aside.
    pub offers: Resources,
    /// Of each resource, the most that any of its modules needs.
    pub needs: Resources,
}

impl Usage {
    pub fn new(design: &Design, schedule: &Schedule) -> Self {
        let partitions = Partitions::new(&design.reconfiguration, &schedule.chip);
        let (Some(_), Ok(partitions)) = (&schedule.chip.device, partitions) else { return Self::default() };
        let mut modules = IndexMap::new();
        let mut most: FxHashMap<Rect, Resources> = FxHashMap::default();
        for (task, at) in schedule.tasks.iter().enumerate() {
            let footprint = schedule.shape_of(design, task).map(|shape| shape.footprint);
            let Some(Footprint::Resources(needs)) = footprint else { continue };
            modules.entry((at.module.as_ref().unwrap_or(&at.name), needs)).or_insert(at.shape);
            let most = most.entry(at.rect()).or_default();
            *most = Resources::from_fn(|resource| most[resource].max(needs[resource]));
        }
        let module =
            |((name, needs), shape): ((&String, _), _)| ModuleNeeds { name: name.clone(), shape, needs };
        let region = |rect: Rect| RegionUsage {
            offers: partitions.at(rect).resources,
            needs: most.get(&rect).copied().unwrap_or_default(),
        };
        Self {
            modules: modules.into_iter().map(module).collect(),
            regions: schedule.regions.iter().map(|listed| region(listed.rect())).collect(),
        }
    }
}
