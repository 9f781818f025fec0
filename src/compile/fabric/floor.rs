//! Where on a chip the jobs may lie: anywhere on a grid, in the given regions, or in a device's partitions.

use indexmap::{IndexMap, IndexSet};

use crate::compile::error::{CompileError, Result};
use crate::model::{Cells, Chip, Design, Device, Partition, Partitions, Rect, Resources, limits};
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
        sites = tight_sites(&sites, &demands, device);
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
    let partitions = partitions(design, chip)?;
    let rects = match &chip.device {
        _ if design.reconfiguration.has_given_regions() => {
            // In a sweep, a grid that is too small for some regions makes do with the others.
            let rects = partitions.given().iter().map(|given| given.partition.rect);
            rects.filter(|&rect| chip.rect().contains(rect)).collect()
        }
        Some(device) => legal_rects(device, &design.reserved)?,
        None => return Ok(None),
    };
    let site = |rect| {
        let Partition { usable, load_cycles, .. } = partitions.at(rect);
        Site { rect, offers: usable, load: load_cycles }
    };
    Ok(Some(rects.into_iter().map(site).collect()))
}

pub(super) fn partitions<'a>(design: &'a Design, chip: &Chip) -> Result<Partitions<'a>> {
    Partitions::new(&design.reconfiguration, chip).map_err(CompileError::Invalid)
}

/// Checks the given regions against a chip that the user named, and warns of what they may not expect there.
pub(in crate::compile) fn check_regions(design: &Design, chip: &Chip) -> Result<()> {
    let partitions = partitions(design, chip)?;
    partitions.check_given(chip, &design.reserved).map_err(CompileError::Invalid)?;
    let regions = partitions.given();
    let is_region = |name: &str| match name.strip_prefix(CHOSEN_PREFIX) {
        Some(number) if regions.is_empty() => number.parse::<usize>().is_ok(),
        _ => regions.iter().any(|region| region.name == name),
    };
    if let Some(name) = design.reconfiguration.cell_paths.keys().find(|name| !is_region(name)) {
        return Err(CompileError::Invalid(format!(
            "`cell_paths` has a path for `{name}`, which is no region"
        )));
    }
    partitions.warnings(design, chip).iter().for_each(|warning| tracing::warn!("{warning}"));
    Ok(())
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

    let mut partitions = Vec::new();
    for (bottom, y) in (0..open.len()).zip(0..) {
        for (first, x) in lefts().enumerate() {
            let mut reach = usize::MAX;
            for (row, height) in open[bottom..].iter().zip(1..) {
                reach = row[first..].iter().take(reach).take_while(|&&is_open| is_open).count();
                let rects = (1..=reach as Cells).map(|steps| Rect { x, y, width: steps * step, height });
                partitions.extend(rects.filter(|&rect| device.written_bounds(rect) == Some(rect)));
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
/// No other is needed: shrinking a rectangle, for all the tasks that share it, lengthens no load (see
/// [`Device::runs`]) and keeps every overlap, order and limit that held before. A site goes only for one that is
/// itself legal, so a cut that ends on the spine or in a hole goes on to the next column that is written.
fn tight_sites(sites: &[Site], demands: &IndexSet<Demand>, device: &Device) -> Vec<Site> {
    let step = device.align;
    let by_rect: IndexMap<Rect, &Site> = sites.iter().map(|site| (site.rect, site)).collect();
    let is_tight = |site: &&Site| {
        let met: Vec<&Demand> = demands.iter().filter(|demand| site.meets(demand)).collect();
        let narrower = Rect { width: site.rect.width - step, ..site.rect };
        let lower = Rect { height: site.rect.height - 1, ..site.rect };
        let smaller =
            [narrower, Rect { x: narrower.x + step, ..narrower }, lower, Rect { y: lower.y + 1, ..lower }];
        let does_as_well = |other: &&Site| met.iter().all(|demand| other.meets(demand));
        let legal = |rect: &Rect| by_rect.get(rect).or_else(|| by_rect.get(&device.written_bounds(*rect)?));
        !met.is_empty() && !smaller.iter().filter_map(legal).any(does_as_well)
    };
    sites.iter().filter(is_tight).copied().collect()
}
