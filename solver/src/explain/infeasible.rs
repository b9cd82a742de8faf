//! No feasible point: bounds that cross, constraints that conflict, or a fit to data.

use std::collections::HashMap;
use std::ops::ControlFlow;

use sif_model::{Derivatives, GroupKind, Name, Problem, unroll};
use sif_syntax::{CardKind, DEFAULT};

use super::case::{Case, listed, number};
use super::conflict::{Conflict, System, Weights};
use super::explanation::{Explanation, Kind, Label};
use super::relation::Relation;
use crate::Certificate;

pub(super) fn explain(case: &Case) -> Option<Explanation> {
    crossed_bounds(case).or_else(|| least_squares(case)).or_else(|| {
        at_last_point(case, |system, violations| {
            let proof = match &case.solution.certificate {
                Some(Certificate::Infeasible { y, .. }) => system.conflict(y).filter(|found| found.is_proof),
                Some(Certificate::Unbounded { .. }) | None => None,
            };
            let conflict = proof.or_else(|| system.conflict(violations))?;
            Some(conflicting(case, system, violations, conflict))
        })
    })
}

/// The fit at the last point, if there are more equations than unknowns and some are not met.
pub(super) fn least_squares(case: &Case) -> Option<Explanation> {
    let (problem, constraints) = (case.problem, case.problem.constraints());
    let differ = |lower: &[f64], upper: &[f64]| {
        lower.iter().zip(upper).filter(|(lower, upper)| lower != upper).count()
    };
    let equations = problem.constraint_count() - differ(&constraints.lower, &constraints.upper);
    let unknowns = differ(&problem.variables().lower, &problem.variables().upper);
    if equations <= unknowns || has_objective(problem) {
        return None;
    }
    at_last_point(case, |system, violations| {
        let is_met = violations.iter().all(|by| by.abs() <= case.options.constraint_accuracy);
        (!is_met).then(|| fit(case, system, violations, equations, unknowns))
    })
}

/// Lets `explain` see the constraints and their signed violations, if those are finite.
fn at_last_point(
    case: &Case,
    explain: impl FnOnce(&System, &[f64]) -> Option<Explanation>,
) -> Option<Explanation> {
    let (problem, x) = (case.problem, case.inside(&case.solution.x));
    let (mut nlp, mut values) = (case.nlp(Derivatives::AsWritten), vec![0.0; problem.constraint_count()]);
    nlp.constraints(&x, &mut values).ok()?;
    let system = System { problem, x: &x, values: &values, jacobian: nlp.jacobian(&x).ok()? };
    let bounds = problem.constraints();
    let violation = |(i, value): (usize, &f64)| value - value.max(bounds.lower[i]).min(bounds.upper[i]);
    let violations: Vec<f64> = values.iter().enumerate().map(violation).collect();
    if violations.iter().all(|violation| violation.is_finite()) {
        explain(&system, &violations)
    } else {
        None
    }
}

/// A fit to data has nothing else to minimise.
fn has_objective(problem: &Problem) -> bool {
    let groups = problem.groups();
    let varies = |group: usize| {
        groups.linear[group].iter().chain(&groups.elements[group]).any(|term| term.factor != 0.0)
    };
    (0..problem.group_count()).any(|group| groups.kinds[group] == GroupKind::Objective && varies(group))
}

fn crossed_bounds(case: &Case) -> Option<Explanation> {
    let variables = case.problem.variables();
    let crossed: Vec<_> =
        (0..variables.lower.len()).filter(|&j| variables.lower[j] > variables.upper[j]).collect();
    let names = Some(listed(crossed.iter().map(|&j| case.variable(j)))).filter(|_| !crossed.is_empty())?;
    let labels =
        [false, true].map(|is_lower| bound_labels(case, crossed.iter().map(|&j| (j, is_lower)))).concat();
    let message = format!("no point is feasible: the bounds of {names} cross");
    let help = "a lower bound must not be above its upper bound, and is 0 unless it is set";
    Some(Explanation { is_proof: true, ..Explanation::new(Kind::Infeasible, message, help, labels) })
}

fn conflicting(case: &Case, system: &System, violations: &[f64], conflict: Conflict) -> Explanation {
    let Conflict { constraints, bounds, is_proof } = conflict;
    let is_violated = |i: usize| violations[i].abs() > case.options.constraint_accuracy;
    let names = listed(constraints.iter().map(|&i| *case.problem.constraint_name(i)));
    let mut claim = format!("{names} cannot hold{}", if constraints.len() > 1 { " together" } else { "" });
    if !bounds.is_empty() {
        claim += &format!(" within the bounds of {}", listed(bounds.iter().map(|&(j, _)| case.variable(j))));
    }
    let (mut message, help) = if is_proof {
        let are = if constraints.len() > 1 { "they are" } else { "it is" };
        (
            format!("no point is feasible: {claim}; {are} linear, so this is a proof"),
            "change one of these cards",
        )
    } else {
        (
            format!("near the point of least violation, {claim}"),
            "change one of these cards, or try another start point",
        )
    };
    let count = |among: &mut dyn Iterator<Item = usize>| among.filter(|&i| is_violated(i)).count();
    match count(&mut (0..violations.len())) - count(&mut constraints.iter().copied()) {
        0 => {}
        1 => message += ". One other constraint is violated too",
        others => message += &format!(". {others} other constraints are violated too"),
    }
    let word = |&i: &usize| {
        let (name, relation) =
            (case.problem.constraint_name(i), Relation::of_constraint(case.problem, i, system.values[i]));
        format!(
            "`{name}` {}: {relation}",
            if is_violated(i) { "is violated" } else { "is part of the conflict" }
        )
    };
    let mut labels = case.label_each(constraints.iter().copied(), |&i| case.constraint_origin(i), word);
    labels.extend(bound_labels(case, bounds.into_iter()));
    labels.extend(constant_labels(case, &constraints));
    Explanation { is_proof, ..Explanation::new(Kind::Infeasible, message, help, labels) }
}

/// Labels on the cards that give constraints their constants. A problem does not remember those, so the loops are run again.
fn constant_labels(case: &Case, constraints: &[usize]) -> Vec<Label> {
    let (groups, rows) = (case.problem.groups(), &case.problem.constraints().groups);
    let constant = |&i: &usize| (groups.names[rows[i] as usize], groups.constants[rows[i] as usize]);
    let constants: Vec<_> = constraints.iter().map(constant).filter(|&(_, value)| value != 0.0).collect();
    if constants.is_empty() {
        return Vec::new();
    }
    // The value tells the vector that is used from the others.
    let (mut cards, mut defaults) = (HashMap::new(), HashMap::new());
    let search = unroll(case.tree, case.reading, |card| {
        for entry in card.entries().iter().filter(|_| card.kind == CardKind::Constant) {
            if entry.name == DEFAULT {
                defaults.entry(entry.value.to_bits()).or_insert(card.origin);
            } else {
                cards.entry((entry.name, entry.value.to_bits())).or_insert(card.origin);
            }
        }
        ControlFlow::Continue(())
    });
    let origin = |&(name, value): &(Name, f64)| {
        cards
            .get(&(name, value.to_bits()))
            .or(defaults.get(&value.to_bits()))
            .copied()
            .filter(|_| search.is_ok())
    };
    case.label_each(constants, origin, |&(name, value)| {
        format!("`{name}` has the constant {}", number(value))
    })
}

/// Labels on the cards that set bounds, or on the variable's own where the bound is the default.
fn bound_labels(case: &Case, bounds: impl Iterator<Item = (usize, bool)>) -> Vec<Label> {
    let (variables, origins) = (case.problem.variables(), &case.decoded.origins);
    let setter =
        |&(j, is_lower): &(usize, bool)| *if is_lower { &origins.lower } else { &origins.upper }.get(j)?;
    let word = |bound @ &(j, is_lower): &(usize, bool)| {
        let (name, lower, upper) = (case.variable(j), variables.lower[j], variables.upper[j]);
        match is_lower {
            _ if lower == upper => format!("`{name}` is fixed at {}", number(lower)),
            true if setter(bound).is_none() => {
                format!("`{name}` has the default lower bound, {}", number(lower))
            }
            true => format!("`{name}` has the lower bound {}", number(lower)),
            false => format!("`{name}` has the upper bound {}", number(upper)),
        }
    };
    case.label_each(bounds, |bound| setter(bound).or(origins.variables.get(bound.0).copied()), word)
}

fn fit(case: &Case, system: &System, violations: &[f64], equations: usize, unknowns: usize) -> Explanation {
    let sum: f64 = violations.iter().map(|residual| residual * residual).sum();
    let residuals: Weights =
        violations.iter().copied().enumerate().filter(|&(_, residual)| residual != 0.0).collect();
    let point =
        if system.is_stationary(&residuals) { "the least-squares point" } else { "the best point found" };
    let message = format!(
        "{point} has the sum of squares {}: there are more equations ({equations}) than unknowns ({unknowns})",
        number(sum)
    );
    let largest = residuals.iter().max_by(|one, other| one.1.abs().total_cmp(&other.1.abs()));
    let word = |&&(i, residual): &&(usize, f64)| {
        let (name, relation) =
            (case.problem.constraint_name(i), Relation::of_constraint(case.problem, i, system.values[i]));
        format!("`{name}` has the largest residual, {}: {relation}", number(residual))
    };
    let labels = case.label_each(largest, |&&(i, _)| case.constraint_origin(i), word);
    let help =
        "for a fit that converges, make these groups of the objective, with a group type that squares them";
    let is_proof = system.has_proof(&residuals);
    Explanation {
        sum_of_squares: Some(sum),
        is_proof,
        ..Explanation::new(Kind::LeastSquares, message, help, labels)
    }
}
