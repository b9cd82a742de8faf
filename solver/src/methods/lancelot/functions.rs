//! The problem's values and derivatives, exact or approximate as the options ask.

use sif_model::{
    ArgumentHessian, ArgumentJacobian, Derivatives, EvaluationError, Evaluator, GroupKind, Order, Problem,
};

use super::Hessians;
use super::secant::Secants;
use crate::linear::RowView;
use crate::linear::vector::all_finite;
use crate::run::Run;

/// The problem's values at one point.
#[derive(Clone)]
pub(super) struct Point {
    pub x: Vec<f64>,
    pub objective: f64,
    /// The sum of the magnitudes of the objective's groups.
    pub magnitude: f64,
    pub constraints: Vec<f64>,
    pub arguments: Vec<f64>,
}

impl Point {
    pub(super) fn unevaluated(problem: &Problem, x: Vec<f64>) -> Self {
        let (constraints, arguments) =
            (vec![f64::NAN; problem.constraint_count()], vec![0.0; problem.group_count()]);
        Self { x, objective: f64::NAN, magnitude: 0.0, constraints, arguments }
    }

    pub(super) fn is_finite(&self) -> bool {
        self.objective.is_finite() && all_finite(&self.constraints)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Gradients {
    Given,
    Forward,
    Central,
}

pub(super) struct Functions<'p> {
    pub evaluator: Evaluator<'p>,
    pub jacobian: ArgumentJacobian,
    pub hessian: ArgumentHessian,
    pub objective_groups: Vec<u32>,
    pub derivative_evaluations: usize,
    gradients: Gradients,
    secants: Option<Secants>,
}

impl<'p> Functions<'p> {
    pub(super) fn new(run: &Run<'p>, derivatives: Derivatives) -> Self {
        let (problem, options) = (run.problem, &run.options.lancelot);
        let mut evaluator = Evaluator::new(problem, derivatives);
        evaluator.set_cancel(run.stop.cancel.clone());
        let is_objective = |&group: &u32| problem.groups().kinds[group as usize] == GroupKind::Objective;
        Self {
            evaluator,
            jacobian: ArgumentJacobian::new(problem),
            hessian: match options.hessians {
                Hessians::Exact => ArgumentHessian::without_zeros(problem),
                _ => ArgumentHessian::new(problem),
            },
            objective_groups: (0..problem.group_count() as u32).filter(is_objective).collect(),
            derivative_evaluations: 0,
            gradients: if options.finite_differences { Gradients::Forward } else { Gradients::Given },
            secants: (options.hessians != Hessians::Exact).then(|| Secants::new(problem, options.hessians)),
        }
    }

    /// Fills in the values at `point.x`. The derivatives stay those of the last [`Self::differentiate`].
    pub(super) fn evaluate(&mut self, point: &mut Point) -> Result<(), EvaluationError> {
        self.evaluator.evaluate(&point.x, Order::Value)?;
        let values = self.evaluator.group_values();
        point.objective = self.evaluator.objective();
        point.magnitude = self.objective_groups.iter().map(|&group| values[group as usize].abs()).sum();
        let groups = &self.evaluator.problem().constraints().groups;
        point.constraints.iter_mut().zip(groups).for_each(|(value, &group)| *value = values[group as usize]);
        point.arguments.copy_from_slice(self.evaluator.group_arguments());
        Ok(())
    }

    pub(super) fn differentiate(&mut self, x: &[f64]) -> Result<(), EvaluationError> {
        self.derivative_evaluations += 1;
        if self.secants.is_none() {
            self.evaluator.evaluate(x, Order::Hessian)?;
        }
        if self.gradients != Gradients::Given {
            self.evaluator.evaluate_with_differences(x, self.gradients == Gradients::Central)?;
        } else if self.secants.is_some() {
            self.evaluator.evaluate_apart(x, Order::Gradient, Order::Hessian)?;
        }
        if let Some(secants) = &mut self.secants {
            secants.update(&mut self.evaluator, x);
        }
        self.jacobian.update(&self.evaluator);
        Ok(())
    }

    /// Changes from forward to central differences. False if there is no such change to make.
    pub(super) fn sharpen_differences(&mut self) -> bool {
        let is_forward = self.gradients == Gradients::Forward;
        if is_forward {
            self.gradients = Gradients::Central;
        }
        is_forward
    }

    /// The gradient of a group's argument.
    #[inline]
    pub(super) fn argument_gradient(&self, group: usize) -> RowView<'_> {
        RowView::of_argument(&self.jacobian, group)
    }

    /// Sets `sum` to the weighted sum of some groups' gradients.
    pub(super) fn sum_gradients(&self, groups: impl Iterator<Item = (u32, f64)>, sum: &mut [f64]) {
        let slopes = self.evaluator.group_slopes();
        sum.fill(0.0);
        for (group, weight) in groups.filter(|&(_, weight)| weight != 0.0) {
            self.argument_gradient(group as usize).add_to(sum, weight * slopes[group as usize]);
        }
    }
}
