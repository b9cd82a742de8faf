//! A solution as the tables of a results view.

use sif_model::{Decoded, Origin};
use sif_solver::Solution;
use sif_syntax::Tree;

use crate::extension::{BoundState, Outcome, Row, Table, real};

const MOST_ROWS: usize = 1000;

/// `tolerance` is how near a bound counts as on it.
pub(super) fn outcome(tree: &Tree, decoded: &Decoded, solution: &Solution, tolerance: f64) -> Outcome {
    let (problem, origins) = (&decoded.problem, &decoded.origins);
    let line = |origin: Option<&Origin>| origin.map(|origin| tree.card(origin.card).line());
    let (variables, constraints) = (problem.variables(), problem.constraints());
    let variables =
        Column { values: &solution.x, lower: &variables.lower, upper: &variables.upper, tolerance }
            .table(|i| (variables.names[i].to_string(), f64::NAN, line(origins.variables.get(i))));
    let constraints = Column {
        values: &solution.constraints,
        lower: &constraints.lower,
        upper: &constraints.upper,
        tolerance,
    }
    .table(|i| {
        (
            problem.constraint_name(i).to_string(),
            solution.y[i],
            line(origins.groups.get(constraints.groups[i] as usize)),
        )
    });
    Outcome {
        status: solution.status.as_str().to_owned(),
        message: solution.message.clone(),
        method: Some(solution.method.as_str().to_owned()),
        objective: real(solution.objective),
        infeasibility: real(solution.infeasibility),
        optimality: real(solution.optimality),
        iterations: solution.counts.iterations,
        variables,
        constraints,
    }
}

/// Values, each between bounds.
struct Column<'a> {
    values: &'a [f64],
    lower: &'a [f64],
    upper: &'a [f64],
    tolerance: f64,
}

impl Column<'_> {
    /// `describe` gives a row's name, multiplier and line.
    fn table(&self, describe: impl Fn(usize) -> (String, f64, Option<usize>)) -> Table {
        let total = self.values.len();
        let mut shown: Vec<_> = (0..total).collect();
        shown.sort_by_key(|&i| self.state(i) != BoundState::Violated);
        shown.truncate(MOST_ROWS);
        shown.sort_unstable();
        let row = |i: usize| {
            let (name, multiplier, line) = describe(i);
            let [value, lower, upper, multiplier] =
                [self.values[i], self.lower[i], self.upper[i], multiplier].map(real);
            Row { name, value, lower, upper, state: self.state(i), multiplier, line }
        };
        Table { total, rows: shown.into_iter().map(row).collect() }
    }

    fn state(&self, i: usize) -> BoundState {
        let (above, below) = (self.values[i] - self.lower[i], self.upper[i] - self.values[i]);
        match above.min(below) {
            room if room < -self.tolerance => BoundState::Violated,
            _ if self.lower[i] == self.upper[i] => BoundState::Fixed,
            room if room <= self.tolerance && above <= below => BoundState::Lower,
            room if room <= self.tolerance => BoundState::Upper,
            _ => BoundState::Free,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_table_keeps_its_violated_rows() {
        let mut values = vec![0.5; 5000];
        (values[0], values[1], values[4999]) = (1e-9, 1.0, 1.5);
        let column = Column { values: &values, lower: &[0.0; 5000], upper: &[1.0; 5000], tolerance: 1e-5 };
        let table = column.table(|i| (format!("X{i}"), f64::NAN, None));
        assert_eq!((table.total, table.rows.len()), (5000, MOST_ROWS));
        let states = [0, 1, 2, MOST_ROWS - 1].map(|row| table.rows[row].state);
        assert_eq!(states, [BoundState::Lower, BoundState::Upper, BoundState::Free, BoundState::Violated]);
    }
}
