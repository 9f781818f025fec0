//! A table of tasks as a spreadsheet saves it: a row of headings, perhaps under a title, and a row for each task.

use std::collections::HashSet;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::frontend::error::{Result, Span, quoted};
use crate::frontend::source::Source;
use crate::model::limits;

const SEPARATORS: [u8; 4] = *b",;\t|";
const NAME_HEADINGS: [&str; 3] = ["name", "task", "task_name"];
const REMARK_HEADINGS: [&str; 5] = ["note", "notes", "comment", "comments", "description"];
const LISTS: [&str; 4] = ["after", "right_of", "above", "uses"];
/// The headings are among so many first rows.
const TITLE_ROWS: usize = 20;
const MOST_COLUMNS: usize = 1_000;

type Cell = (String, Span);

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Name,
    Key(&'static str),
    Remarks,
    Unheaded,
}

/// By its extension, or if it has no known one by its headings.
pub(in crate::frontend) fn is_spreadsheet(source: &Source) -> bool {
    match source.path().and_then(Path::extension).unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("csv" | "tsv") => true,
        Some("" | "txt") => find_headings(source).is_some_and(|(_, row)| {
            !source
                .text()
                .lines()
                .take(row + 1)
                .any(|line| line.contains(['{', '[', '<']) || line.contains(" = "))
        }),
        _ => false,
    }
}

/// The design, and what separates the cells.
pub(super) fn parse<'a>(source: &'a Source, keys: &[&'static str]) -> Result<(DeTable<'a>, u8)> {
    let Some((separator, title_rows)) = find_headings(source) else {
        let error = source.file_error("no row of headings has `name` or `task` beside another");
        return Err(error.with_help("a table of tasks has headings such as `name,width,height,cycles,after`"));
    };
    let mut rows = rows(source, separator).skip(title_rows);
    let headings = rows.next().unwrap_or_default();
    let columns = read_headings(source, &headings, keys)?;
    let name_column = columns.iter().position(|&column| column == Column::Name).unwrap_or(0);
    let is_task = |row: &Vec<Cell>| {
        row.iter().any(|(text, _)| !text.is_empty())
            && !(row[0].0.starts_with('#') && row[1..].iter().all(|cell| cell.0.is_empty()))
    };
    let rows: Vec<Vec<Cell>> = rows.filter(is_task).take(limits::TASKS + 1).collect();
    let names: HashSet<&str> = rows.iter().filter_map(|row| Some(&*row.get(name_column)?.0)).collect();

    let (mut tasks, mut items) = (DeTable::new(), 0);
    for row in &rows {
        let mut task = DeTable::new();
        for (index, (text, span)) in row.iter().enumerate().filter(|(_, (text, _))| !text.is_empty()) {
            let (key, value) = match columns.get(index) {
                Some(Column::Name | Column::Remarks) => continue,
                Some(&Column::Key(key)) if LISTS.contains(&key) => {
                    let pieces: Vec<&str> = pieces(text, &names).take(limits::DEPENDENCIES + 1).collect();
                    items += pieces.len();
                    source.place(span.clone()).check_limit(items, limits::DEPENDENCIES, "dependencies")?;
                    (
                        key,
                        DeValue::Array(
                            pieces
                                .into_iter()
                                .map(|piece| Spanned::new(span.clone(), item(piece, span, &names)))
                                .collect(),
                        ),
                    )
                }
                Some(&Column::Key(key)) => (key, DeValue::String(text.clone().into())),
                _ => {
                    return Err(source
                        .error(span.clone(), format!("{} is in a column without a heading", quoted(text))));
                }
            };
            task.insert(Spanned::new(span.clone(), key.into()), Spanned::new(span.clone(), value));
        }
        let Some((name, span)) = row.get(name_column).filter(|(name, _)| !name.is_empty()) else {
            return Err(source.error(row[0].1.clone(), "this row has no name"));
        };
        if tasks
            .insert(
                Spanned::new(span.clone(), name.clone().into()),
                Spanned::new(span.clone(), DeValue::Table(task)),
            )
            .is_some()
        {
            return Err(source.error(span.clone(), format!("there are two tasks called {}", quoted(name))));
        }
    }
    let mut root = DeTable::new();
    root.insert(Spanned::new(0..0, "tasks".into()), Spanned::new(0..0, DeValue::Table(tasks)));
    Ok((root, separator))
}

/// The separator, and the number of rows above the headings.
fn find_headings(source: &Source) -> Option<(u8, usize)> {
    let find = |separator| {
        let is_headings = |row: Vec<Cell>| {
            row.iter().filter(|(text, _)| !text.is_empty()).count() > 1
                && row.iter().any(|(text, _)| NAME_HEADINGS.contains(&&*as_key(text)))
        };
        Some((separator, rows(source, separator).take(TITLE_ROWS).position(is_headings)?))
    };
    SEPARATORS.into_iter().filter_map(find).min_by_key(|&(_, row)| row)
}

fn read_headings(source: &Source, headings: &[Cell], keys: &[&'static str]) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    for (text, span) in headings {
        let heading = as_key(text);
        let column = match keys.iter().find(|&&key| key == heading) {
            Some(&"shapes" | &"parameters") => {
                return Err(source
                    .error(span.clone(), format!("a cell cannot hold `{heading}`"))
                    .with_help("give them to a module of a library"));
            }
            Some(key) => Column::Key(key),
            None if heading.is_empty() => Column::Unheaded,
            None if NAME_HEADINGS.contains(&&*heading) => Column::Name,
            None if REMARK_HEADINGS.contains(&&*heading) || heading.starts_with('#') => Column::Remarks,
            None => {
                let error = source.error(span.clone(), format!("unknown heading {}", quoted(text)));
                return Err(error
                    .suggesting(&heading, keys.iter().copied())
                    .with_help("a column is passed over if its heading begins with `#`"));
            }
        };
        if matches!(column, Column::Name | Column::Key(_)) && columns.contains(&column) {
            return Err(source.error(span.clone(), format!("there is a column for {} already", quoted(text))));
        }
        columns.push(column);
    }
    Ok(columns)
}

fn as_key(heading: &str) -> String {
    heading.to_lowercase().split(|c: char| c.is_whitespace() || c == '-').collect::<Vec<_>>().join("_")
}

/// Each cell is trimmed, and lies at the first place in the rest of its row that has its text.
fn rows(source: &Source, separator: u8) -> impl Iterator<Item = Vec<Cell>> {
    let mut reader = ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(source.text().as_bytes());
    let mut record = StringRecord::new();
    std::iter::from_fn(move || {
        let mut at = reader.position().byte() as usize;
        reader.read_record(&mut record).ok().filter(|&is_read| is_read)?;
        let end = reader.position().byte() as usize;
        at = end - source.text().get(at..end)?.trim_start_matches('\n').len();
        let cell = |text: &str| {
            let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
            let found = source.text().get(at..end).and_then(|rest| rest.find(text));
            let span = found.map_or(at..at, |offset| at + offset..at + offset + text.len());
            at = span.end;
            // The reader leaves the quotes on a cell that has a space before them.
            (text.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(text).to_owned(), span)
        };
        Some(record.iter().take(MOST_COLUMNS).map(cell).collect())
    })
}

/// The items of a list. It is cut at marks and then at spaces, but never within one of the `names`.
fn pieces<'t>(list: &'t str, names: &HashSet<&str>) -> impl Iterator<Item = &'t str> {
    let cut = |text: &'t str, is_mark: fn(char) -> bool| {
        let is_name = names.contains(text)
            || text
                .rsplit_once('@')
                .is_some_and(|(name, _)| names.contains(name) && !text[name.len()..].contains(is_mark));
        text.split(move |c| !is_name && is_mark(c)).map(str::trim).filter(|piece| !piece.is_empty())
    };
    cut(list, |c| ",;|\n".contains(c)).flat_map(move |piece| cut(piece, char::is_whitespace))
}

/// `b@1` is `{ task = "b", distance = 1 }`.
fn item<'a>(piece: &str, span: &Span, names: &HashSet<&str>) -> DeValue<'a> {
    let text = |text: &str| DeValue::String(text.to_owned().into());
    let Some((task, distance)) = piece.rsplit_once('@').filter(|_| !names.contains(piece)) else {
        return text(piece);
    };
    let entry = |(key, value): (&'static str, &str)| {
        (Spanned::new(span.clone(), key.into()), Spanned::new(span.clone(), text(value)))
    };
    DeValue::Table([("task", task), ("distance", distance)].into_iter().map(entry).collect())
}
