//! DOT text to tokens.

use std::borrow::Cow;

use crate::frontend::error::{InputError, Result, Span, quoted};
use crate::frontend::source::Source;

const KEYWORDS: [(&str, Kind); 6] = [
    ("strict", Kind::Strict),
    ("graph", Kind::Graph),
    ("digraph", Kind::Digraph),
    ("subgraph", Kind::Subgraph),
    ("node", Kind::Node),
    ("edge", Kind::Edge),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name or a numeral.
    Plain,
    Quoted,
    Html,
    Strict,
    Graph,
    Digraph,
    Subgraph,
    Node,
    Edge,
    Arrow,
    UndirectedEdge,
    Symbol(char),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    /// For a string, what it stands for.
    pub text: Cow<'a, str>,
    pub span: Span,
}

pub(super) struct Lexer<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl Kind {
    pub fn is_id(self) -> bool {
        matches!(self, Self::Plain | Self::Quoted | Self::Html)
    }

    pub fn is_keyword(self) -> bool {
        KEYWORDS.iter().any(|&(_, keyword)| keyword == self)
    }
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, rest: source.text() }
    }

    pub fn next_token(&mut self) -> Result<Token<'a>> {
        self.skip_blanks()?;
        match self.rest.as_bytes() {
            [] => Ok(self.take(Kind::End, 0)),
            [b'-', b'>', ..] => Ok(self.take(Kind::Arrow, 2)),
            [b'-', b'-', ..] => Ok(self.take(Kind::UndirectedEdge, 2)),
            [b'"' | b'<', ..] => self.joined_string(),
            [b'-' | b'.' | b'0'..=b'9', ..] => self.numeral(),
            &[symbol @ (b'{' | b'}' | b'[' | b']' | b';' | b',' | b':' | b'='), ..] => {
                Ok(self.take(Kind::Symbol(symbol.into()), 1))
            }
            _ => self.name(),
        }
    }

    fn take(&mut self, kind: Kind, length: usize) -> Token<'a> {
        let (text, rest) = self.rest.split_at(length);
        self.rest = rest;
        Token { kind, text: text.into(), span: self.source.span_of(text) }
    }

    fn error(&self, length: usize, message: impl AsRef<str>) -> InputError {
        let start = self.source.span_of(self.rest).start;
        self.source.error(start..start + length, message)
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_ascii_start();
            if self.rest.starts_with('#') || self.rest.starts_with("//") {
                self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                self.rest =
                    comment.split_once("*/").ok_or_else(|| self.error(2, "this comment never ends"))?.1;
            } else {
                return Ok(());
            }
        }
    }

    fn name(&mut self) -> Result<Token<'a>> {
        // Graphviz would take these quotes for letters, and draw a node that nobody meant.
        if self.rest.starts_with(['“', '”', '„']) {
            return Err(self
                .error(1, "this is a typographic quote")
                .with_help("replace it with a plain `\"`"));
        }
        let length = length_while(self.rest, is_letter);
        if length == 0 {
            return Err(self.stray_character());
        }
        let keyword = KEYWORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(&self.rest[..length]));
        Ok(self.take(keyword.map_or(Kind::Plain, |&(_, kind)| kind), length))
    }

    fn numeral(&mut self) -> Result<Token<'a>> {
        let sign = usize::from(self.rest.starts_with('-'));
        let length = sign + length_while(&self.rest[sign..], |c| is_letter(c) || c == '.');
        let digits = self.rest[sign..length].replacen('.', "", 1);
        if digits.is_empty() {
            return Err(self.stray_character());
        }
        // Graphviz warns, and splits `2nd` into two nodes.
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let message = format!("{} is neither a number nor a name", quoted(&self.rest[..length]));
            return Err(self.error(length, message).with_help("put it in double quotes"));
        }
        Ok(self.take(Kind::Plain, length))
    }

    fn stray_character(&self) -> InputError {
        let character: String = self.rest.chars().take(1).collect();
        self.error(1, format!("unexpected {}", quoted(&character)))
            .with_help("a name or value needs double quotes unless it has only letters, digits and `_`")
    }

    /// One string, or several with `+` between them.
    fn joined_string(&mut self) -> Result<Token<'a>> {
        let mut token = self.string()?;
        self.skip_blanks()?;
        while let Some(rest) = self.rest.strip_prefix('+') {
            self.rest = rest;
            self.skip_blanks()?;
            let next = self.string()?;
            token.text.to_mut().push_str(&next.text);
            token.span.end = next.span.end;
            self.skip_blanks()?;
        }
        Ok(token)
    }

    fn string(&mut self) -> Result<Token<'a>> {
        let (kind, found) = match self.rest.as_bytes() {
            [b'"', ..] => (Kind::Quoted, quoted_string(self.rest)),
            [b'<', ..] => (Kind::Html, html_string(self.rest)),
            _ => return Err(self.error(1, "expected a quoted string after `+`")),
        };
        let (text, length) = found.ok_or_else(|| self.error(1, "this string never ends"))?;
        Ok(Token { text, ..self.take(kind, length) })
    }
}

fn is_letter(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || !(character.is_ascii() || character == '\u{a0}')
}

fn length_while(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|character| !belongs(character)).unwrap_or(text.len())
}

/// The meaning and length of the string that `text` begins with. A backslash escapes only a quote and a
/// line break; any other stays, together with the character after it.
fn quoted_string(text: &str) -> Option<(Cow<'_, str>, usize)> {
    let mut meaning = Cow::Borrowed("");
    let (mut copied, mut at) = (1, 1);
    loop {
        at += text.as_bytes().get(at..)?.iter().position(|byte| matches!(byte, b'"' | b'\\'))?;
        match text.as_bytes()[at..] {
            [b'"', ..] => return Some((meaning + &text[copied..at], at + 1)),
            [_, escaped @ (b'"' | b'\n'), ..] => {
                meaning += &text[copied..at];
                copied = if escaped == b'"' { at + 1 } else { at + 2 };
            }
            _ => {}
        }
        at += 2;
    }
}

/// The same for a string in angle brackets, which nest.
fn html_string(text: &str) -> Option<(Cow<'_, str>, usize)> {
    let mut depth = 0;
    let end = text.bytes().position(|byte| {
        depth += i64::from(byte == b'<') - i64::from(byte == b'>');
        depth == 0
    })?;
    Some((text[1..end].into(), end + 1))
}
