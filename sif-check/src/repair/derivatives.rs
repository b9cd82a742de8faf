//! Finds the types whose function, and not its derivatives, may have the slip.
//!
//! If several `G` and `H` cards of a type are wrong, one slip in the function explains that better than a slip
//! in each of them. But the author may also have changed the function on purpose.

use std::iter::successors;

use sif_syntax::{Card, CardKind, Finding, Property, Tree};

/// How far the search goes in questioning a function that is valid Fortran.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scrutiny {
    /// Wrong derivatives are reported as they are.
    None,
    /// It looks for the slips that nobody makes on purpose: `*` for `**`, a lost point, and a swap.
    Accidents,
    /// It tries any small edit too, and offers one that fits. This is for when derivatives are to be rewritten.
    AnyEdit,
}

pub(super) fn is_wrong_derivative(finding: &Finding) -> bool {
    finding.rule.has(Property::CrossCheck) && !finding.rule.has(Property::Surplus)
}

/// The first wrong derivative of each type whose function is worth questioning.
pub(super) fn symptoms<'f>(tree: &Tree, findings: &'f [Finding], scrutiny: Scrutiny) -> Vec<&'f Finding> {
    let is_gradient =
        |finding: &Finding| tree.card_at(finding.span.start).and_then(Card::kind) == Some(CardKind::Gradient);
    let firsts = by_type(tree, findings).into_iter().filter(|wrong| {
        let is_enough = scrutiny == Scrutiny::AnyEdit || scrutiny == Scrutiny::Accidents && wrong.len() > 1;
        // A slip in the function cannot change a second derivative and leave the first ones right.
        is_enough && wrong.iter().any(|finding| is_gradient(finding))
    });
    firsts.map(|wrong| wrong[0]).collect()
}

/// Whether more derivatives of a type are wrong than this one, so that they outweigh the function.
pub(super) fn is_one_of_several(tree: &Tree, findings: &[Finding], finding: &Finding) -> bool {
    by_type(tree, findings).iter().any(|wrong| wrong.len() > 1 && wrong.contains(&finding))
}

/// Whether a derivative is wrong in the type that holds an offset.
pub(super) fn is_any_wrong_at(tree: &Tree, findings: &[Finding], offset: u32) -> bool {
    let own = heading(tree, offset).map(Card::id);
    findings.iter().any(|it| is_wrong_derivative(it) && heading(tree, it.span.start).map(Card::id) == own)
}

fn by_type<'f>(tree: &Tree, findings: &'f [Finding]) -> Vec<Vec<&'f Finding>> {
    let wrong = findings.iter().filter(|finding| is_wrong_derivative(finding));
    let typed: Vec<_> =
        wrong.filter_map(|finding| Some((heading(tree, finding.span.start)?.id(), finding))).collect();
    typed.chunk_by(|one, other| one.0 == other.0).map(|run| run.iter().map(|it| it.1).collect()).collect()
}

/// The cards that compute the value of the type with a wrong derivative, the `F` card first.
pub(super) fn value_cards<'t>(tree: &'t Tree, finding: &Finding) -> Vec<Card<'t>> {
    let body = successors(heading(tree, finding.span.start).and_then(Card::next), |card| card.next());
    let is_of_value = |card: &Card| {
        !matches!(card.kind(), Some(CardKind::Gradient | CardKind::Hessian | CardKind::Definition))
    };
    let has_expression = |card: &Card| card.spec().is_some_and(|spec| spec.has_expression());
    let mut cards: Vec<_> = body.take_while(is_of_value).filter(has_expression).collect();
    cards.reverse();
    cards
}

/// The `T` card of the type that holds an offset.
fn heading(tree: &Tree, offset: u32) -> Option<Card<'_>> {
    let mut earlier = successors(tree.card_at(offset), |card| card.previous());
    earlier.find(|card| card.kind() == Some(CardKind::Definition))
}
