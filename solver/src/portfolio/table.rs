//! From a problem's structure to the approaches that suit it, in the order of their turns.

use super::approach::{
    Approach, CONVEX, FEASIBILITY_FIRST, LANCELOT, MARQUARDT, MONOTONE, PREDICTOR, RELAXED,
};
use super::settings::SETTINGS;
use super::structure::Structure;
use crate::Method;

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
        holds: |it| it.constraints == 0 && it.is_fit() && it.terms > SETTINGS.large_fit,
        reason: "the objective is a large sum of functions of residuals",
        approaches: &[MARQUARDT, LANCELOT, MONOTONE],
    },
    Row {
        holds: |it| it.constraints == 0 && !it.has_bounds,
        reason: "there are no constraints",
        approaches: &[MONOTONE, LANCELOT, MARQUARDT],
    },
    Row {
        holds: |it| it.constraints == 0,
        reason: "the only constraints are bounds",
        approaches: &[PREDICTOR, LANCELOT, MARQUARDT, MONOTONE],
    },
    Row {
        holds: Structure::is_dense_fit,
        reason: "there are many equations in few unknowns",
        approaches: &[MARQUARDT, FEASIBILITY_FIRST, LANCELOT, RELAXED, MONOTONE],
    },
    Row {
        holds: Structure::is_overdetermined,
        reason: "there are more equations than unknowns",
        approaches: &[FEASIBILITY_FIRST, MARQUARDT, LANCELOT, RELAXED, MONOTONE],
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

/// The approaches for the multistart. After an infeasible result, only the one that minimises the violation fastest.
pub(super) fn restart_approaches(
    structure: &Structure,
    method: Method,
    seems_infeasible: bool,
) -> Vec<&'static Approach> {
    if !seems_infeasible {
        return select(RESTARTS, structure, method);
    }
    let preferred: &[&Approach] =
        if structure.is_overdetermined() { &[MARQUARDT, FEASIBILITY_FIRST] } else { &[FEASIBILITY_FIRST] };
    select(preferred, structure, method).into_iter().take(1).collect()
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
    cost > SETTINGS.costly_system
        && when_dense < (1.5 * cost).min(SETTINGS.costliest_normal)
        && structure.is_sum_of_curved_groups
        && has_only_equations
}

fn prefers_conjugate_gradients(structure: &Structure, approach: &Approach, cost: f64) -> bool {
    let limit = match approach.method {
        Method::Marquardt => SETTINGS.costliest_normal,
        _ if structure.constraints == 0 => SETTINGS.costly_without_constraints,
        _ => SETTINGS.costly_with_constraints,
    };
    cost > limit && cost > SETTINGS.products_a_step * structure.terms as f64
}

#[cfg(test)]
mod tests {
    use sif_model::ProblemBuilder;

    use super::*;

    /// The squares of `x[j] − 1`, each so many `times` over, as equations or as the objective.
    fn squares(variables: usize, times: usize, as_equations: bool) -> Structure {
        let mut builder = ProblemBuilder::new("SQUARES");
        let squared = builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0));
        for j in 0..variables {
            let x = builder.variable(&format!("X{j}")).id();
            for name in (0..times).map(|time| format!("G{j},{time}")) {
                let group = if as_equations { builder.equation(&name) } else { builder.objective(&name) };
                group.linear(x, 1.0).constant(1.0).function(squared, []);
            }
        }
        Structure::of(&builder.build().unwrap())
    }

    fn cheaper(structure: &Structure, approach: &Approach, cost: f64) -> Option<Method> {
        cheaper_approach(structure, approach, cost).map(|(approach, _)| approach.method)
    }

    #[test]
    fn costly_factors_give_way_to_conjugate_gradients_sooner_without_constraints() {
        let (free, mut constrained) = (squares(10, 1, false), squares(10, 1, true));
        assert_eq!(cheaper(&free, MONOTONE, 1e8), None);
        assert_eq!(cheaper(&free, MONOTONE, 1e9), Some(Method::Lancelot));
        constrained.has_bounds = true;
        assert_eq!(cheaper(&constrained, PREDICTOR, 1e10), None);
        assert_eq!(cheaper(&constrained, PREDICTOR, 1e11), Some(Method::Lancelot));
        constrained.terms = 1_000_000_000;
        assert_eq!(cheaper(&constrained, PREDICTOR, 1e11), None, "products are as costly as factors");
    }

    #[test]
    fn a_system_with_dense_factors_goes_to_the_normal_equations_while_those_are_affordable() {
        let mut system = squares(10, 1, true);
        system.free_variables = 2500;
        assert_eq!(cheaper(&system, PREDICTOR, 1e9), None);
        assert_eq!(cheaper(&system, PREDICTOR, 3e9), Some(Method::Marquardt));
        assert_eq!(cheaper(&system, MARQUARDT, 3e9), None);
        system.free_variables = 6000;
        assert_eq!(cheaper(&system, PREDICTOR, 4e10), Some(Method::Lancelot));
    }

    #[test]
    fn a_large_fit_begins_with_the_normal_equations() {
        let mut fit = squares(10, 1, false);
        let first = |fit: &Structure| approaches(fit, Method::Auto).0[0].method;
        assert_eq!(first(&fit), Method::InteriorPoint);
        fit.terms = SETTINGS.large_fit + 1;
        assert_eq!(first(&fit), Method::Marquardt);
    }

    #[test]
    fn restarts_against_infeasibility_keep_to_the_method_asked_for() {
        let system = squares(2, 3, true);
        assert!(restart_approaches(&system, Method::Auto, true) == [MARQUARDT]);
        assert!(restart_approaches(&system, Method::InteriorPoint, true) == [FEASIBILITY_FIRST]);
    }
}
