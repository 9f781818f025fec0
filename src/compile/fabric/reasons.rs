//! Why jobs do not fit, in the names and numbers of the design.

use super::translation::Translation;
use super::{floor, jobs};
use crate::compile::boxes::list;
use crate::compile::error::Result;
use crate::model::{Cells, Chip, Cycles, Design, Footprint, Regions, Resource, Resources, Shape};
use crate::solver::fabric::{Argument, Demand, Site, Window};

/// Why no shape of a task has a place, whatever the other tasks do.
pub(super) fn no_room(design: &Design, task: usize, chip: &Chip, max_area: Option<Cells>) -> Result<String> {
    let (task, sites) = (&design.tasks[task], floor::all_sites(design, chip)?);
    let chip_name = chip.described();
    let obstacle = |shape| shortage(design, chip, sites.as_deref(), shape);
    let Some(mut causes) = task.shapes.iter().map(obstacle).collect::<Option<Vec<_>>>() else {
        let limits = [
            (task.x.or(task.y).is_some(), "at its pinned position".to_owned()),
            (!design.reserved.is_empty(), "off the reserved areas".to_owned()),
            (max_area.is_some(), format!("of at most {} cells", max_area.unwrap_or(0))),
        ];
        let limits: Vec<String> =
            limits.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect();
        let limits =
            if limits.is_empty() { "that its orders allow".to_owned() } else { limits.join(" and ") };
        return Ok(format!("{} has no place on {chip_name} {limits}", task.subject()));
    };
    causes.dedup();
    let alternatives = if task.shapes.len() > 1 { " in any of its shapes" } else { "" };
    Ok(format!(
        "{} fits nowhere on {chip_name}{alternatives}: it {}",
        task.subject(),
        causes.join("; or it ")
    ))
}

pub(super) fn no_room_in_order(design: &Design, task: usize, chip: &Chip) -> String {
    let (subject, chip_name) = (design.tasks[task].subject(), chip.described());
    format!(
        "{subject} has no place on {chip_name} that leaves room \
         for the tasks before and after it in `right_of` and `above`"
    )
}

/// What `shape` lacks in every one of the `sites`, or on a bare grid, if anything.
fn shortage(design: &Design, chip: &Chip, sites: Option<&[Site]>, shape: &Shape) -> Option<String> {
    let rules = &design.reconfiguration;
    let place = if rules.has_given_regions() { "given region" } else { "legal partition" };
    let exact = rules.rules(chip).regions == Regions::Free;
    match (shape.footprint, &chip.device, sites) {
        (Footprint::Resources(needs), Some(device), Some(sites)) => {
            if let Some((cap, kind)) = device.cap.and_then(|cap| Some((cap, needs.short_in(cap).next()?))) {
                return Some(format!(
                    "needs {} {kind}, but the part allows {} in all",
                    needs[kind], cap[kind]
                ));
            }
            let is_free = !design.reserved.is_empty() && !rules.has_given_regions();
            let place = format!("{place}{}", if is_free { " off the reserved areas" } else { "" });
            short_resource(needs, sites, &place, rules.lut_percent())
        }
        (Footprint::Resources(_), ..) => Some("states resources, which a grid does not have".to_owned()),
        (Footprint::Cells { width, height }, _, Some(sites)) => {
            let demand = Demand {
                size: jobs::mode(shape).size,
                needs: Resources::default(),
                windows: [Window::OPEN; 2],
                exact,
            };
            let size = if exact { "of that size" } else { "that large" };
            let fits = sites.iter().any(|site| site.meets(&demand));
            (!fits).then(|| format!("is {width}x{height}, and there is no {place} {size}"))
        }
        (Footprint::Cells { width, height }, _, None) => (width > chip.width || height > chip.height)
            .then(|| format!("is {width}x{height} and exceeds the chip")),
    }
}

/// The resource of which no site has enough, or else the first that is short where the ones before suffice.
fn short_resource(needs: Resources, sites: &[Site], place: &str, lut_percent: u64) -> Option<String> {
    let most = |sites: &[Site], kind: Resource| sites.iter().map(|site| site.offers[kind]).max().unwrap_or(0);
    let describe = |kind: Resource, sites: &[Site], among: String| {
        let headroom = if kind == Resource::Luts && lut_percent < 100 {
            format!(" at `max_lut_percent = {lut_percent}`")
        } else {
            String::new()
        };
        format!(
            "needs {} {kind}, but no {place}{among} offers more than {}{headroom}",
            needs[kind],
            most(sites, kind)
        )
    };
    if sites.is_empty() {
        return Some(format!("needs a {place}, and there is none"));
    }
    if let Some(kind) = Resource::ALL.into_iter().find(|&kind| needs[kind] > most(sites, kind)) {
        return Some(describe(kind, sites, String::new()));
    }
    let (mut sites, mut met) = (sites.to_vec(), Vec::new());
    for kind in Resource::ALL.into_iter().filter(|&kind| needs[kind] > 0) {
        if needs[kind] > most(&sites, kind) {
            return Some(describe(kind, &sites, format!(" with its {}", met.join(" and "))));
        }
        sites.retain(|site| site.offers[kind] >= needs[kind]);
        met.push(format!("{} {kind}", needs[kind]));
    }
    None
}

/// The solver's `argument` that no schedule meets the latency `limit`, or without one that there is none.
pub(super) fn from_argument(translation: &Translation, argument: &Argument, limit: Option<Cycles>) -> String {
    let Translation { fabric, chip, problem, .. } = translation;
    let chip_name = chip.described();
    let time = match limit {
        Some(limit) => format!("within a latency of {limit}"),
        None => "within their pins, orders and deadlines".to_owned(),
    };
    match argument {
        Argument::Chain { jobs, end } => {
            let tasks: Vec<usize> = jobs.iter().map(|&job| fabric.jobs.tasks[job]).collect();
            let subject = if tasks.len() == 1 { "task" } else { "the chain" };
            let names = list(fabric.design, &tasks, " -> ");
            let obstacle = match limit {
                Some(limit) => format!("the latency is limited to {limit}"),
                None => "a deadline or a pinned start needs it sooner".to_owned(),
            };
            format!(
                "with the loads that it must wait for, {subject} {names} cannot end before cycle {end}, \
                 but {obstacle}"
            )
        }
        Argument::Ports { cycles } => format!(
            "the loads that no reuse can avoid take {cycles} cycles, and with `ports = {}` \
             they leave the tasks no time to run {time}",
            problem.ports.unwrap_or(0)
        ),
        Argument::Room => {
            format!("the tasks cannot all be on {chip_name} at once, and cannot take their turns {time}")
        }
        Argument::Exhausted => {
            let regions = if problem.fixed_regions { " in fixed regions" } else { "" };
            format!(
                "an exhaustive search found no way to load and run the tasks{regions} on {chip_name} {time}"
            )
        }
    }
}
