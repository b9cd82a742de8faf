//! The whole result of a solve.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use sif_check::report::Located;
use sif_solver::Status;

use crate::explanation::Explanation;
use crate::json::Object;
use crate::row::Row;

/// The status of a problem that could not be solved at all.
const ERROR: &str = "error";

/// The figures of a solve. What is not known, or not finite, is `None`.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The problem's name.
    pub name: String,
    /// The name of a [`Status`], or `error` if nothing was solved.
    pub status: String,
    /// The objective at the last point.
    pub objective: Option<f64>,
    /// The objective on the file's `*LO SOLTN` line, if that belongs to this size.
    pub recorded_objective: Option<f64>,
    /// The largest violation of a constraint.
    pub violation: Option<f64>,
    /// The largest error in the first-order conditions.
    pub optimality: Option<f64>,
    /// The iterations of all methods.
    pub iterations: Option<usize>,
    /// The time of the solve.
    pub seconds: Option<f64>,
    /// The method that found the point.
    pub method: Option<String>,
    /// How many variables there are.
    pub variables: Option<usize>,
    /// How many constraints there are.
    pub constraints: Option<usize>,
    /// The cause in words, where the status does not say it all.
    pub message: Option<String>,
}

impl Summary {
    /// Whether nothing was solved.
    pub fn is_error(&self) -> bool {
        self.status == ERROR
    }

    /// Whether the status is [`Status::Converged`].
    pub fn has_converged(&self) -> bool {
        self.status == Status::Converged.as_str()
    }
}

/// The whole result of a solve. It is made by [`Model::report`](crate::Model::report).
///
/// Its serialised form keeps everything, for another process. [`Report::write_json`] writes the form for users.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The figures.
    pub summary: Summary,
    /// Whether a maximum was sought, because the file or the options ask for one.
    pub is_maximized: bool,
    /// Whether formulas maximise, so that the objectives in `summary` are the negatives of theirs.
    #[serde(default)]
    pub is_negated: bool,
    /// The values of the `$-PARAMETER` cards.
    pub parameters: Vec<(String, f64)>,
    /// The findings that bear on which problem was solved.
    pub warnings: Vec<Located>,
    /// Why the solve failed or was slow, if a cause was found.
    pub explanation: Option<Explanation>,
    /// How far the violations that remain may move the objective, if that is not small.
    pub violation_effect: Option<f64>,
    /// The name of a [`SecondOrder`](sif_solver::SecondOrder), if the solve converged.
    pub second_order: Option<String>,
    /// The same in one line for people, which also names dependent constraints and runaway multipliers.
    pub point_kind: Option<String>,
    /// Every variable, in the problem's order.
    pub variables: Vec<Row>,
    /// Every constraint, likewise.
    pub constraints: Vec<Row>,
}

impl Report {
    /// The result for a problem that could not be solved at all.
    pub fn failure(name: &str, message: String) -> Self {
        let (name, status) = (name.to_owned(), ERROR.to_owned());
        Self {
            summary: Summary { name, status, message: Some(message), ..Summary::default() },
            ..Self::default()
        }
    }

    /// The objective in the formulas' own sign, if they maximise.
    pub fn model_objective(&self) -> Option<f64> {
        self.shown(self.summary.objective).filter(|_| self.is_negated)
    }

    /// An objective of the cards in the sign that people are shown: that of the formulas.
    pub fn shown(&self, objective: Option<f64>) -> Option<f64> {
        objective.map(|value| if self.is_negated { 0.0 - value } else { value })
    }

    /// Writes the line that `sif-solve --json` prints.
    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Line<'a, Rest> {
            #[serde(flatten)]
            summary: &'a Summary,
            #[serde(skip_serializing_if = "Option::is_none")]
            model_objective: Option<Option<f64>>,
            maximize: bool,
            #[serde(with = "crate::json::pairs")]
            parameters: &'a [(String, f64)],
            warnings: &'a [Located],
            explanation: &'a Option<Explanation>,
            violation_effect: Option<f64>,
            second_order: &'a Option<String>,
            point_kind: &'a Option<String>,
            #[serde(flatten)]
            point: Option<Rest>,
        }
        #[derive(Serialize)]
        struct Point<Numbers, Words, Relations> {
            x: Numbers,
            y: Numbers,
            z: Numbers,
            c: Numbers,
            states: States<Words>,
            relations: Relations,
        }
        #[derive(Serialize)]
        struct States<Words> {
            x: Words,
            c: Words,
        }
        fn column<T>(rows: &[Row], cell: fn(&Row) -> T) -> Object<impl Iterator<Item = (&str, T)> + Clone> {
            Object(rows.iter().map(move |row| (row.name.as_str(), cell(row))))
        }

        let Self {
            summary,
            parameters,
            warnings,
            explanation,
            variables,
            constraints,
            second_order,
            point_kind,
            ..
        } = self;
        let (maximize, violation_effect) = (self.is_maximized, self.violation_effect);
        let model_objective = self.is_negated.then(|| self.model_objective());
        let point = summary.variables.map(|_| Point {
            x: column(variables, |row| row.value),
            y: column(constraints, |row| row.multiplier),
            z: column(variables, |row| row.multiplier),
            c: column(constraints, |row| row.group_value),
            states: States { x: column(variables, |row| row.state), c: column(constraints, |row| row.state) },
            relations: column(constraints, Row::relation),
        });
        serde_json::to_writer(
            &mut *out,
            &Line {
                summary,
                model_objective,
                maximize,
                parameters,
                warnings,
                explanation,
                violation_effect,
                second_order,
                point_kind,
                point,
            },
        )?;
        writeln!(out)?;
        out.flush()
    }
}
