//! Numbers in expressions that do not mean what they seem to.

use sif_fortran::Scope;
use sif_syntax::fortran::{
    Action, Declaration, Expression, Node, NodeKind, Operator, Routine, Specification, StatementKind, Type,
};
use sif_syntax::{Card, Edit, Finding, Fix, Safety, Span, Tree};

use super::rules;
use crate::function::rewrite_expression;

/// The last column of a line of Fortran.
const FORTRAN_WIDTH: usize = 72;

fn is_rounded(node: &&Node) -> bool {
    matches!(node.kind, NodeKind::Real { value, is_single: true } if f64::from(value as f32) != value)
}

/// The edit that makes a literal a double.
fn widen(tree: &Tree, literal: Span) -> Edit {
    let last_line = tree.lines()[tree.line_of(literal.end)].span.start.max(literal.start);
    let text = tree.slice(literal);
    let letter = text.rfind(['E', 'e']).map(|offset| literal.start as usize + offset);
    // On a continuation card an `E` may also be the card's code.
    match letter.filter(|&letter| last_line == literal.start || letter != last_line as usize + 1) {
        Some(letter) => Edit::new(
            Span::new(letter, letter + 1),
            if tree.text().as_bytes()[letter] == b'e' { "d" } else { "D" },
        ),
        None => Edit::new(Span { start: literal.end, end: literal.end }, "D0"),
    }
}

fn single_precision(literals: &[&Node], edits: Option<Vec<Edit>>) -> Option<Finding> {
    let (first, others) = literals.split_first()?;
    let NodeKind::Real { value, .. } = first.kind else { return None };
    let more = match others.len() {
        0 => String::new(),
        count => format!(", and likewise {count} more"),
    };
    let rounded: f64 = format!("{:.9e}", value as f32).parse().unwrap_or(value);
    let message = format!("CUTEst reads {value:?} in single precision, as {rounded:?}{more}");
    let fix = edits
        .filter(|edits| !edits.is_empty())
        .map(|edits| Fix::new("Write with a `D` exponent", Safety::Safe, edits));
    Some(Finding::new(&rules::SINGLE_PRECISION, first.span, message).with_fix(fix))
}

pub(super) fn in_card(card: Card, expression: &Expression) -> Option<Finding> {
    let literals: Vec<_> = expression.nodes().iter().filter(is_rounded).collect();
    let edits: Vec<_> = literals.iter().map(|literal| widen(card.tree(), literal.span)).collect();
    single_precision(&literals, (!edits.is_empty()).then(|| rewrite_expression(card, &edits)).flatten())
}

/// One finding for all of a routine's literals. Its fix leaves out lines that have no room.
pub(super) fn in_routine(tree: &Tree, routine: &Routine) -> Option<Finding> {
    let nodes = routine.statements.iter().flat_map(|statement| computed_nodes(&statement.kind));
    let first_values = routine.specifications.iter().flat_map(|specification| match specification {
        Specification::LoopedData(_, values) => values.iter().map(|constant| &constant.value).collect(),
        Specification::FirstValue(_, value) => value.nodes().iter().collect(),
        _ => Vec::new(),
    });
    let mut literals: Vec<_> = nodes.chain(first_values).filter(is_rounded).collect();
    literals.sort_by_key(|literal| literal.span);
    let edits: Vec<_> = literals.iter().map(|literal| widen(tree, literal.span)).collect();
    let line = |edit: &Edit| tree.line_of(edit.span.start);
    let has_room = |edits: &&[Edit]| {
        let growth: usize = edits.iter().map(|edit| edit.text.len() - edit.span.range().len()).sum();
        growth == 0
            || tree.slice(tree.lines()[line(&edits[0])].span).trim_end().len() + growth <= FORTRAN_WIDTH
    };
    let edits = edits.chunk_by(|a, b| line(a) == line(b)).filter(has_room).flatten().cloned().collect();
    single_precision(&literals, Some(edits))
}

/// The nodes of a statement whose values end up in variables.
fn computed_nodes(statement: &StatementKind) -> Vec<&Node> {
    match statement {
        StatementKind::Action(Action::Assign(_, value)) | StatementKind::If(_, Action::Assign(_, value)) => {
            value.nodes().iter().collect()
        }
        StatementKind::Declaration(Declaration::Constants(list)) => {
            list.iter().flat_map(|(_, value)| value.nodes()).collect()
        }
        StatementKind::Declaration(Declaration::Data(sets)) => {
            sets.iter().flat_map(|set| &set.values).map(|constant| &constant.value).collect()
        }
        _ => Vec::new(),
    }
}

/// The edit that puts `text` in place of a word that stands on one card.
pub(super) fn respell(card: Card, word: Span, text: &str) -> Option<Edit> {
    rewrite_expression(card, &[Edit::new(word, text)])?.pop()
}

/// Divisions of a whole number that was written out, where a real result is wanted and not had.
pub(super) fn integer_divisions(
    card: Card,
    expression: &Expression,
    scope: &Scope,
    wanted: Option<Type>,
) -> Vec<Finding> {
    let bare = |mut node: usize| {
        while let NodeKind::Negate(inner) | NodeKind::Bracket(inner) = expression[node].kind {
            node = inner;
        }
        &expression[node]
    };
    let is_integer = |name: &str| scope.find(name).is_some_and(|symbol| scope[symbol].kind == Type::Integer);
    let division = |node: &Node| {
        let NodeKind::Binary(Operator::Divide, top, bottom) = node.kind else { return None };
        let (top, bottom) = (bare(top), bare(bottom));
        let message = match (&top.kind, &bottom.kind) {
            (NodeKind::Integer(top), NodeKind::Integer(bottom)) if top.checked_rem(*bottom)? != 0 => {
                format!("{top}/{bottom} divides integers, and is {}", top / bottom)
            }
            (NodeKind::Integer(top), NodeKind::Name(name)) if is_integer(name) => {
                format!("{top}/{name} divides integers, and drops the remainder")
            }
            _ => return None,
        };
        let edits =
            rewrite_expression(card, &[Edit::new(Span { start: top.span.end, end: top.span.end }, ".0D0")]);
        let fix = edits.map(|edits| Fix::new("Divide as reals", Safety::Unsafe, edits));
        Some(Finding::new(&rules::INTEGER_DIVISION, node.span, message).with_fix(fix))
    };
    expression.nodes().iter().filter(|_| wanted != Some(Type::Integer)).filter_map(division).collect()
}
