//! The output of Yosys's `stat -json` after `synth_xilinx`.
//!
//! Primitives are counted, because Yosys's own `estimated_num_lc` is too low to place by.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Report;
use crate::frontend::error::{Result, quoted};
use crate::frontend::source::Source;
use crate::model::{Resources, limits};

#[derive(Deserialize)]
struct Statistics {
    #[serde(default)]
    modules: BTreeMap<String, Cells>,
    /// The top module with all that it instantiates. It is missing if no top was set.
    design: Option<Cells>,
}

#[derive(Deserialize)]
struct Cells {
    num_cells_by_type: BTreeMap<String, u32>,
}

/// Where the JSON begins, after any lines of the log.
pub(super) fn find(text: &str) -> Option<usize> {
    let first_key =
        ["\"creator\"", "\"modules\"", "\"design\""].into_iter().filter_map(|key| text.find(key)).min()?;
    text[..first_key].rfind('{').filter(|_| text.contains("\"num_cells"))
}

pub(super) fn read(source: &Source, start: usize) -> Result<Report> {
    let Statistics { modules, design } = parse(source, start)?;
    let only_module = modules.values().next().filter(|_| modules.len() == 1);
    let Some(top) = design.as_ref().or(only_module) else {
        return Err(source
            .file_error("the statistics do not say which module is the top")
            .with_help("run `synth_xilinx -top NAME` before `stat -json`"));
    };

    let mut resources = Resources::default();
    for (cell, &count) in &top.num_cells_by_type {
        let is_submodule = modules.contains_key(cell) || modules.contains_key(&format!("\\{cell}"));
        match primitive(cell) {
            Some(each) => resources = resources + each * u64::from(count),
            None if is_submodule && design.is_some() => {}
            None => {
                let place =
                    source.text()[start..].rfind(&format!("\"{cell}\"")).map_or(start, |at| start + at);
                let message = format!("{} is not a 7-series cell that a region can hold", quoted(cell));
                let error = source.error(place..place + cell.len() + 2, message);
                return Err(error.with_help("run `synth_xilinx -family xc7 -noiopad` before `stat -json`"));
            }
        }
    }
    let most = limits::RESOURCES as u64;
    if resources.luts.max(resources.ffs).max(resources.bram18).max(resources.dsp) > most {
        return Err(source.file_error(format!("the statistics count more than {most} cells of a kind")));
    }
    Ok(Report { resources, cycles: Err("Yosys's statistics have no latency") })
}

fn parse(source: &Source, start: usize) -> Result<Statistics> {
    let (log, json) = source.text().split_at(start);
    // Without a top module, some versions end on a comma.
    let before_comma = json.trim_end().strip_suffix('}').and_then(|json| json.trim_end().strip_suffix(','));
    let mended = before_comma.map(|json| format!("{json}}}"));
    let mut reader = serde_json::Deserializer::from_str(mended.as_deref().unwrap_or(json));
    // Whatever follows the object is more of the log.
    Statistics::deserialize(&mut reader).map_err(|error| {
        let span = source.span_at(log.matches('\n').count() + error.line(), error.column());
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        source.error(span, format!("not the JSON of `stat -json`: {cause}"))
    })
}

/// What one cell takes, if it is a 7-series primitive that may stand in a module.
fn primitive(cell: &str) -> Option<Resources> {
    let none = Resources::default();
    let memory = |luts| Resources { luts, lutram: luts, ..none };
    Some(match cell {
        "LUT1" | "LUT2" | "LUT3" | "LUT4" | "LUT5" | "LUT6" | "LUT6_2" | "INV" => {
            Resources { luts: 1, ..none }
        }
        "SRL16E" | "SRLC16E" | "SRLC32E" | "CFGLUT5" | "RAM32X1S" | "RAM64X1S" => memory(1),
        "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => memory(2),
        "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => memory(4),
        "FDRE" | "FDSE" | "FDCE" | "FDPE" | "FDRE_1" | "FDSE_1" | "FDCE_1" | "FDPE_1" | "LDCE" | "LDPE" => {
            Resources { ffs: 1, ..none }
        }
        "RAMB18E1" | "FIFO18E1" => Resources { bram18: 1, ..none },
        "RAMB36E1" | "FIFO36E1" => Resources { bram18: 2, ..none },
        "DSP48E1" => Resources { dsp: 1, ..none },
        // These come with a slice's LUTs, or are no hardware.
        "CARRY4" | "MUXF7" | "MUXF8" | "GND" | "VCC" | "$scopeinfo" => none,
        // Yosys puts these on a top module's ports. In a partition they belong to the static design.
        "IBUF" | "OBUF" | "OBUFT" | "IOBUF" | "BUFG" => none,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::super::read_text;
    use super::*;

    const FILTER: &str = r#""\\filter": { "num_cells_by_type": { "LUT6": 2, "tap": 2 } }"#;
    const TAP: &str = r#""\\tap": { "num_cells_by_type": { "LUT2": 5, "FDRE": 8 } }"#;
    const DESIGN: &str = r#""design": { "estimated_num_lc": 3, "num_cells_by_type":
        { "LUT6": 2, "LUT2": 10, "FDRE": 16, "RAM64M": 2, "RAMB36E1": 1, "DSP48E1": 3, "IBUF": 9 } }"#;

    #[test]
    fn the_whole_designs_primitives_are_counted_amid_log_lines() {
        let text =
            format!("-- Running `stat` {{x}} --\n{{ \"modules\": {{ {FILTER}, {TAP} }}, {DESIGN} }}\nEnd.");
        let expected = Resources { luts: 20, lutram: 8, ffs: 16, bram18: 2, dsp: 3 };
        assert_eq!(read_text(&text).unwrap().resources, expected);
    }

    #[test]
    fn without_a_top_only_a_single_module_will_do() {
        assert_eq!(read_text(&format!("{{ \"modules\": {{ {TAP} }},\n}}\n")).unwrap().resources.luts, 5);
        let error = read_text(&format!("{{ \"modules\": {{ {FILTER}, {TAP} }} }}")).unwrap_err();
        assert!(error.message().contains("which module is the top"));
    }

    #[test]
    fn foreign_cells_and_cut_files_are_refused() {
        let error = read_text(&format!("{{ {} }}", DESIGN.replace("IBUF", "$_NAND_"))).unwrap_err();
        assert!(error.message().contains("`$_NAND_` is not a 7-series cell") && error.line() == Some(2));
        assert_eq!(read_text(&format!("log\n{{ {DESIGN}")).unwrap_err().line(), Some(3));
    }
}
