//! The comparison of two problems.

use pyo3::prelude::*;
use sif_check::DiffOptions;

use crate::errors::{self, json};
use crate::interrupt::watched;
use crate::source::Source;

/// The result as JSON, and each change as a line of text. The parameters and vectors of `new` hold for both.
#[pyfunction]
pub(crate) fn diff(
    py: Python,
    old: &Source,
    new: &Source,
    tolerance: f64,
    other_sizes: bool,
) -> PyResult<(String, Vec<String>)> {
    if !(0.0..1.0).contains(&tolerance) {
        return Err(errors::of_value("the tolerance must be at least 0 and below 1"));
    }
    let mut options = DiffOptions::default();
    (options.decode, options.tolerance, options.other_sizes) = (new.options(), tolerance, other_sizes);
    let found = watched(py, &options.decode.cancel, || sif_run::diff(&old.input, &new.input, &options))?;
    let found = found.map_err(|error| errors::of_input(py, error))?;
    Ok((json(&found)?, found.changes.iter().map(ToString::to_string).collect()))
}
