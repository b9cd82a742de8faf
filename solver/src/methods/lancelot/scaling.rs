//! Scale factors: from the Jacobian, after Curtis and Reid, and from the model's curvature.

use sif_model::{ArgumentJacobian, Evaluator, GroupKind};

use super::model::Model;
use crate::linear::vector::max_abs;

const MOST_SWEEPS: usize = 100;
/// Entries this far below the largest of their row are rounding errors, and say nothing of scale.
const NEGLIGIBLE: f64 = 1e-12;

/// Curvature rescales the variables only if some factor would be beyond this one, or its reciprocal.
const WORTHWHILE_FACTOR: f64 = 20.0;

/// Typical sizes of the variables, and factors of at most 1 for the constraints.
pub(crate) struct ScaleFactors {
    pub variables: Vec<f64>,
    pub constraints: Vec<f64>,
}

impl ScaleFactors {
    /// Curtis-Reid scaling: minimises the squared logarithms of the scaled entries, over rows and columns in turn.
    /// The rows are the constraints and the objective, at the point that was last differentiated.
    pub(crate) fn new(evaluator: &Evaluator<'_>, jacobian: &ArgumentJacobian) -> Self {
        let problem = evaluator.problem();
        let entries = logarithms(evaluator, jacobian);
        let (mut rows, mut columns) =
            (vec![0.0; problem.constraint_count() + 1], vec![0.0; problem.variable_count()]);
        for _ in 0..MOST_SWEEPS {
            rebalance(&mut rows, entries.iter().map(|&(row, column, size)| (row, size + columns[column])));
            let moved = rebalance(
                &mut columns,
                entries.iter().map(|&(row, column, size)| (column, size + rows[row])),
            );
            if moved < 0.01 {
                break;
            }
        }
        rows.pop();
        let top = rows.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        Self {
            variables: columns.into_iter().map(f64::exp).collect(),
            constraints: rows.into_iter().map(|row| (row - top).exp()).collect(),
        }
    }
}

/// The row, the column and the logarithm of the magnitude of each entry that counts.
fn logarithms(evaluator: &Evaluator<'_>, jacobian: &ArgumentJacobian) -> Vec<(usize, usize, f64)> {
    let (problem, pattern) = (evaluator.problem(), jacobian.pattern());
    let gradient = |group: usize| {
        let values = jacobian.values()[pattern.range(group)]
            .iter()
            .map(move |value| value * evaluator.group_slopes()[group]);
        pattern[group].iter().map(|&column| column as usize).zip(values)
    };
    let mut objective = vec![0.0; problem.variable_count()];
    for group in
        (0..problem.group_count()).filter(|&group| problem.groups().kinds[group] == GroupKind::Objective)
    {
        gradient(group).for_each(|(column, value)| objective[column] += value);
    }
    let constraints =
        problem.constraints().groups.iter().map(|&group| gradient(group as usize).collect::<Vec<_>>());
    let mut entries = Vec::new();
    for (row, values) in constraints.chain([objective.into_iter().enumerate().collect()]).enumerate() {
        let least = NEGLIGIBLE * max_abs(values.iter().map(|&(_, value)| value));
        let counted = values.into_iter().filter(|(_, value)| value.abs() > least);
        entries.extend(counted.map(|(column, value)| (row, column, value.abs().ln())));
    }
    entries
}

/// Sets each exponent to minus the mean of its sizes. Returns the largest change.
fn rebalance(exponents: &mut [f64], sizes: impl Iterator<Item = (usize, f64)>) -> f64 {
    let mut sums = vec![(0.0, 0.0); exponents.len()];
    sizes.for_each(|(at, size)| sums[at] = (sums[at].0 + size, sums[at].1 + 1.0));
    let means = sums.into_iter().map(|(sum, count)| -sum / f64::max(count, 1.0));
    max_abs(exponents.iter_mut().zip(means).map(|(exponent, mean)| std::mem::replace(exponent, mean) - mean))
}

/// The factors that make the Hessian's diagonal even, unless it is nearly so.
pub(super) fn curvature_factors(model: &Model) -> Option<Vec<f64>> {
    let weights: Vec<f64> = model.terms.iter().map(|term| term.curvature(0.0)).collect();
    let mut factors = vec![0.0; model.size()];
    model.diagonal(&weights, &mut factors);
    let known = factors.iter().filter(|curvature| curvature.is_normal());
    let mean = known.clone().map(|curvature| curvature.abs().ln()).sum::<f64>() / known.count().max(1) as f64;
    for factor in &mut factors {
        *factor =
            if factor.is_normal() { (0.5 * (mean - factor.abs().ln())).exp().clamp(1e-4, 1e4) } else { 1.0 };
    }
    factors.iter().any(|factor| factor.max(factor.recip()) > WORTHWHILE_FACTOR).then_some(factors)
}
