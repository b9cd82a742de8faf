//! A hash that is equal for two texts that give the same problem.
//!
//! It has to be cheap, since it is taken in every trial. Where it cannot tell, it calls the problems different.

use std::hash::{BuildHasher, Hash, Hasher};
use std::mem::discriminant;

use foldhash::quality::FixedState;
use sif_model::{Cancel, Decoded, Derivatives, Evaluator, Limits, Order, Problem};
use sif_syntax::fortran::{Expression, NodeKind};
use sif_syntax::{Card, CardKind, Field, PartKind, Tree};

/// The steps that Fortran routines may take for one sample, about a millisecond's worth.
const FORTRAN_STEPS: u64 = 300_000;
/// Functions that choose between their arguments, so that a sample does not show all of them.
const BRANCHING: [&str; 5] = ["MAX", "MIN", "SIGN", "DIM", "MERGE"];
/// How many of a value's last bits may differ by rounding.
const NOISY_BITS: u32 = 16;

pub(super) fn of(tree: &Tree, decoded: &Decoded, cancel: &Cancel) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    if decoded.has_errors() {
        tree.text().bytes().filter(|&byte| byte != b' ').for_each(|byte| hasher.write_u8(byte));
        return hasher.finish();
    }
    hash_data(&decoded.problem, &mut hasher);
    let is_sampled = !function_cards(tree).any(branches)
        && [0.31, -0.17].into_iter().all(|step| hash_sample(&decoded.problem, step, cancel, &mut hasher));
    if !is_sampled {
        function_cards(tree).for_each(|card| hash_card(card, &mut hasher));
    }
    hasher.finish()
}

/// The names of elements and types are left out: no user of the problem sees them.
fn hash_data(problem: &Problem, hasher: &mut impl Hasher) {
    let (variables, groups) = (problem.variables(), problem.groups());
    let (constraints, elements) = (problem.constraints(), problem.elements());
    variables.names.iter().chain(&groups.names).for_each(|name| name.as_str().hash(hasher));
    (&variables.integer, &groups.types, &constraints.groups, &elements.types, elements.variables.entries())
        .hash(hasher);
    let numbers = [
        &variables.lower[..],
        &variables.upper,
        &variables.start,
        &variables.scales,
        &groups.constants,
        &groups.scales,
        groups.parameters.entries(),
        &constraints.lower,
        &constraints.upper,
        &constraints.multipliers,
        elements.parameters.entries(),
    ];
    numbers.into_iter().flatten().for_each(|number| hasher.write_u64(number.to_bits()));
    for row in groups.linear.iter().chain(groups.elements.iter()) {
        row.len().hash(hasher);
        row.iter().for_each(|term| (term.index, term.factor.to_bits()).hash(hasher));
    }
}

/// Hashes the values of all elements and groups near the start point. False if one has no value there.
fn hash_sample(problem: &Problem, step: f64, cancel: &Cancel, hasher: &mut impl Hasher) -> bool {
    let variables = problem.variables();
    let coordinate = |at: usize| {
        let (lower, upper) = (variables.lower[at], variables.upper[at]);
        let (inside, step) = (variables.start[at].max(lower).min(upper), step * (1.5 + (at as f64).sin()));
        let tries = [inside + step, inside - step, inside + step / 100.0, inside - step / 100.0];
        tries.into_iter().find(|x| (lower..=upper).contains(x)).unwrap_or(inside)
    };
    let x: Vec<_> = (0..problem.variable_count()).map(coordinate).collect();
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    evaluator.set_cancel(cancel.clone());
    evaluator.set_patience(FORTRAN_STEPS);
    if evaluator.evaluate(&x, Order::Value).is_err() {
        return false;
    }
    let of_elements = (0..problem.element_count()).map(|element| evaluator.element_value(element));
    of_elements.chain(evaluator.group_values().iter().copied()).all(|value| {
        hasher.write_u64(value.to_bits().wrapping_add(1 << (NOISY_BITS - 1)) >> NOISY_BITS);
        value.is_finite()
    })
}

/// Hashes an expression by its parts, so that blanks, spare brackets and the spelling of numbers do not count.
fn hash_card(card: Card, hasher: &mut impl Hasher) {
    if card.kind() == Some(CardKind::Continuation) {
        return;
    }
    let has_expression = card.spec().is_some_and(|spec| spec.has_expression());
    let Some(Ok(expression)) = has_expression.then(|| Expression::of_card(card, Limits::default().nesting))
    else {
        return card.content().replace(' ', "").hash(hasher);
    };
    [Field::F1, Field::F2, Field::F3].map(|field| card.text(field)).hash(hasher);
    for node in expression.nodes().iter().filter(|node| !matches!(node.kind, NodeKind::Bracket(_))) {
        discriminant(&node.kind).hash(hasher);
        match &node.kind {
            NodeKind::Integer(value) => value.hash(hasher),
            NodeKind::Real { value, .. } => value.to_bits().hash(hasher),
            NodeKind::Logical(value) => value.hash(hasher),
            NodeKind::Name(name) | NodeKind::Call { name, .. } => name.hash(hasher),
            NodeKind::Binary(operator, ..) => discriminant(operator).hash(hasher),
            _ => {}
        }
    }
}

/// The cards of the function parts. `G` and `H` cards are left out, since they are checked against the rest.
fn function_cards(tree: &Tree) -> impl Iterator<Item = Card<'_>> {
    let sections = tree.sections().iter().filter(|section| section.context.part != PartKind::Data);
    let cards = sections.flat_map(|section| tree.cards_of(section));
    cards.filter(|card| !card.text(Field::F1).starts_with(['G', 'H']))
}

fn branches(card: Card) -> bool {
    let expression = card.text(Field::F7).to_ascii_uppercase();
    matches!(card.kind(), Some(CardKind::AssignIf | CardKind::AssignUnless))
        || BRANCHING.iter().any(|name| expression.contains(name))
}
