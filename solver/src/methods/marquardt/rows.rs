//! Products with one row of the arguments' Jacobian.

use sif_model::ArgumentJacobian;

use crate::linear::vector::dot;

/// A group's row of `jacobian`, and its first column if the columns are consecutive.
#[inline]
fn row(jacobian: &ArgumentJacobian, group: usize) -> (&[u32], &[f64], Option<usize>) {
    let columns = &jacobian.pattern()[group];
    let first =
        columns.first().filter(|&first| (columns[columns.len() - 1] - first) as usize + 1 == columns.len());
    (columns, &jacobian.values()[jacobian.pattern().range(group)], first.map(|&first| first as usize))
}

/// Adds a multiple of the gradient of a group's argument to `sum`.
pub(super) fn add_row(jacobian: &ArgumentJacobian, group: usize, factor: f64, sum: &mut [f64]) {
    if factor != 0.0 {
        add_to_row(jacobian, group, sum, |entry| factor * entry);
    }
}

/// Adds a `term` of each entry of that gradient.
pub(super) fn add_to_row(
    jacobian: &ArgumentJacobian,
    group: usize,
    sum: &mut [f64],
    term: impl Fn(f64) -> f64,
) {
    match row(jacobian, group) {
        (_, entries, Some(first)) => {
            sum[first..].iter_mut().zip(entries).for_each(|(sum, &entry)| *sum += term(entry))
        }
        (columns, entries, None) => {
            columns.iter().zip(entries).for_each(|(&column, &entry)| sum[column as usize] += term(entry));
        }
    }
}

/// The derivative of a group's argument along `direction`.
pub(super) fn rate_along(jacobian: &ArgumentJacobian, group: usize, direction: &[f64]) -> f64 {
    match row(jacobian, group) {
        (_, entries, Some(first)) => dot(entries, &direction[first..][..entries.len()]),
        (columns, entries, None) => {
            columns.iter().zip(entries).map(|(&column, entry)| entry * direction[column as usize]).sum()
        }
    }
}
