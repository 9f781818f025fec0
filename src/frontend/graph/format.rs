//! Which format a file is in.

use std::path::Path;

use crate::frontend::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::frontend) enum Format {
    Dot,
    GraphMl,
    Tgff,
    Stg,
}

impl Format {
    /// By the extension if that is a known one, and else by the text. `None` for what may be TOML.
    pub fn of(source: &Source) -> Option<Self> {
        let extension = source.path().and_then(Path::extension).unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("toml") => None,
            Some("dot" | "gv") => Some(Self::Dot),
            Some("graphml") => Some(Self::GraphMl),
            Some("tgff") => Some(Self::Tgff),
            Some("stg") => Some(Self::Stg),
            _ => Self::of_text(source.text()),
        }
    }

    fn of_text(text: &str) -> Option<Self> {
        // `#` begins a comment in all the formats but XML.
        let line = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?;
        let word_length = line.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(line.len());
        let (word, rest) = line.split_at(word_length);
        let is_toml_key = rest.trim_start().starts_with(['=', '.', '-']);
        match line.chars().next()? {
            '<' => Some(Self::GraphMl),
            '@' => Some(Self::Tgff),
            '/' => Some(Self::Dot),
            _ if is_toml_key => None,
            '0'..='9' if word.bytes().all(|byte| byte.is_ascii_digit()) => Some(Self::Stg),
            _ => matches!(&*word.to_ascii_lowercase(), "strict" | "digraph" | "graph").then_some(Self::Dot),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_line_with_content_tells_the_format() {
        for (text, format) in [
            ("# a\n\n DiGraph{", Some(Format::Dot)),
            ("/* a */ graph {", Some(Format::Dot)),
            ("strict\ndigraph", Some(Format::Dot)),
            ("<?xml", Some(Format::GraphMl)),
            ("# a\n@HYPERPERIOD 8", Some(Format::Tgff)),
            ("   50 # tasks\n0 0 0", Some(Format::Stg)),
            ("graph = 'a.dot'", None),
            ("[tasks]", None),
            ("1 = {}", None),
            ("", None),
        ] {
            assert_eq!(Format::of_text(text), format, "{text}");
        }
    }
}
