//! Text as Tcl reads it back unchanged. All that is written is ASCII, since Vivado reads a script in the
//! system's encoding.

/// One word of a command, or one item of a list, also inside further braces.
pub(super) fn word(text: &str) -> String {
    if !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./:=".contains(c)) {
        text.to_owned()
    } else if fits_in_braces(text) {
        format!("{{{text}}}")
    } else {
        format!("\"{}\"", escaped(text))
    }
}

pub(super) fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!("{{{}}}", items.into_iter().map(|item| word(item.as_ref())).collect::<Vec<_>>().join(" "))
}

/// A list of `lines` that are Tcl already, which stands inside `depth` others.
pub(super) fn block(lines: impl IntoIterator<Item = String>, depth: usize) -> String {
    let margin = "    ".repeat(depth);
    let lines: String = lines.into_iter().map(|line| format!("{margin}    {line}\n")).collect();
    format!("{{\n{lines}{margin}}}")
}

/// The full stop keeps a backslash at the end from joining the next line to the comment.
pub(super) fn comment(sentence: &str) -> String {
    format!("# {}.\n", escaped(sentence))
}

fn fits_in_braces(text: &str) -> bool {
    let depth = text.chars().try_fold(0_usize, |depth, character| match character {
        '{' => Some(depth + 1),
        '}' => depth.checked_sub(1),
        '\\' => None,
        ' '..='~' => Some(depth),
        _ => None,
    });
    depth == Some(0)
}

fn escaped(text: &str) -> String {
    let escape = |unit: u16| match u8::try_from(unit).map(char::from) {
        Ok(special @ ('\\' | '"' | '$' | '[' | ']' | '{' | '}')) => format!("\\{special}"),
        Ok(plain @ ' '..='~') => plain.to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    text.encode_utf16().map(escape).collect()
}
