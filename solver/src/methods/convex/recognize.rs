//! Finds out whether a problem is a convex quadratic program, and takes its coefficients.

use sif_model::{ArgumentHessian, ArgumentJacobian, Derivatives, Evaluator, GroupKind, Order, Problem};

use super::program::{Bounds, QuadraticProgram};
use super::settings::SETTINGS;
use crate::Stop;
use crate::linear::vector::all_finite;
use crate::linear::{Factors, MatrixKind, RowView, SparseMatrix, SymmetricMatrix};

/// A bound of this size is no bound.
const INFINITE_BOUND: f64 = 1e20;

/// An entry of a lower triangle.
type Entry = (u32, u32, f64);

impl QuadraticProgram {
    /// The program that minimises `sign` times the objective, if the problem can be shown to be one.
    pub(crate) fn recognize(problem: &Problem, sign: f64, stop: &Stop) -> Option<Self> {
        if !is_quadratic_program(problem) {
            return None;
        }
        // A quadratic is its own Taylor series at the origin.
        let width = problem.variable_count();
        let mut evaluator = Evaluator::new(problem, Derivatives::Exact);
        evaluator.evaluate(&vec![0.0; width], Order::Hessian).ok()?;
        let mut jacobian = ArgumentJacobian::new(problem);
        jacobian.update(&evaluator);
        let argument = |group: usize| RowView::of_argument(&jacobian, group).entries();
        let weight = |&kind: &GroupKind| if kind == GroupKind::Objective { sign } else { 0.0 };
        let weights: Vec<f64> = problem.groups().kinds.iter().map(weight).collect();
        let mut program =
            Self { cost: vec![0.0; width], constant: sign * evaluator.objective(), ..Self::default() };
        evaluator.gradient(&weights, &mut program.cost);

        let (variables, constraints) = (problem.variables(), problem.constraints());
        (0..width)
            .for_each(|j| push_bounds(&mut program.variables, variables.lower[j], variables.upper[j], 0.0));
        for (i, group) in constraints.groups.iter().map(|&group| group as usize).enumerate() {
            let (slope, offset) = (evaluator.group_slopes()[group], evaluator.group_values()[group]);
            program.matrix.push(argument(group).map(|(column, entry)| (column, slope * entry)));
            push_bounds(&mut program.rows, constraints.lower[i], constraints.upper[i], offset);
        }

        let mut entries = element_entries(&evaluator, &weights);
        // What is added from here on is semidefinite, unless a square has a negative weight.
        let mut is_convex = is_diagonally_dominant(&entries, &program.variables);
        for (group, (weight, curvature)) in weights.iter().zip(evaluator.group_curvatures()).enumerate() {
            let (curvature, form) = (weight * curvature, argument(group));
            if curvature == 0.0 {
                continue;
            }
            is_convex &= curvature > 0.0;
            if form.len() <= SETTINGS.widest_formed_square {
                for (at, (row, one)) in form.clone().enumerate() {
                    let entry =
                        |(column, other): (usize, f64)| (row as u32, column as u32, curvature * one * other);
                    entries.extend(form.clone().take(at + 1).map(entry));
                }
            } else {
                entries.push((program.width() as u32, program.width() as u32, curvature));
                program.add_square(form);
            }
        }
        let lower = summed(program.width(), entries.iter().copied());
        let is_finite =
            [&lower.values, &program.cost, &program.matrix.values, evaluator.group_values()].map(all_finite);
        if is_finite.contains(&false) || !(is_convex || is_semidefinite(&lower, &program.variables, stop)) {
            return None;
        }
        let triangle = entries_of(&lower).map(|(i, j, value)| (i as usize, j as usize, value));
        let mirrored = triangle.clone().filter(|entry| entry.0 != entry.1).map(|(i, j, value)| (j, i, value));
        program.hessian = SparseMatrix::from_entries(program.width(), triangle.chain(mirrored));
        Some(program)
    }

    fn add_square(&mut self, form: impl Iterator<Item = (usize, f64)>) {
        self.matrix.push(form.chain([(self.width(), -1.0)]));
        self.rows.push(0.0, 0.0);
        self.variables.push(f64::NEG_INFINITY, f64::INFINITY);
        self.cost.push(0.0);
        self.squares += 1;
    }
}

fn push_bounds(bounds: &mut Bounds, lower: f64, upper: f64, offset: f64) {
    let lower = if lower <= -INFINITE_BOUND && lower < upper { f64::NEG_INFINITY } else { lower - offset };
    bounds.push(
        lower,
        if upper >= INFINITE_BOUND && lower < upper - offset { f64::INFINITY } else { upper - offset },
    );
}

/// Whether the constraints are polynomials of degree one at most, and the objective of degree two.
fn is_quadratic_program(problem: &Problem) -> bool {
    let of_elements: Vec<Option<u32>> = problem.element_types().iter().map(|kind| kind.degree()).collect();
    let of_groups: Vec<Option<u32>> = problem.group_types().iter().map(|kind| kind.degree()).collect();
    let groups = problem.groups();
    let degree = |group: usize| {
        let mut elements =
            groups.elements[group].iter().map(|term| problem.elements().types[term.index as usize]);
        let inner = elements.try_fold(1, |most, kind| Some(of_elements[kind as usize]?.max(most)))?;
        groups.types[group].map_or(Some(1), |kind| of_groups[kind as usize])?.checked_mul(inner)
    };
    let most = |group: usize| if groups.kinds[group] == GroupKind::Objective { 2 } else { 1 };
    (0..problem.group_count()).all(|group| degree(group).is_some_and(|degree| degree <= most(group)))
}

/// What the elements add to the objective's Hessian.
fn element_entries(evaluator: &Evaluator<'_>, weights: &[f64]) -> Vec<Entry> {
    let factors: Vec<f64> =
        weights.iter().zip(evaluator.group_slopes()).map(|(weight, slope)| weight * slope).collect();
    let mut hessian = ArgumentHessian::without_zeros(evaluator.problem());
    hessian.update(evaluator, &factors);
    let positions = hessian.pattern().iter().zip(0..).flat_map(|(row, i)| row.iter().map(move |&j| (i, j)));
    positions.zip(hessian.values()).map(|((i, j), &value)| (i, j, value)).collect()
}

fn summed(size: usize, entries: impl Iterator<Item = Entry> + Clone) -> SymmetricMatrix {
    let positions: Vec<(u32, u32)> = entries.clone().map(|(i, j, _)| (i, j)).collect();
    let (mut matrix, places) = SymmetricMatrix::with_entries(size, &positions);
    places.iter().zip(entries).for_each(|(&place, entry)| matrix.values[place as usize] += entry.2);
    matrix
}

fn entries_of(matrix: &SymmetricMatrix) -> impl Iterator<Item = Entry> + Clone {
    matrix
        .positions()
        .zip(&matrix.values)
        .filter(|entry| *entry.1 != 0.0)
        .map(|((i, j), &value)| (i, j, value))
}

fn is_between_free_variables(&(i, j, _): &Entry, bounds: &Bounds) -> bool {
    [i, j].into_iter().all(|at| bounds.lower[at as usize] < bounds.upper[at as usize])
}

/// By Gershgorin's theorem, such a matrix is semidefinite. No two `entries` may have the same position.
fn is_diagonally_dominant(entries: &[Entry], bounds: &Bounds) -> bool {
    let mut margins = vec![0.0; bounds.lower.len()];
    for &(i, j, value) in entries.iter().filter(|entry| is_between_free_variables(entry, bounds)) {
        if i == j {
            margins[i as usize] += value * (1.0 + SETTINGS.curvature_tolerance);
        } else {
            [i, j].into_iter().for_each(|at| margins[at as usize] -= value.abs());
        }
    }
    margins.iter().all(|&margin| margin >= 0.0)
}

/// Whether the part of `matrix` in the free variables has Cholesky factors, once its diagonal is raised slightly.
fn is_semidefinite(matrix: &SymmetricMatrix, bounds: &Bounds, stop: &Stop) -> bool {
    let entries: Vec<Entry> =
        entries_of(matrix).filter(|entry| is_between_free_variables(entry, bounds)).collect();
    let raised = |at: u32| matrix.diagonal(at as usize) * (1.0 + SETTINGS.curvature_tolerance);
    // Most indefinite matrices show it in a minor of order one or two.
    if entries.iter().any(|&(i, j, value)| raised(i) <= 0.0 || value * value > raised(i) * raised(j)) {
        return false;
    }
    if is_diagonally_dominant(&entries, bounds) {
        return true;
    }
    let mut free = summed(matrix.size(), entries.iter().copied());
    for at in 0..free.size() {
        free.set_diagonal(at, if free.diagonal(at) > 0.0 { raised(at as u32) } else { 1.0 });
    }
    Factors::new(&free, MatrixKind::Definite, stop).is_ok_and(|mut factors| {
        factors.multiplications() <= SETTINGS.costliest_convexity_test
            && factors.factorize(&free, 0, stop).is_ok()
    })
}
