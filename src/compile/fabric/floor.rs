//! Where on a chip the jobs may lie: anywhere on a grid, in the given regions, or in a device's partitions.

use indexmap::{IndexMap, IndexSet};

use crate::compile::error::{CompileError, Result};
use crate::model::{Cells, Chip, Design, Device, GivenRegion, Rect, Resources, limits};
use crate::solver::fabric::{Demand, Floor, Problem, Site};

/// The regions that the solver chooses are numbered after this.
pub(super) const CHOSEN_PREFIX: &str = "rp";

/// The floor for the jobs of `problem`.
pub(super) fn lay(design: &Design, chip: &Chip, problem: &Problem, max_area: Option<Cells>) -> Result<Floor> {
    let Some(mut sites) = all_sites(design, chip)? else {
        let blocked = design.reserved.iter().copied().filter(|area| area.overlaps(chip.rect())).collect();
        return Ok(Floor::Grid { size: [chip.width, chip.height], blocked });
    };
    if let Some(device) = chip.device.as_ref().filter(|_| !design.reconfiguration.has_given_regions()) {
        let demands = problem.jobs.iter().flat_map(|job| problem.demands(job)).collect();
        sites = tight_sites(&sites, &demands, device.align);
    }
    sites.retain(|site| max_area.is_none_or(|most| site.rect.area() <= most));

    let (area, supply) = match &chip.device {
        Some(device) => {
            let cells: IndexSet<(Cells, Cells)> = sites.iter().flat_map(|site| site.rect.cells()).collect();
            let resources = cells.iter().map(|&(x, y)| device.resources(Rect { x, y, width: 1, height: 1 }));
            let usable = resources.sum::<Resources>().with_lut_percent(design.reconfiguration.lut_percent());
            (cells.len() as Cells, usable)
        }
        None => (sites.iter().map(|site| site.rect.area()).sum(), Resources::default()),
    };
    Ok(Floor::Sites { sites, area, supply, max_area: max_area.filter(|&most| most < area) })
}

/// Every rectangle that a task may take, or `None` if any on the grid will do.
pub(super) fn all_sites(design: &Design, chip: &Chip) -> Result<Option<Vec<Site>>> {
    let rects = match &chip.device {
        _ if design.reconfiguration.has_given_regions() => {
            // In a sweep, a grid that is too small for some regions makes do with the others.
            let regions = given_regions(design, chip)?;
            regions.iter().map(|region| region.rect).filter(|&rect| chip.rect().contains(rect)).collect()
        }
        Some(device) => partitions(device, &design.reserved)?,
        None => return Ok(None),
    };
    let site = |rect| match &chip.device {
        Some(device) => {
            let rules = &design.reconfiguration;
            Site { rect, offers: rules.usable(device, rect), load: rules.load_cycles(device, rect) }
        }
        None => Site::plain(rect),
    };
    Ok(Some(rects.into_iter().map(site).collect()))
}

pub(super) fn given_regions(design: &Design, chip: &Chip) -> Result<Vec<GivenRegion>> {
    design.reconfiguration.regions_on(chip).map_err(CompileError::Invalid)
}

/// Checks the given regions against a chip that the user named, and warns of each pblock that is cut to size.
pub(in crate::compile) fn check_regions(design: &Design, chip: &Chip) -> Result<()> {
    let regions = given_regions(design, chip)?;
    for (index, region) in regions.iter().enumerate() {
        if let Some(fault) = fault(region, &regions[..index], design, chip) {
            let (name, chip) = (&region.name, chip.described());
            return Err(CompileError::Invalid(format!("region `{name}` cannot be used on {chip}: {fault}")));
        }
    }
    let is_region = |name: &str| match name.strip_prefix(CHOSEN_PREFIX) {
        Some(number) if regions.is_empty() => number.parse::<usize>().is_ok(),
        _ => regions.iter().any(|region| region.name == name),
    };
    if let Some(name) = design.reconfiguration.cell_paths.keys().find(|name| !is_region(name)) {
        return Err(CompileError::Invalid(format!(
            "`cell_paths` has a path for `{name}`, which is no region"
        )));
    }
    let Some(device) = &chip.device else { return Ok(()) };
    let snapped = &regions[design.reconfiguration.given_regions.len()..];
    for (pblock, GivenRegion { rect, .. }) in design.reconfiguration.pblocks.iter().zip(snapped) {
        if !pblock.lies_within(device, *rect) {
            let kept: Vec<String> = device.site_ranges(*rect).iter().map(ToString::to_string).collect();
            tracing::warn!("{pblock} is no legal partition, and is snapped inward to {}", kept.join(" "));
        }
    }
    Ok(())
}

fn fault(region: &GivenRegion, others: &[GivenRegion], design: &Design, chip: &Chip) -> Option<String> {
    let rect = region.rect;
    if let Some(fault) = chip.device.as_ref().and_then(|device| device.check_partition(rect).err()) {
        Some(fault.to_string())
    } else if !chip.rect().contains(rect) {
        Some("it does not lie within the chip".to_owned())
    } else if let Some(other) = others.iter().find(|other| other.rect.overlaps(rect)) {
        Some(format!("it overlaps region `{}`", other.name))
    } else {
        let Rect { x, y, .. } = design.reserved.iter().find(|area| area.overlaps(rect))?;
        Some(format!("it overlaps the reserved area at x = {x}, y = {y}"))
    }
}

/// All legal partitions off the reserved areas.
fn partitions(device: &Device, reserved: &[Rect]) -> Result<Vec<Rect>> {
    let step = device.align;
    let is_open = |x: Cells, y: Cells| {
        let pair = Rect { x, y, width: step, height: 1 };
        device.check_partition(pair).is_ok() && !reserved.iter().any(|area| area.overlaps(pair))
    };
    let lefts = || (0..device.width()).step_by(step as usize);
    let open: Vec<Vec<bool>> =
        (0..device.height()).map(|y| lefts().map(|x| is_open(x, y)).collect()).collect();

    let mut partitions = Vec::new();
    for (bottom, y) in (0..open.len()).zip(0..) {
        for (first, x) in lefts().enumerate() {
            let mut reach = usize::MAX;
            for (row, height) in open[bottom..].iter().zip(1..) {
                reach = row[first..].iter().take(reach).take_while(|&&is_open| is_open).count();
                partitions.extend((1..=reach as Cells).map(|steps| Rect {
                    x,
                    y,
                    width: steps * step,
                    height,
                }));
            }
            if partitions.len() > limits::PARTITIONS {
                return Err(CompileError::Invalid(format!(
                    "{} has more than the limit of {} legal partitions; \
                     reserve a part of it, or give the regions",
                    device.name,
                    limits::PARTITIONS
                )));
            }
        }
    }
    Ok(partitions)
}

/// The sites that cannot lose a row or a pair of columns on any side and still meet all that they meet.
///
/// No other is needed: shrinking a rectangle, for all the tasks that share it, shortens their loads and keeps
/// every overlap, order and limit that held before.
fn tight_sites(sites: &[Site], demands: &IndexSet<Demand>, step: Cells) -> Vec<Site> {
    let by_rect: IndexMap<Rect, &Site> = sites.iter().map(|site| (site.rect, site)).collect();
    let is_tight = |site: &&Site| {
        let met: Vec<&Demand> = demands.iter().filter(|demand| site.meets(demand)).collect();
        let narrower = Rect { width: site.rect.width - step, ..site.rect };
        let lower = Rect { height: site.rect.height - 1, ..site.rect };
        let smaller =
            [narrower, Rect { x: narrower.x + step, ..narrower }, lower, Rect { y: lower.y + 1, ..lower }];
        let does_as_well = |other: &&Site| met.iter().all(|demand| other.meets(demand));
        !met.is_empty() && !smaller.iter().filter_map(|rect| by_rect.get(rect)).any(does_as_well)
    };
    sites.iter().filter(is_tight).copied().collect()
}
