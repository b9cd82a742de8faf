//! Findings with their lines and columns.

use serde::{Deserialize, Serialize};
use sif_syntax::{Finding, Severity, Span};

/// The longest stretch of a line that a report quotes, in characters.
const LONGEST_QUOTE: usize = 200;

/// The findings of one file with their lines and columns, which outlives the file's text.
#[derive(Clone, Debug)]
pub struct FileReport {
    pub(super) path: String,
    pub(super) entries: Vec<Entry>,
}

/// A finding as `--format json` prints it. Lines and columns count characters from 1.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Located {
    /// The file.
    pub path: String,
    /// The rule's code.
    pub code: String,
    /// `error`, `warning` or `hint`.
    pub severity: String,
    /// What is wrong.
    pub message: String,
    /// The first line.
    pub line: usize,
    /// The first column.
    pub column: usize,
    /// The last line.
    pub end_line: usize,
    /// The column after the last.
    pub end_column: usize,
    /// What to do about it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub finding: Finding,
    pub place: Place,
    /// The places of the finding's related spans.
    pub related: Vec<Place>,
}

#[derive(Clone, Debug)]
pub(super) struct Place {
    pub start: Position,
    pub end: Position,
    /// The line of `start`.
    pub quote: String,
}

/// A line and a column in characters, counted from 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub line: usize,
    pub column: usize,
}

impl FileReport {
    /// Places `findings`, whose spans are offsets into `text`.
    pub fn new(path: impl Into<String>, text: &str, findings: Vec<Finding>) -> Self {
        let starts = if findings.is_empty() { Vec::new() } else { line_starts(text) };
        let position = |offset: u32| {
            let offset = text.floor_char_boundary(offset as usize);
            let line = starts.partition_point(|&start| start <= offset);
            Position { line, column: text[starts[line - 1]..offset].chars().count() + 1 }
        };
        let place = |span: Span| {
            let start = position(span.start);
            let line = text[starts[start.line - 1]..]
                .chars()
                .take_while(|character| !matches!(character, '\n' | '\r'));
            Place {
                start,
                end: position(span.end.max(span.start)),
                quote: line.take(LONGEST_QUOTE).collect(),
            }
        };
        let entry = |finding: Finding| Entry {
            place: place(finding.span),
            related: finding.related.iter().map(|&(span, _)| place(span)).collect(),
            finding,
        };
        Self { path: path.into(), entries: findings.into_iter().map(entry).collect() }
    }

    /// The findings.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.entries.iter().map(|entry| &entry.finding)
    }

    /// The findings with their places, as plain data.
    pub fn located(&self) -> impl Iterator<Item = Located> {
        self.entries.iter().map(|Entry { finding, place, .. }| Located {
            path: self.path.clone(),
            code: finding.rule.code().to_owned(),
            severity: finding.severity.as_str().to_owned(),
            message: finding.message.clone(),
            line: place.start.line,
            column: place.start.column,
            end_line: place.end.line,
            end_column: place.end.column,
            help: finding.help.clone(),
        })
    }

    /// The same findings, under the path that `rename` makes of the old one.
    pub fn renamed(self, rename: impl FnOnce(&str) -> String) -> Self {
        Self { path: rename(&self.path), ..self }
    }

    /// How many findings have a severity.
    pub fn count(&self, severity: Severity) -> usize {
        self.findings().filter(|finding| finding.severity == severity).count()
    }
}

fn line_starts(text: &str) -> Vec<usize> {
    let bytes = text.as_bytes();
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
    std::iter::once(0).chain(ends.map(|at| at + 1)).collect()
}
