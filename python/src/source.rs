//! A problem's text, with the choices for decoding it.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;

use pyo3::exceptions::PyFileNotFoundError;
use pyo3::prelude::*;
use sif_check::Config;
use sif_model::DecodeOptions;
use sif_run::{Input, InputError, ReadOptions};
use sif_syntax::SectionKind;

use crate::errors::{self, json, located};
use crate::interrupt::watched;

type Pairs = Vec<(String, String)>;

#[pyclass(frozen, module = "sif_tools._native")]
pub(crate) struct Source {
    pub(crate) input: Input,
    options: DecodeOptions,
    /// What makes it again, from any folder.
    arguments: (PathBuf, Pairs, Pairs),
}

#[pymethods]
impl Source {
    #[new]
    fn new(py: Python, name: PathBuf, parameters: Pairs, vectors: Pairs) -> PyResult<Self> {
        let mut options = DecodeOptions::default();
        options.parameters = parameters.clone();
        for (key, vector) in &vectors {
            options.vectors.push((section(key)?, vector.clone()));
        }
        let path = sif_run::locate(&name).map_err(|error| PyFileNotFoundError::new_err(error.to_string()))?;
        let input = py.detach(|| Input::read(&path, ReadOptions::default()));
        let input = input.map_err(|error| errors::of_input(py, error))?;
        Ok(Self { input, options, arguments: (std::path::absolute(path)?, parameters, vectors) })
    }

    /// Pickling keeps the path, and unpickling reads the file again.
    fn __getnewargs__(&self) -> (PathBuf, Pairs, Pairs) {
        self.arguments.clone()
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
