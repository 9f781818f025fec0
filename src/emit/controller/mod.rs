//! The controller, in synthesizable Verilog-2005: a state machine for each fixed region, which goes through the
//! region's tasks in order and obeys their waits.
//!
//! The logic is in `controller.v` and `region.v`, written for a design called `design`. Only the macros before it
//! and the tables at its `// TABLE:` lines are generated.

mod layout;
mod macros;
mod tables;

use std::fmt::{self, Display, Formatter};

use self::layout::Layout;
use super::firmware::Program;
use super::{Format, RenderError};
use crate::model::{Chip, Design, Regions, Schedule};

const TEMPLATE: &str = concat!(include_str!("controller.v"), include_str!("region.v"));

pub(super) fn check(design: &Design, chip: &Chip) -> Result<(), RenderError> {
    if design.reconfiguration.rules(chip).regions == Regions::Free {
        return Err(unsupported(
            "it has handshakes for each fixed region, and this design is placed freely; \
             set `regions = \"fixed\"` in [reconfiguration]",
        ));
    }
    if design.tasks.iter().all(|task| task.shapes.is_empty()) {
        return Err(unsupported("every task takes 0 cycles, so there is no region to control"));
    }
    Ok(())
}

pub(super) fn verilog(design: &Design, schedule: &Schedule) -> Result<String, RenderError> {
    check(design, &schedule.chip)?;
    let program = Program::new(design, schedule);
    if program.tasks.iter().any(|task| task.placement.takes_cells() && task.region.is_none()) {
        return Err(unsupported("the schedule does not list its regions"));
    }
    Ok(Controller(Layout::new(&program)).to_string())
}

struct Controller<'a>(Layout<'a>);

impl Display for Controller<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self(layout) = self;
        let [summary, warning] = layout.program.banner();
        writeln!(f, "// {summary}\n// {warning}")?;
        macros::write(f, layout)?;

        let prefix = &layout.program.prefix;
        let module = format!("{}_controller", prefix.to_ascii_lowercase());
        for line in
            TEMPLATE.replace("`DESIGN", &format!("`{prefix}")).replace("design_controller", &module).lines()
        {
            match line.trim_start().strip_prefix("// TABLE: ") {
                Some("sizes") => tables::sizes(f, layout)?,
                Some("barriers") => tables::barriers(f, layout)?,
                Some("regions") => tables::regions(f, layout)?,
                _ => writeln!(f, "{line}")?,
            }
        }
        Ok(())
    }
}

fn unsupported(reason: &str) -> RenderError {
    RenderError::Unsupported { format: Format::Controller, reason: reason.to_owned() }
}
