//! What holds for every design. The readers check the same as they go, since they can point at a line.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use fixedbitset::FixedBitSet;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Design, Footprint, Shape, Task, TaskId};
use crate::model::{Reconfiguration, Rect, Regions, Resource, is_vendor_name, limits};

/// Why a design that was built in code, or deserialized, cannot be scheduled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidDesign(String);

type Checked = Result<(), String>;

impl Design {
    pub(crate) fn validated(self) -> Result<Self, InvalidDesign> {
        check_tasks(&self.tasks)
            .and_then(|()| check_orders(&self.tasks))
            .and_then(|()| check_units(&self))
            .and_then(|()| check_rules(&self.reconfiguration))
            .and_then(|()| check_areas(&self))
            .map(|()| self)
            .map_err(InvalidDesign)
    }
}

fn check_tasks(tasks: &[Task]) -> Checked {
    within("the number of tasks", tasks.len(), 0..=limits::TASKS)?;
    let (mut names, mut cycles, mut bytes) = (HashSet::new(), 0, 0);
    for task in tasks {
        check_task(task).map_err(|cause| format!("task {:?}: {cause}", task.name))?;
        ensure(names.insert(&task.name), || format!("there are two tasks called {:?}", task.name))?;
        (cycles, bytes) = (cycles + task.longest_stay(), bytes + task.output_bytes);
        within("the cycles of all tasks together", cycles, 0..=limits::CYCLES)?;
        within("the output bytes of all tasks together", bytes, 0..=limits::OUTPUT_BYTES)?;
    }
    Ok(())
}

fn check_task(task: &Task) -> Checked {
    [&task.name].into_iter().chain(&task.module).try_for_each(|name| check_name(name))?;
    within("the number of shapes", task.shapes.len(), 0..=limits::SHAPES)?;
    within("`output_bytes`", task.output_bytes, 0..=limits::OUTPUT_BYTES)?;
    for (key, cycle) in [("`release`", task.release), ("`deadline`", task.deadline), ("`start`", task.start)]
    {
        within(key, cycle.unwrap_or(0), 0..=limits::CYCLES)?;
    }
    within("`x`", task.x.unwrap_or(0), 0..=limits::SIDE)?;
    within("`y`", task.y.unwrap_or(0), 0..=limits::SIDE)?;
    ensure(!task.may_be_off_fabric() || task.x.or(task.y).is_none(), || {
        "it is pinned, but may take no cells".to_owned()
    })?;
    task.shapes.iter().try_for_each(check_shape)
}

fn check_units(Design { units, tasks, .. }: &Design) -> Checked {
    within("the number of units", units.len(), 0..=limits::UNITS)?;
    let mut names = HashSet::new();
    for unit in units {
        check_name(&unit.name)?;
        ensure(names.insert(&unit.name), || format!("there are two units called {:?}", unit.name))?;
        within("the count of a unit", unit.count, 1..=limits::TASKS as u64)?;
    }
    let mut used = tasks.iter().flat_map(|task| &task.shapes).flat_map(|shape| shape.uses.indices());
    ensure(used.all(|unit| unit < units.len()), || "a shape uses a unit of another design".to_owned())
}

fn check_shape(shape: &Shape) -> Checked {
    within("`cycles`", shape.cycles, 1..=limits::CYCLES)?;
    within("`reconfig_cycles`", shape.reconfig_cycles.unwrap_or(0), 0..=limits::CYCLES)?;
    match shape.footprint {
        Footprint::Cells { width, height } => check_rect(Rect { x: 0, y: 0, width, height }),
        Footprint::OffFabric => {
            within("`reconfig_cycles` off the fabric", shape.reconfig_cycles.unwrap_or(0), 0..=0)
        }
        Footprint::Resources(needs) => {
            for kind in Resource::ALL {
                within(&format!("the number of {kind}"), needs[kind], 0..=limits::RESOURCES as u64)?;
            }
            within("`lutram`", needs.lutram, 0..=needs.luts)
        }
    }
}

fn check_orders(tasks: &[Task]) -> Checked {
    type Earlier = fn(&Task) -> &[TaskId];
    let orders: [(&str, Earlier); 3] =
        [("after", |task| &task.after), ("right_of", |task| &task.right_of), ("above", |task| &task.above)];
    let (mut written, mut passed_on) = (0, 0);
    for (key, earlier) in orders {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = tasks.iter().map(|_| graph.add_node(())).collect();
        for (task, &later) in tasks.iter().zip(&nodes) {
            let mut seen = HashSet::new();
            let is_sound = earlier(task).iter().all(|id| id.0 < tasks.len() && seen.insert(id));
            ensure(is_sound, || {
                format!("task {:?}: `{key}` names a task twice, or one of another design", task.name)
            })?;
            let mut ordered = earlier(task).iter().flat_map(|id| [task, &tasks[id.0]]);
            ensure(key == "after" || !ordered.any(Task::may_be_off_fabric), || {
                format!("task {:?}: `{key}` orders a task that may take no cells", task.name)
            })?;
            graph.extend_with_edges(earlier(task).iter().map(|id| (nodes[id.0], later)));
        }
        let sorted = toposort(&graph, None).map_err(|cycle| {
            format!("`{key}` has a cycle through task {:?}", tasks[cycle.node_id().index()].name)
        })?;

        // A task of 0 cycles passes its predecessors on, so it stands for many dependencies.
        let mut through = vec![FixedBitSet::new(); tasks.len()];
        for index in
            sorted.into_iter().map(NodeIndex::index).filter(|&index| !earlier(&tasks[index]).is_empty())
        {
            let mut predecessors = FixedBitSet::with_capacity(tasks.len());
            for &TaskId(other) in earlier(&tasks[index]) {
                if tasks[other].shapes.is_empty() {
                    predecessors.union_with(&through[other])
                } else {
                    predecessors.insert(other)
                }
            }
            if tasks[index].shapes.is_empty() {
                through[index] = predecessors
            } else {
                passed_on += predecessors.count_ones(..)
            }
        }
        written += graph.edge_count();
    }
    for edge in tasks.iter().flat_map(|task| &task.carried) {
        ensure(edge.task.0 < tasks.len(), || {
            "a loop-carried edge names a task of another design".to_owned()
        })?;
        within("`distance`", edge.distance, 1..=limits::CYCLES)?;
        written += 1;
    }
    within("the number of dependencies", written.max(passed_on), 0..=limits::DEPENDENCIES)
}

fn check_rules(rules: &Reconfiguration) -> Checked {
    within("`ports`", rules.ports.unwrap_or(1), 1..=limits::TASKS)?;
    within("`clock_mhz`", rules.mhz(), limits::RATES)?;
    within("`port_mb_per_s`", rules.mb_per_s(None), limits::RATES)?;
    within("`region_gap`", rules.region_gap, 0..=limits::DEVICE_COLUMNS as i64)?;
    within("`load_overhead_cycles`", rules.load_overhead_cycles, 0..=limits::CYCLES)?;
    within("`max_lut_percent`", rules.lut_percent(), 1..=100)?;
    let is_contradictory = rules.has_given_regions() && rules.regions == Some(Regions::Free);
    ensure(!is_contradictory, || "the regions are free, but the design gives fixed ones".to_owned())
}

fn check_areas(design: &Design) -> Checked {
    let Reconfiguration { given_regions, pblocks, shell, .. } = &design.reconfiguration;
    within("the number of reserved areas", design.reserved.len(), 0..=limits::RECTANGLES)?;
    within("the number of regions", given_regions.len(), 0..=limits::RECTANGLES)?;
    within("the number of pblocks", pblocks.len().max(shell.reserved.len()), 0..=limits::PBLOCKS)?;
    let mut ranges = pblocks.iter().chain(shell.pblocks()).flat_map(|pblock| &pblock.ranges);
    ensure(ranges.all(|range| is_vendor_name(range.site_name())), || {
        "a pblock has sites of no kind".to_owned()
    })?;
    design
        .reserved
        .iter()
        .try_for_each(|&area| check_rect(area))
        .map_err(|cause| format!("a reserved area: {cause}"))?;

    let mut taken = design.reserved.clone();
    for region in given_regions {
        check_rect(region.rect).map_err(|cause| format!("region {:?}: {cause}", region.name))?;
        let is_apart = taken.iter().all(|other| !other.overlaps(region.rect));
        ensure(is_apart, || format!("region {:?} overlaps another, or a reserved area", region.name))?;
        taken.push(region.rect);
    }
    let mut names = HashSet::new();
    let regions = given_regions.iter().map(|it| (&it.name, it.bitstream_bytes));
    for (name, bytes) in regions.chain(pblocks.iter().map(|it| (&it.name, it.bitstream_bytes))) {
        check_name(name)?;
        ensure(names.insert(name), || format!("there are two regions called {name:?}"))?;
        within("`bitstream_bytes`", bytes.unwrap_or(1), 1..=limits::BITSTREAM_BYTES)?;
    }
    Ok(())
}

fn check_rect(Rect { x, y, width, height }: Rect) -> Checked {
    let sides = [("`x`", x, 0), ("`y`", y, 0), ("`width`", width, 1), ("`height`", height, 1)];
    sides.into_iter().try_for_each(|(key, cells, least)| within(key, cells, least..=limits::SIDE))
}

fn check_name(name: &str) -> Checked {
    within("the bytes in a name", name.len(), 1..=limits::NAME_BYTES)
}

fn within<T: PartialOrd + std::fmt::Display>(what: &str, value: T, range: RangeInclusive<T>) -> Checked {
    ensure(range.contains(&value), || {
        format!("{what} must be from {} to {}, not {value}", range.start(), range.end())
    })
}

fn ensure(holds: bool, cause: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(cause()) }
}
