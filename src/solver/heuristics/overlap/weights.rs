//! The weight of each pair of boxes, which grows while the pair is at fault and then decays back to 1.

use crate::solver::meter::{Meter, Ticks};
use crate::solver::problem::{PerTask, TaskIdx};

/// The factors of one sweep: the least for a fault, and the one for all pairs. A search that begins far from any
/// solution needs a longer memory than one that repairs a good one.
pub(super) const QUICK: [f32; 2] = [1.2, 0.975];
pub(super) const PATIENT: [f32; 2] = [1.1, 0.995];
/// What the worst fault adds to its factor.
const FOR_THE_WORST: f32 = 0.3;
const HEAVIEST: f32 = 1e9;

/// Two boxes that overlap or are out of order, the smaller index first, and the volume by which they do.
pub(super) type Fault = ([TaskIdx; 2], f32);

pub(super) struct Weights {
    pub rows: PerTask<PerTask<f32>>,
    growth: f32,
    decay: f32,
    /// The pairs whose weight is above 1.
    raised: Vec<[TaskIdx; 2]>,
}

impl Weights {
    pub fn new(boxes: usize, [growth, decay]: [f32; 2]) -> Self {
        Self { rows: vec![vec![1.0; boxes].into(); boxes].into(), growth, decay, raised: Vec::new() }
    }

    /// `faults` lists each pair once.
    pub fn update(&mut self, faults: &[Fault], meter: &mut Meter) {
        meter.charge((10 + self.raised.len() / 3 + 4 * faults.len()) as Ticks);
        let mut scale = |[a, b]: [TaskIdx; 2], factor: f32| {
            let old = self.rows[a][b];
            self.rows[a][b] = (old * factor).clamp(1.0, HEAVIEST);
            self.rows[b][a] = self.rows[a][b];
            [old, self.rows[a][b]]
        };
        self.raised.retain(|&pair| scale(pair, self.decay)[1] > 1.0);
        let worst = faults.iter().map(|&(_, volume)| volume).fold(0.0, f32::max);
        for &(pair, volume) in faults {
            let [old, _] = scale(pair, self.growth + FOR_THE_WORST * volume / worst);
            self.raised.extend((old == 1.0).then_some(pair));
        }
    }
}
