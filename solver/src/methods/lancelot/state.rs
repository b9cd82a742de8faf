//! The current point of a solve, with everything that is known at it.

use sif_model::{Derivatives, EvaluationError, Problem};

use super::functions::{Functions, Point};
use super::merit::{Lagrangian, Merit};
use crate::linear::vector::{clip, norm_inf};
use crate::optimality::Tolerances;
use crate::run::Run;
use crate::{Start, Status};

/// The end of a solve, with its cause.
pub(super) struct Halt {
    pub status: Status,
    pub message: Option<String>,
}

impl Halt {
    pub(super) fn because(status: Status, message: &str) -> Self {
        Self { status, message: Some(message.to_owned()) }
    }
}

impl From<Status> for Halt {
    fn from(status: Status) -> Self {
        Self { status, message: None }
    }
}

impl From<EvaluationError> for Halt {
    fn from(error: EvaluationError) -> Self {
        match error {
            EvaluationError::Cancelled => Status::Cancelled.into(),
            _ => Self::because(Status::EvaluationError, &error.to_string()),
        }
    }
}

pub(super) struct State<'p> {
    pub problem: &'p Problem,
    pub functions: Functions<'p>,
    pub merit: Merit<'p>,
    pub point: Point,
    /// With the sign that is minimised.
    pub objective_gradient: Vec<f64>,
    /// The Lagrangian of the first-order estimates, whose gradient is the merit function's.
    pub estimated: Lagrangian,
    /// The Lagrangian of the multipliers that the last step's model predicted. Unlike the first-order estimates, they
    /// do not multiply linearisation and rounding errors by the penalty weight.
    pub predicted: Lagrangian,
    pub tolerances: Tolerances,
    /// The sizes of the start point and of its objective, at least 1. The test for unboundedness is relative to them.
    pub first_size: f64,
    pub first_objective: f64,
    /// Whether the gradient is measured against `J'y`.
    is_relative: bool,
}

impl<'p> State<'p> {
    /// The start point, moved into its bounds. Nothing is evaluated yet.
    pub(super) fn new(run: &Run<'p>, start: &Start, derivatives: Derivatives) -> Self {
        let (problem, variables) = (run.problem, run.problem.variables());
        let x = start.x.iter().enumerate().map(|(j, &x)| clip(x, variables.lower[j], variables.upper[j]));
        Self {
            problem,
            functions: Functions::new(run, derivatives),
            merit: Merit::new(problem, run.options.sign(), start.y.clone()),
            point: Point::unevaluated(problem, x.collect()),
            objective_gradient: vec![0.0; problem.variable_count()],
            estimated: Lagrangian::new(problem, start.y.clone()),
            predicted: Lagrangian::new(problem, start.y.clone()),
            tolerances: Tolerances::of(run.options),
            first_size: 1.0,
            first_objective: 1.0,
            is_relative: run.options.lancelot.refinements,
        }
    }

    /// Evaluates the start point. If something is not finite there, as on the edge of a domain,
    /// tries a few points close by.
    pub(super) fn evaluate_start(&mut self) -> Result<(), Halt> {
        let (start, variables) = (self.point.x.clone(), self.problem.variables());
        for nudge in [0.0, 1e-6, 1e-2, -1e-2] {
            for (j, x) in self.point.x.iter_mut().enumerate() {
                let (lower, upper) = (variables.lower[j], variables.upper[j]);
                // Move each variable by a different amount, in case a function divides by the difference of two.
                let distance =
                    nudge * start[j].abs().max(1.0).min(upper - lower) * (1.0 + (j as f64 * 0.618).fract());
                let has_room = lower < start[j] + distance && start[j] + distance < upper;
                *x = clip(if has_room { start[j] + distance } else { start[j] - distance }, lower, upper);
            }
            self.functions.evaluate(&mut self.point)?;
            if self.point.is_finite() && self.differentiate()? {
                self.first_size = norm_inf(&self.point.x).max(1.0);
                self.first_objective = self.point.objective.abs().max(1.0);
                return Ok(());
            }
        }
        self.point.x = start;
        self.functions.evaluate(&mut self.point)?;
        Err(Halt::because(Status::EvaluationError, &self.describe_undefined()))
    }

    fn describe_undefined(&self) -> String {
        let (names, values) = (&self.problem.groups().names, self.functions.evaluator.group_values());
        match values.iter().position(|value| !value.is_finite()) {
            Some(group) => format!("the group {} is not finite at the start point", names[group]),
            None => "a gradient is not finite at the start point".to_owned(),
        }
    }

    /// Finds the derivatives at the point. False if the gradient is not finite.
    pub(super) fn differentiate(&mut self) -> Result<bool, EvaluationError> {
        self.functions.differentiate(&self.point.x)?;
        let groups = self.functions.objective_groups.iter().map(|&group| (group, self.merit.sign));
        self.functions.sum_gradients(groups, &mut self.objective_gradient);
        self.estimate();
        Ok(self.estimated.projected_gradient.is_finite())
    }

    /// Recomputes the first-order multiplier estimates, after a change of the point or of the merit function.
    pub(super) fn estimate(&mut self) {
        for (i, (estimate, &value)) in
            self.estimated.multipliers.iter_mut().zip(&self.point.constraints).enumerate()
        {
            *estimate = self.merit.residual_and_estimate(i, value).1;
        }
        self.estimated.measure(&self.functions, &self.point, &self.objective_gradient);
    }

    /// How far the merit function is from stationary.
    pub(super) fn optimality(&self) -> f64 {
        self.estimated.projected_gradient / self.gradient_unit(&self.estimated)
    }

    /// Whether the merit function counts as minimised, short of the final accuracy.
    pub(super) fn is_minimized(&self, tolerance: f64) -> bool {
        // Use the square root: a large gradient on a variable at its bound can inflate the unit and loosen this test.
        let unit = self.gradient_unit(&self.estimated).sqrt();
        self.estimated.projected_gradient <= unit * tolerance.max(0.5 * self.tolerances.stationarity)
    }

    fn gradient_unit(&self, lagrangian: &Lagrangian) -> f64 {
        if self.is_relative { lagrangian.unit } else { 1.0 }
    }

    pub(super) fn is_feasible(&self) -> bool {
        self.merit.violation(&self.point) <= self.tolerances.violation
    }

    /// Whether there is nothing to minimise, so that any feasible point is a solution.
    pub(super) fn is_system(&self) -> bool {
        let pattern = self.functions.jacobian.pattern();
        self.functions.objective_groups.iter().all(|&group| pattern[group as usize].is_empty())
    }

    /// Whether the point is a solution. If so, its multipliers are left as the estimates.
    pub(super) fn has_converged(&mut self) -> bool {
        if !self.is_feasible() {
            return false;
        }
        let is_system = self.is_system();
        if self.problem.constraint_count() == 0 || !(self.is_relative || is_system) {
            return self.is_stationary(&self.estimated);
        }
        if is_system {
            self.predicted.multipliers.fill(0.0);
        }
        self.predicted.measure(&self.functions, &self.point, &self.objective_gradient);
        if self.is_stationary(&self.predicted) {
            std::mem::swap(&mut self.predicted, &mut self.estimated);
        }
        self.is_stationary(&self.estimated)
    }

    fn is_stationary(&self, lagrangian: &Lagrangian) -> bool {
        // Complementarity is not relative: a large multiplier makes a gap to its bound cost more, not less.
        let tolerance = self.tolerances.stationarity;
        lagrangian.projected_gradient <= tolerance * self.gradient_unit(lagrangian)
            && lagrangian.complementarity <= tolerance
    }

    /// The likely rounding error of the merit function: of its sum, and of the terms within its groups.
    pub(super) fn noise(&self) -> f64 {
        let slopes = self.functions.evaluator.group_slopes();
        let objective = self.functions.objective_groups.iter().map(|&group| (group, 1.0));
        let constraints =
            self.problem.constraints().groups.iter().copied().zip(self.estimated.multipliers.iter().copied());
        let within =
            objective.chain(constraints).filter(|&(_, weight)| weight != 0.0).map(|(group, weight)| {
                let terms = self
                    .functions
                    .argument_gradient(group as usize)
                    .entries()
                    .map(|(j, slope)| (slope * self.point.x[j]).abs());
                let size = terms.sum::<f64>() + self.problem.groups().constants[group as usize].abs();
                (weight * slopes[group as usize] * size).abs()
            });
        let within: f64 = within.filter(|size| size.is_finite()).sum();
        f64::EPSILON * (self.point.magnitude + self.merit.value(&self.point).abs() + within)
    }
}
