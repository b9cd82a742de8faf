//! Findings as text for people, and in the formats that other programs read.

mod human;
mod machine;

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use sif_syntax::{Finding, Severity, Span};

/// The longest stretch of a line that a report quotes, in characters.
const LONGEST_QUOTE: usize = 200;

/// A form of report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Source snippets.
    Human {
        /// Whether to write ANSI colours.
        colour: bool,
    },
    /// One JSON array.
    Json,
    /// Workflow commands, which GitHub Actions shows as annotations.
    Github,
    /// SARIF 2.1.0.
    Sarif,
}

/// The findings of one file with their lines and columns, which outlives the file's text.
#[derive(Clone, Debug)]
pub struct FileReport {
    path: String,
    entries: Vec<Entry>,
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
struct Entry {
    finding: Finding,
    place: Place,
    /// The places of the finding's related spans.
    related: Vec<Place>,
}

#[derive(Clone, Debug)]
struct Place {
    start: Position,
    end: Position,
    /// The line of `start`.
    quote: String,
}

/// A line and a column in characters, counted from 1.
#[derive(Clone, Copy, Debug)]
struct Position {
    line: usize,
    column: usize,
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

/// Writes the findings of all files as one report.
pub fn write(format: Format, reports: &[FileReport], out: &mut impl Write) -> io::Result<()> {
    let entries =
        reports.iter().flat_map(|report| report.entries.iter().map(|entry| (report.path.as_str(), entry)));
    match format {
        Format::Human { colour } => {
            entries.into_iter().try_for_each(|(path, entry)| human::write(path, entry, colour, out))
        }
        Format::Json => machine::json(reports, out),
        Format::Github => machine::github(entries, out),
        Format::Sarif => machine::sarif(entries, out),
    }
}

/// `text` with a visible stand-in for each character that a terminal would act on, but for line feeds.
pub fn printable(text: &str) -> String {
    let stand_in = |character: char| match character {
        '\n' => '\n',
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        other => other,
    };
    text.chars().map(stand_in).collect()
}

/// As [`printable`], for a name that must stay on its line.
pub fn printable_line(text: &str) -> String {
    printable(text).replace('\n', "\u{240a}")
}
