//! What a sweep is asked to cover.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Size, Sizes};
use crate::compile::error::{CompileError, Result};
use crate::model::{Cells, Chip, Design, Device, limits};

/// The chips that a Pareto front is drawn over. The default is all square grids.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sweep {
    /// Which grids count.
    pub shape: ChipShape,
    /// The greatest width and height.
    pub max_chip: Option<(Cells, Cells)>,
    /// Whether to trace the front of the design without its order as well: see
    /// [`Survey::unordered_front`](super::Survey::unordered_front).
    pub with_unordered: bool,
    /// Whether size is traded against the period instead of the latency.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub periodic: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) device: Option<Device>,
}

/// The grids of a [`Sweep`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChipShape {
    /// Squares, compared by side.
    #[default]
    Square,
    /// All rectangles, compared by area. Of those that tie, the squarest stands for all.
    Any,
}

impl Sweep {
    /// A sweep of the square grids that `chip` holds; for a device, of how many of its cells the tasks may use.
    pub fn within(chip: &Chip) -> Self {
        match chip.device.as_deref() {
            Some(device) => Self { device: Some(Device { file: None, ..device.clone() }), ..Self::default() },
            None => Self { max_chip: Some((chip.width, chip.height)), ..Self::default() },
        }
    }

    pub(crate) fn sizes(&self, design: &Design) -> Result<Sizes> {
        if let Some(device) = &self.device {
            return Ok(Sizes::areas(design, device));
        }
        let (width, height) = self.max_chip.unwrap_or((limits::SIDE, limits::SIDE));
        let most = Size { width, height }.check()?;
        Ok(match self.shape {
            ChipShape::Square => Sizes::squares(design, width.min(height)),
            ChipShape::Any => Sizes::rectangles(design, most),
        })
    }
}

/// One of several fixed shares of a sweep's chips, written `K/N`. The default, `1/1`, is all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shard {
    pub(crate) number: usize,
    pub(crate) count: usize,
}

impl Shard {
    /// The share `number`, counted from 1, of `count`.
    pub fn new(number: usize, count: usize) -> Result<Self> {
        if (1..=count).contains(&number) && count <= limits::SHARDS {
            return Ok(Self { number, count });
        }
        let most = limits::SHARDS;
        Err(CompileError::Invalid(format!(
            "a shard K/N needs 1 <= K <= N <= {most}, unlike {number}/{count}"
        )))
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { number: 1, count: 1 }
    }
}

impl FromStr for Shard {
    type Err = CompileError;

    fn from_str(text: &str) -> Result<Self> {
        let numbers =
            text.split_once('/').and_then(|(k, n)| k.trim().parse().ok().zip(n.trim().parse().ok()));
        let (number, count) =
            numbers.ok_or_else(|| CompileError::Invalid("expected K/N, such as 2/8".into()))?;
        Self::new(number, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
