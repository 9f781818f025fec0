//! The surface that tasks are placed on.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Cells, Device};

/// A uniform grid of cells, or a real device, on which x counts configuration columns and y clock regions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chip {
    /// Cells along x.
    pub width: Cells,
    /// Cells along y.
    pub height: Cells,
    pub(crate) device: Option<Arc<Device>>,
}

impl Chip {
    /// A uniform grid.
    pub fn grid(width: Cells, height: Cells) -> Self {
        Self { width, height, device: None }
    }

    /// The part name, if this is a real device.
    pub fn device_name(&self) -> Option<&str> {
        self.device.as_deref().map(|device| device.name.as_str())
    }

    /// The device file that it was read from, if any.
    pub fn source(&self) -> Option<&Path> {
        self.device.as_deref()?.file.as_deref()
    }
}

/// The cells `[x, x + width)` by `[y, y + height)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Rect {
    pub x: Cells,
    pub y: Cells,
    pub width: Cells,
    pub height: Cells,
}

impl Rect {
    pub fn overlaps(self, other: Self) -> bool {
        let along_x = self.x < other.x + other.width && other.x < self.x + self.width;
        along_x && self.y < other.y + other.height && other.y < self.y + self.height
    }
}
