//! The way from a place in a problem's text back to the file that it was read from.

use sif_check::report::FileReport;
use sif_syntax::{Finding, Span, Tree};

use crate::model_files::ModelFiles;

#[derive(Clone, Debug)]
pub(crate) enum Files<'a> {
    /// Each file's name, and where it lies in the text.
    Joined(Vec<(String, Span)>),
    Model(&'a ModelFiles),
}

impl Files<'_> {
    /// Shares findings about `tree` out among the files.
    pub(crate) fn reports(&self, tree: &Tree, mut findings: Vec<Finding>) -> Vec<FileReport> {
        match self {
            Self::Joined(files) => files.iter().map(|file| take_report(tree, file, &mut findings)).collect(),
            Self::Model(model) => {
                for finding in &mut findings {
                    finding.span = model.unmarked(tree, finding.span);
                    finding.related.iter_mut().for_each(|(span, _)| *span = model.unmarked(tree, *span));
                }
                model.reports(findings)
            }
        }
    }

    /// The number of the file that a span of `tree` is in.
    pub(crate) fn file_of(&self, tree: &Tree, span: Span) -> Option<usize> {
        match self {
            Self::Joined(files) => files.iter().position(|(_, file)| file.touches(span.start)),
            Self::Model(model) => Some(model.sources().locate(model.unmarked(tree, span)).0),
        }
    }

    /// Turns lines of `tree`, counted from 1, into those of a model's own file. Lines of its other files become `None`.
    pub(crate) fn renumber<'l>(&self, tree: &Tree, lines: impl Iterator<Item = &'l mut Option<usize>>) {
        let Self::Model(model) = self else { return };
        let ends: Vec<_> = model.sources().files()[0].text.match_indices('\n').map(|(at, _)| at).collect();
        for line in lines {
            *line = line.and_then(|line| {
                let (file, span) = model.sources().locate(model.unmarked(tree, tree.lines()[line - 1].span));
                (file == 0).then(|| ends.partition_point(|&end| end < span.start as usize) + 1)
            });
        }
    }

    /// The warnings about the files themselves, which the text does not show.
    pub(crate) fn warnings(&self) -> Vec<FileReport> {
        let Self::Model(model) = self else { return Vec::new() };
        model.reports(model.sources().findings().to_vec())
    }
}

/// Takes the findings that lie in one of the files that `tree` was joined from.
fn take_report(tree: &Tree, (path, file): &(String, Span), findings: &mut Vec<Finding>) -> FileReport {
    let within =
        |span: Span| Span { start: span.start - file.start, end: span.end.min(file.end) - file.start };
    let own = findings.extract_if(.., |finding| file.touches(finding.span.start)).map(|mut finding| {
        finding.span = within(finding.span);
        finding.related.retain(|(span, _)| file.touches(span.start));
        finding.related.iter_mut().for_each(|(span, _)| *span = within(*span));
        finding
    });
    FileReport::new(path, tree.slice(*file), own.collect())
}
