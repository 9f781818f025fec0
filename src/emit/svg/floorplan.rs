//! The chip from above, with the origin at the bottom left.

use super::canvas::{Area, Canvas};
use crate::emit::chart::Chart;
use crate::emit::critical::Link;
use crate::emit::text::shown;
use crate::model::{Cells, Chip, ColumnKind, Cycles};

/// Each kind of column, with its class and its name in the legend.
pub(super) const COLUMN_KINDS: [(ColumnKind, &str, &str); 6] = [
    (ColumnKind::Logic, "logic", "logic"),
    (ColumnKind::MemoryLogic, "lutram", "logic with LUT RAM"),
    (ColumnKind::BlockRam, "bram", "block RAM"),
    (ColumnKind::Dsp, "dsp", "DSP"),
    (ColumnKind::Static, "static", "I/O, clocks"),
    (ColumnKind::Hole, "paper", "no fabric"),
];

/// A chip at one size, with its top left corner at the origin of the pixels.
pub(super) struct Floorplan<'a> {
    chart: &'a Chart<'a>,
    pub width: f64,
    pub height: f64,
}

impl<'a> Floorplan<'a> {
    /// As large as fits into a square of `side` pixels.
    pub fn new(chart: &'a Chart<'a>, side: f64) -> Self {
        let aspect = aspect(&chart.schedule.chip);
        Self { chart, width: side * aspect.min(1.0), height: side / aspect.max(1.0) }
    }

    /// What never changes: the columns, the reserved areas and the regions.
    pub fn draw_chip(&self, canvas: &mut Canvas) {
        let (chip, regions) = (&self.chart.schedule.chip, &self.chart.schedule.regions);
        let whole = self.area([0, 0, chip.width, chip.height]);
        canvas.rect(whole, "logic");
        for (y, row) in (0..).zip(chip.device.iter().flat_map(|device| &device.rows)) {
            let mut x = 0;
            for run in row.chunk_by(|a, b| a.coarse() == b.coarse()) {
                let style = COLUMN_KINDS
                    .iter()
                    .find(|(kind, ..)| *kind == run[0].coarse() && *kind != ColumnKind::Logic);
                if let Some((_, class, _)) = style {
                    canvas.rect(self.area([x, y, run.len() as Cells, 1]), class);
                }
                x += run.len() as Cells;
            }
            canvas.rect(self.area([0, y, chip.width, 1]), "clock-region");
        }
        for rect in
            self.chart.design.reserved.iter().filter(|rect| rect.x < chip.width && rect.y < chip.height)
        {
            let [width, height] =
                [rect.width.min(chip.width - rect.x), rect.height.min(chip.height - rect.y)];
            canvas.rect(self.area([rect.x, rect.y, width, height]), "reserved");
        }
        canvas.rect(whole, "outline");
        for region in regions {
            let area = self.area([region.x, region.y, region.width, region.height]);
            canvas.rect(area, "region");
            canvas.group(r#"class="region-name""#, |canvas| canvas.label(area, &shown(&region.name)));
        }
    }

    /// The tasks that hold cells in `cycle`.
    pub fn draw_tasks(&self, canvas: &mut Canvas, cycle: Cycles) {
        let tasks = &self.chart.schedule.tasks;
        let area_of = |index: usize| {
            self.area([tasks[index].x, tasks[index].y, tasks[index].width, tasks[index].height])
        };
        for (index, task) in
            tasks.iter().enumerate().filter(|(_, task)| (task.load..task.end).contains(&cycle))
        {
            let area = area_of(index);
            canvas.group("", |canvas| {
                canvas.tooltip(&shown(&task.name));
                canvas.rect(area, &format!("task c{}", self.chart.bars[index].colour));
                if cycle < task.start {
                    canvas.rect(area, if cycle < task.load_end { "loading" } else { "waiting" });
                }
                draw_name(canvas, self.chart, index, area);
            });
        }
        let is_now = |link: &&Link| matches!(link.span(self.chart.schedule), [begin, end] if (begin..end).contains(&cycle));
        if let Some(link) = self.chart.chain.iter().find(is_now) {
            canvas.rect(area_of(link.task()), "critical");
        }
    }

    fn area(&self, cells: [Cells; 4]) -> Area {
        let chip = &self.chart.schedule.chip;
        let [x, y, width, height] = cells.map(|cells| cells as f64);
        let [across, up] = [self.width / chip.width.max(1) as f64, self.height / chip.height.max(1) as f64];
        Area { x: x * across, y: self.height - (y + height) * up, width: width * across, height: height * up }
    }
}

/// Writes a task's name into `area`, or its number if only that fits.
pub(super) fn draw_name(canvas: &mut Canvas, chart: &Chart, task: usize, area: Area) {
    let name = shown(&chart.schedule.tasks[task].name);
    match chart.number(task) {
        Some(number) if !area.holds(&name) => canvas.label(area, &number.to_string()),
        _ => canvas.label(area, &name),
    }
}

/// Width over height as drawn. A long thin chip is stretched until its tasks can be seen.
fn aspect(chip: &Chip) -> f64 {
    /// A clock region is far taller than a column is wide.
    const CLOCK_REGION: f64 = 14.0;
    let row = if chip.device.is_some() { CLOCK_REGION } else { 1.0 };
    (chip.width.max(1) as f64 / (chip.height.max(1) as f64 * row)).clamp(1.0 / 3.0, 3.0)
}
