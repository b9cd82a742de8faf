//! Decodes the cards that were written, and compares them with the formulas.

use foldhash::HashMap;
use sif_model::{DecodeOptions, Derivatives, Evaluator, GroupKind, Order, Problem, decode};
use sif_syntax::{Finding, Span, Tree};

use super::rules::UNCHECKED;
use crate::instance::{Instance, Variable};
use crate::rules::{self, Outcome, fail};

/// Cards compute in another order than formulas do, so values differ by this share of their terms.
const TOLERANCE: f64 = 1e-9;
/// The rounding error of adding a constant, as a share of it. Its own error cancels between two points.
const NOISE: f64 = 1e-13;
/// A row counts as compared only where that rounding error is at most this share of its other terms.
const RESOLUTION: f64 = 1e-5;

/// Where the variables of a sample point lie.
#[derive(Clone, Copy)]
enum Sample {
    /// About this far from their start values, relative to those. Fixed variables move too.
    NearStart(f64),
    /// At about this value, or else inside their bounds.
    Around(f64),
}

/// Two points serve for nearly all models. The others are for rows that these leave uncompared.
const SAMPLES: [Sample; 14] = {
    use Sample::{Around, NearStart};
    [
        NearStart(0.02),
        NearStart(0.3),
        NearStart(-0.02),
        NearStart(1e-4),
        Around(0.4),
        Around(-0.4),
        Around(3.0),
        Around(-3.0),
        Around(1e-3),
        Around(1e2),
        Around(1e5),
        Around(-1e5),
        Around(1e10),
        Around(1e15),
    ]
};

/// The problem of the cards, with a warning for each formula that could not be compared.
///
/// The error is the first thing in which the cards are not the formulas.
pub(super) fn verify(
    instance: &Instance,
    tree: &Tree,
    source_of: impl Fn(usize) -> Option<Span>,
) -> Outcome<(Problem, Vec<Finding>)> {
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
    let problem = decoded.problem;
    let places = match_variables(instance, &problem)?;
    let unchecked = compare_values(instance, &problem, &places)?;
    Ok((problem, unchecked))
}

fn refuse<T>(span: Span, reason: String) -> Outcome<T> {
    fail(&rules::UNSUPPORTED, span, format!("this cannot be written as cards: {reason}"))
}

fn expect(name: &str, span: Span, of_cards: f64, of_formulas: f64, allowed: f64) -> Outcome<()> {
    if of_cards == of_formulas || of_formulas.is_finite() && (of_cards - of_formulas).abs() <= allowed {
        return Ok(());
    }
    refuse(span, format!("they would give {of_cards} for `{name}`, not {of_formulas}"))
}

/// For each variable of the formulas, its place on the cards. Bounds and start values must agree.
fn match_variables(instance: &Instance, problem: &Problem) -> Outcome<Vec<usize>> {
    let variables = problem.variables();
    let mut unmatched: HashMap<_, _> =
        variables.names.iter().enumerate().map(|(at, name)| (name.as_str(), at)).collect();
    let place = |own: &Variable| {
        let Some(at) = unmatched.remove(own.sif_name.as_str()) else {
            return refuse(own.span, format!("`{}` would be missing", own.name));
        };
        let start = (own.lower != own.upper).then_some((variables.start[at], own.start));
        let bounds = [(variables.lower[at], own.lower), (variables.upper[at], own.upper)];
        for (of_cards, of_formulas) in bounds.into_iter().chain(start) {
            expect(&own.name, own.span, of_cards, of_formulas, 1e-13 + TOLERANCE * of_formulas.abs())?;
        }
        Ok(at)
    };
    let places = instance.variables().iter().map(place).collect::<Outcome<_>>()?;
    match unmatched.keys().min() {
        Some(name) => refuse(Span::default(), format!("they would add a variable `{name}`")),
        None => Ok(places),
    }
}

/// The objective or a constraint, in the formulas and on the cards.
struct Row<'i> {
    name: &'i str,
    span: Span,
    /// Its place among the constraints of the formulas, and its group; `None` for the objective.
    constraint: Option<(usize, usize)>,
    /// The bound that the cards subtract from it.
    side: f64,
    /// At the first point where it was finite: by how much the cards differed, and the size of their terms.
    first: Option<(f64, f64)>,
}

/// The constraints of the formulas with their groups. Their bounds must agree.
fn match_constraints<'i>(instance: &'i Instance, problem: &Problem) -> Outcome<Vec<Row<'i>>> {
    let (constraints, mut rows) = (problem.constraints(), Vec::new());
    let mut unmatched: HashMap<_, _> =
        (0..problem.constraint_count()).map(|at| (problem.constraint_name(at).as_str(), at)).collect();
    for (number, own) in instance.constraints().iter().enumerate() {
        let Some(side) = [own.lower, own.upper].into_iter().find(|side| side.is_finite()) else { continue };
        let Some(at) = unmatched.remove(own.sif_name.as_str()) else {
            return refuse(own.span, format!("`{}` would be missing", own.name));
        };
        for (of_cards, bound) in [(constraints.lower[at], own.lower), (constraints.upper[at], own.upper)] {
            expect(&own.name, own.span, of_cards, bound - side, TOLERANCE * (bound.abs() + side.abs()))?;
        }
        let constraint = Some((number, constraints.groups[at] as usize));
        rows.push(Row { name: &own.name, span: own.span, constraint, side, first: None });
    }
    match unmatched.keys().min() {
        Some(name) => refuse(Span::default(), format!("they would add a constraint `{name}`")),
        None => Ok(rows),
    }
}

impl Sample {
    /// The value of the variable with this number. No two variables move alike.
    fn value(self, number: usize, trial: usize, &Variable { lower, upper, start, .. }: &Variable) -> f64 {
        let share = 0.5 + ((number + 1) as f64 * (trial as f64 + 2.5).sqrt()).fract();
        let wanted = match self {
            Self::NearStart(step) => start + step * share * if start == 0.0 { 1.0 } else { start },
            Self::Around(centre) => centre * share,
        };
        let margin = 0.5 * share * (upper - lower).min(1.0);
        match self {
            Self::NearStart(_) if lower == upper => wanted,
            _ if wanted < lower => lower + margin,
            _ if wanted > upper => upper - margin,
            _ => wanted,
        }
    }
}

/// The magnitudes from which a group's value is computed: of its terms, and of its constant.
fn magnitudes(evaluator: &Evaluator, x: &[f64], group: usize) -> [f64; 2] {
    let groups = evaluator.problem().groups();
    let linear = groups.linear[group].iter().map(|term| term.factor * x[term.index as usize]);
    let elements =
        groups.elements[group].iter().map(|term| term.factor * evaluator.element_value(term.index as usize));
    let (terms, constant) = (linear.chain(elements).map(f64::abs).sum(), groups.constants[group].abs());
    if groups.types[group].is_none() {
        return [terms, constant];
    }
    let slope = Some(evaluator.group_slopes()[group].abs()).filter(|it| it.is_finite()).unwrap_or(0.0);
    [evaluator.group_values()[group].abs() + slope * terms, slope * constant]
}

impl Row<'_> {
    /// Compares the values at one point, and their change since an earlier one. Tells whether that settles the row.
    fn compare(&mut self, of_cards: f64, of_formulas: f64, [terms, constant]: [f64; 2]) -> Outcome<bool> {
        if !of_formulas.is_finite() || of_cards.is_finite() && !terms.is_finite() {
            return Ok(false);
        }
        let (terms, constant, wanted) = (1.0 + terms, constant + self.side.abs(), of_formulas - self.side);
        expect(self.name, self.span, of_cards, wanted, TOLERANCE * (terms + constant))?;
        let Some((offset, earlier)) = self.first else {
            self.first = Some((of_cards - wanted, terms));
            return Ok(false);
        };
        let allowed = TOLERANCE * (terms + earlier) + NOISE * constant;
        expect(self.name, self.span, of_cards - offset, wanted, allowed)?;
        Ok(NOISE * constant <= RESOLUTION * terms)
    }
}

/// Evaluates both sides until each row has agreed at two points. Gives a warning for each formula that has not.
fn compare_values(instance: &Instance, problem: &Problem, places: &[usize]) -> Outcome<Vec<Finding>> {
    let (objective, mut open) = (instance.objective(), match_constraints(instance, problem)?);
    let row = |name, span| Row { name, span, constraint: None, side: 0.0, first: None };
    open.extend(objective.as_ref().map(|it| row(&it.name, it.span)));
    let sign = if objective.as_ref().is_some_and(|it| it.is_maximized) { -1.0 } else { 1.0 };
    let (mut evaluator, kinds) = (Evaluator::new(problem, Derivatives::AsWritten), &problem.groups().kinds);
    let (mut on_cards, order) = (
        vec![0.0; places.len()],
        if problem.group_types().is_empty() { Order::Value } else { Order::Gradient },
    );
    for (trial, sample) in SAMPLES.into_iter().enumerate() {
        if open.is_empty() {
            break;
        }
        let variables = instance.variables().iter().enumerate();
        let x: Vec<_> = variables.map(|(number, variable)| sample.value(number, trial, variable)).collect();
        places.iter().zip(&x).for_each(|(&at, &value)| on_cards[at] = value);
        let point = match instance.evaluate(&x) {
            Ok(point) => point,
            Err(finding) if finding.rule.code() == rules::LIMIT.code() => return Err(finding),
            // A branch that the start point does not take may lack a value.
            Err(_) => continue,
        };
        evaluator.evaluate(&on_cards, order).or_else(|error| refuse(Span::default(), error.to_string()))?;
        for mut row in std::mem::take(&mut open) {
            let sizes = |group| magnitudes(&evaluator, &on_cards, group);
            let is_settled = if let Some((number, group)) = row.constraint {
                row.compare(evaluator.group_values()[group], point.constraints[number], sizes(group))?
            } else {
                let own = (0..kinds.len()).filter(|&group| kinds[group] == GroupKind::Objective);
                let sizes = own.map(sizes).fold([0.0; 2], |sum, next| [sum[0] + next[0], sum[1] + next[1]]);
                row.compare(evaluator.objective(), sign * point.objective, sizes)?
            };
            open.extend((!is_settled).then_some(row));
        }
    }
    open.dedup_by_key(|row| row.span);
    let warning = |row: &Row| {
        let message = format!("the cards of `{}` could not be compared with its formula", row.name);
        Finding::new(&UNCHECKED, row.span, message)
            .with_help("give its variables start values at which it is finite, and not lost in rounding")
    };
    Ok(open.iter().map(warning).collect())
}
