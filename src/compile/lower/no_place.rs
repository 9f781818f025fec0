//! Why no shape of a task has a place, whatever the other tasks do.

use super::floor;
use crate::model::{Chip, Design, Footprint, Regions, Resource, Resources, Shape, Task};
use crate::solver::problem::{Demand, Site, Window};

pub(super) fn no_place(design: &Design, task: &Task, chip: &Chip) -> String {
    let (sites, chip_name) = (floor::all_sites(design, chip).ok().flatten(), chip.described());
    let obstacle = |shape| shortage(design, chip, sites.as_deref(), shape);
    let Some(mut causes) = task.shapes.iter().map(obstacle).collect::<Option<Vec<_>>>() else {
        let has_orders = design.tasks.iter().any(|task| !task.right_of.is_empty() || !task.above.is_empty());
        let limits = [
            (task.x.or(task.y).is_some(), " at its pinned position"),
            (!design.reserved.is_empty(), " off the reserved areas"),
            (has_orders, " that leaves room for the tasks before and after it in `right_of` and `above`"),
        ];
        let limits: Vec<&str> =
            limits.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect();
        return format!("{} has no place on {chip_name}{}", task.subject(), limits.join(" and"));
    };
    causes.dedup();
    let alternatives = if task.shapes.len() > 1 { " in any of its shapes" } else { "" };
    format!("{} fits nowhere on {chip_name}{alternatives}: it {}", task.subject(), causes.join("; or it "))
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
            let (needs, windows) = (Resources::default(), [Window::OPEN; 2]);
            let demand = Demand { size: [width, height], needs, windows, exact };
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
