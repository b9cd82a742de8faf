//! Reading problems from files, for all commands.

mod args;
mod find;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use sif_check::report::{self, FileReport, Format};
use sif_model::{DecodeOptions, Decoded};
use sif_syntax::{Encoding, Finding, Source, SourceError, Span, Tree};

pub(crate) use args::InputArgs;
pub(crate) use find::{Found, ending, find_files, is_problem_file, is_standard_input, locate};

/// A problem's text, parsed. Separate files for its parts are joined.
pub(crate) struct Input {
    pub(crate) tree: Tree,
    /// The files, with where each lies in the tree's text.
    pub(crate) pieces: Vec<Piece>,
}

#[derive(Clone)]
pub(crate) struct Piece {
    pub(crate) path: PathBuf,
    pub(crate) encoding: Encoding,
    pub(crate) span: Span,
}

/// The errors that keep a problem from being used. [`crate::output::print_failure`] shows them.
#[derive(Debug)]
pub(crate) struct Mistakes {
    path: PathBuf,
    reports: Vec<FileReport>,
}

/// The text of one file, or of standard input for `-`.
pub(crate) fn read_source(path: &Path, args: &InputArgs) -> anyhow::Result<Source> {
    let read = || -> io::Result<Vec<u8>> {
        let most = (args.max_file_size as u64).saturating_add(1);
        let mut bytes = Vec::new();
        if is_standard_input(path) {
            io::stdin().lock().take(most).read_to_end(&mut bytes)?;
        } else {
            let file = File::open(path)?;
            bytes.reserve(file.metadata()?.len().min(most) as usize + 1);
            file.take(most).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    };
    let bytes = read().with_context(|| format!("cannot read {}", path.display()))?;
    match Source::from_bytes(bytes, args.max_file_size) {
        Err(error @ SourceError::TooLarge(_)) => {
            bail!("{}: {error}; `--max-file-size` raises it", path.display())
        }
        source => source.with_context(|| path.display().to_string()),
    }
}

/// Whether a failure only says that the file is of another format.
pub(crate) fn is_foreign(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(SourceError::Foreign(_)))
}

impl Input {
    /// Reads a file that has been found, with the files of its further parts.
    pub(crate) fn read(path: &Path, args: &InputArgs) -> anyhow::Result<Self> {
        let further = if args.parts.is_empty() { find::companions(path)? } else { args.parts.clone() };
        let mut whole = read_source(path, args)?;
        let mut pieces = vec![Piece {
            path: path.to_owned(),
            encoding: whole.encoding,
            span: Span::new(0, whole.text.len()),
        }];
        for path in further {
            let part = read_source(&path, args)?;
            whole.text.push('\n');
            let span = Span::new(whole.text.len(), whole.text.len() + part.text.len());
            whole.text.push_str(&part.text);
            pieces.push(Piece { path, encoding: part.encoding, span });
        }
        Ok(Self { tree: whole.parse_as(args.dialect(path)), pieces })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.pieces[0].path
    }

    /// Decodes the problem. If it has errors, the failure is a [`Mistakes`].
    pub(crate) fn decode(&self, options: &DecodeOptions) -> anyhow::Result<Decoded> {
        let decoded =
            sif_model::decode(&self.tree, options).with_context(|| self.path().display().to_string())?;
        if decoded.has_errors() {
            return Err(self.mistakes(sif_check::explain_errors(&self.tree, decoded.findings)).into());
        }
        Ok(decoded)
    }

    /// The errors among `findings`, as a failure.
    pub(crate) fn mistakes(&self, mut findings: Vec<Finding>) -> Mistakes {
        findings.retain(Finding::is_error);
        Mistakes { path: self.path().to_owned(), reports: self.reports(findings) }
    }

    /// Shares findings out among the files that they are about.
    pub(crate) fn reports(&self, mut findings: Vec<Finding>) -> Vec<FileReport> {
        let report = |piece: &Piece| {
            let within = |span: Span| Span {
                start: span.start - piece.span.start,
                end: span.end.min(piece.span.end) - piece.span.start,
            };
            let own = findings.extract_if(.., |finding| piece.span.touches(finding.span.start)).map(
                |mut finding| {
                    finding.span = within(finding.span);
                    finding.related.retain(|(span, _)| piece.span.touches(span.start));
                    finding.related.iter_mut().for_each(|(span, _)| *span = within(*span));
                    finding
                },
            );
            FileReport::new(piece.path.display().to_string(), self.tree.slice(piece.span), own.collect())
        };
        self.pieces.iter().map(report).collect()
    }
}

impl Mistakes {
    /// Writes the errors with their snippets, in colour.
    pub(crate) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        report::write(Format::Human { colour: true }, &self.reports, out)
    }
}

impl std::fmt::Display for Mistakes {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.reports.iter().flat_map(FileReport::findings).collect::<Vec<_>>()[..] {
            [only] => write!(formatter, "{} has an error: {}", self.path.display(), only.message),
            ref all => write!(formatter, "{} has {} errors", self.path.display(), all.len()),
        }
    }
}

impl std::error::Error for Mistakes {}
