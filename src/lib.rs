//! A compile-time scheduler for reconfigurable FPGAs.

mod compile;
mod emit;
mod frontend;
mod model;
mod solver;
mod verify;

pub use compile::{
    ChipShape, CompileError, Engine, Goal, Options, Progress, Shard, Survey, Sweep, compile, pareto,
};
pub use emit::{
    Format, RenderError, RenderOptions, UnknownFormat, render_front, render_infeasible, render_schedule,
    render_unknown,
};
#[cfg(fuzzing)]
pub use frontend::fuzzing;
pub use frontend::{
    InputError, ReadOptions, built_in_chips, parse_design, read_chip, read_design, read_schedule,
};
pub use model::{
    Cells, Chip, Cycles, Design, Front, NoSchedule, Objective, Outcome, Placement, Point, Region, Schedule,
    Status,
};
pub use verify::{Rule, Violation, verify};
