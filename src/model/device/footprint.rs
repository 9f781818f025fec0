//! The size of a partial bitstream where routing expands beyond the partition, as on UltraScale+.
//!
//! In each row, a load writes all frames of the *footprint*: the partition and a margin on each side, which ends at
//! a hole. The margin is taken to be whole, although a neighbour can cut it short, so that a partition's load does
//! not depend on the others.

use std::collections::BTreeMap;

use super::{ColumnKind, Device};
use crate::model::{Cells, Rect, limits};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct FootprintFormat {
    pub header_bytes: u64,
    /// Before the frames of each row, and before its block RAM content.
    pub section_bytes: u64,
    pub frame_bytes: u64,
    pub margin_pairs: u64,
    /// Of each pair in the footprint.
    pub interconnect_frames: u64,
    /// Of each block RAM column in the footprint.
    pub bram_content_frames: u64,
    /// Of each column in the footprint.
    pub frames: BTreeMap<ColumnKind, u64>,
    /// What is written besides for each usable column of the partition itself.
    pub own_bytes: BTreeMap<ColumnKind, u64>,
}

impl FootprintFormat {
    pub(super) fn is_valid(&self) -> bool {
        let terms = [
            self.header_bytes,
            self.section_bytes,
            self.frame_bytes,
            self.margin_pairs,
            self.interconnect_frames,
            self.bram_content_frames,
        ];
        terms
            .iter()
            .chain(self.frames.values())
            .chain(self.own_bytes.values())
            .all(|&term| term <= limits::BITSTREAM_TERM)
    }

    /// `runs` are sorted from the bottom left.
    pub(super) fn bytes(&self, device: &Device, runs: &[Rect]) -> u64 {
        let of = |table: &BTreeMap<ColumnKind, u64>, kind| table.get(&kind).copied().unwrap_or(0);
        let row_bytes = |runs: &[Rect]| {
            let (mut frames, mut memories, mut own_bytes, mut done) = (0, 0, 0, 0);
            for &run in runs {
                let [left, right] = self.margins(device, run);
                let left = left.max(std::mem::replace(&mut done, right));
                for (x, _, kind) in device.cells(Rect { x: left, width: right - left, ..run }) {
                    frames += of(&self.frames, kind)
                        + if x % device.align == 0 { self.interconnect_frames } else { 0 };
                    memories += u64::from(kind == ColumnKind::BlockRam);
                }
                own_bytes += device.usable_cells(run).map(|kind| of(&self.own_bytes, kind)).sum::<u64>();
            }
            let sections = 1 + u64::from(memories > 0);
            self.frame_bytes * (frames + memories * self.bram_content_frames)
                + sections * self.section_bytes
                + own_bytes
        };
        self.header_bytes + runs.chunk_by(|a, b| a.y == b.y).map(row_bytes).sum::<u64>()
    }

    /// The first column of the footprint of `run`, and the one after its last.
    fn margins(&self, device: &Device, run: Rect) -> [Cells; 2] {
        let margin = self.margin_pairs as usize * device.align as usize;
        let is_there = |&x: &Cells| device.kind(x, run.y) != ColumnKind::Hole;
        let left = (0..run.x).rev().take(margin).take_while(is_there).count();
        let right = (run.right()..device.width()).take(margin).take_while(is_there).count();
        [run.x - left as Cells, run.right() + right as Cells]
    }
}
