//! Reading a problem from its files.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use sif_check::report::FileReport;
use sif_check::{Config, ConfigError, LoadError, Loaded};
use sif_model::{DecodeError, DecodeOptions, Decoded};
use sif_syntax::{Dialect, Encoding, Finding, Rule, Source, SourceError, Span, Tree};

use crate::locate::{companions, data_part_of, is_standard_input};
use crate::model::{Model, reports};

/// Choices for reading files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Files with further parts. Default: those beside a `NAME.SDIF`.
    pub parts: Vec<PathBuf>,
    /// The most bytes in a file, after decompression.
    pub max_file_size: usize,
    /// The rules to read by. Default: those that the file's name says.
    pub dialect: Option<Dialect>,
}

impl ReadOptions {
    /// The rules that a file is read by.
    pub fn dialect_of(&self, path: &Path) -> Dialect {
        self.dialect.unwrap_or_else(|| Dialect::of_file_name(&path.to_string_lossy()))
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { parts: Vec::new(), max_file_size: Source::DEFAULT_LIMIT, dialect: None }
    }
}

impl From<&ReadOptions> for ReadOptions {
    fn from(options: &ReadOptions) -> Self {
        options.clone()
    }
}

/// A problem's text, parsed. Separate files for its parts are joined.
#[derive(Debug)]
pub struct Input {
    /// The whole text.
    pub tree: Tree,
    /// The files, the data part first.
    pub pieces: Vec<Piece>,
}

/// One file of an [`Input`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Piece {
    /// Where it was read.
    pub path: PathBuf,
    /// How it is saved.
    pub encoding: Encoding,
    /// Where it lies in the tree's text.
    pub span: Span,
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
        match self.reports.iter().flat_map(FileReport::findings).collect::<Vec<_>>()[..] {
            [only] => write!(formatter, "{} has an error: {}", self.path.display(), only.message),
            ref all => write!(formatter, "{} has {} errors", self.path.display(), all.len()),
        }
    }
}

/// Every rule that settings can name, of problems, of spec files and of solves, by code.
pub fn rules() -> Vec<&'static Rule> {
    let of_solver = sif_solver::spec::RULES.iter().chain(sif_solver::explain::RULES).copied();
    let mut rules: Vec<_> = sif_check::rules().chain(of_solver).collect();
    rules.sort_by_key(|rule| rule.code());
    rules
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
    let bytes = read().map_err(|error| InputError::Unreadable { path: path.to_owned(), error })?;
    Source::from_bytes(bytes, limit).map_err(|error| InputError::Source { path: path.to_owned(), error })
}

impl Input {
    /// Reads a file that has been [found](crate::locate), with the files of its further parts.
    pub fn read(path: &Path, options: impl Into<ReadOptions>) -> Result<Self, InputError> {
        let options = options.into();
        if let Some(data) = data_part_of(path).filter(|_| options.parts.is_empty()) {
            return Err(InputError::LaterPart { path: path.to_owned(), data });
        }
        let further = if options.parts.is_empty() { companions(path) } else { options.parts.clone() };
        let mut whole = read_source(path, &options)?;
        let mut pieces = vec![Piece {
            path: path.to_owned(),
            encoding: whole.encoding,
            span: Span::new(0, whole.text.len()),
        }];
        for path in further {
            let part = read_source(&path, &options)?;
            whole.text.push('\n');
            let span = Span::new(whole.text.len(), whole.text.len() + part.text.len());
            whole.text.push_str(&part.text);
            pieces.push(Piece { path, encoding: part.encoding, span });
        }
        Ok(Self { tree: whole.parse_as(options.dialect_of(path)), pieces })
    }

    /// The problem's first file.
    pub fn path(&self) -> &Path {
        &self.pieces[0].path
    }

    /// Every file that was read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.pieces.iter().map(|piece| piece.path.as_path())
    }

    /// The settings of the nearest `sif.toml`, or else the defaults.
    pub fn config(&self) -> Result<Config, ConfigError> {
        Config::find(self.path()).map_or_else(|| Ok(Config::default()), |file| Config::load(&file, &rules()))
    }

    /// The problem with the findings that bear on it: see [`sif_check::load`].
    pub fn load(&self, config: &Config, options: &DecodeOptions) -> Result<Loaded, InputError> {
        sif_check::load(&self.tree, config, options).map_err(|error| self.refusal(error))
    }

    /// The problem alone, for work that shows no warnings.
    pub fn decode(&self, options: &DecodeOptions) -> Result<Decoded, InputError> {
        sif_check::decode_whole(&self.tree, options).map_err(|error| self.refusal(error))
    }

    /// Why this input gives no problem, with its errors shared out among its files.
    pub fn refusal(&self, error: LoadError) -> InputError {
        match error {
            LoadError::Options(error) => InputError::Options { path: self.path().to_owned(), error },
            LoadError::Mistakes(findings) => self.mistakes(findings).into(),
        }
    }

    /// The errors among `findings`, as a failure.
    pub fn mistakes(&self, mut findings: Vec<Finding>) -> Mistakes {
        findings.retain(Finding::is_error);
        Mistakes { path: self.path().to_owned(), reports: self.reports(findings) }
    }

    /// Shares findings out among the files that they are about.
    pub fn reports(&self, findings: Vec<Finding>) -> Vec<FileReport> {
        reports(&self.tree, &self.files(), findings)
    }

    /// The problem that was loaded from this input, with its files.
    pub fn model<'a>(&'a self, loaded: &'a Loaded) -> Model<'a> {
        Model::new("", &self.tree, loaded).with_files(self.files())
    }

    fn files(&self) -> Vec<(String, Span)> {
        self.pieces.iter().map(|piece| (piece.path.display().to_string(), piece.span)).collect()
    }
}
