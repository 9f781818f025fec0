//! XML, parsed only once it is known to need time and memory in proportion to its size.

use roxmltree::{Document, Error, ParsingOptions};

use super::error::Result;
use super::source::Source;
use crate::model::limits;

/// The parser compares each attribute of a tag with all the others.
const ATTRIBUTES: usize = 100;
/// An element for each dependency, the white space after it, and as much again.
const NODES: usize = 4 * limits::DEPENDENCIES;
/// Markup in which `<` and `>` mean nothing.
const OPAQUE: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];

pub(super) fn parse(source: &Source) -> Result<Document<'_>> {
    check_markup(source)?;
    // A document type is harmless without entities.
    let options = ParsingOptions { allow_dtd: true, nodes_limit: NODES as u32, ..ParsingOptions::default() };
    Document::parse_with_options(source.text().trim_end(), options).map_err(|error| {
        let span = match error {
            Error::NodesLimitReached => {
                return source
                    .file_error(format!("the file exceeds the limit of {NODES} elements and texts"));
            }
            Error::UnexpectedEndOfStream | Error::UnclosedRootNode => {
                source.text().len()..source.text().len()
            }
            _ => source.span_at(error.pos().row as usize, error.pos().col as usize),
        };
        source.error(span, format!("not valid XML: {error}"))
    })
}

fn check_markup(source: &Source) -> Result<()> {
    let mut rest = source.text();
    if let Some(start) = rest.find("<!ENTITY") {
        let error = source.error(start..start + "<!ENTITY".len(), "XML entities are not expanded");
        return Err(error.with_help("write their text in place, as `xmllint --noent --dropdtd` does"));
    }
    let mut depth = 0_usize;
    while let Some(start) = rest.find('<') {
        rest = &rest[start..];
        if let Some((open, close)) = OPAQUE.iter().find(|(open, _)| rest.starts_with(open)) {
            rest = rest[open.len()..].split_once(close).map_or("", |(_, after)| after);
            continue;
        }
        let (tag, attributes) = first_tag(rest);
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with("<!") && !tag.ends_with('/') {
            depth += 1;
        }
        let place = source.place(source.span_of(tag));
        place.check_limit(depth, limits::NESTING, "levels of nesting")?;
        place.check_limit(attributes, ATTRIBUTES, "attributes in a tag")?;
        rest = &rest[tag.len()..];
    }
    Ok(())
}

/// The tag that `text` begins with, up to its `>`, and the number of its attributes.
fn first_tag(text: &str) -> (&str, usize) {
    let (mut quote, mut attributes) = (None, 0);
    for (at, byte) in text.bytes().enumerate().skip(1) {
        match (quote, byte) {
            (_, b'<') | (None, b'>') => return (&text[..at], attributes),
            (None, b'=') => attributes += 1,
            (None, b'"' | b'\'') => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
    }
    (text, attributes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> Option<String> {
        parse(&Source::from_text("a.xml", text)).err().map(|error| error.to_string())
    }

    #[test]
    fn entities_deep_nesting_and_crowded_tags_are_refused() {
        let laughs = "<!DOCTYPE a [<!ENTITY b 'ha'><!ENTITY c '&b;&b;&b;'>]><a>&c;&c;</a>";
        assert!(refusal(laughs).unwrap().contains("entities are not expanded"));
        assert!(refusal(&"<a b='/>'>".repeat(100_000)).unwrap().contains("100 levels of nesting"));
        let attributes: String = (0..101).map(|number| format!(" a{number}=''")).collect();
        assert!(refusal(&format!("<a{attributes}/>")).unwrap().contains("100 attributes"));
    }

    #[test]
    fn other_markup_does_not_count_as_nesting() {
        let flat = "<!-- <b> --><![CDATA[<b>]]><?pi <b>?><b/><b c='>'></b>".repeat(200);
        assert_eq!(refusal(&format!("<!DOCTYPE a SYSTEM 'a.dtd'><a>{flat}</a>")), None);
    }

    #[test]
    fn a_file_cut_short_is_shown_at_its_end() {
        assert!(refusal("<a>\n<b/>\n<b/>\n").unwrap().contains("a.xml:3:"));
    }
}
