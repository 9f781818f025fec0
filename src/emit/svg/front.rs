//! The picture of a Pareto front: latency or period over chip size, as a staircase. Whatever lies on it or above it
//! can be had.

use super::canvas::{Area, Canvas, text_width};
use super::scale::Scale;
use super::{MARGIN, document, draw_heading};
use crate::emit::time::Clock;
use crate::emit::{RenderOptions, wording};
use crate::model::{Design, Front, Point, Schedule};

/// The classes of the two fronts.
const ORDERED: &str = "ordered";
const UNORDERED: &str = "unordered";

pub(in crate::emit) fn front(design: &Design, front: &Front, options: &RenderOptions) -> String {
    let [width, height] = [760.0, 500.0];
    let mut canvas = Canvas::default();
    let headline = wording::front_headline(&design.name, front);
    let top = draw_heading(&mut canvas, &headline, &wording::front_summary(design, front));
    let area = Area { x: MARGIN, y: top, width: width - 2.0 * MARGIN, height: height - top - MARGIN };
    Staircases::new(design, front, options, area).draw(&mut canvas);
    document(&headline, [width, height], canvas)
}

pub(super) struct Staircases<'a> {
    front: &'a Front,
    unordered: Option<&'a Front>,
    area: Area,
    plot: Area,
    /// Whether every chip is a square grid, so that its side can stand for its size.
    by_side: bool,
    size: Scale,
    cost: Scale,
    clock: Option<Clock>,
}

impl<'a> Staircases<'a> {
    pub fn new(design: &Design, front: &'a Front, options: &'a RenderOptions, area: Area) -> Self {
        let unordered = options.unordered_front.as_ref();
        let points = || front.points.iter().chain(unordered.iter().flat_map(|front| &front.points));
        let by_side = points()
            .map(|point| &point.schedule.chip)
            .all(|chip| chip.device.is_none() && chip.width == chip.height);
        let plot =
            Area { x: area.x + 76.0, y: area.y + 26.0, width: area.width - 84.0, height: area.height - 66.0 };
        let sizes = padded(points().map(|point| size(point, by_side)));
        let costs = padded(points().flat_map(|point| [point.schedule.cost(), lowest_cost(point)]));
        let (size, cost) =
            (Scale::new(sizes, [plot.x, plot.right()]), Scale::new(costs, [plot.bottom(), plot.y]));
        Self { front, unordered, area, plot, by_side, size, cost, clock: Clock::of(design) }
    }

    /// Each point is a group with a `data-point`, which counts through the front and then the unordered one.
    pub fn draw(&self, canvas: &mut Canvas) {
        self.draw_axes(canvas);
        let mut series = vec![(self.front, ORDERED)];
        series.extend(self.unordered.map(|front| (front, UNORDERED)));
        self.draw_key(canvas, &series);
        for (front, class) in series.iter().rev() {
            canvas.line(self.steps(front), &format!("stairs {class}"));
        }
        let points =
            series.iter().flat_map(|&(front, class)| front.points.iter().map(move |point| (point, class)));
        let points: Vec<_> = points.collect();
        // Where both fronts have a point, the main one's lies on top.
        for (index, &(point, class)) in points.iter().enumerate().rev() {
            canvas.group(&format!(r#"class="point" data-point="{index}""#), |canvas| {
                self.draw_point(canvas, point, class)
            });
        }
        self.draw_labels(canvas, &points);
    }

    fn draw_axes(&self, canvas: &mut Canvas) {
        let plot = self.plot;
        for (x, label) in self.size.ticks(60.0) {
            canvas.line([[x, plot.y], [x, plot.bottom()]], "grid");
            canvas.text([x, plot.bottom() + 12.0], &label, "note middle");
        }
        for (y, label) in self.cost.cycle_ticks(32.0, self.clock) {
            canvas.line([[plot.x, y], [plot.right(), y]], "grid");
            canvas.text([plot.x - 6.0, y], &label, "note end");
        }
        canvas.line([[plot.x, plot.y], [plot.x, plot.bottom()], [plot.right(), plot.bottom()]], "axis");
        let any = |is: fn(&Schedule) -> bool| self.front.points.iter().any(|point| is(&point.schedule));
        let size = match any(|it| it.chip.device.is_some()) {
            true => "LUTs in the cells used",
            false if self.by_side => "side of the chip, in cells",
            false => "area, in cells",
        };
        let cost = if any(|it| it.period.is_some()) { "period" } else { "latency" };
        let unit = if self.clock.is_some() { "" } else { ", in cycles" };
        canvas.text([plot.centre()[0], self.area.bottom() - 8.0], size, "middle");
        canvas.upright_text([self.area.x + 8.0, plot.centre()[1]], &format!("{cost}{unit}"), "middle");
    }

    fn draw_key(&self, canvas: &mut Canvas, series: &[(&Front, &str)]) {
        let [mut x, y] = [self.plot.x, self.area.y + 8.0];
        if self.unordered.is_some() {
            for (class, label) in [(ORDERED, "with the order"), (UNORDERED, "without the order")] {
                canvas.line([[x, y], [x + 26.0, y]], &format!("stairs {class}"));
                canvas.text([x + 32.0, y], label, "note");
                x += 44.0 + text_width(label);
            }
        }
        if series.iter().flat_map(|(front, _)| &front.points).any(|point| !point.proven) {
            canvas.circle([x + 5.0, y], 4.5, "mark ordered unproven");
            canvas.text([x + 16.0, y], "unproven, with a line down to its bound", "note");
        }
    }

    fn draw_point(&self, canvas: &mut Canvas, point: &Point, class: &str) {
        let ([x, y], schedule) = (self.at(point), &point.schedule);
        let proof = if point.proven { "proven" } else { "unproven" };
        canvas.tooltip(&format!("{}, area {}, {proof}", wording::headline(schedule), point.area));
        if lowest_cost(point) < schedule.cost() {
            let bound = self.cost.at(lowest_cost(point));
            canvas
                .line([[x, y], [x, bound], [x - 3.0, bound], [x + 3.0, bound]], &format!("whisker {class}"));
        }
        canvas.circle([x, y], 9.0, "halo");
        canvas.circle([x, y], 4.5, &format!("mark {class} {proof}"));
    }

    /// Labels both ends of the front, and the other points as far as the labels keep apart: those of the upper
    /// staircase above it, and those of the lower one below.
    fn draw_labels(&self, canvas: &mut Canvas, points: &[(&Point, &str)]) {
        let around = |[x, y]: [f64; 2]| Area { x: x - 4.0, y: y - 4.0, width: 8.0, height: 8.0 };
        let mut taken: Vec<Area> = points.iter().map(|(point, _)| around(self.at(point))).collect();
        let is_end = |&index: &usize| index == 0 || index + 1 == self.front.points.len();
        let (ends, others): (Vec<usize>, Vec<usize>) = (0..points.len()).partition(is_end);
        for index in ends.into_iter().chain(others) {
            let (point, class) = points[index];
            let ([x, y], schedule) = (self.at(point), &point.schedule);
            let size = schedule
                .used_luts()
                .map_or_else(|| wording::chip(&schedule.chip), |luts| wording::count(luts, "LUT"));
            let cost =
                self.clock.map_or_else(|| schedule.cost().to_string(), |clock| clock.time(schedule.cost()));
            let label = format!("{size}: {cost}");
            let width = text_width(&label);
            let [above, below] = [[x + 6.0, y - 18.0], [x - width, y + 5.0]].map(|[x, y]| Area {
                x: x.clamp(self.plot.x + 2.0, self.area.right() - width),
                y,
                width,
                height: 13.0,
            });
            let is_free = |&area: &Area| !taken.iter().any(|other| other.overlaps(area));
            let usual = Some(if class == ORDERED { above } else { below }).filter(is_free);
            if let Some(area) = usual.or(is_end(&index).then_some(if index == 0 { above } else { below })) {
                canvas.text([area.x, area.centre()[1]], &label, "small point-label");
                taken.push(area);
            }
        }
    }

    fn steps(&self, front: &Front) -> Vec<[f64; 2]> {
        let mut level = self.plot.y;
        let mut corners = Vec::new();
        // More cells may have fewer LUTs.
        let mut points: Vec<[f64; 2]> = front.points.iter().map(|point| self.at(point)).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        for [x, y] in points {
            corners.extend([[x, level], [x, y.max(level)]]);
            level = y.max(level);
        }
        corners.push([self.plot.right(), level]);
        corners
    }

    fn at(&self, point: &Point) -> [f64; 2] {
        [self.size.at(size(point, self.by_side)), self.cost.at(point.schedule.cost())]
    }
}

fn size(point: &Point, by_side: bool) -> i64 {
    if by_side {
        point.schedule.chip.width
    } else {
        point.schedule.used_luts().map_or(point.area, |luts| luts as i64)
    }
}

fn lowest_cost(point: &Point) -> i64 {
    if point.proven { point.schedule.cost() } else { point.schedule.cost_bound() }
}

/// The range of the values, with some room at each end.
fn padded(values: impl Iterator<Item = i64> + Clone) -> [i64; 2] {
    let [low, high] = [values.clone().min(), values.max()].map(|value| value.unwrap_or(0));
    let room = (high - low) / 10 + 1;
    [(low - room).max(0), high + room]
}
