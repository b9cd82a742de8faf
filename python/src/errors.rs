//! Our errors as Python's exceptions.

use std::path::Path;

use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use serde::Serialize;
use sif_check::report::{FileReport, Located};
use sif_model::{EvaluationError, HessianError};
use sif_run::{Input, InputError};

pyo3::import_exception!(sif_tools._errors, SifError);

mod python {
    pyo3::import_exception!(sif_tools._errors, EvaluationError);
}

/// Records cross to Python as JSON, so that they have the fields that the commands print.
pub(crate) fn json(record: &impl Serialize) -> PyResult<String> {
    serde_json::to_string(record).map_err(|error| PyRuntimeError::new_err(error.to_string()))
}

pub(crate) fn located(reports: &[FileReport]) -> Vec<Located> {
    reports.iter().flat_map(FileReport::located).collect()
}

pub(crate) fn of_value(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// An error about a file as a whole.
pub(crate) fn of_file(error: impl ToString, path: &Path) -> PyErr {
    SifError::new_err((error.to_string(), path.display().to_string()))
}

pub(crate) fn of_input(py: Python, error: InputError) -> PyErr {
    match &error {
        // Given a number, `OSError` becomes the subclass for it.
        InputError::Unreadable { path, error } => {
            PyOSError::new_err((error.raw_os_error(), error.kind().to_string(), path.display().to_string()))
        }
        InputError::Source { path, .. } | InputError::LaterPart { path, .. } => of_file(&error, path),
        InputError::Mistakes(mistakes) => {
            let exception = json(&located(&mistakes.reports))
                .and_then(|findings| py.get_type::<SifError>().call_method1("_of_findings", (findings,)));
            exception.map_or_else(|failure| failure, PyErr::from_value)
        }
        _ => of_value(error),
    }
}

pub(crate) fn of_evaluation(error: HessianError, input: &Input) -> PyErr {
    let HessianError::Evaluation(error) = error else { return PyMemoryError::new_err(error.to_string()) };
    let EvaluationError::Fault { span, line, message } = error else { return of_file(error, input.path()) };
    let piece = input.pieces.iter().rfind(|piece| piece.span.start <= span.start).unwrap_or(&input.pieces[0]);
    let (path, line) = (piece.path.display().to_string(), line - input.tree.line_of(piece.span.start));
    python::EvaluationError::new_err((format!("{path}:{line}: {message}"), path, line))
}
