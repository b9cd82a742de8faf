//! Between NumPy's arrays and ours.

use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sif_model::sprs::CsStructureView;

pub(crate) type Array<'py, T = f64> = Bound<'py, PyArray1<T>>;

/// A copy of the argument `name`, which must hold `length` numbers.
///
/// The copy keeps other threads from changing it while the GIL is released.
pub(crate) fn vector(name: &str, given: &Bound<PyAny>, length: usize) -> PyResult<Vec<f64>> {
    let contiguous = given.cast::<PyArray1<f64>>().ok().and_then(|array| array.to_vec().ok());
    if let Some(values) = contiguous.filter(|values| values.len() == length) {
        return Ok(values);
    }
    let any = given.py().import("numpy")?.call_method1("asarray", (given,))?;
    let shape = any.getattr("shape")?;
    if shape.extract::<Vec<usize>>()? != [length] {
        return Err(PyValueError::new_err(format!("{name} has shape {shape}, and must have ({length},)")));
    }
    // This kind of cast refuses texts and complex numbers.
    let reals = any.call_method1("astype", ("float64", "C", "same_kind"))?;
    Ok(reals.cast::<PyArray1<f64>>()?.to_vec()?)
}

/// The row and the column of each entry.
pub(crate) fn coordinates(pattern: CsStructureView) -> (Vec<isize>, Vec<isize>) {
    pattern.iter().map(|(_, (row, column))| (row as isize, column as isize)).unzip()
}

pub(crate) fn pair(py: Python<'_>, (first, second): (Vec<isize>, Vec<isize>)) -> [Array<'_, isize>; 2] {
    [first.into_pyarray(py), second.into_pyarray(py)]
}
