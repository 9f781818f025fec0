//! Engines that find schedules and also prove bounds. Only [`learning`] takes more than plain boxes.

pub(super) mod axis_first;
pub(super) mod learning;
pub(super) mod packing_class;
pub(super) mod pinned;
pub(super) mod tiling;
