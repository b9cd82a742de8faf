//! Reading a problem from its files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sif_check::report::FileReport;
use sif_check::{Config, ConfigError, LoadError, Loaded};
use sif_model::{DecodeOptions, Decoded};
use sif_syntax::{Dialect, Encoding, Finding, Rule, Source, Span, Tree};

use crate::files::Files;
use crate::locate::{companions, data_part_of};
use crate::model::Model;
use crate::model_files::ModelFiles;
use crate::source::{InputError, Mistakes, ReadOptions, read_source};

/// A problem's text, parsed. Separate files for its parts are joined, and a model becomes `*>` lines.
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
    /// The files that the text was made from, if this is a model.
    model: Option<Arc<ModelFiles>>,
}

/// Every rule that settings can name, of problems, of spec files and of solves, by code.
pub fn rules() -> Vec<&'static Rule> {
    let of_solver = sif_solver::spec::RULES.iter().chain(sif_solver::explain::RULES).copied();
    let mut rules: Vec<_> = sif_check::rules().chain(of_solver).collect();
    rules.sort_by_key(|rule| rule.code());
    rules
}

impl Input {
    /// Reads a file that has been [found](crate::locate), with the files of its further parts or its data.
    pub fn read(path: &Path, options: impl Into<ReadOptions>) -> Result<Self, InputError> {
        let options = options.into();
        if options.is_model(path) {
            return Self::of_model(ModelFiles::read(path, &options)?);
        }
        if !options.data.is_empty() {
            let reason = "data files go with a model (`.mod` or `.run`), and this is read as cards";
            return Err(InputError::Misfit { path: path.to_owned(), reason });
        }
        if let Some(data) = data_part_of(path).filter(|_| options.parts.is_empty()) {
            return Err(InputError::LaterPart { path: path.to_owned(), data });
        }
        let further = if options.parts.is_empty() { companions(path) } else { options.parts.clone() };
        let read = |path: PathBuf| read_source(&path, &options).map(|source| (path, source));
        let first = read(path.to_owned())?;
        Ok(Self::join(
            first,
            further.into_iter().map(read).collect::<Result<_, _>>()?,
            options.dialect_of(path),
        ))
    }

    /// Joins files that have been read: the data part, and any further parts.
    pub fn join(
        (path, mut whole): (PathBuf, Source),
        further: Vec<(PathBuf, Source)>,
        dialect: Dialect,
    ) -> Self {
        let span = Span::new(0, whole.text.len());
        let mut pieces = vec![Piece { path, encoding: whole.encoding, span, model: None }];
        for (path, part) in further {
            whole.text.push('\n');
            let span = Span::new(whole.text.len(), whole.text.len() + part.text.len());
            whole.text.push_str(&part.text);
            pieces.push(Piece { path, encoding: part.encoding, span, model: None });
        }
        Self { tree: whole.parse_as(dialect), pieces }
    }

    /// The problem of a model that has been read. It fails if a file of the model has errors.
    pub fn of_model(model: ModelFiles) -> Result<Self, InputError> {
        let path = model.sources().files()[0].path.clone();
        let errors: Vec<_> = model.sources().findings().iter().filter(|it| it.is_error()).cloned().collect();
        if !errors.is_empty() {
            return Err(Mistakes { path, reports: model.reports(errors) }.into());
        }
        let (tree, model) = (model.tree(), Some(Arc::new(model)));
        let span = Span::new(0, tree.text().len());
        Ok(Self { tree, pieces: vec![Piece { path, encoding: Encoding::default(), span, model }] })
    }

    /// The model that the text was made from; `None` for a file of cards.
    pub fn model_files(&self) -> Option<&ModelFiles> {
        self.pieces[0].model.as_deref()
    }

    /// The problem's first file.
    pub fn path(&self) -> &Path {
        &self.pieces[0].path
    }

    /// Every file that was read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let of_model = self.model_files().into_iter().flat_map(|model| &model.sources().files()[1..]);
        self.pieces.iter().map(|piece| &*piece.path).chain(of_model.map(|file| &*file.path))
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
        self.files().reports(&self.tree, findings)
    }

    /// The problem that was loaded from this input, with its files.
    pub fn model<'a>(&'a self, loaded: &'a Loaded) -> Model<'a> {
        Model::in_files(self.files(), &self.tree, loaded)
    }

    fn files(&self) -> Files<'_> {
        let pieces = self.pieces.iter().map(|piece| (piece.path.display().to_string(), piece.span));
        self.model_files().map_or_else(|| Files::Joined(pieces.collect()), Files::Model)
    }
}
