//! A problem's text, with the choices for decoding it.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};

use pyo3::exceptions::PyFileNotFoundError;
use pyo3::prelude::*;
use sif_check::{Config, RecoverError, recover_formulas};
use sif_model::DecodeOptions;
use sif_run::{Input, InputError, Piece, ReadOptions};
use sif_syntax::SectionKind;

use crate::errors::{self, json, located};
use crate::interrupt::watched;

type Pairs = Vec<(String, String)>;
/// The paths and the bytes of a problem's files.
type Saved = Vec<(PathBuf, Vec<u8>)>;

#[pyclass(frozen, module = "sif_tools._native")]
pub(crate) struct Source {
    pub(crate) input: Input,
    options: DecodeOptions,
    /// The absolute path, the parameters and the vectors.
    arguments: (PathBuf, Pairs, Pairs),
}

#[pymethods]
impl Source {
    /// `saved` stands in for the files, which are then not read.
    #[new]
    #[pyo3(signature = (name, parameters, vectors, data=None, saved=None))]
    fn new(
        py: Python,
        name: PathBuf,
        parameters: Pairs,
        vectors: Pairs,
        data: Option<Vec<PathBuf>>,
        saved: Option<Saved>,
    ) -> PyResult<Self> {
        let mut options = DecodeOptions::default();
        options.parameters = parameters.clone();
        for (key, vector) in &vectors {
            options.vectors.push((section(key)?, vector.clone()));
        }
        let input = match saved {
            Some(saved) => restore(saved)?,
            None => read(py, &name, data.unwrap_or_default())?,
        };
        let arguments = (std::path::absolute(input.path())?, parameters, vectors);
        Ok(Self { input, options, arguments })
    }

    /// Pickling keeps the text, since the files may change or be out of the other process's reach.
    fn __getnewargs__(&self) -> (PathBuf, Pairs, Pairs, Option<Vec<PathBuf>>, Saved) {
        let (Input { tree, pieces }, (path, parameters, vectors)) = (&self.input, self.arguments.clone());
        let save = |piece: &Piece| {
            (
                path.with_file_name(piece.path.file_name().unwrap_or_default()),
                piece.encoding.encode(tree.slice(piece.span)),
            )
        };
        let saved = pieces.iter().map(save).collect();
        (path, parameters, vectors, None, saved)
    }

    #[getter]
    fn path(&self) -> PathBuf {
        self.input.path().to_owned()
    }

    /// A hash of the whole text.
    fn digest(&self) -> u64 {
        BuildHasherDefault::<DefaultHasher>::default().hash_one(self.input.tree.text())
    }

    /// Each `$-PARAMETER` card: name, value, whether it is an integer, remark, and whether it is live.
    fn settings(&self) -> Vec<(&str, &str, bool, &str, bool)> {
        let settings = self.input.tree.settings().into_iter();
        settings
            .map(|card| (card.name, card.value, card.is_integer, card.remark, card.card.is_some()))
            .collect()
    }

    /// The formulas of the cards: a model in AMPL's notation, a LaTeX display, or a document with that display.
    fn formulas(&self, py: Python, latex: bool, standalone: bool) -> PyResult<String> {
        let options = self.options();
        let text = watched(py, &options.cancel, || {
            recover_formulas(&self.input.tree, &options).map(|formulas| match (latex, standalone) {
                (true, true) => formulas.latex_document(),
                (true, false) => formulas.latex(),
                (false, _) => formulas.ampl().to_owned(),
            })
        })?;
        text.map_err(|error| match error {
            RecoverError::Load(error) => errors::of_input(py, self.input.refusal(error)),
            _ => errors::of_file(error, self.input.path()),
        })
    }

    /// All findings, as JSON.
    fn check(&self, py: Python) -> PyResult<String> {
        let (config, options, input) = (self.config()?, self.options(), &self.input);
        let checked = watched(py, &options.cancel, || sif_check::check(&input.tree, &config, &options))?;
        let refusal = |error| errors::of_input(py, InputError::Options { path: self.path(), error });
        json(&located(&input.reports(checked.map_err(refusal)?.findings)))
    }
}

impl Source {
    /// The options with a cancel flag of their own, since one that was raised stays so.
    pub(crate) fn options(&self) -> DecodeOptions {
        let mut options = self.options.clone();
        options.cancel = Default::default();
        options
    }

    pub(crate) fn config(&self) -> PyResult<Config> {
        self.input.config().map_err(errors::of_value)
    }
}

fn read(py: Python, name: &Path, data: Vec<PathBuf>) -> PyResult<Input> {
    let path = sif_run::locate(name).map_err(|error| PyFileNotFoundError::new_err(error.to_string()))?;
    let mut options = ReadOptions::default();
    options.data = data;
    py.detach(|| Input::read(&path, options)).map_err(|error| errors::of_input(py, error))
}

fn restore(saved: Saved) -> PyResult<Input> {
    let mut files = saved.into_iter().map(|(path, bytes)| {
        Ok((path, sif_syntax::Source::from_bytes(bytes, usize::MAX).map_err(errors::of_value)?))
    });
    let first: (PathBuf, _) = files.next().ok_or_else(|| errors::of_value("the pickle has no file"))??;
    let dialect = ReadOptions::default().dialect_of(&first.0);
    Ok(Input::join(first, files.collect::<PyResult<_>>()?, dialect))
}

fn section(key: &str) -> PyResult<SectionKind> {
    match key {
        "constants" => Ok(SectionKind::Constants),
        "ranges" => Ok(SectionKind::Ranges),
        "bounds" => Ok(SectionKind::Bounds),
        "start" => Ok(SectionKind::StartPoint),
        _ => Err(errors::of_value(format!(
            "the keys of vectors are constants, ranges, bounds and start, not `{key}`"
        ))),
    }
}
