//! The sequencer, in synthesizable Verilog-2001: a cycle counter, and a comparison for each event. Its size
//! follows the number of tasks and the logarithm of the latency.

use std::fmt::{self, Display, Formatter};

use super::{Constant, EventKind, Program, in_comment};
use crate::model::Cycles;

pub(super) struct Sequencer<'a>(pub &'a Program<'a>);

impl Display for Sequencer<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Program { tasks, modules, regions, .. } = self.0;
        let [summary, warning] = self.0.banner();
        writeln!(f, "// {summary}\n// {warning}")?;
        defines(f, "Each task's bit in load, start and finish.", tasks.iter().map(|task| &task.constant))?;
        if !regions.is_empty() {
            defines(f, "Each region's bit in region_loading, and its field in region_module.", regions)?;
            defines(f, "The values of a field of region_module.", modules)?;
        }
        self.ports(f)?;
        self.counter(f)?;
        self.pulses(f)?;
        if !regions.is_empty() {
            self.regions(f)?;
        }
        writeln!(f, "endmodule")
    }
}

impl Sequencer<'_> {
    fn ports(&self, f: &mut Formatter) -> fmt::Result {
        let Program { prefix, tasks, regions, .. } = self.0;
        let (input, output) = ("input  wire", "output reg ");
        let task_bits = range(tasks.len().max(1));
        let mut ports = vec![
            (input, String::new(), "clk", "everything happens on its rising edge"),
            (input, String::new(), "rst", "synchronous, active high"),
            (input, String::new(), "go", "while not busy: the next clock period is cycle 0"),
            (input, String::new(), "hold", "stops the count, as for a late load; tie it to 0 if unused"),
            (output, String::new(), "busy", "high from cycle 0 until done"),
            (output, String::new(), "done", "pulses when the last task has ended"),
            (output, range(self.cycle_bits()), "cycle", "the present cycle"),
            (output, task_bits.clone(), "load", "pulses when a task's load begins; not if it is reused"),
            (output, task_bits.clone(), "start", "pulses in a task's first cycle"),
            (output, task_bits, "finish", "pulses in the cycle after a task's last"),
        ];
        if !regions.is_empty() {
            let fields = range(regions.len() * self.module_bits());
            ports.push((output, range(regions.len()), "region_loading", "high while a region is loaded"));
            ports.push((
                output,
                fields,
                "region_module",
                "the module whose load began last, for each region",
            ));
        }
        writeln!(f, "\nmodule {}_sequencer (", prefix.to_ascii_lowercase())?;
        for (index, (direction, range, name, purpose)) in ports.iter().enumerate() {
            let name = if index + 1 < ports.len() { format!("{name},") } else { name.to_string() };
            writeln!(f, "    {direction} {range:9} {name:15} // {purpose}")?;
        }
        writeln!(f, ");")
    }

    fn counter(&self, f: &mut Formatter) -> fmt::Result {
        let bits = range(self.cycle_bits());
        let [zero, one, latency] = [0, 1, self.0.schedule.latency].map(|cycle| self.literal(cycle));
        writeln!(
            f,
            "    localparam {bits} LATENCY = {latency};

    // Whether this clock edge enters a cycle, and which.
    wire step = !rst && !hold && (busy || go);
    wire {bits} next = busy ? cycle + {one} : {zero};

    always @(posedge clk) begin
        done <= step && next == LATENCY;
        if (rst) begin
            busy <= 1'b0;
            cycle <= {zero};
        end else if (step) begin
            busy <= next != LATENCY;
            cycle <= next;
        end
    end"
        )
    }

    fn pulses(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "\n    always @(posedge clk) begin")?;
        for signal in ["load", "start", "finish"] {
            writeln!(f, "        {signal} <= {}'d0;", self.0.tasks.len().max(1))?;
        }
        for event in &self.0.events {
            let signal = match event.kind {
                EventKind::Load => "load",
                EventKind::Start => "start",
                EventKind::End => "finish",
            };
            let task = &self.0.tasks[event.task].constant.identifier;
            writeln!(f, "        {signal}[`{task}] <= step && next == {};", self.literal(event.cycle))?;
        }
        writeln!(f, "    end")
    }

    fn regions(&self, f: &mut Formatter) -> fmt::Result {
        let Program { tasks, modules, regions, events, .. } = self.0;
        let bits = self.module_bits();
        writeln!(f, "\n    localparam MODULE_BITS = {bits};\n\n    always @(posedge clk) begin")?;
        writeln!(f, "        if (rst) begin")?;
        writeln!(f, "            region_loading <= {}'d0;", regions.len())?;
        writeln!(f, "            region_module <= {}'d0;", regions.len() * bits)?;
        for task in tasks.iter().filter(|task| task.placement.preloaded) {
            let (Some(region), Some(module)) = (task.region, task.module) else { continue };
            let (region, module) = (&regions[region].identifier, &modules[module].identifier);
            writeln!(f, "            region_module[`{region} * MODULE_BITS +: MODULE_BITS] <= `{module};")?;
        }
        writeln!(f, "        end else if (step) begin")?;
        for task in
            events.iter().filter(|event| event.kind == EventKind::Load).map(|event| &tasks[event.task])
        {
            let (Some(region), Some(module)) = (task.region, task.module) else { continue };
            let (region, module) = (&regions[region].identifier, &modules[module].identifier);
            let [load, load_end] = [task.placement.load, task.placement.load_end];
            let mut at = |cycle, action: String| {
                writeln!(f, "            if (next == {}) {action};", self.literal(cycle))
            };
            at(load, format!("region_module[`{region} * MODULE_BITS +: MODULE_BITS] <= `{module}"))?;
            if load < load_end {
                at(load, format!("region_loading[`{region}] <= 1'b1"))?;
                at(load_end, format!("region_loading[`{region}] <= 1'b0"))?;
            }
        }
        writeln!(f, "        end\n    end")
    }

    fn cycle_bits(&self) -> usize {
        bits_for(self.0.schedule.latency.unsigned_abs())
    }

    fn module_bits(&self) -> usize {
        bits_for(self.0.modules.len().saturating_sub(1) as u64)
    }

    /// With its width, since a bare number may be cut to 32 bits.
    fn literal(&self, cycle: Cycles) -> String {
        format!("{}'d{cycle}", self.cycle_bits())
    }
}

/// Macros rather than parameters, so that the modules around the sequencer can use them.
fn defines<'a>(
    f: &mut Formatter,
    purpose: &str,
    constants: impl IntoIterator<Item = &'a Constant<'a>>,
) -> fmt::Result {
    writeln!(f, "\n// {purpose}")?;
    for (index, Constant { name, identifier }) in constants.into_iter().enumerate() {
        if !identifier.ends_with(&format!("_{}", name.to_ascii_uppercase())) {
            // Tools act on a comment that begins with `synthesis` or the like, so a name never comes first.
            writeln!(f, "// For \"{}\":", in_comment(name))?;
        }
        writeln!(f, "`define {identifier} {index}")?;
    }
    Ok(())
}

fn bits_for(largest: u64) -> usize {
    largest.max(1).ilog2() as usize + 1
}

fn range(bits: usize) -> String {
    format!("[{}:0]", bits - 1)
}
