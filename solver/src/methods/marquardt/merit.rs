//! The function that the steps lower: the objective, the penalty on the violations, and a ridge.
//!
//! Apart from the ridge it is a sum of *outer* functions, one of each group's argument.

use sif_model::{ArgumentJacobian, Derivatives, Evaluator, GroupKind, Order, Problem};

use super::settings::SETTINGS;
use crate::Start;
use crate::linear::RowView;
use crate::linear::vector::{all_finite, clip, dot, finite_or_zero, max_abs, norm_inf};
use crate::optimality::{Errors, stationarity_error};
use crate::run::Run;

pub(super) struct Merit<'p> {
    pub(super) problem: &'p Problem,
    pub(super) evaluator: Evaluator<'p>,
    /// The gradients of the groups' arguments at the point.
    pub(super) jacobian: ArgumentJacobian,
    sign: f64,
    /// A constraint costs `penalty/2 · excess²`, where `value + estimate/penalty` has that excess over its bounds.
    pub(super) estimates: Vec<f64>,
    pub(super) penalty: f64,
    /// The ridge is `ridge/2 · |x|²`.
    pub(super) ridge: f64,
    pub(super) point: Point,
    /// The error message of the last evaluation that failed.
    pub(super) fault: Option<String>,
    pub(super) derivative_evaluations: usize,
}

/// Where the merit was last differentiated, and what was found there.
pub(super) struct Point {
    pub(super) x: Vec<f64>,
    pub(super) objective: f64,
    pub(super) value: f64,
    pub(super) gradient: Vec<f64>,
    /// By group: the argument, and the outer function's derivatives.
    pub(super) arguments: Vec<f64>,
    pub(super) slopes: Vec<f64>,
    pub(super) curvatures: Vec<f64>,
    pub(super) multipliers: Vec<f64>,
    constraints: Vec<f64>,
    /// The constraints' part of the gradient, `J'y`, and the objective's.
    jt_y: Vec<f64>,
    objective_gradient: Vec<f64>,
}

impl<'p> Merit<'p> {
    /// Nothing is evaluated yet.
    pub(super) fn new(problem: &'p Problem, run: &Run<'_>, start: &Start, derivatives: Derivatives) -> Self {
        let mut evaluator = Evaluator::new(problem, derivatives);
        evaluator.set_cancel(run.stop.cancel.clone());
        let mut x = start.x.clone();
        project(problem, &mut x);
        let by_variable = || vec![0.0; problem.variable_count()];
        let by_group = || vec![0.0; problem.group_count()];
        Self {
            problem,
            evaluator,
            jacobian: ArgumentJacobian::new(problem),
            sign: run.options.sign(),
            estimates: start.y.clone(),
            penalty: SETTINGS.first_penalty,
            ridge: 0.0,
            point: Point {
                x,
                objective: f64::NAN,
                value: f64::NAN,
                gradient: by_variable(),
                arguments: by_group(),
                slopes: by_group(),
                curvatures: by_group(),
                multipliers: start.y.clone(),
                constraints: vec![0.0; start.y.len()],
                jt_y: by_variable(),
                objective_gradient: by_variable(),
            },
            fault: None,
            derivative_evaluations: 0,
        }
    }

    /// The merit at `x`, or infinity where it has no finite value.
    pub(super) fn value(&mut self, x: &[f64]) -> f64 {
        if self.evaluate(x, Order::Value) { self.evaluated_value(x) } else { f64::INFINITY }
    }

    /// Makes `x` the point. False if the merit or its gradient is not finite there.
    pub(super) fn move_to(&mut self, x: &[f64]) -> bool {
        if !self.evaluate(x, Order::Hessian) {
            return false;
        }
        self.derivative_evaluations += 1;
        self.jacobian.update(&self.evaluator);
        self.point.x.copy_from_slice(x);
        self.point.objective = self.evaluator.objective();
        self.point.arguments.copy_from_slice(self.evaluator.group_arguments());
        self.refresh();
        self.point.value.is_finite() && all_finite(&self.point.gradient)
    }

    /// Brings the point up to date with the multipliers, the penalty and the ridge. Nothing else must have been evaluated since.
    pub(super) fn refresh(&mut self) {
        self.point.value = self.evaluated_value(&self.point.x);
        self.differentiate_outer_functions();
        let Point { x, gradient, slopes, jt_y, objective_gradient, .. } = &mut self.point;
        jt_y.fill(0.0);
        objective_gradient.fill(0.0);
        for (group, (&kind, &slope)) in self.problem.groups().kinds.iter().zip(&*slopes).enumerate() {
            let part = if kind == GroupKind::Objective { &mut *objective_gradient } else { &mut *jt_y };
            if slope != 0.0 {
                RowView::of_argument(&self.jacobian, group).add_to(part, slope);
            }
        }
        for (j, entry) in gradient.iter_mut().enumerate() {
            *entry = objective_gradient[j] + jt_y[j] + self.ridge * x[j];
        }
    }

    fn differentiate_outer_functions(&mut self) {
        let (slopes, curvatures) = (self.evaluator.group_slopes(), self.evaluator.group_curvatures());
        for group in 0..slopes.len() {
            self.point.slopes[group] = self.sign * slopes[group];
            self.point.curvatures[group] = self.sign * curvatures[group];
        }
        let constraints = self.problem.constraints();
        for (i, &group) in constraints.groups.iter().enumerate() {
            let (group, multiplier) = (group as usize, self.penalty * self.excess(i));
            let is_active = multiplier != 0.0 || constraints.lower[i] == constraints.upper[i];
            let point = &mut self.point;
            point.constraints[i] = self.evaluator.group_values()[group];
            point.multipliers[i] = multiplier;
            (point.slopes[group], point.curvatures[group]) = if is_active {
                let of_penalty = self.penalty * slopes[group] * slopes[group];
                (multiplier * slopes[group], of_penalty + multiplier * curvatures[group])
            } else {
                (0.0, 0.0)
            };
        }
        self.point.curvatures.iter_mut().for_each(|entry| *entry = finite_or_zero(*entry));
    }

    fn evaluate(&mut self, x: &[f64], order: Order) -> bool {
        self.evaluator.evaluate(x, order).map_err(|fault| self.fault = Some(fault.to_string())).is_ok()
    }

    fn evaluated_value(&self, x: &[f64]) -> f64 {
        let excesses: f64 = (0..self.estimates.len()).map(|i| self.excess(i).powi(2)).sum();
        let value =
            self.sign * self.evaluator.objective() + 0.5 * (self.penalty * excesses + self.ridge * dot(x, x));
        if value.is_finite() { value } else { f64::INFINITY }
    }

    fn excess(&self, constraint: usize) -> f64 {
        let bounds = self.problem.constraints();
        let value = self.evaluator.group_values()[bounds.groups[constraint] as usize];
        let shifted = value + self.estimates[constraint] / self.penalty;
        shifted - clip(shifted, bounds.lower[constraint], bounds.upper[constraint])
    }

    /// The point's errors in the problem's own first-order conditions.
    pub(super) fn errors(&self) -> Errors {
        let Point { x, multipliers, constraints, objective_gradient, jt_y, .. } = &self.point;
        Errors::at(self.problem, x, multipliers, constraints, objective_gradient, jt_y)
    }

    /// The largest entry of the merit's projected gradient.
    pub(super) fn projected_gradient(&self) -> f64 {
        let (bounds, Point { x, gradient, .. }) = (self.problem.variables(), &self.point);
        max_abs(
            (0..x.len()).map(|j| stationarity_error(-gradient[j], x[j], bounds.lower[j], bounds.upper[j])),
        )
    }

    /// The largest cosine between the residuals and a column of their Jacobian, among the variables that can
    /// move downhill. Unlike the gradient it has no scale (Moré, Lecture Notes in Math. 630, 1978).
    pub(super) fn largest_cosine(&self) -> f64 {
        let (bounds, Point { x, gradient, value, .. }) = (self.problem.variables(), &self.point);
        let mut squares = vec![0.0; x.len()];
        self.add_column_squares(&mut squares);
        let can_move = |&j: &usize| {
            squares[j] > 0.0 && x[j] != if gradient[j] > 0.0 { bounds.lower[j] } else { bounds.upper[j] }
        };
        max_abs((0..x.len()).filter(can_move).map(|j| gradient[j] / (2.0 * value * squares[j]).sqrt()))
    }

    /// Adds the diagonal of `A'|W|A`.
    pub(super) fn add_column_squares(&self, sums: &mut [f64]) {
        for (group, curvature) in self.point.curvatures.iter().map(|entry| entry.abs()).enumerate() {
            if curvature != 0.0 {
                RowView::of_argument(&self.jacobian, group)
                    .add_terms_to(sums, |entry| curvature * entry * entry);
            }
        }
    }

    /// The largest entry of the ridge's gradient.
    pub(super) fn ridge_slope(&self) -> f64 {
        self.ridge * norm_inf(&self.point.x)
    }
}

/// Moves `x` to the nearest point within the bounds.
pub(super) fn project(problem: &Problem, x: &mut [f64]) {
    let bounds = problem.variables().lower.iter().zip(&problem.variables().upper);
    x.iter_mut().zip(bounds).for_each(|(x, (&lower, &upper))| *x = clip(*x, lower, upper));
}
