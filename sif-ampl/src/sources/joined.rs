//! The joined text, and the way from each part of it back to its file.

use std::path::PathBuf;

use sif_syntax::{Finding, Span};

use super::sheet::Cell;
use crate::rules::Outcome;

/// A file of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile {
    /// Where it is. The files that it names are looked for beside it.
    pub path: PathBuf,
    /// Its text.
    pub text: String,
}

impl SourceFile {
    /// A file that has been read.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into() }
    }

    pub(super) fn is_csv(&self) -> bool {
        self.path.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(".csv")
    }
}

/// Where a stretch of the joined text comes from.
#[derive(Clone, Copy, Debug)]
struct Piece {
    /// In the joined text.
    start: u32,
    file: usize,
    span: Span,
    /// Whether it is the file's own text, so that offsets within it correspond.
    is_copy: bool,
    /// The row and the column, in a CSV file.
    cell: Option<(u32, u32)>,
}

/// A model with all its data and included files, as one text that names no file.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    text: String,
    pub(super) files: Vec<SourceFile>,
    pieces: Vec<Piece>,
    pub(super) findings: Vec<Finding>,
}

impl Sources {
    /// The joined text. For a model that is one file and names no other, it is that file's text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The files that were read, the model first.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// The errors and warnings about the files themselves, such as one that is missing. Their spans point into
    /// [`Sources::text`], which is not the whole model if one of them is an error.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The file, by its place in [`Sources::files`], and the span in it that a span of the text comes from.
    pub fn locate(&self, span: Span) -> (usize, Span) {
        let Some(piece) = self.piece(span) else { return (0, Span::default()) };
        let moved = |offset: u32| (piece.span.start + offset.saturating_sub(piece.start)).min(piece.span.end);
        let own = Span { start: moved(span.start), end: moved(span.end) };
        (piece.file, if piece.is_copy { own } else { piece.span })
    }

    fn piece(&self, span: Span) -> Option<Piece> {
        self.pieces
            .partition_point(|piece| piece.start <= span.start)
            .checked_sub(1)
            .map(|at| self.pieces[at])
    }

    /// Sorts findings about the text into the files that they are in, with spans that point into those.
    pub fn by_file(&self, findings: Vec<Finding>) -> Vec<(&SourceFile, Vec<Finding>)> {
        let mut all: Vec<_> = self.files.iter().map(|file| (file, Vec::new())).collect();
        for mut finding in findings {
            if let Some((row, column)) = self.piece(finding.span).and_then(|piece| piece.cell) {
                finding.message += &format!(" (row {row}, column {column})");
            }
            let file;
            (file, finding.span) = self.locate(finding.span);
            finding.related.retain_mut(|(span, _)| {
                let other;
                (other, *span) = self.locate(*span);
                other == file
            });
            finding.fixes.clear();
            all[file].1.push(finding);
        }
        all.retain(|(_, findings)| !findings.is_empty());
        all
    }

    /// Appends a part of a file.
    pub(super) fn copy(&mut self, file: usize, span: Span) {
        self.pieces.push(Piece { start: self.text.len() as u32, file, span, is_copy: true, cell: None });
        self.text.push_str(&self.files[file].text[span.range()]);
    }

    /// Appends text that stands for a part of a file.
    pub(super) fn write(&mut self, file: usize, span: Span, text: &str) {
        self.pieces.push(Piece { start: self.text.len() as u32, file, span, is_copy: false, cell: None });
        self.text.push_str(text);
    }

    pub(super) fn write_cell(&mut self, file: usize, cell: &Cell, text: &str) {
        self.pieces.push(Piece {
            start: self.text.len() as u32,
            file,
            span: cell.span,
            is_copy: false,
            cell: Some(cell.place),
        });
        self.text.push_str(text);
    }

    /// Appends the data that `write` makes of a CSV file; nothing if it finds a mistake.
    pub(super) fn write_data(&mut self, file: usize, write: impl FnOnce(&mut Self) -> Outcome<()>) {
        let before = (self.text.len(), self.pieces.len(), self.findings.len());
        self.write(file, Span::default(), "data;\n");
        match write(self) {
            Ok(()) => self.write(file, Span::default(), "model;\n"),
            Err(finding) => {
                self.text.truncate(before.0);
                self.pieces.truncate(before.1);
                self.findings.truncate(before.2);
                self.report(file, *finding);
            }
        }
    }

    /// Appends a comment that names a data file.
    pub(super) fn announce(&mut self, file: usize) {
        let name = self.files[file].path.file_name().unwrap_or_default().to_string_lossy();
        self.write(file, Span::default(), &format!("\n# From {}\n", name.replace(char::is_control, " ")));
    }

    /// Adds a finding whose span is in a file. A blank in the text stands for that span.
    pub(super) fn report(&mut self, file: usize, mut finding: Finding) {
        self.write(file, finding.span, " ");
        finding.span = Span::new(self.text.len() - 1, self.text.len());
        self.findings.push(finding);
    }
}
