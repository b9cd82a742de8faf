//! What the choice of a method depends on.

use sif_model::Problem;

use super::settings::SETTINGS;
use crate::methods::marquardt::curved_groups;

pub(super) struct Structure {
    pub(super) free_variables: usize,
    pub(super) has_bounds: bool,
    pub(super) has_objective: bool,
    /// Whether a nonlinear function is applied to a nonlinear argument, as in nonlinear least squares.
    pub(super) has_curved_residuals: bool,
    /// Whether every objective group is a nonlinear function of its argument, as in a sum of squares.
    pub(super) is_sum_of_curved_groups: bool,
    /// The most terms in a constraint or a nonlinear group.
    pub(super) widest_curved_group: usize,
    pub(super) constraints: usize,
    pub(super) equations: usize,
    pub(super) has_linear_constraints_only: bool,
    /// Whether the constraints are linear and the objective is linear or a convex quadratic.
    pub(super) is_convex_program: bool,
    /// The terms of all groups: a measure of what an evaluation takes.
    pub(super) terms: usize,
}

impl Structure {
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
            is_convex_program: false,
            terms: problem.variable_count()
                + groups.linear.entries().len()
                + groups.elements.entries().len()
                + problem.elements().variables.entries().len(),
        }
    }

    /// The iterations that may go to trying again, once there is a result.
    pub(super) fn affordable_iterations(&self, factorization_cost: f64) -> usize {
        let of_factors = (factorization_cost / SETTINGS.multiplications_a_term) as usize;
        SETTINGS.extra_work / (self.terms + SETTINGS.iteration_overhead).saturating_add(of_factors)
    }

    /// Whether no group would fill the normal equations.
    pub(super) fn has_narrow_groups(&self) -> bool {
        self.widest_curved_group <= SETTINGS.widest_normal
    }

    /// Whether nonlinear functions are applied to residuals.
    pub(super) fn is_fit(&self) -> bool {
        self.has_curved_residuals || self.is_sum_of_curved_groups
    }

    /// Whether it is overdetermined, and the normal equations have fewer entries than the Jacobian.
    pub(super) fn is_dense_fit(&self) -> bool {
        self.is_overdetermined() && self.free_variables.saturating_pow(2) <= self.terms
    }

    /// Whether it is a system of more equations than unknowns, with nothing to minimise.
    pub(super) fn is_overdetermined(&self) -> bool {
        self.equations > self.free_variables && !self.has_objective
    }
}
