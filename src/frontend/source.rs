//! The one place where input is read. A [`Source`] is a decoded text that can point at its own lines.

use std::cell::OnceCell;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::decode::{decode, normalise};
use super::error::{InputError, Result, Span, nearest, printable, quoted};
use crate::model::limits;

/// The path that stands for standard input.
const STANDARD_INPUT: &str = "-";

#[derive(Debug)]
pub(crate) struct Source {
    name: String,
    path: Option<PathBuf>,
    text: String,
    guessed_encoding: Option<&'static str>,
    /// Where the lines end, so that each of many tasks can be told its line.
    line_ends: OnceCell<Vec<usize>>,
}

/// A span in a source, for errors that show only later.
#[derive(Clone, Debug)]
pub(crate) struct Place<'a> {
    source: &'a Source,
    span: Span,
}

impl Place<'_> {
    pub fn source(&self) -> &Source {
        self.source
    }

    pub fn error(&self, message: impl AsRef<str>) -> InputError {
        self.source.error(self.span.clone(), message)
    }

    pub fn file_and_line(&self) -> String {
        self.source.file_and_line(self.span.clone())
    }

    /// Refuses a `count` of `what` that has passed its limit here.
    pub fn check_limit<T: PartialOrd + Display>(&self, count: T, limit: T, what: &str) -> Result<()> {
        if count > limit {
            return Err(self.error(format!("this exceeds the limit of {limit} {what}")));
        }
        Ok(())
    }

    /// Refuses a name of a task, module or region that is empty or too long.
    pub fn check_name(&self, name: &str) -> Result<()> {
        if name.is_empty() {
            return Err(self.error("a name cannot be empty"));
        }
        self.check_limit(name.len(), limits::NAME_BYTES, "bytes in a name")
    }
}

impl Source {
    /// Reads a file or a pipe, or standard input for `-`, and logs a warning if its encoding is a guess.
    pub fn read(path: &Path) -> Result<Self> {
        let source = Self::read_silently(path)?;
        source.encoding_note().inspect(|note| tracing::warn!("{note}"));
        Ok(source)
    }

    /// For callers that pass the [encoding note](Self::encoding_note) on themselves.
    pub fn read_silently(path: &Path) -> Result<Self> {
        if path == Path::new(STANDARD_INPUT) {
            return Self::from_reader("<stdin>", io::stdin().lock());
        }
        let file = open(path).map_err(|error| error.in_file(&path.display().to_string()))?;
        Self::from_file(path, file)
    }

    /// Reads the file that this one names at `span`, relative to this one's folder.
    pub fn read_relative(&self, written: &str, span: Span) -> Result<Self> {
        let path = self.resolve(written);
        let file = open(&path).map_err(|error| error.in_file(&self.name).at(&self.text, span))?;
        Self::from_file(&path, file)
    }

    /// The path that is `written` in this file.
    pub fn resolve(&self, written: &str) -> PathBuf {
        let path = self.folder().join(written);
        // It may have been written on Windows.
        if path.exists() { path } else { self.folder().join(written.replace('\\', "/")) }
    }

    /// What its paths are relative to.
    pub fn folder(&self) -> &Path {
        self.path().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    fn from_file(path: &Path, file: File) -> Result<Self> {
        let source = Self::from_reader(&path.display().to_string(), file)?;
        Ok(Self { path: Some(path.to_owned()), ..source })
    }

    /// Reads and decodes a stream, such as a slice of bytes. Errors call it `name`.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self> {
        let decoded = read_limited(reader).and_then(|bytes| decode(&bytes)).map_err(|e| e.in_file(name))?;
        Ok(Self { text: decoded.text, guessed_encoding: decoded.guessed, ..Self::from_text(name, "") })
    }

    /// A text in memory. Errors call it `name`.
    pub fn from_text(name: &str, text: &str) -> Self {
        Self {
            name: name.to_owned(),
            path: None,
            text: normalise(text),
            guessed_encoding: None,
            line_ends: OnceCell::new(),
        }
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        printable(&self.name)
    }

    /// Without a byte-order mark, and with `\n` at the end of lines.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// `None` for standard input and for a text in memory.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// What the user should be told if the encoding had to be guessed.
    pub fn encoding_note(&self) -> Option<String> {
        self.guessed_encoding.map(|encoding| self.note(format!("not UTF-8, so it was read as {encoding}")))
    }

    /// A remark about this file, for `Design::notes`.
    pub fn note(&self, remark: impl AsRef<str>) -> String {
        printable(&format!("{}: {}", self.name, remark.as_ref()))
    }

    /// An error that shows the line of `span`. Any span will do, also an empty one or one past the end.
    pub fn error(&self, span: Span, message: impl AsRef<str>) -> InputError {
        let error = self.file_error(message).at(&self.text, span);
        match self.guessed_encoding {
            Some(guess) => error.with_help(format!("the file is not UTF-8, so it was read as {guess}")),
            None => error,
        }
    }

    /// The file and line of `span`, for a message that comes when the text is gone.
    pub fn file_and_line(&self, span: Span) -> String {
        let ends = self.line_ends.get_or_init(|| self.text.match_indices('\n').map(|(at, _)| at).collect());
        format!("{}:{}", self.name(), ends.partition_point(|&end| end < span.start) + 1)
    }

    pub fn place(&self, span: Span) -> Place<'_> {
        Place { source: self, span }
    }

    /// An error about the file as a whole.
    pub fn file_error(&self, message: impl AsRef<str>) -> InputError {
        InputError::new(message).in_file(&self.name)
    }

    /// Where `part`, which must be a slice of [`Self::text`], lies in it.
    pub fn span_of(&self, part: &str) -> Span {
        let start = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr()).min(self.text.len());
        start..start + part.len()
    }

    /// The character at a line and column, both counted from 1, as JSON and XML parsers report them.
    pub fn span_at(&self, line: usize, column: usize) -> Span {
        let Some(text) = self.text.split('\n').nth(line.saturating_sub(1)) else {
            return self.text.len()..self.text.len();
        };
        let offset = text.char_indices().nth(column.saturating_sub(1)).map_or(text.len(), |(at, _)| at);
        let start = self.span_of(text).start + offset;
        start..start + 1
    }
}

pub(super) fn open(path: &Path) -> Result<File> {
    let name = quoted(&path.display().to_string());
    if cfg!(fuzzing) {
        return Err(InputError::new("random input must not open files"));
    }
    if path.is_dir() {
        return Err(InputError::new(format!("{name} is a folder, not a file")));
    }
    File::open(path).map_err(|cause| {
        if cause.kind() != io::ErrorKind::NotFound {
            return InputError::new(format!("cannot read {name}: {cause}"));
        }
        let error = InputError::new(format!("there is no file {name}"));
        match similar_file(path) {
            Some(similar) => error.with_help(format!("did you mean {}?", quoted(&similar))),
            None => error,
        }
    })
}

fn similar_file(path: &Path) -> Option<String> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = folder.read_dir().ok()?.flatten();
    let mut names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    let name = nearest(path.file_name()?.to_str()?, names.iter().map(String::as_str))?;
    Some(path.with_file_name(name).display().to_string())
}

/// A pipe has no length to ask for, so the limit is found by reading one byte past it.
fn read_limited(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let length = reader
        .take(limits::FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|cause| InputError::new(format!("cannot be read: {cause}")))?;
    if length as u64 > limits::FILE_BYTES {
        let megabytes = limits::FILE_BYTES >> 20;
        return Err(InputError::new(format!("the file is larger than the limit of {megabytes} MB")));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_stream_is_refused() {
        let error = Source::from_reader("pipe", io::repeat(b' ')).unwrap_err();
        assert_eq!(error.to_string(), "pipe: the file is larger than the limit of 64 MB");
    }

    #[test]
    fn a_folder_and_a_missing_file_are_named() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("design.toml"), "").unwrap();
        assert!(Source::read(folder.path()).unwrap_err().message().contains("is a folder"));
        let error = Source::read(&folder.path().join("desing.toml")).unwrap_err().to_string();
        assert!(error.contains("there is no file") && error.ends_with("design.toml`?"), "{error}");
    }

    #[test]
    fn places_become_spans() {
        let source = Source::from_text("a", "one\r\nöx\r\n");
        assert_eq!(&source.text()[source.span_at(2, 2)], "x");
        assert_eq!(source.span_of(source.text().lines().nth(1).unwrap()), 4..7);
    }
}
