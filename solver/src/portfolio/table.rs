//! From a problem's structure to the approaches that suit it, in the order of their turns.

use super::approach::{
    Approach, CONVEX, FEASIBILITY_FIRST, GAUSS_NEWTON, LANCELOT, MARQUARDT, MONOTONE, PREDICTOR, RELAXED,
    SCALED,
};
use super::structure::Structure;
use crate::Method;

/// With more terms than this, a fit cannot afford the many iterations that shifted Hessians take.
const LARGE_FIT: usize = 200_000;
/// The multiplications that a factorisation of the normal equations may take.
const COSTLIEST_NORMAL: f64 = 5e9;
/// The multiplications of a factorisation from which a dense system is left to `marquardt`, and from
/// which conjugate gradients are tried first, without constraints and with them.
const COSTLY_SYSTEM: f64 = 2e9;
const COSTLY_WITHOUT_CONSTRAINTS: f64 = 5e8;
const COSTLY_WITH_CONSTRAINTS: f64 = 2e10;
/// The products with the Hessian that a step of conjugate gradients is taken to need.
const PRODUCTS_A_STEP: f64 = 1e3;

struct Row {
    holds: fn(&Structure) -> bool,
    reason: &'static str,
    approaches: &'static [&'static Approach],
}

/// The first row that holds is taken, or else [`GENERAL`].
const TABLE: &[Row] = &[
    Row {
        holds: |it| it.is_convex_program && !it.is_overdetermined(),
        reason: "it is a linear or convex quadratic program",
        approaches: &[CONVEX, PREDICTOR, LANCELOT, MARQUARDT, RELAXED, MONOTONE],
    },
    Row {
        holds: |it| {
            it.constraints == 0
                && (it.has_curved_residuals || it.is_sum_of_curved_groups)
                && it.terms > LARGE_FIT
        },
        reason: "the objective is a large sum of functions of residuals",
        approaches: &[MARQUARDT, GAUSS_NEWTON, LANCELOT, SCALED, MONOTONE],
    },
    Row {
        holds: |it| it.constraints == 0 && !it.has_bounds,
        reason: "there are no constraints",
        approaches: &[MONOTONE, LANCELOT, MARQUARDT, SCALED, GAUSS_NEWTON],
    },
    Row {
        holds: |it| it.constraints == 0,
        reason: "the only constraints are bounds",
        approaches: &[PREDICTOR, LANCELOT, GAUSS_NEWTON, MARQUARDT, SCALED, MONOTONE],
    },
    Row {
        holds: Structure::is_overdetermined,
        reason: "there are more equations than unknowns",
        approaches: &[FEASIBILITY_FIRST, LANCELOT, MARQUARDT, RELAXED, MONOTONE],
    },
    Row {
        holds: |it| it.has_linear_constraints_only,
        reason: "the constraints are linear",
        approaches: &[PREDICTOR, LANCELOT, RELAXED, MONOTONE],
    },
];

const GENERAL: &Row = &Row {
    holds: |_| true,
    reason: "there are nonlinear constraints",
    approaches: &[PREDICTOR, RELAXED, LANCELOT, MONOTONE, FEASIBILITY_FIRST, MARQUARDT],
};

/// The approaches that take turns at scattered start points.
const RESTARTS: &[&Approach] = &[MONOTONE, FEASIBILITY_FIRST, RELAXED, LANCELOT, MARQUARDT];

/// The approaches of `method` in the order of their turns, and the reason for the first.
pub(super) fn approaches(structure: &Structure, method: Method) -> (Vec<&'static Approach>, String) {
    let row = TABLE.iter().find(|row| (row.holds)(structure)).unwrap_or(GENERAL);
    let reason = match method {
        Method::Auto => row.reason.into(),
        Method::InteriorPoint => format!("as asked; {}", row.reason),
        _ => "as asked".into(),
    };
    (select(row.approaches, structure, method), reason)
}

pub(super) fn restart_approaches(structure: &Structure, method: Method) -> Vec<&'static Approach> {
    select(RESTARTS, structure, method)
}

fn select(approaches: &[&'static Approach], structure: &Structure, method: Method) -> Vec<&'static Approach> {
    if let Some(only) = [MARQUARDT, CONVEX].into_iter().find(|only| only.method == method) {
        return vec![only];
    }
    let is_wanted = |approach: &&Approach| {
        (approach.applies)(structure) && (method == Method::Auto || method == approach.method)
    };
    approaches.iter().copied().filter(is_wanted).collect()
}

/// The approach that goes on from a feasible point at which `stalled` has stalled.
pub(super) fn warm_start_after(stalled: &Approach, method: Method) -> Option<&'static Approach> {
    match stalled.method {
        Method::Lancelot => Some(MONOTONE),
        Method::InteriorPoint if method == Method::Auto => Some(LANCELOT),
        _ => None,
    }
}

/// The approach to go before one whose factorisations take `cost` multiplications, if any, and why.
pub(super) fn cheaper_approach(
    structure: &Structure,
    approach: &Approach,
    cost: f64,
) -> Option<(&'static Approach, &'static str)> {
    if prefers_normal_equations(structure, cost) && approach != MARQUARDT {
        Some((MARQUARDT, "it is a fit whose factors are nearly dense"))
    } else {
        prefers_conjugate_gradients(structure, approach, cost)
            .then_some((LANCELOT, "the factors of the Newton equations would be nearly dense"))
    }
}

/// Whether it is a system, or a fit with equations, whose factors take so long that fewer steps count most.
fn prefers_normal_equations(structure: &Structure, cost: f64) -> bool {
    let has_only_equations =
        structure.constraints > 0 && structure.equations == structure.constraints && !structure.has_bounds;
    let when_dense = (structure.free_variables as f64).powi(3) / 6.0;
    cost > COSTLY_SYSTEM
        && when_dense < (1.5 * cost).min(COSTLIEST_NORMAL)
        && structure.is_sum_of_curved_groups
        && has_only_equations
}

fn prefers_conjugate_gradients(structure: &Structure, approach: &Approach, cost: f64) -> bool {
    let limit = match approach.method {
        Method::Marquardt => COSTLIEST_NORMAL,
        _ if structure.constraints == 0 => COSTLY_WITHOUT_CONSTRAINTS,
        _ => COSTLY_WITH_CONSTRAINTS,
    };
    cost > limit && cost > PRODUCTS_A_STEP * structure.terms as f64
}
