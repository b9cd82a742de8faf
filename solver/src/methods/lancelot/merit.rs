//! The augmented Lagrangian `f + Σ (y r + weight · r² / (2 penalty))`.
//!
//! The *residual* `r` is a constraint's value less its slack variable. Slacks are not unknowns
//! here: each takes the value within its constraint's bounds that makes the function least.

use sif_model::Problem;

use super::functions::{Functions, Point};
use super::model::Term;
use crate::linear::vector::{clip, max_abs, norm_inf};
use crate::optimality::{stationarity_error, stationarity_unit, violation};

pub(super) struct Merit<'p> {
    problem: &'p Problem,
    pub sign: f64,
    pub multipliers: Vec<f64>,
    pub penalty: f64,
    pub weights: Vec<f64>,
}

impl<'p> Merit<'p> {
    pub(super) fn new(problem: &'p Problem, sign: f64, multipliers: Vec<f64>) -> Self {
        Self { problem, sign, weights: vec![1.0; multipliers.len()], multipliers, penalty: 1.0 }
    }

    #[inline]
    fn stiffness(&self, constraint: usize) -> f64 {
        self.weights[constraint] / self.penalty
    }

    #[inline]
    fn bounds(&self, constraint: usize) -> (f64, f64) {
        let constraints = self.problem.constraints();
        (constraints.lower[constraint], constraints.upper[constraint])
    }

    /// The residual, and the first-order estimate of the multiplier, which is exactly zero if the slack is free.
    #[inline]
    pub(super) fn residual_and_estimate(&self, constraint: usize, value: f64) -> (f64, f64) {
        let (multiplier, stiffness) = (self.multipliers[constraint], self.stiffness(constraint));
        let (lower, upper) = self.bounds(constraint);
        let wanted = value + multiplier / stiffness;
        if lower < wanted && wanted < upper {
            return (-multiplier / stiffness, 0.0);
        }
        let residual = value - clip(wanted, lower, upper);
        (residual, multiplier + stiffness * residual)
    }

    pub(super) fn value(&self, point: &Point) -> f64 {
        let share = |(constraint, &value): (usize, &f64)| {
            let (residual, estimate) = self.residual_and_estimate(constraint, value);
            0.5 * residual * (self.multipliers[constraint] + estimate)
        };
        self.sign * point.objective + point.constraints.iter().enumerate().map(share).sum::<f64>()
    }

    /// The largest residual.
    pub(super) fn residual(&self, point: &Point) -> f64 {
        max_abs(
            point.constraints.iter().enumerate().map(|(i, &value)| self.residual_and_estimate(i, value).0),
        )
    }

    /// The sum of the weighted squares of the violations.
    pub(super) fn squared_violation(&self, point: &Point) -> f64 {
        self.violations(point)
            .zip(&self.weights)
            .map(|(violation, weight)| weight * violation * violation)
            .sum()
    }

    pub(super) fn violation(&self, point: &Point) -> f64 {
        max_abs(self.violations(point))
    }

    fn violations(&self, point: &Point) -> impl Iterator<Item = f64> {
        point.constraints.iter().enumerate().map(|(constraint, &value)| {
            let (lower, upper) = self.bounds(constraint);
            violation(value, lower, upper)
        })
    }

    /// A constraint's share of the model, as a function of the change of its value.
    pub(super) fn term(&self, constraint: usize, value: f64) -> Term {
        let ((lower, upper), weight) = (self.bounds(constraint), self.stiffness(constraint));
        let wanted = value + self.multipliers[constraint] / weight;
        if lower == upper {
            Term::square(weight)
        } else {
            Term { weight, lower: lower - wanted, upper: upper - wanted }
        }
    }
}

/// The gradient of the Lagrangian for some multipliers, and how far it is from stationary.
pub(super) struct Lagrangian {
    pub multipliers: Vec<f64>,
    pub gradient: Vec<f64>,
    /// The largest entry of the projected gradient.
    pub projected_gradient: f64,
    /// What the test of convergence measures it against.
    pub unit: f64,
    /// The largest error of a multiplier whose constraint is not on the matching bound.
    pub complementarity: f64,
}

impl Lagrangian {
    pub(super) fn new(problem: &Problem, multipliers: Vec<f64>) -> Self {
        let gradient = vec![0.0; problem.variable_count()];
        Self { multipliers, gradient, projected_gradient: f64::NAN, unit: 1.0, complementarity: 0.0 }
    }

    /// Brings the rest up to date with the multipliers.
    pub(super) fn measure(&mut self, functions: &Functions<'_>, point: &Point, objective_gradient: &[f64]) {
        let problem = functions.evaluator.problem();
        let (variables, constraints) = (problem.variables(), problem.constraints());
        functions.sum_gradients(
            constraints.groups.iter().copied().zip(self.multipliers.iter().copied()),
            &mut self.gradient,
        );
        self.unit = stationarity_unit(norm_inf(objective_gradient), norm_inf(&self.gradient));
        let bounded = point.x.iter().zip(variables.lower.iter().zip(&variables.upper));
        let entries = self.gradient.iter_mut().zip(objective_gradient).zip(bounded);
        self.projected_gradient = max_abs(entries.map(|((entry, objective), (x, (lower, upper)))| {
            *entry = if lower == upper { 0.0 } else { *entry + objective };
            if entry.is_finite() { clip(-*entry, lower - x, upper - x) } else { f64::NAN }
        }));
        let error = |(i, &y): (usize, &f64)| {
            stationarity_error(y, point.constraints[i], constraints.lower[i], constraints.upper[i])
        };
        self.complementarity = max_abs(self.multipliers.iter().enumerate().map(error));
    }
}
