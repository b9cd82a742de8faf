//! A report as the protocol gives it, with tables that are short enough for any client.

use sif_model::Problem;
use sif_run::{Report, State};

use crate::extension::{Outcome, Row, Table, real};

const MOST_ROWS: usize = 1000;

pub(super) fn outcome(report: &Report, problem: &Problem) -> Outcome {
    let (summary, bounds) = (&report.summary, problem.constraints());
    let constraint = |place: usize, own: &sif_run::Row| Row {
        value: own.group_value,
        lower: real(bounds.lower[place]),
        upper: real(bounds.upper[place]),
        ..row(own)
    };
    Outcome {
        status: summary.status.clone(),
        message: summary.message.clone(),
        method: summary.method.clone(),
        objective: summary.objective,
        model_objective: report.model_objective(),
        infeasibility: summary.violation,
        optimality: summary.optimality,
        second_order: report.second_order.clone(),
        point_kind: report.point_kind.clone(),
        iterations: summary.iterations.unwrap_or(0),
        parameters: report.parameters.iter().cloned().collect(),
        warnings: report.warnings.clone(),
        errors: Vec::new(),
        explanation: report.explanation.clone(),
        variables: table(&report.variables, |_, own| row(own)),
        constraints: table(&report.constraints, constraint),
    }
}

fn row(own: &sif_run::Row) -> Row {
    let sif_run::Row { value, lower, upper, state, multiplier, .. } = *own;
    let (name, relation, line) = (own.name.clone(), own.relation(), own.line.map(|line| line - 1));
    Row { name, value, lower, upper, relation, state, multiplier, line }
}

/// Keeps the worst violations first, and the fixed rows last.
fn table(rows: &[sif_run::Row], convert: impl Fn(usize, &sif_run::Row) -> Row) -> Table {
    let urgency = |row: &sif_run::Row| match (row.state, row.value) {
        (State::Violated, Some(value)) => {
            (row.lower.unwrap_or(value) - value).max(value - row.upper.unwrap_or(value))
        }
        (State::Violated, None) => f64::INFINITY,
        (State::Fixed, _) => -1.0,
        _ => 0.0,
    };
    let mut shown: Vec<_> = (0..rows.len()).collect();
    shown.sort_by(|&a, &b| urgency(&rows[b]).total_cmp(&urgency(&rows[a])));
    shown.truncate(MOST_ROWS);
    shown.sort_unstable();
    Table { total: rows.len(), rows: shown.into_iter().map(|place| convert(place, &rows[place])).collect() }
}
