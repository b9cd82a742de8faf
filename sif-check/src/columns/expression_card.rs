//! Slips in a card with an expression.

use sif_syntax::{Card, CardSpec, Field, Role, Span};

use super::fault::Fault;
use super::reading::Reading;
use crate::rules;

const NAMES: [Field; 2] = [Field::F2, Field::F3];
/// Field 3 of these cards ends two columns before the expression starts.
const GAP: usize = 2;

pub(super) fn fault(
    card: Card,
    spec: &'static CardSpec,
    typed: impl Fn() -> Option<Reading>,
) -> Option<Fault> {
    let tree = card.tree();
    let at = |column| tree.offset_of_column(card.whole_span(), column).min(card.content_span().end);
    let field = Span { start: at(Field::F7.columns().start), end: at(Field::F7.columns().end) };
    let beyond = Span { start: field.end, end: card.content_span().end };
    let runs_over = continues_expression(tree.slice(beyond));
    let body =
        Span { start: at(Field::F1.columns().end), end: if runs_over { beyond.end } else { field.end } };
    let Some(meant) = Reading::fillings(spec, tree.slice(body)).find(Reading::is_complete) else {
        return Fault::unaligned(card, typed()?);
    };
    let meant = meant.with_remark(if runs_over { "" } else { tree.slice(beyond) });
    let start = body.start as usize + tree.slice(body).trim_end().len() - meant.text(Field::F7).len();
    let early = Span::new(start, start + tree.slice(Span::new(start, field.start as usize)).trim_end().len());
    let is_used = |field: &Field| spec.field(*field).role != Role::Unused;
    let misplaced_name = NAMES
        .into_iter()
        .filter(is_used)
        .find(|&field| card.text(field).split(' ').next() != Some(meant.text(field)));
    match misplaced_name {
        Some(field) if card.text(field).trim_start() == meant.text(field) => {
            let message =
                format!("`{}` must start in column {}", meant.text(field), field.columns().start + 1);
            Some(Fault::new(&rules::LATE, card.blame(field), message, Some(meant)))
        }
        Some(_) => Fault::unaligned(card, meant),
        None if !early.is_empty() => before_field(card, early, at(Field::F7.columns().start - GAP), meant),
        None => runs_over.then(|| {
            let message =
                format!("the expression runs past column 65: `{}` is lost", tree.slice(beyond).trim());
            Fault::new(&rules::OVERFLOW, beyond, message, Some(meant))
        }),
    }
}

/// Whether text after column 65 goes on with the expression, and is no remark.
fn continues_expression(beyond: &str) -> bool {
    let words = beyond.trim_start();
    !words.is_empty()
        && !words.starts_with('$')
        && (!beyond.starts_with("  ") || words.starts_with(['+', '-', '*', '/', ')']))
}

/// The fault of text between the card's names and column 25.
fn before_field(card: Card, early: Span, gap_start: u32, meant: Reading) -> Option<Fault> {
    let (lost, expression) = (card.tree().slice(early), card.text(Field::F7));
    let is_lone_name = lost.chars().all(char::is_alphanumeric) && early.end < gap_start;
    if is_lone_name && !expression.is_empty() {
        let message = format!("`{lost}` is ignored: `{}` reads no name there", meant.spec.code);
        Some(Fault::new(&rules::IGNORED, early, message, None))
    } else if expression.is_empty() {
        Fault::unaligned(card, meant)
    } else {
        Some(Fault::new(
            &rules::EARLY,
            early,
            format!("the expression starts before column 25: `{lost}` is lost"),
            Some(meant),
        ))
    }
}
