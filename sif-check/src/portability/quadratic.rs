//! SIFDecode turns QUADRATIC into elements whose variables, `X` and `Y`, join the names of the ELEMENTS part.

use sif_syntax::fortran::{Expression, NodeKind, Operator};
use sif_syntax::{
    Card, CardKind, Edit, Field, Finding, Fix, Form, PartKind, Safety, SectionKind, TemporaryKind, Tree,
};

use super::declarations::{self, Declared, expressions, target_field};

const PART: PartKind = PartKind::Elements;

pub(super) fn check(tree: &Tree) -> Vec<Finding> {
    let mut entries = tree
        .cards_in(PartKind::Data, SectionKind::Quadratic)
        .filter(|card| card.kind() == Some(CardKind::Quadratic));
    if tree.part(PART).is_none() || entries.clone().next().is_none() {
        return Vec::new();
    }
    let taken = if entries.any(is_off_diagonal) { &["X", "Y"][..] } else { &["X"] };
    let declared = declarations::read(tree, PART);
    let finding = |&own: &Declared| {
        let name = own.in_fortran();
        let effect = taken.contains(&name.as_str()).then(|| effect(tree, own, &name, &declared))??;
        let message = format!("for QUADRATIC, SIFDecode has a real variable `{name}` of its own, {effect}");
        let is_temporary = matches!(own.card.kind(), Some(CardKind::Temporary(_)));
        Some(own.finding(message).with_fix(is_temporary.then(|| rename(tree, own, &declared)).flatten()))
    };
    declared.iter().filter_map(finding).collect()
}

fn is_off_diagonal(card: Card) -> bool {
    let count = if card.spec().is_some_and(|spec| spec.form == Form::Parameter) { 1 } else { 2 };
    let mut partners = [Field::F3, Field::F5].into_iter().take(count).map(|field| card.text(field));
    partners.any(|partner| !partner.is_empty() && partner != card.text(Field::F2))
}

fn effect(tree: &Tree, own: Declared, name: &str, declared: &[Declared]) -> Option<&'static str> {
    let assigns = |card: Card| target_field(card).is_some_and(|field| card.text(field) == name);
    let mut globals = tree.cards_in(PART, SectionKind::Globals);
    match own.card.kind()? {
        _ if own.text() != name => Some("and gfortran refuses a second declaration"),
        CardKind::Temporary(TemporaryKind::Logical | TemporaryKind::External) => {
            Some("so this does not compile")
        }
        _ if globals.any(assigns) && is_inherited(tree, name) => {
            Some("which overwrites the value from GLOBALS")
        }
        CardKind::Temporary(TemporaryKind::Integer) => expressions(tree, PART)
            .any(|(card, expression)| needs_integer(&expression, name, assigns(card), declared))
            .then_some("so this is no integer there"),
        _ => None,
    }
}

/// Whether some type reads a name that it has not set.
fn is_inherited(tree: &Tree, name: &str) -> bool {
    let mut parsed = expressions(tree, PART)
        .filter(|(card, _)| card.section().kind() == SectionKind::Individuals)
        .peekable();
    let mut is_set = false;
    tree.cards_in(PART, SectionKind::Individuals).any(|card| {
        is_set &= card.kind() != Some(CardKind::Definition);
        let expression = parsed.next_if(|(own, _)| own.id() == card.id());
        let is_read =
            expression.is_some_and(|(_, own)| own.nodes().iter().any(|node| is_name(&node.kind, name)));
        let inherits = is_read && !is_set;
        is_set |= card.kind() == Some(CardKind::Assign) && card.text(Field::F2) == name;
        inherits
    })
}

fn is_name(node: &NodeKind, name: &str) -> bool {
    matches!(node, NodeKind::Name(own) if own == name)
}

/// Whether an expression has another value, or none, if the integer `name` becomes a real.
fn needs_integer(expression: &Expression, name: &str, is_assigned: bool, declared: &[Declared]) -> bool {
    let is_integer = |name: &str| {
        let kind = Some(CardKind::Temporary(TemporaryKind::Integer));
        declared.iter().any(|own| own.card.kind() == kind && own.text().eq_ignore_ascii_case(name))
    };
    // By node: whether it is an integer, and whether it is one that depends on the name.
    let mut nodes: Vec<(bool, bool)> = Vec::new();
    for node in expression.nodes() {
        nodes.push(match &node.kind {
            NodeKind::Integer(_) => (true, false),
            NodeKind::Name(own) => (is_integer(own), own == name),
            NodeKind::Bracket(inner) | NodeKind::Negate(inner) => nodes[*inner],
            NodeKind::Binary(operator, left, right) if nodes[*left].0 && nodes[*right].0 => {
                let depends = nodes[*left].1 || nodes[*right].1;
                if depends && *operator == Operator::Divide {
                    return true;
                }
                (true, depends)
            }
            NodeKind::Call { name, arguments, .. }
                if name != "DBLE" && arguments.iter().any(|&own| nodes[own].1) =>
            {
                return true;
            }
            _ => (false, false),
        });
    }
    is_assigned && nodes.last().is_some_and(|root| !root.0)
}

/// Gives a temporary another letter, which moves no column.
fn rename(tree: &Tree, own: Declared, declared: &[Declared]) -> Option<Fix> {
    let (old, name) = (own.text(), own.in_fortran());
    let is_free = |new: &String| declared.iter().all(|other| other.in_fortran() != *new);
    let new = ('A'..='Z').rev().filter(|letter| !"XY".contains(*letter)).map(String::from).find(is_free)?;
    if old.len() != 1 || declared.iter().filter(|other| other.in_fortran() == name).count() > 1 {
        return None;
    }
    let mut spans = vec![own.card.span(own.field)];
    for (card, expression) in expressions(tree, PART) {
        let fields = [Field::F2, Field::F3]
            .into_iter()
            .filter(|&field| target_field(card).is_some() && card.text(field) == old);
        spans.extend(fields.map(|field| card.span(field)));
        spans.extend(
            expression.nodes().iter().filter(|node| is_name(&node.kind, &name)).map(|node| node.span),
        );
    }
    spans.sort();
    let edits = spans.into_iter().map(|span| Edit::new(span, &new));
    Some(Fix::new(format!("Rename `{old}` to `{new}`"), Safety::Safe, edits))
}
