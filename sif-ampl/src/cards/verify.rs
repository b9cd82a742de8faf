//! Reads written cards back, and holds them against the formulas.

use foldhash::HashMap;
use sif_model::{DecodeOptions, Derivatives, Evaluator, Order, Problem, decode};
use sif_syntax::{Finding, Span, Tree};

use crate::instance::Instance;
use crate::rules::{self, Outcome, fail};

/// Cards compute in another order than formulas do, so values differ by rounding.
const TOLERANCE: f64 = 1e-7;

/// The problem of the cards, or the first thing in which it is not that of the formulas.
pub(super) fn verify(
    instance: &Instance,
    tree: &Tree,
    source_of: impl Fn(usize) -> Option<Span>,
) -> Outcome<Problem> {
    let mut options = DecodeOptions::default();
    (options.limits, options.cancel) = (instance.options.limits.clone(), instance.options.cancel.clone());
    let decoded =
        decode(tree, &options).or_else(|error| fail(&rules::LIMIT, Span::default(), error.to_string()))?;
    let is_fault = |finding: &&Finding| finding.is_error() || finding.rule.family() == "portability";
    if let Some(finding) = decoded.findings.iter().find(is_fault) {
        let rule = if finding.rule.family() == "limit" { &rules::LIMIT } else { &rules::UNSUPPORTED };
        let span = source_of(tree.line_of(finding.span.start)).unwrap_or_default();
        return fail(rule, span, format!("this cannot be written as cards: {}", finding.message));
    }
    compare(instance, &decoded.problem)?;
    Ok(decoded.problem)
}

/// `size` is that of the terms from which the values were summed.
fn expect(name: &str, span: Span, of_cards: f64, of_formulas: f64, size: f64) -> Outcome<()> {
    let allowed = TOLERANCE * (size + of_formulas.abs());
    if of_cards == of_formulas || of_formulas.is_finite() && (of_cards - of_formulas).abs() <= allowed {
        return Ok(());
    }
    let message = format!(
        "this cannot be written as cards: they would give {of_cards} for `{name}`, not {of_formulas}"
    );
    fail(&rules::UNSUPPORTED, span, message)
}

fn compare(instance: &Instance, problem: &Problem) -> Outcome<()> {
    let variables = problem.variables();
    let places: HashMap<_, _> =
        variables.names.iter().enumerate().map(|(at, name)| (name.as_str(), at)).collect();
    let missing = |name: &str, span: Span| {
        fail(&rules::UNSUPPORTED, span, format!("`{name}` cannot be written as cards"))
    };
    let (mut x, mut of_cards) = (Vec::new(), variables.start.clone());
    for (number, variable) in instance.variables().iter().enumerate() {
        let Some(&at) = places.get(variable.sif_name.as_str()) else {
            return missing(&variable.name, variable.span);
        };
        let pairs = [
            (variables.lower[at], variable.lower),
            (variables.upper[at], variable.upper),
            (variables.start[at], variable.start),
        ];
        pairs
            .into_iter()
            .try_for_each(|(cards, formulas)| expect(&variable.name, variable.span, cards, formulas, 1e-6))?;
        // Near the start, where functions are defined, but in no special position.
        let offset = 0.01 + 0.02 * ((number + 1) as f64 * std::f64::consts::SQRT_2).fract();
        of_cards[at] = variable.start + offset * if variable.start == 0.0 { 1.0 } else { variable.start };
        x.push(of_cards[at]);
    }
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    // A branch that the start point does not take may lack a value.
    let (Ok(point), Ok(())) = (instance.evaluate(&x), evaluator.evaluate(&of_cards, Order::Value)) else {
        return Ok(());
    };
    let groups = problem.groups();
    let size = |group: usize| {
        let linear = groups.linear[group].iter().map(|term| term.factor * of_cards[term.index as usize]);
        let elements = groups.elements[group]
            .iter()
            .map(|term| term.factor * evaluator.element_value(term.index as usize));
        let inner = linear.chain(elements).chain([groups.constants[group]]).map(f64::abs).sum::<f64>();
        1.0 + evaluator.group_values()[group].abs() + if groups.types[group].is_none() { inner } else { 0.0 }
    };
    if let Some(objective) = instance.objective().filter(|_| point.objective.is_finite()) {
        let own =
            (0..groups.kinds.len()).filter(|&group| groups.kinds[group] == sif_model::GroupKind::Objective);
        let value = if objective.is_maximized { -point.objective } else { point.objective };
        expect(&objective.name, objective.span, evaluator.objective(), value, own.map(size).sum())?;
    }
    let rows = problem.constraints();
    let places: HashMap<_, _> =
        (0..rows.groups.len()).map(|at| (problem.constraint_name(at).as_str(), at)).collect();
    for (constraint, &value) in instance.constraints().iter().zip(&point.constraints) {
        let (name, span) = (&constraint.name, constraint.span);
        let Some(side) = [constraint.lower, constraint.upper].into_iter().find(|side| side.is_finite())
        else {
            continue;
        };
        let Some(&at) = places.get(constraint.sif_name.as_str()) else { return missing(name, span) };
        let group = rows.groups[at] as usize;
        expect(name, span, rows.lower[at], constraint.lower - side, side.abs())?;
        expect(name, span, rows.upper[at], constraint.upper - side, side.abs())?;
        if value.is_finite() {
            expect(name, span, evaluator.group_values()[group], value - side, size(group) + side.abs())?;
        }
    }
    Ok(())
}
