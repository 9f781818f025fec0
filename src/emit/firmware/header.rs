//! The C header. It is C99 and C++11, all ASCII, and needs only `stdint.h`.

use std::fmt::{self, Display, Formatter};

use indexmap::IndexSet;

use super::{Constant, EventKind, Program};
use crate::emit::text::shown;

/// The types, which the headers of all designs share.
const TYPES: &str = include_str!("types.h");
const NONE: &str = "FPGA_SCHED_NONE";

pub(super) struct Header<'a>(pub &'a Program<'a>);

impl Display for Header<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Program { prefix, schedule, tasks, modules, regions, events, .. } = self.0;
        let bitstreams = self.bitstreams();
        let [summary, warning] = self.0.banner();
        writeln!(f, "/* {summary}\n * {warning} */\n")?;
        writeln!(f, "#ifndef {prefix}_SCHEDULE_H\n#define {prefix}_SCHEDULE_H\n\n{TYPES}")?;

        writeln!(f, "#define {prefix}_LATENCY UINT64_C({})", schedule.latency)?;
        writeln!(f, "#define {prefix}_PEAK_MEMORY UINT64_C({})", schedule.peak_memory.unwrap_or(0))?;
        for (name, value) in [("WIDTH", schedule.chip.width), ("HEIGHT", schedule.chip.height)] {
            writeln!(f, "#define {prefix}_CHIP_{name} {value}")?;
        }
        for (name, count) in [
            ("TASKS", tasks.len()),
            ("MODULES", modules.len()),
            ("REGIONS", regions.len()),
            ("BITSTREAMS", bitstreams.len()),
            ("EVENTS", events.len()),
        ] {
            writeln!(f, "#define {prefix}_NUM_{name} {count}")?;
        }

        enumeration(f, tasks.iter().map(|task| &task.constant))?;
        enumeration(f, modules)?;
        enumeration(f, regions)?;
        self.array(f, "char *const", "module_names", modules.iter().map(|module| string(module.name)))?;
        self.regions(f)?;
        let bitstream = |&(region, module, shape): &Bitstream| {
            format!("{{{}, {}, {shape}}}", regions[region].identifier, modules[module].identifier)
        };
        self.array(f, "fpga_sched_bitstream", "bitstreams", bitstreams.iter().map(bitstream))?;
        self.tasks(f, &bitstreams)?;
        self.events(f)?;
        writeln!(f, "\n#endif")
    }
}

/// A region, a module and one of its shapes.
type Bitstream = (usize, usize, usize);

impl Header<'_> {
    fn bitstream_of(task: &super::ProgramTask) -> Option<Bitstream> {
        Some((task.region?, task.module?, task.placement.shape.unwrap_or(0)))
    }

    fn bitstreams(&self) -> IndexSet<Bitstream> {
        let mut bitstreams: IndexSet<Bitstream> =
            self.0.tasks.iter().filter_map(Self::bitstream_of).collect();
        bitstreams.sort();
        bitstreams
    }

    fn regions(&self, f: &mut Formatter) -> fmt::Result {
        let rows = self.0.schedule.regions.iter().map(|region| {
            let cells = format!("{}, {}, {}, {}", region.x, region.y, region.width, region.height);
            format!("{{{}, {cells}, {}}}", string(&region.name), region.bitstream_bytes.unwrap_or(0))
        });
        self.array(f, "fpga_sched_region", "regions", rows)
    }

    fn tasks(&self, f: &mut Formatter, bitstreams: &IndexSet<Bitstream>) -> fmt::Result {
        let Program { tasks, modules, regions, design, .. } = self.0;
        let rows = tasks.iter().zip(&design.tasks).map(|(task, source)| {
            let p = task.placement;
            let bitstream =
                Self::bitstream_of(task).and_then(|bitstream| bitstreams.get_index_of(&bitstream));
            let fields = [
                string(&p.name),
                task.module.map_or(NONE, |module| &modules[module].identifier).to_owned(),
                task.region.map_or(NONE, |region| &regions[region].identifier).to_owned(),
                bitstream.map_or(NONE.to_owned(), |index| index.to_string()),
                format!("{}, {}", p.shape.unwrap_or(0), u8::from(p.reused)),
                format!("{}, {}, {}, {}", p.x, p.y, p.width, p.height),
                format!("{}, {}, {}, {}", p.load, p.load_end, p.start, p.end),
                format!("{:#x}, {}", p.address.unwrap_or(0), source.output_bytes),
            ];
            format!("{{{}}}", fields.join(", "))
        });
        self.array(f, "fpga_sched_task", "tasks", rows)
    }

    fn events(&self, f: &mut Formatter) -> fmt::Result {
        let rows = self.0.events.iter().map(|event| {
            let kind = match event.kind {
                EventKind::Load => "FPGA_SCHED_LOAD",
                EventKind::Start => "FPGA_SCHED_START",
                EventKind::End => "FPGA_SCHED_END",
            };
            format!("{{{}, {kind}, {}}}", event.cycle, self.0.tasks[event.task].constant.identifier)
        });
        self.array(f, "fpga_sched_event", "events", rows)
    }

    /// C has no empty arrays, so one without rows is left out.
    fn array(
        &self,
        f: &mut Formatter,
        element: &str,
        name: &str,
        rows: impl ExactSizeIterator<Item = String>,
    ) -> fmt::Result {
        if rows.len() == 0 {
            return Ok(());
        }
        let prefix = self.0.prefix.to_ascii_lowercase();
        writeln!(f, "\nFPGA_SCHED_TABLE {element} {prefix}_{name}[{}] = {{", rows.len())?;
        for row in rows {
            writeln!(f, "    {row},")?;
        }
        writeln!(f, "}};")
    }
}

fn enumeration<'a>(f: &mut Formatter, constants: impl IntoIterator<Item = &'a Constant<'a>>) -> fmt::Result {
    let line = |(index, constant): (usize, &Constant)| format!("    {} = {index},\n", constant.identifier);
    let lines: String = constants.into_iter().enumerate().map(line).collect();
    if lines.is_empty() { Ok(()) } else { writeln!(f, "\nenum {{\n{lines}}};") }
}

/// A literal that holds the name in UTF-8. `?` could begin a trigraph.
fn string(name: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", shown(name).bytes().map(escaped).collect::<String>())
}
