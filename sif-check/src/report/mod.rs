//! Findings as text for people, and in the formats that other programs read.

mod human;
mod machine;
mod placed;
mod terminal;

use std::io::{self, Write};

pub use placed::{FileReport, Located};
pub use terminal::{printable, printable_line};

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
