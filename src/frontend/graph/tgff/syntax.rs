//! The blocks of a TGFF file: `@LABEL 0 { ... }`, each holding a graph or a table.

use crate::frontend::error::{Result, quoted};
use crate::frontend::source::Source;
use crate::model::limits;

const STATEMENTS: [&str; 6] = ["TASK", "ARC", "HARD_DEADLINE", "SOFT_DEADLINE", "PERIOD", "APERIODIC"];
const TIME_COLUMNS: [&str; 4] = ["execution_time", "exec_time", "task_time", "cycles"];
/// An arc for each dependency, and as many rows of tables.
const LINES: usize = 2 * limits::DEPENDENCIES;

/// All its words are slices of the source, so that errors can point at them.
#[derive(Default)]
pub(super) struct Block<'a> {
    /// Such as `@CORE 0`.
    pub heading: &'a str,
    pub tasks: Vec<Task<'a>>,
    pub arcs: Vec<[&'a str; 2]>,
    pub deadlines: Vec<Deadline<'a>>,
    /// The rows of a table that say how long a type of task takes.
    pub times: Vec<Time<'a>>,
    columns: Option<Columns>,
}

pub(super) struct Task<'a> {
    pub name: &'a str,
    pub kind: &'a str,
}

pub(super) struct Deadline<'a> {
    pub task: &'a str,
    pub time: &'a str,
    pub is_hard: bool,
}

pub(super) struct Time<'a> {
    pub kind: &'a str,
    pub time: &'a str,
}

/// Positions in a row, whose first word is the type.
#[derive(Clone, Copy)]
struct Columns {
    time: usize,
    valid: Option<usize>,
}

/// Only those with tasks or times.
pub(super) fn blocks(source: &Source) -> Result<Vec<Block<'_>>> {
    let mut blocks = Vec::new();
    let mut heading = "";
    let mut open: Option<Block> = None;
    for (count, line) in source.text().lines().map(str::trim).filter(|line| !line.is_empty()).enumerate() {
        let place = source.place(source.span_of(line));
        place.check_limit(count + 1, LINES, "lines")?;
        let (content, comment) = line.split_once('#').unwrap_or((line, ""));
        match (&mut open, content.trim_end()) {
            (Some(block), "") => block.read_column_names(comment),
            (Some(_), "}") => blocks.extend(open.take().filter(Block::is_of_use)),
            (Some(_), content) if content.starts_with('@') => break,
            (Some(block), content) => block.read_line(source, content)?,
            (None, "") => {}
            (None, "{") => open = Some(Block { heading, ..Block::default() }),
            (None, content) if content.starts_with('@') => {
                heading = content.trim_end_matches('{').trim_end();
                open = content.ends_with('{').then(|| Block { heading, ..Block::default() });
            }
            (None, _) => return Err(place.error("expected a block, such as `@TASK_GRAPH 0 {`")),
        }
        place.check_limit(blocks.len(), limits::TASKS, "graphs and tables")?;
    }
    match open {
        Some(block) => {
            Err(source.error(source.span_of(block.heading), "this block is never closed with `}`"))
        }
        None => Ok(blocks),
    }
}

impl<'a> Block<'a> {
    pub fn is_graph(&self) -> bool {
        !(self.tasks.is_empty() && self.arcs.is_empty())
    }

    fn is_of_use(&self) -> bool {
        self.is_graph() || !self.times.is_empty()
    }

    /// A table names its columns in a comment.
    fn read_column_names(&mut self, comment: &str) {
        let position = |names: &[&str]| {
            comment
                .split_whitespace()
                .position(|word| names.iter().any(|name| name.eq_ignore_ascii_case(word)))
        };
        if let (Some(0), Some(time)) = (position(&["type"]), position(&TIME_COLUMNS)) {
            self.columns = Some(Columns { time, valid: position(&["valid"]) });
        }
    }

    fn read_line(&mut self, source: &Source, line: &'a str) -> Result<()> {
        let first = line.split_whitespace().next().unwrap_or(line);
        match first.to_ascii_uppercase().as_str() {
            "TASK" => {
                let [name, kind] = fields(source, line, "TASK name TYPE number")?;
                self.tasks.push(Task { name, kind });
            }
            "ARC" => {
                let [_, from, to] = fields(source, line, "ARC name FROM task TO task")?;
                self.arcs.push([from, to]);
            }
            keyword @ ("HARD_DEADLINE" | "SOFT_DEADLINE") => {
                let [_, task, time] = fields(source, line, &format!("{keyword} name ON task AT time"))?;
                self.deadlines.push(Deadline { task, time, is_hard: keyword == "HARD_DEADLINE" });
            }
            "PERIOD" | "APERIODIC" => {}
            _ if self.tasks.is_empty() && first.parse::<f64>().is_ok() => {
                self.read_row(source, line, first)?
            }
            _ => {
                let error =
                    source.error(source.span_of(first), format!("unknown statement {}", quoted(first)));
                return Err(error.suggesting(first, STATEMENTS));
            }
        }
        Ok(())
    }

    fn read_row(&mut self, source: &Source, line: &'a str, kind: &'a str) -> Result<()> {
        let Some(columns) = self.columns else { return Ok(()) };
        let word = |column| line.split_whitespace().nth(column);
        let time =
            word(columns.time).ok_or_else(|| source.error(source.span_of(line), "this row has no time"))?;
        if columns.valid.and_then(word) != Some("0") {
            self.times.push(Time { kind, time });
        }
        Ok(())
    }
}

/// The words of `line` that stand where `pattern` has lower-case ones. More words may follow.
fn fields<'a, const N: usize>(source: &Source, line: &'a str, pattern: &str) -> Result<[&'a str; N]> {
    let mismatch = || source.error(source.span_of(line), format!("expected `{pattern}`"));
    let mut words = line.split_whitespace();
    let mut fields = Vec::with_capacity(N);
    for expected in pattern.split(' ') {
        match words.next() {
            Some(word) if expected.starts_with(char::is_lowercase) => fields.push(word),
            Some(word) if word.eq_ignore_ascii_case(expected) => {}
            _ => return Err(mismatch()),
        }
    }
    fields.try_into().map_err(|_| mismatch())
}
