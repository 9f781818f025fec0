//! Seeded small designs with every rule, on a small grid or a made-up device.

use fastrand::Rng;

use crate::model::{
    Cells, Chip, Design, Device, Footprint, GivenRegion, Reconfiguration, Rect, Regions, Resources, Shape,
    Task, TaskId,
};

#[derive(Clone, Debug)]
pub(super) struct Case {
    pub design: Design,
    pub chip: Chip,
    pub max_area: Option<Cells>,
}

impl Case {
    /// The seed's six lowest bits switch the rules, so that 64 seeds in a row have all their combinations.
    pub fn new(seed: u64, on_device: bool, tasks: usize) -> Self {
        let [ports, prefetch, reuse, fixed, shapes, reserved] =
            [0, 1, 2, 3, 4, 5].map(|bit| seed >> bit & 1 == 1);
        let random = &mut Rng::with_seed(seed);
        let chip = if on_device { device(random) } else { Chip::grid(random.i64(2..=3), 2) };
        let cell = Rect { x: random.i64(0..chip.width), y: random.i64(0..2), width: 1, height: 1 };
        let reserved: Vec<Rect> = reserved.then_some(cell).into_iter().collect();
        let reconfiguration = Reconfiguration {
            ports: if ports { Some(1 + usize::from(one_in(4, random))) } else { on_device.then_some(tasks) },
            prefetch: Some(prefetch),
            reuse: Some(reuse),
            regions: Some(if fixed { Regions::Fixed } else { Regions::Free }),
            max_lut_percent: random.bool().then_some(100),
            given_regions: if fixed && one_in(4, random) {
                regions(&chip, &reserved, random)
            } else {
                Vec::new()
            },
            ..Reconfiguration::default()
        };
        let mut module = || (0..if shapes { 2 } else { 1 }).map(|_| shape(on_device, random)).collect();
        let modules: [Vec<Shape>; 2] = [module(), module()];
        let tasks = (0..tasks).map(|index| task(index, tasks, &modules, &chip, random)).collect();
        let max_area = (on_device && one_in(3, random)).then(|| random.i64(2..=8));
        Self { design: Design { tasks, reconfiguration, reserved, ..Design::default() }, chip, max_area }
    }

    pub fn add_a_shape(&mut self) {
        let extra = shape(self.chip.device.is_some(), &mut Rng::with_seed(7));
        self.design
            .tasks
            .iter_mut()
            .filter(|task| !task.shapes.is_empty())
            .for_each(|task| task.shapes.push(extra));
    }

    /// Drops all that could keep the tasks from running one after another in one place.
    pub fn unbind(&mut self) {
        (self.max_area, self.design.reserved) = (None, Vec::new());
        if let Some(device) = &self.chip.device {
            let whole = Device::from_map("whole", &["LMBDLL", "LMBDLL"]);
            self.chip = Device { rows: whole.rows, ..Device::clone(device) }.into_chip();
        }
        for task in &mut self.design.tasks {
            let Task { name, module, shapes, after, release, .. } = std::mem::take(task);
            *task = Task { name, module, shapes, after, release, ..Task::default() };
        }
    }
}

fn one_in(count: usize, random: &mut Rng) -> bool {
    random.usize(..count) == 0
}

/// Loads take from 1 to 4 cycles.
fn device(random: &mut Rng) -> Chip {
    let map = random.choice([["..LMBL", "LDLMBL"], ["LMLBKL", "LMLBDL"]]).unwrap();
    let mut device = Device::from_map("tiny", &map);
    let format = &mut device.bitstream;
    (format.header_bytes, format.frame_bytes, format.fixed_frames, format.passes) = (0, 1, 0, 1);
    (format.logic_frames, format.dsp_frames, format.bram_frames, format.bram_content_frames) = (1, 1, 2, 0);
    let cap = one_in(3, random).then(|| Resources { luts: 900, ..device.totals() });
    Device { cap, ..device }.into_chip()
}

fn regions(chip: &Chip, reserved: &[Rect], random: &mut Rng) -> Vec<GivenRegion> {
    let step = chip.device.as_ref().map_or(1, |device| device.align);
    let mut regions: Vec<GivenRegion> = Vec::new();
    for number in 0..8 {
        let (x, y) = (step * random.i64(0..chip.width / step), random.i64(0..2));
        let rect = Rect { x, y, width: step * random.i64(1..=2), height: random.i64(1..=2 - y) };
        let is_legal = chip.device.as_ref().is_none_or(|device| device.check_partition(rect).is_ok());
        let mut taken = regions.iter().map(|region| &region.rect).chain(reserved);
        if is_legal && chip.rect().contains(rect) && !taken.any(|other| other.overlaps(rect)) {
            regions.push(GivenRegion { name: format!("r{number}"), rect, ..GivenRegion::default() });
        }
    }
    regions
}

fn shape(on_device: bool, random: &mut Rng) -> Shape {
    let footprint = if !on_device {
        Footprint::Cells { width: random.i64(1..=2), height: random.i64(1..=2) }
    } else if one_in(8, random) {
        Footprint::Cells { width: 2, height: random.i64(1..=2) }
    } else {
        let luts = 100 * random.u64(1..=8);
        let [lutram, bram18, dsp] = [100, 15, 15].map(|amount| amount * u64::from(one_in(5, random)));
        Footprint::Resources(Resources { luts, lutram, ffs: luts, bram18, dsp })
    };
    let states_load = !on_device || one_in(5, random);
    Shape { footprint, cycles: random.i64(1..=3), reconfig_cycles: states_load.then(|| random.i64(0..=3)) }
}

fn task(index: usize, tasks: usize, modules: &[Vec<Shape>], chip: &Chip, random: &mut Rng) -> Task {
    let module = random.usize(..modules.len());
    let mut shapes = if one_in(10, random) { Vec::new() } else { modules[module].clone() };
    match (shapes.first_mut(), random.u8(..10)) {
        (Some(first), 0) => first.cycles = random.i64(1..=3),
        (Some(first), 1) => first.reconfig_cycles = Some(random.i64(0..=3)),
        (Some(first), 2) => *first = shape(chip.device.is_some(), random),
        _ => {}
    }
    let mut earlier = |odds| (0..index).filter(|_| one_in(odds, random)).map(TaskId).collect();
    let (after, right_of, above) = (earlier(tasks), earlier(5 * tasks), earlier(7 * tasks));
    let mut sometimes = |odds, most| one_in(odds * tasks, random).then(|| random.i64(0..=most));
    Task {
        name: format!("t{index}"),
        after,
        right_of,
        above,
        release: sometimes(3, 5),
        deadline: sometimes(4, 6).map(|cycle| cycle + 3),
        start: sometimes(6, 6),
        x: sometimes(6, 1).map(|x| x * chip.device.as_ref().map_or(1, |device| device.align)),
        y: sometimes(6, 1),
        module: (!one_in(10, random)).then(|| format!("m{module}")),
        shapes,
        output_bytes: 0,
    }
}
