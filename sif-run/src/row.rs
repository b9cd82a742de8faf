//! A variable or a constraint at the last point of a solve.

use serde::{Deserialize, Serialize};
use sif_model::{Decoded, Origin};
use sif_solver::Solution;
use sif_solver::explain::Relation;
use sif_syntax::Tree;

/// Where a value lies between its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum State {
    /// On neither.
    Free,
    /// On the lower.
    Lower,
    /// On the upper.
    Upper,
    /// On both: a fixed variable, or an equation that holds.
    Fixed,
    /// Outside them, or not a number.
    Violated,
}

impl State {
    /// The word that reports use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Free => "free",
            Self::Lower => "lower",
            Self::Upper => "upper",
            Self::Fixed => "fixed",
            Self::Violated => "violated",
        }
    }

    fn of(value: f64, lower: f64, upper: f64, tolerance: f64) -> Self {
        let (above, below) = (value - lower, upper - value);
        match above.min(below) {
            room if room < -tolerance || !value.is_finite() => Self::Violated,
            _ if lower == upper => Self::Fixed,
            room if room <= tolerance && above <= below => Self::Lower,
            room if room <= tolerance => Self::Upper,
            _ => Self::Free,
        }
    }
}

/// A variable or a constraint. A number that is not finite, and so an absent bound, is `None`.
///
/// A constraint's value and bounds are those of its formula, with the constant on the right.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// Its name.
    pub name: String,
    /// Its value.
    pub value: Option<f64>,
    /// Its lower bound.
    pub lower: Option<f64>,
    /// Its upper bound.
    pub upper: Option<f64>,
    /// The multiplier of a constraint, or of a variable's bounds.
    pub multiplier: Option<f64>,
    /// Where the value lies.
    pub state: State,
    /// The line of its first card, counted from 1.
    pub line: Option<usize>,
    /// A constraint's value as CUTEst has it, less its constant.
    pub group_value: Option<f64>,
}

impl Row {
    /// The value between its bounds, as in `20 <= 10`.
    pub fn relation(&self) -> String {
        let (lower, upper) = (self.lower.unwrap_or(f64::NEG_INFINITY), self.upper.unwrap_or(f64::INFINITY));
        Relation::new(self.value.unwrap_or(f64::NAN), lower, upper).to_string()
    }
}

pub(crate) fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

fn line(tree: &Tree, origin: Option<&Origin>) -> Option<usize> {
    origin.map(|origin| tree.card(origin.card).line() + 1)
}

/// How near a bound counts as on it. A solve that converged may have missed `accuracy` by a little.
fn tolerance(solution: &Solution, accuracy: f64) -> f64 {
    let has_converged = solution.status == sif_solver::Status::Converged;
    if has_converged { accuracy.max(solution.infeasibility) } else { accuracy }
}

pub(crate) fn variables(tree: &Tree, decoded: &Decoded, solution: &Solution, accuracy: f64) -> Vec<Row> {
    let (variables, tolerance) = (decoded.problem.variables(), tolerance(solution, accuracy));
    let row = |(j, &value): (usize, &f64)| Row {
        name: variables.names[j].as_str().to_owned(),
        value: finite(value),
        lower: finite(variables.lower[j]),
        upper: finite(variables.upper[j]),
        multiplier: solution.z.get(j).copied().and_then(finite),
        state: State::of(value, variables.lower[j], variables.upper[j], tolerance),
        line: line(tree, decoded.origins.variables.get(j)),
        group_value: None,
    };
    solution.x.iter().enumerate().map(row).collect()
}

pub(crate) fn constraints(tree: &Tree, decoded: &Decoded, solution: &Solution, accuracy: f64) -> Vec<Row> {
    let (problem, tolerance) = (&decoded.problem, tolerance(solution, accuracy));
    let constraints = problem.constraints();
    let row = |(i, &value): (usize, &f64)| {
        let relation = Relation::of_constraint(problem, i, value);
        Row {
            name: problem.constraint_name(i).as_str().to_owned(),
            value: finite(relation.value),
            lower: finite(relation.lower),
            upper: finite(relation.upper),
            multiplier: finite(solution.y[i]),
            state: State::of(value, constraints.lower[i], constraints.upper[i], tolerance),
            line: line(tree, decoded.origins.groups.get(constraints.groups[i] as usize)),
            group_value: finite(value),
        }
    };
    solution.constraints.iter().enumerate().map(row).collect()
}
