//! Functions that are not finite where a solver will start.

use sif_model::{DecodeOptions, Decoded, Derivatives, EvaluationError, Evaluator, Order};
use sif_syntax::{Finding, Tree};

use super::by_card::by_card;
use super::unused;
use crate::rules;

/// Routines that take longer than this, about a tenth of a second, are not waited for.
const FORTRAN_STEPS: u64 = 30_000_000;

pub(super) fn check(tree: &Tree, decoded: &Decoded, options: &DecodeOptions) -> Vec<Finding> {
    let (problem, origins) = (&decoded.problem, &decoded.origins);
    let (variables, elements) = (problem.variables(), problem.elements());
    let inside = |at: usize| variables.start[at].max(variables.lower[at]).min(variables.upper[at]);
    let x: Vec<_> = (0..problem.variable_count()).map(inside).collect();
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    evaluator.set_cancel(options.cancel.clone());
    evaluator.set_patience(FORTRAN_STEPS);
    match evaluator.evaluate(&x, Order::Gradient) {
        Ok(()) => {}
        Err(EvaluationError::Fault { span, message, .. }) => {
            return vec![Finding::new(&rules::EVALUATION, span, format!("at the start point, {message}"))];
        }
        Err(_) => return Vec::new(),
    }

    let is_used = unused::used_elements(problem);
    let mut gradient =
        vec![0.0; problem.element_types().iter().map(|kind| kind.dimension()).max().unwrap_or(0)];
    let is_faulty = |&(element, _): &(usize, _)| {
        gradient.fill(0.0);
        evaluator.element_gradient(element, &mut gradient);
        is_used[element]
            && !(evaluator.element_value(element).is_finite()
                && gradient.iter().all(|entry| entry.is_finite()))
    };
    let findings = by_card(
        tree,
        &rules::NOT_FINITE,
        origins.elements.iter().copied().enumerate().filter(is_faulty),
        |element| {
            let point = elements.variables[element]
                .iter()
                .map(|&at| format!("{} = {}", variables.names[at as usize], x[at as usize]));
            let what = describe(
                evaluator.element_value(element),
                &format!("the element `{}`", elements.names[element]),
            );
            format!("{what} at the start point, where {}", point.take(4).collect::<Vec<_>>().join(", "))
        },
    );
    if !findings.is_empty() {
        return findings;
    }
    let (values, slopes) = (evaluator.group_values(), evaluator.group_slopes());
    let groups = origins.groups.iter().copied().enumerate();
    let faulty = groups.filter(|&(at, _)| {
        !(values[at].is_finite() && slopes[at].is_finite()) && problem.groups().scales[at] != 0.0
    });
    by_card(tree, &rules::NOT_FINITE, faulty, |group| {
        let what = describe(values[group], &format!("the group `{}`", problem.groups().names[group]));
        format!("{what} at the start point, where its argument is {}", evaluator.group_arguments()[group])
    })
}

fn describe(value: f64, owner: &str) -> String {
    match value {
        _ if value.is_nan() => format!("{owner} is not defined"),
        _ if value.is_infinite() => format!("{owner} is infinite"),
        _ => format!("the gradient of {owner} is not finite"),
    }
}
