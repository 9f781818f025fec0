//! The error that every reader returns, and the pieces that its messages are made of.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// A range of bytes in a decoded text.
pub(crate) type Span = Range<usize>;

pub(crate) type Result<T, E = InputError> = std::result::Result<T, E>;

/// The characters of a long line that are shown on each side of the fault's beginning.
const CONTEXT: usize = 60;
/// The characters of a name that are shown.
const NAME_LENGTH: usize = 80;
/// The names of a long list that are shown.
const LISTED_NAMES: usize = 8;

/// Input that cannot be read. It displays as the cause, the file and line, that line's text, and advice.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    file: Option<String>,
    excerpt: Option<Excerpt>,
    help: Vec<String>,
}

/// The part of a line around a fault.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    line: usize,
    column: usize,
    text: String,
    marked: Span,
}

impl InputError {
    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The name of the file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.line)
    }

    /// An error that belongs to no file. For the others, see `Source::error`.
    pub(crate) fn new(message: impl AsRef<str>) -> Self {
        let message = printable(message.as_ref());
        Self(Box::new(Details { message, file: None, excerpt: None, help: Vec::new() }))
    }

    pub(super) fn in_file(mut self, file: &str) -> Self {
        self.0.file = Some(printable(file));
        self
    }

    /// It counts the lines before `span`, so an error that is made for each entry and dropped takes quadratic time.
    pub(super) fn at(mut self, text: &str, span: Span) -> Self {
        self.0.excerpt = Some(Excerpt::new(text, span));
        self
    }

    /// Adds advice, which may have several lines.
    pub(crate) fn with_help(mut self, help: impl AsRef<str>) -> Self {
        self.0.help.push(help.as_ref().lines().map(printable).collect::<Vec<_>>().join("\n"));
        self
    }

    /// Suggests the known name that is nearest to `unknown`, or else lists the known ones if they are few.
    pub(crate) fn suggesting<'a>(self, unknown: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        match nearest(unknown, known.iter().copied()) {
            Some(name) => self.with_help(format!("did you mean {}?", quoted(name))),
            None if (1..=24).contains(&known.len()) => self.with_help(format!("expected {}", one_of(&known))),
            None => self,
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, file, excerpt, help } = &*self.0;
        match (file, excerpt) {
            (Some(file), Some(excerpt)) => write!(f, "{message}\n{}", excerpt.render(file))?,
            (Some(file), None) => write!(f, "{file}: {message}")?,
            (None, _) => write!(f, "{message}")?,
        }
        help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))
    }
}

impl std::error::Error for InputError {}

impl Excerpt {
    fn new(text: &str, span: Span) -> Self {
        // A fault at the end of the file is shown after the last thing written.
        let mut start = span.start.min(text.trim_end().len());
        while !text.is_char_boundary(start) {
            start -= 1;
        }
        let (before, after) = text.split_at(start);
        let left = before.rsplit('\n').next().unwrap_or_default();
        let right = after.split('\n').next().unwrap_or_default();

        let mut shown = match left.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("...{}", printable(&left[cut..])),
            None => printable(left),
        };
        let mark_start = shown.len();
        let right = shortened(right, CONTEXT);
        let length = right.char_indices().map(|(at, _)| at).find(|&at| at >= span.len());
        let (fault, rest) = right.split_at(length.unwrap_or(right.len()));
        shown += &printable(fault);
        let marked = mark_start..shown.len();
        shown += &printable(rest);
        Self { line: before.matches('\n').count() + 1, column: left.chars().count() + 1, text: shown, marked }
    }

    fn render(&self, file: &str) -> String {
        let Self { line, column, text, marked } = self;
        let mark = AnnotationKind::Primary.span(marked.clone());
        let snippet = Snippet::source(text).line_start(*line).annotation(mark);
        let picture = Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]);
        // The renderer would take the column from the shortened line.
        format!("{:indent$}--> {file}:{line}:{column}\n{picture}", "", indent = line.to_string().len())
    }
}

/// A user's text as it stands in a message: in backticks, printable, and cut short if it is very long.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", printable(&shortened(text, NAME_LENGTH)))
}

/// "`a`, `b` or `c`".
pub(crate) fn one_of(names: &[&str]) -> String {
    let names: Vec<String> = names.iter().map(|name| quoted(name)).collect();
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// "`a`, `b`, `c`", or the first few "and 7 more".
pub(crate) fn some_of(names: impl ExactSizeIterator<Item = impl AsRef<str>>) -> String {
    let hidden = names.len().saturating_sub(LISTED_NAMES);
    let list = names.take(LISTED_NAMES).map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", ");
    if hidden == 0 { list } else { format!("{list} and {hidden} more") }
}

/// The known name that `unknown` is most likely a slip for. Takes time in proportion to the names' number.
pub(crate) fn nearest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if unknown.len() > NAME_LENGTH {
        return None;
    }
    let unknown = unknown.trim().to_lowercase();
    let tolerance = (unknown.chars().count() + 1) / 3;
    known
        .into_iter()
        .filter(|name| name.len().abs_diff(unknown.len()) <= 2 * tolerance)
        .map(|name| (strsim::osa_distance(&unknown, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

fn shortened(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

/// Spells out the characters that would steer a terminal, reorder the line or not be seen.
pub(super) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\t' => shown.push(' '),
            '\0'..='\u{1f}'
            | '\u{7f}'..='\u{a0}'
            | '\u{200b}'..='\u{200f}'
            | '\u{2028}'..='\u{202e}'
            | '\u{2066}'..='\u{2069}'
            | '\u{feff}' => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error_at(text: &str, span: Span) -> InputError {
        InputError::new("bad").in_file("a.toml").at(text, span)
    }

    #[test]
    fn shows_file_line_text_and_advice() {
        let error = error_at("one\nä widht = 3\n", 7..12).suggesting("widht", ["height", "width"]);
        let expected = "bad\n --> a.toml:2:3\n  |\n2 | ä widht = 3\n  |   ^^^^^\nhelp: did you mean `width`?";
        assert_eq!(error.to_string(), expected);
    }

    #[test]
    fn a_long_line_is_cut_around_the_fault() {
        let text = format!("{}HERE{}", "ö".repeat(50_000), "x".repeat(50_000));
        let shown = error_at(&text, 100_000..100_004).to_string();
        assert!(shown.contains("a.toml:1:50001") && shown.contains("öHEREx") && shown.len() < 500, "{shown}");
    }

    #[test]
    fn control_characters_are_spelled_out() {
        let error = error_at("a\u{1b}[2J\u{202e}b", 0..1).with_help("\u{7}");
        assert!(error.to_string().is_ascii() && !error.to_string().contains(['\u{1b}', '\u{7}']));
    }

    #[test]
    fn any_span_can_be_shown() {
        for text in ["", "\n", "ö\n\nö", "a\n\n"] {
            for (start, end) in (0..8).flat_map(|start| (start..8).map(move |end| (start, end))) {
                assert!(error_at(text, start..end).to_string().contains("a.toml:"));
            }
        }
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(nearest("MUL", ["alu", "mul"]), Some("mul"));
        assert_eq!(nearest("cycle", ["io_cycles", "cycles"]), Some("cycles"));
        assert_eq!(nearest("q", ["x", "y"]), None);
    }
}
