//! Which approaches suit a problem, in what order, and how the log puts it.

use sif_model::Problem;

use crate::Method;
use crate::methods::interior_point::Strategy;
use crate::methods::marquardt::curved_groups;

/// With more terms than this, a fit cannot afford the many iterations that shifted Hessians take.
const LARGE_FIT: usize = 200_000;

/// A curved group of more terms than this would fill the normal equations.
const WIDEST_NORMAL: usize = 1000;
/// The multiplications that their factorisation may take.
const COSTLIEST_NORMAL: f64 = 5e9;

/// A method with its strategy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Approach {
    InteriorPoint(Strategy),
    Lancelot,
    Marquardt,
}

/// What the choice depends on.
pub(super) struct Shape {
    free_variables: usize,
    has_bounds: bool,
    has_objective: bool,
    /// Whether a nonlinear function is applied to a nonlinear argument, as in nonlinear least squares.
    has_curved_residuals: bool,
    /// Whether every objective group is a nonlinear function of its argument, as in a sum of squares.
    is_sum_of_curved_groups: bool,
    /// The most terms in a constraint or a nonlinear group.
    widest_curved_group: usize,
    pub(super) constraints: usize,
    equations: usize,
    pub(super) has_linear_constraints_only: bool,
    /// The terms of all groups: a measure of what an evaluation takes.
    pub(super) terms: usize,
}

impl Shape {
    pub(super) fn of(problem: &Problem) -> Self {
        let (variables, constraints, groups) = (problem.variables(), problem.constraints(), problem.groups());
        let free = variables.lower.iter().zip(&variables.upper).filter(|(lower, upper)| lower < upper);
        let is_linear = |&group: &u32| {
            groups.types[group as usize].is_none() && groups.elements[group as usize].is_empty()
        };
        let curved = curved_groups(problem);
        let width = |group: usize| groups.linear[group].len() + groups.elements[group].len();
        Self {
            is_sum_of_curved_groups: curved.clone().count() == problem.group_count(),
            widest_curved_group: curved.map(width).max().unwrap_or(0),
            free_variables: free.clone().count(),
            has_bounds: free.clone().any(|(lower, upper)| lower.is_finite() || upper.is_finite()),
            has_curved_residuals: groups
                .types
                .iter()
                .zip(groups.elements.iter())
                .any(|(kind, elements)| kind.is_some() && !elements.is_empty()),
            has_objective: problem.group_count() > problem.constraint_count(),
            constraints: problem.constraint_count(),
            equations: constraints
                .lower
                .iter()
                .zip(&constraints.upper)
                .filter(|(lower, upper)| lower == upper)
                .count(),
            has_linear_constraints_only: constraints.groups.iter().all(is_linear),
            terms: problem.variable_count()
                + groups.linear.entries().len()
                + groups.elements.entries().len()
                + problem.elements().variables.entries().len(),
        }
    }

    /// Whether no group would fill the normal equations.
    pub(super) fn has_narrow_groups(&self) -> bool {
        self.widest_curved_group <= WIDEST_NORMAL
    }

    /// Whether it is a system of more equations than unknowns, with nothing to minimise.
    pub(super) fn is_overdetermined(&self) -> bool {
        self.equations > self.free_variables && !self.has_objective
    }
}

/// The approaches in the order of their turns, and the reason for the first.
pub(super) fn approaches(shape: &Shape, method: Method) -> (Vec<Approach>, String) {
    if method == Method::Marquardt {
        return (vec![Approach::Marquardt], "as asked".into());
    }
    let [predictor, monotone, relaxed, feasibility] =
        [Strategy::Predictor, Strategy::Monotone, Strategy::Relaxed, Strategy::FeasibilityFirst]
            .map(Approach::InteriorPoint);
    let (lancelot, marquardt) = (Approach::Lancelot, Approach::Marquardt);
    let gauss_newton = Approach::InteriorPoint(Strategy::GaussNewton);
    let scaled = Approach::InteriorPoint(Strategy::Scaled);
    let (mut approaches, reason) = if shape.constraints == 0
        && (shape.has_curved_residuals || shape.is_sum_of_curved_groups)
        && shape.terms > LARGE_FIT
    {
        (
            vec![marquardt, gauss_newton, lancelot, scaled, monotone],
            "the objective is a large sum of functions of residuals",
        )
    } else if shape.constraints == 0 && !shape.has_bounds {
        (vec![monotone, lancelot, marquardt, scaled, gauss_newton], "there are no constraints")
    } else if shape.constraints == 0 {
        (
            vec![predictor, lancelot, gauss_newton, marquardt, scaled, monotone],
            "the only constraints are bounds",
        )
    } else if shape.is_overdetermined() {
        (vec![feasibility, lancelot, marquardt, relaxed, monotone], "there are more equations than unknowns")
    } else if shape.has_linear_constraints_only {
        (vec![predictor, lancelot, relaxed, monotone], "the constraints are linear")
    } else {
        (
            vec![predictor, relaxed, lancelot, monotone, feasibility, marquardt],
            "there are nonlinear constraints",
        )
    };
    approaches.retain(|&approach| approach != gauss_newton || shape.has_curved_residuals);
    approaches.retain(|&approach| approach != marquardt || shape.has_narrow_groups());
    if method == Method::InteriorPoint {
        approaches.retain(|approach| approach.method() == method);
        return (approaches, format!("as asked; {reason}"));
    }
    (approaches, reason.into())
}

/// The approach to go before one whose factorisations take this many multiplications, if any, and why.
pub(super) fn cheaper_approach(
    shape: &Shape,
    approach: Approach,
    multiplications: f64,
) -> Option<(Approach, &'static str)> {
    if prefers_normal_equations(shape, multiplications) && approach != Approach::Marquardt {
        Some((Approach::Marquardt, "it is a fit whose factors are nearly dense"))
    } else {
        prefers_lancelot(shape, approach, multiplications)
            .then_some((Approach::Lancelot, "the factors of the Newton equations would be nearly dense"))
    }
}

/// Whether it is a system, or a fit with equations, whose factors take so long that fewer steps count most.
fn prefers_normal_equations(shape: &Shape, multiplications: f64) -> bool {
    let has_only_equations =
        shape.constraints > 0 && shape.equations == shape.constraints && !shape.has_bounds;
    let when_dense = (shape.free_variables as f64).powi(3) / 6.0;
    multiplications > 2e9
        && when_dense < (1.5 * multiplications).min(COSTLIEST_NORMAL)
        && shape.is_sum_of_curved_groups
        && has_only_equations
}

/// Whether conjugate gradients are likely to beat factorisations of this many multiplications.
fn prefers_lancelot(shape: &Shape, approach: Approach, multiplications: f64) -> bool {
    let limit = match approach {
        Approach::Marquardt => COSTLIEST_NORMAL,
        _ if shape.constraints == 0 => 5e8,
        _ => 2e10,
    };
    multiplications > limit && multiplications > 1e3 * shape.terms as f64
}

impl Approach {
    pub(super) fn method(self) -> Method {
        match self {
            Self::InteriorPoint(_) => Method::InteriorPoint,
            Self::Lancelot => Method::Lancelot,
            Self::Marquardt => Method::Marquardt,
        }
    }

    /// The iterations of its first turn.
    pub(super) fn first_turn(self, shape: &Shape) -> usize {
        match self {
            // These often succeed after hundreds of steps, and whatever follows them starts afresh.
            Self::InteriorPoint(Strategy::GaussNewton) => 600,
            Self::Marquardt if shape.constraints == 0 => 2400,
            Self::InteriorPoint(Strategy::Predictor) if !shape.has_linear_constraints_only => 450,
            _ => 150,
        }
    }

    /// The occasion for a turn, and what is done about it.
    pub(super) fn explain(self, occasion: &str, goes_on: bool) -> String {
        let manner = match self {
            Self::Lancelot => "trust regions",
            Self::Marquardt => "damped and corrected steps",
            Self::InteriorPoint(Strategy::Predictor) => "predictor-corrector steps",
            Self::InteriorPoint(Strategy::Monotone) => "plain Newton steps",
            Self::InteriorPoint(Strategy::Scaled) => "scaled Newton steps",
            Self::InteriorPoint(Strategy::GaussNewton) => "Gauss-Newton steps",
            Self::InteriorPoint(Strategy::Relaxed) => "relaxed constraints",
            Self::InteriorPoint(Strategy::FeasibilityFirst) => "the least violation sought first",
        };
        format!("{occasion}; {} with {manner}", if goes_on { "going on" } else { "starting" })
    }
}
