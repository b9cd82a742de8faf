//! Derivatives that mislead a method: those that are wrong, and those that jump.

use sif_model::derivative::{self, Fault, Mismatch, TypeVerdict};
use sif_model::{Derivatives, Order};

use super::case::{Case, number};
use super::explanation::{Explanation, Kind};
use crate::Method;
use crate::lancelot::Hessians;

/// Kink test: the gradient's change is measured over neighbouring pairs of these distances, relative to each
/// variable. Across a kink it is the same for both; on a smooth function it shrinks with the distance.
const DISTANCES: [f64; 5] = [1e-2, 1e-4, 1e-6, 1e-8, 1e-10];
/// A function is smooth if the change shrinks by a factor in this range at the next smaller distance. This keeps an
/// oscillating function from being taken for a kink.
const PROPORTIONAL: std::ops::Range<f64> = 3e-3..3e-2;
/// The least jump, relative to the slopes on its sides.
const LEAST_JUMP: f64 = 1e-2;
/// How far the changes over the two distances may differ, relative to the jump.
const AGREEMENT: f64 = 0.1;
const MOST_CARDS: usize = 6;

/// The wrong `G` cards or, if there are none, the wrong `H` cards that the method used.
pub(super) fn wrong_derivative(case: &Case) -> Option<Explanation> {
    let verdicts = derivative::verdicts(case.problem, &case.reading.cancel);
    let takes_hessians = |verdict: &TypeVerdict| {
        case.options.method == Method::Lancelot
            && (verdict.is_group || case.options.lancelot.hessians == Hessians::Exact)
    };
    let wrong = |order: Order| -> Vec<(&TypeVerdict, &Mismatch)> {
        let used = verdicts.iter().filter(|verdict| order == Order::Gradient || takes_hessians(verdict));
        let all = used.flat_map(|verdict| verdict.mismatches.iter().map(move |one| (verdict, one)));
        let matters = |one: &Mismatch| {
            matches!(one.fault, Fault::Wrong | Fault::Inexact | Fault::Sporadic) && one.user.is_some()
        };
        all.filter(|(_, one)| one.entry.order() == order && matters(one)).take(MOST_CARDS).collect()
    };
    let wrong = [Order::Gradient, Order::Hessian].into_iter().map(wrong).find(|wrong| !wrong.is_empty())?;
    let label = |&(verdict, one): &(&TypeVerdict, &Mismatch)| {
        case.label_card(one.card.unwrap_or(verdict.heading), verdict.describe(one))
    };
    let (verdict, first) = wrong[0];
    let message = format!(
        "a wrong derivative misleads the method: {} of the type `{}`",
        verdict.label(first.entry),
        verdict.name
    );
    let help = "`sif-check --fix --unsafe-fixes` writes the exact derivatives";
    Some(Explanation::new(Kind::WrongDerivative, message, help, wrong.iter().map(label).collect()))
}

/// An element or a group whose gradient jumps at the last point.
pub(super) fn kink(case: &Case) -> Option<Explanation> {
    let (problem, origins) = (case.problem, &case.decoded.origins);
    let (elements, groups) = (problem.elements(), problem.groups());
    let dimension = |element: usize| problem.element_types()[elements.types[element] as usize].dimension();
    // Each slope's owner: the groups come first, and then the elements.
    let of_elements = (0..problem.element_count())
        .flat_map(|element| vec![problem.group_count() + element; dimension(element)]);
    let owners: Vec<_> = (0..problem.group_count()).chain(of_elements).collect();
    let mut nlp = case.nlp(Derivatives::AsWritten);
    let mut slopes = |shift: f64| {
        nlp.evaluate(&shifted(case, shift), Order::Gradient).ok()?;
        let mut slopes = nlp.evaluator().group_slopes().to_vec();
        for element in 0..problem.element_count() {
            let start = slopes.len();
            slopes.resize(start + dimension(element), 0.0);
            nlp.evaluator().element_gradient(element, &mut slopes[start..]);
        }
        Some(slopes)
    };
    let sides: Vec<_> = DISTANCES
        .iter()
        .map(|&distance| Some([slopes(-distance)?, slopes(distance)?]))
        .collect::<Option<_>>()?;
    let jump = |at: usize| {
        sides.array_windows().rev().find_map(|three| {
            let [far, near, nearest] = three.each_ref().map(|[below, above]| [below[at], above[at]]);
            let jump = near[1] - near[0];
            let is_large = jump.abs() > LEAST_JUMP * near[0].abs().max(near[1].abs());
            let is_smooth = PROPORTIONAL.contains(&((nearest[1] - nearest[0]) / jump));
            (is_large && !is_smooth && (far[1] - far[0] - jump).abs() < AGREEMENT * jump.abs())
                .then_some((owners[at], near))
        })
    };
    let mut kinks: Vec<_> = (0..owners.len()).filter_map(jump).collect();
    kinks.dedup_by_key(|&mut (owner, _)| owner);
    let element = |owner: usize| owner.checked_sub(problem.group_count());
    let name =
        |owner: usize| element(owner).map_or_else(|| groups.names[owner], |element| elements.names[element]);
    let &(first, [below, above]) = kinks.first()?;
    let kind = element(first).map_or_else(|| groups.types[first], |element| Some(elements.types[element]))?;
    let is_own = |verdict: &&TypeVerdict| {
        verdict.is_group == element(first).is_none() && verdict.index == kind as usize
    };
    let verdict = derivative::verdicts(problem, &case.reading.cancel).iter().find(is_own);
    let on_card = format!("the slope of this function jumps from {} to {}", number(below), number(above));
    let card = verdict.and_then(|verdict| verdict.value_card).map(|card| case.label_card(card, on_card));
    let origin = |&&(owner, _): &&(usize, _)| {
        element(owner).map_or_else(|| origins.groups.get(owner), |at| origins.elements.get(at)).copied()
    };
    let users = case.label_each(&kinks, origin, |&&(owner, _)| format!("`{}` ends on a kink", name(owner)));
    let message =
        format!("the solve ended on a kink of `{}`, and the methods need smooth functions", name(first));
    let help = "write `ABS(U)` as `P + N`, with `U = P - N` and both at least 0; write a maximum as a variable above each term";
    Some(Explanation::new(Kind::Kink, message, help, card.into_iter().chain(users).collect()))
}

/// The last point, with each variable moved by its own multiple of `shift` as far as its bounds allow.
fn shifted(case: &Case, shift: f64) -> Vec<f64> {
    let moved = case.solution.x.iter().zip(1u32..).map(|(x, number)| {
        // Unequal moves, or a function of a difference would not see them.
        x + shift * (1.0 + (f64::from(number) * std::f64::consts::SQRT_2).fract()) * x.abs().max(1.0)
    });
    case.inside(&moved.collect::<Vec<_>>())
}
