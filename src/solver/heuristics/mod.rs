//! Engines that find schedules and prove nothing.

pub(super) mod annealing;
pub(super) mod list_scheduling;
pub(super) mod skyline;
mod spatial_orders;
