//! Numbers that lie many orders of magnitude apart.

use std::ops::ControlFlow;

use sif_model::{ArgumentJacobian, Derivatives, Name, Order, Origin, unroll};
use sif_syntax::CardKind;

use super::case::{Case, number};
use super::explanation::{Explanation, Kind};

/// A ratio whose square, as in a Hessian or in normal equations, is beyond double precision.
const WIDE: f64 = 1e8;
const HELP: &str = "choose units that bring these numbers nearer to 1";

/// A coefficient or a weight.
#[derive(Clone, Copy)]
struct Factor {
    group: usize,
    /// The variable or the element.
    of: Name,
    is_weight: bool,
    value: f64,
    /// As it acts, after the group's scale.
    size: f64,
}

/// The numbers of the file that lie too far apart, or else the variables whose effects do.
pub(super) fn explain(case: &Case) -> Option<Explanation> {
    let wide = extremes(case).filter(|[large, small]| large.size >= WIDE * small.size);
    wide.map(|extremes| of_factors(case, extremes)).or_else(|| of_variables(case))
}

/// Coefficients so far above and below 1 that even a converged solve gets a warning.
pub(super) fn beyond_precision(case: &Case) -> Option<Explanation> {
    let extremes =
        extremes(case).filter(|[large, small]| large.size >= WIDE && small.size <= WIDE.recip())?;
    Some(of_factors(case, extremes))
}

/// The largest factor and the smallest.
fn extremes(case: &Case) -> Option<[Factor; 2]> {
    let (problem, groups) = (case.problem, case.problem.groups());
    let mut extremes: Option<[Factor; 2]> = None;
    for (is_weight, rows, names) in [
        (false, &groups.linear, &problem.variables().names),
        (true, &groups.elements, &problem.elements().names),
    ] {
        for (group, term) in
            rows.iter().enumerate().flat_map(|(group, row)| row.iter().map(move |term| (group, term)))
        {
            // A scale acts on the function's value, and so on a factor only where there is no function.
            let scale = if groups.types[group].is_none() { groups.scales[group] } else { 1.0 };
            let size = (term.factor / scale).abs();
            if size.is_normal()
                && extremes.is_none_or(|[large, small]| size > large.size || size < small.size)
            {
                let factor =
                    Factor { group, of: names[term.index as usize], is_weight, value: term.factor, size };
                let [large, small] = extremes.unwrap_or([factor; 2]);
                extremes = Some(if size > large.size { [factor, small] } else { [large, factor] });
            }
        }
    }
    extremes
}

fn of_factors(case: &Case, factors: [Factor; 2]) -> Explanation {
    let groups = case.problem.groups();
    let label = |(factor, origin): (&Factor, Option<Origin>)| {
        let noun = if factor.is_weight { "weight" } else { "coefficient" };
        let mut text = format!(
            "`{}` has the {noun} {} in `{}`",
            factor.of,
            number(factor.value),
            groups.names[factor.group]
        );
        if factor.size != factor.value.abs() {
            text += &format!(", whose scale is {}", number(groups.scales[factor.group]));
        }
        case.label(origin.as_ref().or(case.decoded.origins.groups.get(factor.group)), text)
    };
    let labels = factors.iter().zip(origins(case, &factors)).flat_map(label).collect();
    let [large, small] = factors.map(|factor| factor.size);
    let message = format!(
        "the problem is badly scaled: its coefficients and weights run from {} to {}, over {:.0} orders of magnitude",
        number(small),
        number(large),
        large.log10() - small.log10()
    );
    Explanation::new(Kind::Scaling, message, HELP, labels)
}

/// The cards that give the factors. A problem does not remember those, so the loops are run again.
fn origins(case: &Case, factors: &[Factor; 2]) -> [Option<Origin>; 2] {
    let mut origins = [None; 2];
    let search = unroll(case.tree, case.reading, |card| {
        let is_weight = card.kind == CardKind::GroupElements;
        if is_weight || matches!(card.kind, CardKind::Variable | CardKind::Group(_)) {
            for (factor, origin) in
                factors.iter().zip(&mut origins).filter(|(factor, _)| factor.is_weight == is_weight)
            {
                let group = case.problem.groups().names[factor.group];
                let (subject, entry) =
                    if card.kind == CardKind::Variable { (factor.of, group) } else { (group, factor.of) };
                if card.subject == subject && card.entries().iter().any(|given| given.name == entry) {
                    origin.get_or_insert(card.origin);
                }
            }
        }
        if origins.iter().all(Option::is_some) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    search.map_or([None; 2], |_| origins)
}

/// Variables whose largest derivatives lie far apart, both at the start and at the last point.
fn of_variables(case: &Case) -> Option<Explanation> {
    let (variables, mut nlp) = (case.problem.variables(), case.nlp(Derivatives::AsWritten));
    let mut jacobian = ArgumentJacobian::new(case.problem);
    let mut effects = |x: &[f64]| {
        nlp.evaluate(&case.inside(x), Order::Gradient).ok()?;
        jacobian.update(nlp.evaluator());
        let mut effects = vec![0.0f64; x.len()];
        for (&j, entry) in jacobian.pattern().entries().iter().zip(jacobian.values()) {
            effects[j as usize] = effects[j as usize].max(entry.abs());
        }
        Some(effects)
    };
    let (first, last) = (effects(&variables.start)?, effects(&case.solution.x)?);
    // One point alone may make a derivative small or large by chance.
    let (at_least, at_most) = (|j: usize| first[j].min(last[j]), |j: usize| first[j].max(last[j]));
    let moving = (0..last.len()).filter(|&j| variables.lower[j] < variables.upper[j] && last[j].is_normal());
    let strong = moving.clone().max_by(|&one, &other| at_least(one).total_cmp(&at_least(other)))?;
    let weak = moving.min_by(|&one, &other| at_most(one).total_cmp(&at_most(other)))?;
    if at_least(strong) < WIDE * at_most(weak) {
        return None;
    }
    let label = |j: usize| {
        let text = format!("the largest derivative by `{}` is {}", case.variable(j), number(last[j]));
        case.label(case.decoded.origins.variables.get(j), text)
    };
    let message = format!(
        "the problem is badly scaled: the derivatives by `{}` and by `{}` lie {:.0} orders of magnitude apart",
        case.variable(strong),
        case.variable(weak),
        last[strong].log10() - last[weak].log10()
    );
    Some(Explanation::new(Kind::Scaling, message, HELP, [label(strong), label(weak)].concat()))
}
