//! A runner for PYNQ.

use super::{Format, RenderError};
use crate::model::{Chip, Design, Schedule};

pub(super) fn check(_: &Design, _: &Chip) -> Result<(), RenderError> {
    Err(RenderError::Unsupported { format: Format::Python, reason: "it is not implemented yet".to_owned() })
}

pub(super) fn runner(design: &Design, schedule: &Schedule) -> Result<String, RenderError> {
    check(design, &schedule.chip).map(|()| String::new())
}
