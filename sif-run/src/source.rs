//! Reading one file, and why that may fail.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use sif_check::report::FileReport;
use sif_model::{DecodeError, Limits};
use sif_syntax::{Dialect, Source, SourceError};

use crate::locate::{ending, is_standard_input};

/// The endings of models, in any case.
const MODEL_ENDINGS: [&str; 3] = ["MOD", "RUN", "NL"];

/// Choices for reading files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Files with further parts. Default: those beside a `NAME.SDIF`.
    pub parts: Vec<PathBuf>,
    /// A model's data files: CSV if their names say so, and else AMPL's data.
    pub data: Vec<PathBuf>,
    /// The limits on reading a model's files.
    pub limits: Limits,
    /// The most bytes in a file, after decompression.
    pub max_file_size: usize,
    /// The rules to read by. Default: those that the file's name says.
    pub dialect: Option<Dialect>,
}

impl ReadOptions {
    /// Whether a file is read as a model, and not as cards. Standard input is one if it has data files.
    pub fn is_model(&self, path: &Path) -> bool {
        let is_named_so = MODEL_ENDINGS.contains(&ending(path).as_str());
        self.dialect.is_none() && (is_named_so || is_standard_input(path) && !self.data.is_empty())
    }

    /// The rules that a file is read by.
    pub fn dialect_of(&self, path: &Path) -> Dialect {
        self.dialect.unwrap_or_else(|| Dialect::of_file_name(&path.to_string_lossy()))
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            parts: Vec::new(),
            data: Vec::new(),
            limits: Limits::default(),
            max_file_size: Source::DEFAULT_LIMIT,
            dialect: None,
        }
    }
}

impl From<&ReadOptions> for ReadOptions {
    fn from(options: &ReadOptions) -> Self {
        options.clone()
    }
}

/// Why a file gave no problem.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say what the fields are")]
pub enum InputError {
    /// The system cannot read the file.
    #[error("cannot read {}: {error}", path.display())]
    Unreadable { path: PathBuf, error: io::Error },
    /// Its bytes are not SIF.
    #[error("{}: {error}{}", path.display(), advice(error))]
    Source { path: PathBuf, error: SourceError },
    /// It holds only a later part of a problem.
    #[error("{}: name the data part, {}, which brings this file with it", path.display(), data.display())]
    LaterPart { path: PathBuf, data: PathBuf },
    /// It takes no such further files as were given.
    #[error("{}: {reason}", path.display())]
    Misfit { path: PathBuf, reason: &'static str },
    /// The options do not fit it, or cancelled the work.
    #[error("{}: {error}", path.display())]
    Options { path: PathBuf, error: DecodeError },
    /// It has errors.
    #[error(transparent)]
    Mistakes(#[from] Mistakes),
}

fn advice(error: &SourceError) -> &'static str {
    if matches!(error, SourceError::TooLarge(_)) { "; `--max-file-size` raises it" } else { "" }
}

/// The errors that keep a problem from being used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct Mistakes {
    /// The problem's first file.
    pub path: PathBuf,
    /// The errors, by file.
    pub reports: Vec<FileReport>,
}

impl fmt::Display for Mistakes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.reports.iter().flat_map(FileReport::located).collect::<Vec<_>>()[..] {
            [only] => write!(formatter, "{} has an error: {}", only.path, only.message),
            all => write!(formatter, "{} has {} errors", self.path.display(), all.len()),
        }
    }
}

/// The text of one file, or of standard input for `-`.
pub fn read_source(path: &Path, options: impl Into<ReadOptions>) -> Result<Source, InputError> {
    let limit = options.into().max_file_size;
    let read = || -> io::Result<Vec<u8>> {
        let most = (limit as u64).saturating_add(1);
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
    let mut bytes = read().map_err(|error| InputError::Unreadable { path: path.to_owned(), error })?;
    if bytes.starts_with(b"b") && ending(path) == "NL" {
        // A binary `.nl` file is no text, but for its first line, by which the reader refuses it.
        bytes.truncate(bytes.iter().position(|&byte| byte == b'\n').unwrap_or(1));
    }
    Source::from_bytes(bytes, limit).map_err(|error| InputError::Source { path: path.to_owned(), error })
}
