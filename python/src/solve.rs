//! A solve, from a source to the whole result.

use std::time::{Duration, Instant};

use numpy::IntoPyArray;
use pyo3::prelude::*;
use sif_model::Cancel;
use sif_solver::{Method, Options, Silent, Solver, Start, Stop};

use crate::arrays::{Array, vector};
use crate::errors::{self, json};
use crate::interrupt::{watched, watched_until};
use crate::source::Source;

/// The keywords of `sif_tools.solve`. What is `None` keeps the solver's default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Choices<'py> {
    method: String,
    maximize: bool,
    time_limit: Option<f64>,
    max_iterations: Option<i64>,
    constraint_accuracy: Option<f64>,
    gradient_accuracy: Option<f64>,
    x0: Option<Bound<'py, PyAny>>,
    y0: Option<Bound<'py, PyAny>>,
}

impl Choices<'_> {
    fn options(&self) -> PyResult<Options> {
        let mut options = Options::default();
        options.method = Method::from_name(&self.method).ok_or_else(|| {
            let known: Vec<_> = Method::ALL.iter().map(|method| method.as_str()).collect();
            errors::of_value(format!("there is no method `{}`; there are {}", self.method, known.join(", ")))
        })?;
        options.maximize = self.maximize;
        if let Some(most) = self.max_iterations {
            options.max_iterations =
                most.try_into().map_err(|_| errors::of_value("max_iterations is negative"))?;
        }
        options.constraint_accuracy = self.constraint_accuracy.unwrap_or(options.constraint_accuracy);
        options.gradient_accuracy = self.gradient_accuracy.unwrap_or(options.gradient_accuracy);
        options.validate().map_err(errors::of_value)?;
        Ok(options)
    }

    fn time_limit(&self) -> PyResult<Option<Duration>> {
        match self.time_limit {
            None => Ok(None),
            Some(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).ok()),
            Some(seconds) => Err(errors::of_value(format!("time_limit must be 0 or more, not {seconds}"))),
        }
    }
}

/// The report without its rows as JSON; the names of variables and constraints; and `x`, `y`, `z` and `c`.
type Outcome<'py> = (String, [Vec<String>; 2], [Array<'py>; 4]);

#[pyfunction]
pub(crate) fn solve<'py>(py: Python<'py>, source: &Source, choices: Choices) -> PyResult<Outcome<'py>> {
    let (options, time_limit) = (choices.options()?, choices.time_limit()?);
    let (config, reading, input) = (source.config()?, source.options(), &source.input);
    let loaded = watched(py, &reading.cancel, || input.load(&config, &reading))?;
    let loaded = loaded.map_err(|error| errors::of_input(py, error))?;

    let problem = &loaded.decoded.problem;
    let mut start = Start::of(problem);
    for (name, given, values) in [("x0", &choices.x0, &mut start.x), ("y0", &choices.y0, &mut start.y)] {
        if let Some(given) = given {
            *values = vector(name, given, values.len())?;
        }
    }
    let (began, stop) = (Instant::now(), Stop::new(Cancel::default(), time_limit));
    let solver = || Solver::new(problem, &options).start(start).stop(stop.clone()).solve(&mut Silent);
    let solution = watched_until(py, &stop.cancel, stop.deadline, solver)?.map_err(errors::of_value)?;
    let seconds = began.elapsed().as_secs_f64();

    let mut report =
        watched(py, &reading.cancel, || input.model(&loaded).report(&options, &solution, seconds))?;
    let names = [&mut report.variables, &mut report.constraints]
        .map(|rows| std::mem::take(rows).into_iter().map(|row| row.name).collect());
    let (n, m) = (problem.variable_count(), problem.constraint_count());
    let arrays = [(solution.x, n), (solution.y, m), (solution.z, n), (solution.constraints, m)];
    let array = |(mut values, length): (Vec<f64>, usize)| {
        // A solve that never evaluated its start has no values to give.
        values.resize(length, f64::NAN);
        values.into_pyarray(py)
    };
    Ok((json(&report)?, names, arrays.map(array)))
}
