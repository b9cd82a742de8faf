//! The result of one problem, as JSON and as a row of the table.

use std::io::{self, Write};

use serde::{Deserialize, Serialize, Serializer};
use sif_model::Problem;
use sif_solver::Solution;

/// The status of a problem that could not be solved at all.
const ERROR: &str = "error";

/// Everything but the point. What is not known, or not finite, is `None`.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(super) struct Record {
    pub name: String,
    pub status: String,
    pub objective: Option<f64>,
    /// The objective on the file's `*LO SOLTN` line.
    pub recorded_objective: Option<f64>,
    pub violation: Option<f64>,
    pub optimality: Option<f64>,
    pub iterations: Option<usize>,
    pub seconds: Option<f64>,
    pub method: Option<String>,
    pub variables: Option<usize>,
    pub constraints: Option<usize>,
    pub message: Option<String>,
}

impl Record {
    pub(super) fn new(
        problem: &Problem,
        solution: &Solution,
        seconds: f64,
        recorded_objective: Option<f64>,
    ) -> Self {
        let finite = |value: f64| value.is_finite().then_some(value);
        Self {
            name: problem.name().to_owned(),
            status: solution.status.to_string(),
            objective: finite(solution.objective),
            recorded_objective,
            violation: finite(solution.infeasibility),
            optimality: finite(solution.optimality),
            iterations: Some(solution.counts.iterations),
            seconds: Some(seconds),
            method: Some(solution.method.to_string()),
            variables: Some(problem.variable_count()),
            constraints: Some(problem.constraint_count()),
            message: solution.message.clone(),
        }
    }

    pub(super) fn error(name: &str, message: String) -> Self {
        Self { name: name.to_owned(), status: ERROR.to_owned(), message: Some(message), ..Self::default() }
    }

    pub(super) fn is_error(&self) -> bool {
        self.status == ERROR
    }

    pub(super) fn has_converged(&self) -> bool {
        self.status == sif_solver::Status::Converged.as_str()
    }

    /// Writes one line of JSON, with the point if there is one.
    pub(super) fn write_json(
        &self,
        point: Option<(&Problem, &Solution)>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        #[derive(Serialize)]
        struct WithPoint<'a, X, Y> {
            #[serde(flatten)]
            record: &'a Record,
            x: X,
            y: Y,
        }
        match point {
            None => serde_json::to_writer(&mut *out, self)?,
            Some((problem, solution)) => {
                let x = Named(problem.variables().names.iter().map(|name| name.as_str()).zip(&solution.x));
                let y = Named(
                    solution.y.iter().enumerate().map(|(i, y)| (problem.constraint_name(i).as_str(), y)),
                );
                serde_json::to_writer(&mut *out, &WithPoint { record: self, x, y })?;
            }
        }
        writeln!(out)?;
        out.flush()
    }
}

/// An object of names and values, in their order.
struct Named<I>(I);

impl<'a, I: Iterator<Item = (&'a str, &'a f64)> + Clone> Serialize for Named<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}

/// A number with `digits` significant digits: plain if it is of a modest size.
pub(super) fn number(value: f64, digits: usize) -> String {
    let size = value.abs();
    if size == 0.0 {
        "0".to_owned()
    } else if (1e-2..1e6).contains(&size) && digits > 3 {
        let decimals = (digits as f64 - 1.0 - size.log10().floor()).max(0.0) as usize;
        format!("{value:.decimals$}")
    } else {
        format!("{value:.0$e}", digits - 1)
    }
}
