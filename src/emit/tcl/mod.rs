//! A Vivado script that builds the bitstreams.

use super::{Format, RenderError};
use crate::model::{Chip, Design, Schedule};

pub(super) fn check(_: &Design, _: &Chip) -> Result<(), RenderError> {
    Err(RenderError::Unsupported { format: Format::Tcl, reason: "it is not implemented yet".to_owned() })
}

pub(super) fn script(design: &Design, schedule: &Schedule) -> Result<String, RenderError> {
    check(design, &schedule.chip).map(|()| String::new())
}
