//! The rectangles that tasks may take: the given regions, or a device's legal partitions.

use indexmap::{IndexMap, IndexSet};

use crate::compile::error::{CompileError, Result};
use crate::compile::regions::partitions;
use crate::model::{Cells, Chip, Design, Device, Partition, Rect, Resources, limits};
use crate::solver::problem::{Demand, Floor, Problem, Site, Sites};
use crate::solver::{Clock, Meter, OutOfTime};

pub(super) fn of_sites(design: &Design, chip: &Chip, mut list: Vec<Site>, max_area: Option<Cells>) -> Floor {
    list.retain(|site| max_area.is_none_or(|most| site.rect.area() <= most));
    list.sort_by_key(|site| (site.load, site.rect));
    let rules = &design.reconfiguration;
    let (area, supply, interlock) = match chip.device.as_deref().filter(|_| !rules.has_given_regions()) {
        Some(device) => {
            // Of the sites with one corner and one height, the widest covers the others.
            let mut widest: Vec<Rect> = list.iter().map(|site| site.rect).collect();
            widest.sort_unstable_by_key(|rect| (rect.x, rect.y, rect.height, -rect.width));
            widest.dedup_by_key(|rect| (rect.x, rect.y, rect.height));
            let cells: IndexSet<(Cells, Cells)> = widest.into_iter().flat_map(Rect::cells).collect();
            let resources = cells.iter().map(|&(x, y)| device.resources(Rect { x, y, width: 1, height: 1 }));
            (cells.len() as Cells, resources.sum::<Resources>().with_lut_percent(rules.lut_percent()), false)
        }
        None => {
            let overlaps_earlier =
                |index: usize| list[..index].iter().any(|it| it.rect.overlaps(list[index].rect));
            let (area, supply) =
                (list.iter().map(|site| site.rect.area()), list.iter().map(|site| site.offers));
            (area.sum(), supply.sum(), (0..list.len()).any(overlaps_earlier))
        }
    };
    let max_area = max_area.filter(|&most| most < area);
    Floor::Sites(Sites { list: list.into(), area, supply, max_area, interlock })
}

/// Every rectangle that a task may take, or `None` if any on the grid will do.
pub(super) fn all_sites(design: &Design, chip: &Chip) -> Result<Option<Vec<Site>>> {
    let partitions = partitions(design, chip)?;
    let rects = match &chip.device {
        _ if design.reconfiguration.has_given_regions() => {
            let rects = partitions.given().iter().map(|given| given.partition.rect);
            rects.filter(|&rect| chip.rect().contains(rect)).collect()
        }
        Some(device) => legal_rects(device, &design.reserved)?,
        None => return Ok(None),
    };
    Ok(Some(rects.into_iter().map(|rect| site(partitions.at(rect))).collect()))
}

pub(super) fn site(Partition { rect, solid_width, usable, load_cycles, .. }: Partition) -> Site {
    Site { rect, solid_width, offers: usable, load: load_cycles }
}

/// All legal partitions off the reserved areas.
fn legal_rects(device: &Device, reserved: &[Rect]) -> Result<Vec<Rect>> {
    let step = device.align;
    let is_open = |x: Cells, y: Cells| {
        let pair = Rect { x, y, width: step, height: 1 };
        device.check_span(pair).is_ok() && !reserved.iter().any(|area| area.overlaps(pair))
    };
    let lefts = || (0..device.width()).step_by(step as usize);
    let open: Vec<Vec<bool>> =
        (0..device.height()).map(|y| lefts().map(|x| is_open(x, y)).collect()).collect();

    let mut rects = Vec::new();
    for (bottom, y) in (0..open.len()).zip(0..) {
        for (first, x) in lefts().enumerate() {
            let mut reach = usize::MAX;
            for (row, height) in open[bottom..].iter().zip(1..) {
                reach = row[first..].iter().take(reach).take_while(|&&is_open| is_open).count();
                let spans = (1..=reach as Cells).map(|steps| Rect { x, y, width: steps * step, height });
                rects.extend(spans.filter(|&rect| device.written_bounds(rect) == Some(rect)));
            }
            if rects.len() > limits::PARTITIONS {
                return Err(CompileError::Invalid(format!(
                    "{} has more than the limit of {} legal partitions; reserve a part of it, or give the regions",
                    device.name,
                    limits::PARTITIONS
                )));
            }
        }
    }
    Ok(rects)
}

/// A device's sites that cannot lose a row or a pair of columns on any side and still meet all that they meet.
///
/// No other is needed: shrinking a rectangle, for all the tasks that share it, lengthens no load (see
/// [`Device::runs`]) and keeps every overlap, order and limit that held before. A site goes only for one that is
/// itself legal, so a cut that ends on the spine or in a hole goes on to the next column that is written.
pub(super) fn tight_sites(
    design: &Design,
    chip: &Chip,
    problem: &Problem,
    clock: &Clock,
) -> Result<Result<Vec<Site>, OutOfTime>> {
    let (device, partitions) =
        (chip.device.as_deref().expect("only a device has partitions"), partitions(design, chip)?);
    let demands: IndexSet<Demand> = problem.task_ids().flat_map(|task| problem.demands(task)).collect();
    let rects = legal_rects(device, &design.reserved)?;
    let (mut meter, mut sites) = (Meter::new(u64::MAX, clock), IndexMap::new());
    for rect in rects {
        if meter.check(rect.area() as usize).is_err() {
            return Ok(Err(OutOfTime));
        }
        sites.insert(rect, site(partitions.at(rect)));
    }
    let is_tight = |site: &Site| {
        let narrower = Rect { width: site.rect.width - device.align, ..site.rect };
        let lower = Rect { height: site.rect.height - 1, ..site.rect };
        let smaller = [
            narrower,
            Rect { x: narrower.x + device.align, ..narrower },
            lower,
            Rect { y: lower.y + 1, ..lower },
        ];
        let legal = |rect: &Rect| sites.get(rect).or_else(|| sites.get(&device.written_bounds(*rect)?));
        let loses_a_demand =
            |other: &Site| demands.iter().any(|demand| site.meets(demand) && !other.meets(demand));
        smaller.iter().filter_map(legal).all(loses_a_demand)
            && demands.iter().any(|demand| site.meets(demand))
    };
    let keep =
        |&site: &Site| meter.check(demands.len()).map(|()| is_tight(&site).then_some(site)).transpose();
    Ok(sites.values().filter_map(keep).collect())
}
