//! Splits Tcl into commands and words, without running any of it.

use crate::frontend::error::Result;
use crate::frontend::source::Source;
use crate::model::limits;

/// A word as it is written, with its braces, quotes or brackets. It is a slice of the source's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Word<'a>(pub &'a str);

impl<'a> Word<'a> {
    /// The script of `[script]`.
    pub fn script(self) -> Option<&'a str> {
        self.0.strip_prefix('[')?.strip_suffix(']')
    }

    /// The text without its braces or quotes, unless it takes a variable or a command to know it.
    pub fn literal(self) -> Option<&'a str> {
        let between = |open, close| self.0.strip_prefix(open)?.strip_suffix(close);
        let unquoted = between('"', '"').unwrap_or(self.0);
        between('{', '}').or((!unquoted.contains(['$', '['])).then_some(unquoted))
    }
}

/// The commands of a script, which is a slice of the source's text.
pub(super) struct Commands<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Commands<'a> {
    pub fn new(source: &'a Source, script: &'a str) -> Self {
        Self { source, rest: script }
    }

    /// The words of the next command; none at the end of the script.
    pub fn next_command(&mut self) -> Result<Vec<Word<'a>>> {
        let mut words = Vec::new();
        while let Some(next) = self.rest.chars().next() {
            let length = match next {
                '\n' | ';' if !words.is_empty() => break,
                '\\' if self.rest.starts_with("\\\n") => 2,
                '#' if words.is_empty() => self.comment_length(),
                _ if next == ';' || next.is_whitespace() => next.len_utf8(),
                _ => {
                    let length = self.word_length()?;
                    words.push(Word(&self.rest[..length]));
                    length
                }
            };
            self.rest = &self.rest[length..];
        }
        Ok(words)
    }

    fn comment_length(&self) -> usize {
        let mut line_ends = self.rest.match_indices('\n').map(|(at, _)| at);
        line_ends.find(|&at| !self.rest[..at].ends_with('\\')).unwrap_or(self.rest.len())
    }

    fn word_length(&self) -> Result<usize> {
        let mut closers = Vec::new();
        let mut characters = self.rest.char_indices();
        while let Some((at, character)) = characters.next() {
            match (character, closers.last()) {
                ('\\', None) if self.rest[at..].starts_with("\\\n") => return Ok(at),
                ('\\', _) => drop(characters.next()),
                (_, Some(&closer)) if character == closer => drop(closers.pop()),
                ('{', Some('}' | ']') | None) => closers.push('}'),
                (_, Some('}')) => {}
                ('[', _) => closers.push(']'),
                ('"', _) => closers.push('"'),
                (_, None) if character == ';' || character.is_whitespace() => return Ok(at),
                _ => {}
            }
            if closers.len() > limits::NESTING {
                return Err(self.source.error(self.source.span_of(self.rest), "this is nested too deeply"));
            }
        }
        match closers.first() {
            Some(closer) => {
                Err(self.source.error(self.source.span_of(self.rest), format!("a `{closer}` is missing")))
            }
            None => Ok(self.rest.len()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str) -> Result<Vec<String>> {
        let source = Source::from_text("a.xdc", text);
        let mut commands = Commands::new(&source, source.text());
        let mut lines = Vec::new();
        loop {
            let words: Vec<&str> = commands.next_command()?.iter().map(|word| word.0).collect();
            if words.is_empty() {
                return Ok(lines);
            }
            lines.push(words.join("|"));
        }
    }

    #[test]
    fn words_end_at_spaces_outside_any_grouping() {
        let text = "# a {\\\n still a comment\na {b [c\n} [d \"e ]\" {f]}]; g\\\n  h\\ i ;# j\n";
        assert_eq!(split(text).unwrap(), ["a|{b [c\n}|[d \"e ]\" {f]}]", "g|h\\ i"]);
    }

    #[test]
    fn an_open_group_is_reported_where_it_begins() {
        let error = split("a\nb [c {d}\ne").unwrap_err();
        assert_eq!((error.message(), error.line()), ("a `]` is missing", Some(2)));
    }
}
