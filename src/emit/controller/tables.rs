//! The schedule as the tables of `controller.v`, whose names they use.

use std::fmt::{self, Formatter};

use super::layout::{Layout, bits_for, literal};
use super::macros;
use crate::emit::firmware::ProgramTask;
use crate::model::{Cycles, Event};

/// Tools limit the length of a line.
const CONDITIONS_IN_A_LINE: usize = 3;

pub(super) fn sizes(f: &mut Formatter, layout: &Layout) -> fmt::Result {
    let longest = layout.program.tasks.iter().flat_map(planned_cycles).max().unwrap_or(0);
    let most_steps = layout.steps.iter().map(Vec::len).max().unwrap_or(0);
    writeln!(f, "    localparam STEP_BITS = {};", bits_for(most_steps as u64))?;
    writeln!(f, "    localparam BARRIERS = {};", layout.barriers.len())?;
    writeln!(f, "    localparam TIME_BITS = {};", bits_for(layout.last_time))?;
    writeln!(
        f,
        "    localparam [TIME_BITS-1:0] LAST_TIME = {};",
        literal(layout.last_time, layout.last_time)
    )?;
    writeln!(f, "    localparam [63:0] LONGEST = 64'd{longest}; // of the planned loads and tasks")
}

pub(super) fn barriers(f: &mut Formatter, layout: &Layout) -> fmt::Result {
    for (index, &task) in layout.barriers.iter().enumerate() {
        let task = &layout.program.tasks[task];
        let condition = all_of(layout, &task.waits.start, task.not_before);
        writeln!(f, "\n    assign may_pass[{index}] = {};", condition.as_deref().unwrap_or("1'b1"))?;
        writeln!(f, "    assign {} = {{3{{passed[{index}]}}}};", flags(task))?;
    }
    Ok(())
}

pub(super) fn regions(f: &mut Formatter, layout: &Layout) -> fmt::Result {
    for (region, steps) in layout.program.regions.iter().zip(&layout.steps) {
        writeln!(f, "            `{}: begin : rows", region.identifier)?;
        writeln!(f, "                always @* begin")?;
        writeln!(f, "                    empty_row;")?;
        writeln!(f, "                    case (step)")?;
        for (step, &task) in steps.iter().enumerate() {
            writeln!(f, "                        {step}: begin")?;
            for (field, value) in row(layout, task) {
                writeln!(f, "                            {field} = {value};")?;
            }
            writeln!(f, "                        end")?;
        }
        writeln!(f, "                        default: past_last = 1;")?;
        writeln!(f, "                    endcase")?;
        writeln!(f, "                end")?;
        for (step, &task) in steps.iter().enumerate() {
            writeln!(
                f,
                "                assign {} = events(progress, {step});",
                flags(&layout.program.tasks[task])
            )?;
        }
        writeln!(f, "            end")?;
    }
    Ok(())
}

/// The fields of a task's row that differ from those of an empty one.
fn row(layout: &Layout, index: usize) -> Vec<(String, String)> {
    let task = &layout.program.tasks[index];
    let [load_timeout, run_timeout] = planned_cycles(task).map(|cycles| format!("timeout(64'd{cycles})"));
    let address = |task: usize| format!("`{}", macros::address(layout, task));
    let load = task.bitstream.filter(|_| task.placement.is_loaded());
    let fields = [
        ("number", Some(format!("`{}", task.constant.identifier))),
        ("loads", load.map(|_| "1".to_owned())),
        ("may_load", all_of(layout, &task.waits.load, 0)),
        ("bitstream", load.map(|bitstream| format!("`{}", macros::bitstream(layout, bitstream)))),
        ("trigger", load.map(|bitstream| layout.triggers[bitstream].to_string())),
        ("load_timeout", load.map(|_| load_timeout)),
        ("may_start", all_of(layout, &task.waits.start, task.not_before)),
        ("run_timeout", Some(run_timeout)),
        ("result", task.placement.address.map(|_| address(index))),
    ];
    let input =
        |(slot, producer)| (format!("inputs[{slot}*ADDRESS_BITS +: ADDRESS_BITS]"), address(producer));
    let fields = fields.into_iter().filter_map(|(field, value)| Some((field.to_owned(), value?)));
    fields.chain(layout.inputs(index).enumerate().map(input)).collect()
}

/// The condition that the `waits` are over and that the next cycle is at least `not_before`. `None` if it is always met.
fn all_of(layout: &Layout, waits: &[(usize, Event)], not_before: Cycles) -> Option<String> {
    let flag = |&(task, event): &(usize, Event)| {
        let vector = match event {
            Event::LoadEnd => "task_loaded",
            Event::Start => "task_started",
            Event::End => "task_ended",
        };
        format!("{vector}[`{}]", layout.program.tasks[task].constant.identifier)
    };
    let time = (not_before > 1)
        .then(|| format!("next_cycle >= {}", literal(not_before.unsigned_abs(), layout.last_time)));
    let mut conditions: Vec<String> = waits.iter().map(flag).chain(time).collect();
    if conditions.len() < 2 {
        return conditions.pop();
    }
    let lines: Vec<String> = conditions.chunks(CONDITIONS_IN_A_LINE).map(|line| line.join(", ")).collect();
    Some(format!("&{{{}}}", lines.join(",\n                                ")))
}

fn flags(task: &ProgramTask) -> String {
    let number = &task.constant.identifier;
    format!("{{task_loaded[`{number}], task_started[`{number}], task_ended[`{number}]}}")
}

/// Of its load and of its execution.
fn planned_cycles(ProgramTask { placement: at, .. }: &ProgramTask) -> [Cycles; 2] {
    [at.load_end - at.load, at.end - at.start]
}
