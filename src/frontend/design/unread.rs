//! Formats in which people keep tasks and graphs, and which are not read.

use std::path::Path;

use crate::frontend::error::InputError;
use crate::frontend::source::Source;

const EXTENSIONS: [(&str, &[&str]); 8] = [
    ("CSV", &["csv", "tsv"]),
    ("YAML", &["yaml", "yml"]),
    ("GML", &["gml"]),
    ("GEXF", &["gexf"]),
    ("Mermaid", &["mmd"]),
    ("Verilog or VHDL", &["v", "sv", "vhd", "vhdl"]),
    ("C or C++", &["c", "cc", "cpp", "h", "hpp"]),
    ("LLVM IR or MLIR", &["ll", "mlir"]),
];

/// For a file that could not be parsed: the name of its format, if that is known, in place of the `error`.
pub(super) fn explain(source: &Source, error: InputError) -> InputError {
    match by_extension(source).or_else(|| by_text(source.text())) {
        Some("CSV") => source
            .file_error("this is CSV, which is read only as a table of tasks")
            .with_help("its headings are `name` and the keys of a task"),
        Some(format) => source.file_error(format!("this is {format}, a format that is not read")).with_help(
            "a design is TOML, JSON or CSV, a library TOML or JSON, and a graph is DOT, GraphML, TGFF or STG",
        ),
        None => error,
    }
}

fn by_extension(source: &Source) -> Option<&'static str> {
    let extension = source.path().and_then(Path::extension)?.to_str()?.to_ascii_lowercase();
    EXTENSIONS.iter().find(|(_, extensions)| extensions.contains(&&*extension)).map(|&(name, _)| name)
}

fn by_text(text: &str) -> Option<&'static str> {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let (first, second) = (lines.next()?, lines.next().unwrap_or_default());
    let start: String = first.chars().chain(second.chars()).filter(|c| !c.is_whitespace()).take(16).collect();
    let begins = |starts: &[&str]| starts.iter().any(|prefix| start.starts_with(prefix));
    let is_row_with = |separator| {
        let count = first.matches(separator).count();
        count > 0 && second.matches(separator).count() >= count
    };
    if begins(&["graph[", "Creator\""]) {
        Some("GML")
    } else if begins(&["flowchart", "graphTD", "graphLR"]) && text.contains("-->") {
        Some("Mermaid")
    } else if first.contains(['=', '{', '[', '<', '/', '@'])
        || first.starts_with(|c: char| c.is_ascii_digit())
    {
        None
    } else if first == "---" || first.ends_with(':') {
        Some("YAML")
    } else {
        [',', ';', '\t'].into_iter().any(is_row_with).then_some("CSV")
    }
}
