//! A problem as a plain nonlinear program, for solvers that know nothing of groups and elements.

mod hessian;
mod jacobian;
mod structure;

use sif_syntax::GroupKind;
use sprs::{CsMatView, CsStructureView};

use crate::{ArgumentJacobian, Cancel, Derivatives, EvaluationError, Evaluator, Order, Problem};
use hessian::Hessian;
pub use hessian::HessianError;
use jacobian::Jacobian;

/// The objective `f`, the constraints `c`, and the derivatives of the Lagrangian `σ f + y'c`.
///
/// Bounds and start values are those of [`Problem::variables`] and [`Problem::constraints`]. The
/// last point is remembered, so several questions about one `x` share an evaluation. A matrix keeps
/// its pattern, with stored zeros, from point to point. Each method allocates on its first call only.
///
/// # Panics
///
/// Every method panics if a slice does not have one entry for each variable, or each constraint.
pub struct Nlp<'p> {
    evaluator: Evaluator<'p>,
    cancel: Cancel,
    x: Vec<f64>,
    /// How far `x` has been evaluated.
    order: Option<Order>,
    /// The multiple of each group in the Lagrangian.
    weights: Vec<f64>,
    arguments: Option<ArgumentJacobian>,
    /// Whether the values of `arguments` are those at `x`.
    are_arguments_current: bool,
    jacobian: Option<Jacobian>,
    hessian: Option<Hessian>,
}

impl<'p> Nlp<'p> {
    /// The view of a problem with its derivatives as written.
    pub fn new(problem: &'p Problem) -> Self {
        Self::with_derivatives(problem, Derivatives::AsWritten)
    }

    /// The view of a problem with a choice of derivatives.
    pub fn with_derivatives(problem: &'p Problem, derivatives: Derivatives) -> Self {
        Self {
            evaluator: Evaluator::new(problem, derivatives),
            cancel: Cancel::default(),
            x: vec![0.0; problem.variable_count()],
            order: None,
            weights: vec![0.0; problem.group_count()],
            arguments: None,
            are_arguments_current: false,
            jacobian: None,
            hessian: None,
        }
    }

    /// The problem.
    pub fn problem(&self) -> &'p Problem {
        self.evaluator.problem()
    }

    /// Lets a flag stop Fortran routines and the assembly of a large Hessian.
    pub fn set_cancel(&mut self, cancel: Cancel) {
        self.evaluator.set_cancel(cancel.clone());
        self.cancel = cancel;
    }

    /// The evaluator underneath, for work with groups and elements. The last point is forgotten.
    pub fn evaluator(&mut self) -> &mut Evaluator<'p> {
        self.order = None;
        &mut self.evaluator
    }

    /// Evaluates `x`, unless that has been done. The other methods call it; a caller who will want
    /// a value and then derivatives saves a pass by asking for the highest order first.
    pub fn evaluate(&mut self, x: &[f64], order: Order) -> Result<(), EvaluationError> {
        assert_eq!(x.len(), self.x.len(), "one value for each variable");
        if self.order >= Some(order) && x.iter().zip(&self.x).all(|(a, b)| a.to_bits() == b.to_bits()) {
            return Ok(());
        }
        (self.order, self.are_arguments_current) = (None, false);
        self.evaluator.evaluate(x, order)?;
        self.x.copy_from_slice(x);
        self.order = Some(order);
        Ok(())
    }

    /// `f(x)`, which is 0 if the problem has no objective.
    pub fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        self.evaluate(x, Order::Value)?;
        Ok(self.evaluator.objective())
    }

    /// Writes `∇f(x)`.
    pub fn gradient(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), EvaluationError> {
        self.set_objective_weight(1.0);
        self.weighted_gradient(x, out)
    }

    /// Writes `c(x)`, constants and scales included.
    pub fn constraints(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), EvaluationError> {
        let groups = &self.problem().constraints().groups;
        assert_eq!(out.len(), groups.len(), "one value for each constraint");
        self.evaluate(x, Order::Value)?;
        let values = self.evaluator.group_values();
        out.iter_mut().zip(groups).for_each(|(out, &group)| *out = values[group as usize]);
        Ok(())
    }

    /// Writes `σ ∇f(x) + J(x)' y`.
    pub fn lagrangian_gradient(
        &mut self,
        x: &[f64],
        sigma: f64,
        y: &[f64],
        out: &mut [f64],
    ) -> Result<(), EvaluationError> {
        self.set_weights(sigma, y);
        self.weighted_gradient(x, out)
    }

    /// The pattern of [`Nlp::jacobian`].
    pub fn jacobian_pattern(&mut self) -> CsStructureView<'_> {
        self.prepare_jacobian().0.matrix.structure_view()
    }

    /// `J(x)` in compressed rows, with a row for each constraint.
    pub fn jacobian(&mut self, x: &[f64]) -> Result<CsMatView<'_, f64>, EvaluationError> {
        self.update_arguments(x, Order::Gradient)?;
        let (jacobian, arguments, evaluator) = self.prepare_jacobian();
        jacobian.update(evaluator, arguments);
        Ok(jacobian.matrix.view())
    }

    /// Writes `J(x) v`.
    pub fn jacobian_product(&mut self, x: &[f64], v: &[f64], out: &mut [f64]) -> Result<(), EvaluationError> {
        assert_eq!(v.len(), x.len(), "one value for each variable");
        let jacobian = self.jacobian(x)?;
        assert_eq!(out.len(), jacobian.rows(), "one value for each constraint");
        out.fill(0.0);
        sprs::prod::mul_acc_mat_vec_csr(jacobian, v, out);
        Ok(())
    }

    /// Writes `J(x)' y`, with no matrix assembled.
    pub fn jacobian_transpose_product(
        &mut self,
        x: &[f64],
        y: &[f64],
        out: &mut [f64],
    ) -> Result<(), EvaluationError> {
        self.lagrangian_gradient(x, 0.0, y, out)
    }

    /// The pattern of [`Nlp::hessian`].
    pub fn hessian_pattern(&mut self) -> Result<CsStructureView<'_>, HessianError> {
        Ok(self.prepare_hessian()?.0.matrix.structure_view())
    }

    /// The lower triangle of `∇²(σ f + y'c)` at `x`, in compressed rows.
    pub fn hessian(&mut self, x: &[f64], sigma: f64, y: &[f64]) -> Result<CsMatView<'_, f64>, HessianError> {
        self.set_weights(sigma, y);
        self.update_arguments(x, Order::Hessian)?;
        let (hessian, point) = self.prepare_hessian()?;
        hessian.update(point)?;
        Ok(hessian.matrix.view())
    }

    /// Writes `∇²(σ f + y'c) v` at `x`, with no matrix assembled.
    pub fn hessian_product(
        &mut self,
        x: &[f64],
        sigma: f64,
        y: &[f64],
        v: &[f64],
        out: &mut [f64],
    ) -> Result<(), EvaluationError> {
        assert!(v.len() == x.len() && out.len() == x.len(), "one value for each variable");
        self.set_weights(sigma, y);
        self.evaluate(x, Order::Hessian)?;
        self.evaluator.hessian_product(&self.weights, v, out);
        Ok(())
    }

    fn weighted_gradient(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), EvaluationError> {
        assert_eq!(out.len(), x.len(), "one value for each variable");
        self.evaluate(x, Order::Gradient)?;
        self.evaluator.gradient(&self.weights, out);
        Ok(())
    }

    /// Leaves the constraints out.
    fn set_objective_weight(&mut self, sigma: f64) {
        for (weight, &kind) in self.weights.iter_mut().zip(&self.evaluator.problem().groups().kinds) {
            *weight = if kind == GroupKind::Objective { sigma } else { 0.0 };
        }
    }

    fn set_weights(&mut self, sigma: f64, y: &[f64]) {
        let groups = &self.problem().constraints().groups;
        assert_eq!(y.len(), groups.len(), "one multiplier for each constraint");
        self.set_objective_weight(sigma);
        groups.iter().zip(y).for_each(|(&group, &multiplier)| self.weights[group as usize] = multiplier);
    }

    fn update_arguments(&mut self, x: &[f64], order: Order) -> Result<(), EvaluationError> {
        self.evaluate(x, order)?;
        let arguments = self.arguments.get_or_insert_with(|| ArgumentJacobian::new(self.evaluator.problem()));
        if !std::mem::replace(&mut self.are_arguments_current, true) {
            arguments.update(&self.evaluator);
        }
        Ok(())
    }

    fn prepare_jacobian(&mut self) -> (&mut Jacobian, &ArgumentJacobian, &Evaluator<'p>) {
        let problem = self.problem();
        let arguments = self.arguments.get_or_insert_with(|| ArgumentJacobian::new(problem));
        (self.jacobian.get_or_insert_with(|| Jacobian::new(problem, arguments)), arguments, &self.evaluator)
    }

    fn prepare_hessian(&mut self) -> Result<(&mut Hessian, hessian::Point<'_, 'p>), HessianError> {
        let problem = self.problem();
        let arguments = self.arguments.get_or_insert_with(|| ArgumentJacobian::new(problem));
        let hessian = match &mut self.hessian {
            Some(hessian) => hessian,
            absent => absent.insert(Hessian::new(problem, arguments, &self.cancel)?),
        };
        let (evaluator, weights, cancel) = (&self.evaluator, &self.weights, &self.cancel);
        Ok((hessian, hessian::Point { evaluator, arguments, weights, cancel }))
    }
}
