//! Users' text, made fit to be shown.

use std::borrow::Cow;

/// A name as people should see it: as it is if every character shows, and otherwise in quotes, with escapes.
/// Distinct names stay distinct, and none can steer a terminal, break a line or reverse the text after it.
pub(super) fn shown(name: &str) -> Cow<'_, str> {
    let hidden_spaces = name.starts_with(' ') || name.ends_with(' ') || name.contains("  ");
    if name.is_empty() || name.starts_with('"') || hidden_spaces || name.chars().any(is_hidden) {
        Cow::Owned(format!("{name:?}"))
    } else {
        Cow::Borrowed(name)
    }
}

/// A message that may quote names, with its line breaks kept and all else that does not show escaped.
pub(super) fn printable(message: &str) -> String {
    let mut out = String::with_capacity(message.len());
    for c in message.chars() {
        if c != '\n' && is_hidden(c) {
            out.extend(c.escape_debug());
        } else {
            out.push(c);
        }
    }
    out
}

/// Text as it stands between the tags of XML or HTML. It has been through [`shown`], as XML has no way to
/// write most control characters.
pub(super) fn markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Control, format and unassigned characters, and every space but the plain one.
pub(super) fn is_hidden(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_control();
    }
    // The standard library has the table. It spares combining marks only after a string's first character.
    String::from_iter(['a', c]).escape_debug().count() > 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_names_are_shown_as_they_are() {
        for name in ["a", "a b", "größe", "gro\u{308}ße", "乘法", "it's", r"top\mul", "</script>"] {
            assert_eq!(shown(name), name);
        }
    }

    #[test]
    fn what_would_not_show_is_quoted_and_escaped() {
        assert_eq!(shown("\x1b[2J"), r#""\u{1b}[2J""#);
        assert_eq!(shown("a\u{202e}b\u{9b}"), r#""a\u{202e}b\u{9b}""#);
        assert_eq!(shown("a "), r#""a ""#);
        assert_eq!(shown(""), r#""""#);
        assert_ne!(shown("a\n"), shown(r#""a\n""#));
    }

    #[test]
    fn a_message_keeps_its_lines() {
        assert_eq!(printable("a\x1b\nb\r"), "a\\u{1b}\nb\\r");
    }
}
