//! The settings of the augmented Lagrangian method.

use std::fmt::Debug;
use std::sync::Arc;

use crate::invalid_option::{InvalidOption, require_positive};

/// The settings of [`Method::Lancelot`](crate::Method::Lancelot).
///
/// The defaults are the fastest and most reliable that we know. [`Options::book`] gives those of
/// a spec file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The shape of the trust region. Default: a box.
    pub trust_region: TrustRegion,
    /// The first radius. Default: chosen from the problem.
    pub initial_radius: Option<f64>,
    /// How the Cauchy point is found. Default: exactly.
    pub cauchy_point: CauchyPoint,
    /// Whether variables may leave their bounds again within one subproblem. Default: yes.
    pub accurate_subproblems: bool,
    /// How the step goes on from the Cauchy point. Default: [`LinearSolver::Automatic`].
    pub linear_solver: LinearSolver,
    /// Where the elements' second derivatives come from. Default: they are exact.
    pub hessians: Hessians,
    /// Whether the elements' gradients are finite differences. Default: no.
    pub finite_differences: bool,
    /// Whether Curtis-Reid factors scale the variables. Default: no.
    pub scale_variables: bool,
    /// Whether Curtis-Reid factors scale the constraints. Default: no.
    pub scale_constraints: bool,
    /// The first penalty parameter; a smaller one weighs the constraints more. Default: chosen
    /// from the problem.
    pub initial_penalty: Option<f64>,
    /// Multipliers are not updated while the penalty parameter is above this. Default: infinite.
    pub penalty_for_multipliers: f64,
    /// The violation below which multipliers are first updated. Default: infinite.
    pub first_constraint_accuracy: f64,
    /// The projected gradient that ends the first minimisation. Default: 0.1.
    pub first_gradient_accuracy: f64,
    /// Whether to add to the book's method: corrected and stretched steps, predicted multipliers,
    /// weights for the constraints, rescaling, and a penalty that follows progress. Default: yes.
    pub refinements: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            accurate_subproblems: true,
            linear_solver: LinearSolver::Automatic,
            hessians: Hessians::Exact,
            initial_penalty: None,
            penalty_for_multipliers: f64::INFINITY,
            first_constraint_accuracy: f64::INFINITY,
            refinements: true,
            ..Self::book()
        }
    }
}

impl Options {
    /// The defaults of the LANCELOT book, which hold for what a spec file leaves out.
    pub fn book() -> Self {
        Self {
            trust_region: TrustRegion::Box,
            initial_radius: None,
            cauchy_point: CauchyPoint::Exact,
            accurate_subproblems: false,
            linear_solver: LinearSolver::Band(5),
            hessians: Hessians::Sr1,
            finite_differences: false,
            scale_variables: false,
            scale_constraints: false,
            initial_penalty: Some(0.1),
            penalty_for_multipliers: 0.1,
            first_constraint_accuracy: 0.1,
            first_gradient_accuracy: 0.1,
            refinements: false,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidOption> {
        let finite = |limit: f64| if limit == f64::INFINITY { f64::MAX } else { limit };
        require_positive("the initial radius", self.initial_radius.unwrap_or(1.0))?;
        require_positive("the initial penalty parameter", self.initial_penalty.unwrap_or(1.0))?;
        require_positive("the penalty parameter for multipliers", finite(self.penalty_for_multipliers))?;
        require_positive("the first constraint accuracy", finite(self.first_constraint_accuracy))?;
        require_positive("the first gradient accuracy", self.first_gradient_accuracy)
    }
}

/// The shape of the region in which the model is trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrustRegion {
    /// The infinity norm.
    Box,
    /// The two-norm.
    Ball,
}

/// How far the search along the projected gradient goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CauchyPoint {
    /// To the model's first minimum on the path.
    Exact,
    /// Back from a long step, until the model has fallen enough.
    Inexact,
}

/// The source of the elements' second derivatives. An update keeps one matrix for each element, in
/// its internal variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hessians {
    /// The problem's own.
    Exact,
    /// The Broyden-Fletcher-Goldfarb-Shanno update.
    Bfgs,
    /// The Davidon-Fletcher-Powell update.
    Dfp,
    /// The Powell-symmetric-Broyden update.
    Psb,
    /// The symmetric rank-one update.
    Sr1,
}

/// How the model is minimised over the variables that are not on a bound.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum LinearSolver {
    /// Factorises the Hessian, shifted so that the step fits the trust region; or uses conjugate
    /// gradients, while they are cheaper.
    Automatic,
    /// Conjugate gradients with no preconditioner.
    ConjugateGradient,
    /// Conjugate gradients, preconditioned by the diagonal.
    Diagonal,
    /// Conjugate gradients, preconditioned by the band of this semi-bandwidth.
    Band(usize),
    /// Conjugate gradients, preconditioned by a band that widens as the gradient falls.
    ExpandingBand,
    /// Conjugate gradients, preconditioned by an incomplete Cholesky factorisation.
    Munksgaard,
    /// Conjugate gradients, preconditioned by a modified Cholesky factorisation.
    SchnabelEskow,
    /// Conjugate gradients, preconditioned by an indefinite factorisation with its pivots made positive.
    GillMurrayPonceleonSaunders,
    /// Conjugate gradients with your own preconditioner.
    User(Arc<dyn Preconditioner>),
    /// Newton steps from an indefinite factorisation, and directions of negative curvature.
    Multifrontal,
    /// Newton steps from a modified Cholesky factorisation.
    ModifiedMultifrontal,
}

/// An approximation to the inverse Hessian of the merit function, for [`LinearSolver::User`].
pub trait Preconditioner: Debug + Send + Sync {
    /// Multiplies `vector` by a symmetric positive definite matrix that may depend on the point `x`.
    ///
    /// Entries that are not `free` come in as zero, and are ignored afterwards.
    fn apply(&self, x: &[f64], free: &[bool], vector: &mut [f64]);
}
