//! The lines on which the slip behind a finding may be.

use std::iter::successors;

use sif_syntax::{Card, CardKind, Field, Finding, Property, Span, Tree};

use super::edits::{Columns, columns};
use super::screen::is_balanced;
use super::vocabulary::Vocabulary;
use crate::repair::candidate::is_out_of_range;

/// A syntax error shows within so many columns of its cause, unless that is a bracket.
const EXPRESSION_REACH: usize = 10;
/// How many declarations are looked at for one unknown name.
const MOST_DECLARATIONS: usize = 3;

pub(super) struct Suspect {
    pub(super) line: usize,
    /// The columns to edit if the card looks right by itself. Its numbers are never among them.
    pub(super) if_plausible: Columns,
    /// The columns to edit if it does not.
    pub(super) if_faulty: Columns,
}

impl Suspect {
    fn new(line: usize, if_plausible: Columns) -> Self {
        Self { line, if_plausible, if_faulty: Columns::MAX }
    }
}

/// The name at fault, without its indices.
pub(super) fn stem<'t>(tree: &'t Tree, finding: &Finding) -> &'t str {
    tree.slice(finding.span).split('(').next().unwrap_or_default()
}

pub(super) fn of(tree: &Tree, vocabulary: &Vocabulary, finding: &Finding) -> Vec<Suspect> {
    let has = |property| finding.rule.has(property);
    let (line, code) = (tree.line_of(finding.span.start), columns(Field::F1.columns()));
    let card = tree.card_at(finding.span.start);
    if let Some(card) = card.filter(|&card| is_in_expression(card, finding) && !has(Property::Layout)) {
        return in_statement(card, finding);
    }
    // If an array and its indices are known, it is the entry that is missing. Another index would only hide that.
    let is_entry = tree.slice(finding.span).contains('(') || is_out_of_range(finding);
    let own = if has(Property::UnknownName) {
        if is_entry { code } else { code | columns_near(tree, finding.span, 1) }
    } else if has(Property::WrongName) {
        code | name_columns(card)
    } else if [Property::Code, Property::Layout, Property::Loop].into_iter().any(has) {
        code
    } else {
        0
    };
    let mut suspects = vec![Suspect::new(line, own)];
    if has(Property::WrongName) {
        // Of two cards that clash, the finding is on the second, and the slip may be on either.
        let related = finding.related.iter().map(|(span, _)| span.start);
        let others = related.chain(card.and_then(twin).map(|twin| twin.whole_span().start));
        suspects
            .extend(others.map(|at| Suspect::new(tree.line_of(at), code | name_columns(tree.card_at(at)))));
    }
    if has(Property::WrongName) || has(Property::UnknownName) {
        suspects.extend(declarations(tree, vocabulary, finding));
        suspects.extend(idle_loops(vocabulary, finding));
    }
    suspects
}

/// The cards that were meant to declare the name, but have another code, lack a bracket, or misspell `'DEFAULT'`.
fn declarations(tree: &Tree, vocabulary: &Vocabulary, finding: &Finding) -> Vec<Suspect> {
    let name = stem(tree, finding);
    let earlier =
        vocabulary.declarations.iter().rev().filter(|it| it.card.whole_span().end < finding.span.start);
    let meant = earlier.filter(|it| {
        it.stem == name || it.stem.starts_with(name) && !is_balanced(it.stem) || it.stem.contains('\'')
    });
    meant
        .take(MOST_DECLARATIONS)
        .map(|it| Suspect::new(it.card.line(), columns(Field::F1.columns())))
        .collect()
}

/// The earlier `DO` cards whose index nothing reads. The loop's cards may read the one that was meant.
fn idle_loops(vocabulary: &Vocabulary, finding: &Finding) -> Vec<Suspect> {
    let idle = vocabulary.declarations.iter().filter(|it| {
        it.card.kind() == Some(CardKind::Loop)
            && it.card.whole_span().end < finding.span.start
            && vocabulary.usage(it.namespace, it.stem).mentions == 1
    });
    idle.take(MOST_DECLARATIONS).map(|it| Suspect::new(it.card.line(), columns(it.field.columns()))).collect()
}

fn is_in_expression(card: Card, finding: &Finding) -> bool {
    card.spec().is_some_and(|spec| spec.has_expression()) && finding.span.start >= card.span(Field::F7).start
}

/// The cards of an expression, and the next one, which may have lost the `+` of its code.
fn in_statement(card: Card, finding: &Finding) -> Vec<Suspect> {
    let (tree, code) = (card.tree(), columns(Field::F1.columns()));
    let mut earlier = successors(Some(card), |card| card.previous());
    let head = earlier.find(|card| card.kind() != Some(CardKind::Continuation)).unwrap_or(card);
    let text: String = head.with_continuations().map(|card| card.text(Field::F7)).collect();
    let is_about_name = finding.rule.has(Property::UnknownName) || finding.rule.has(Property::WrongName);
    let suspect = |other: Card| {
        let if_faulty = match other.id() == card.id() {
            _ if !is_balanced(&text) => Columns::MAX,
            true => code | columns_near(tree, finding.span, EXPRESSION_REACH),
            false if card.previous()?.id() == other.id() => {
                let end = other.content_span().end;
                columns_near(tree, Span { start: end, end }, EXPRESSION_REACH)
            }
            false => return None,
        };
        let is_blamed = is_about_name && other.id() == card.id();
        let if_plausible = if is_blamed { columns_near(tree, finding.span, 1) } else { 0 };
        Some(Suspect { line: other.line(), if_plausible, if_faulty })
    };
    let next = head.with_continuations().last().and_then(Card::next);
    let next = next.map(|next| Suspect { line: next.line(), if_plausible: code, if_faulty: code });
    head.with_continuations().filter_map(suspect).chain(next).collect()
}

/// The columns of a span on its first line, with a margin on each side.
fn columns_near(tree: &Tree, span: Span, margin: usize) -> Columns {
    let start = (span.start - tree.lines()[tree.line_of(span.start)].span.start) as usize;
    columns(start.saturating_sub(margin)..start + span.range().len() + margin)
}

/// Without a card, the line is a part's, which has its name in field 3.
fn name_columns(card: Option<Card>) -> Columns {
    let Some(spec) = card.and_then(Card::spec) else { return columns(Field::F3.columns()) };
    // An element that lacks a variable has more likely lost a card than been given the wrong type.
    let is_typing = matches!(spec.kind, CardKind::ElementTyping | CardKind::GroupTyping);
    let names = spec.used_fields().filter(|(_, role)| role.role.namespace().is_some());
    let names = names.filter(|&(field, _)| !is_typing || field == Field::F2);
    // Another index would give a new entry, which ends any clash. So only the text before the indices is edited.
    let stem = |field: Field| {
        let length = card.and_then(|card| card.text(field).find('(')).map_or(field.width(), |at| at + 1);
        columns(field.columns().start..field.columns().start + length)
    };
    names.fold(0, |mask, (field, _)| mask | stem(field))
}

/// The nearest earlier card with the same code and first names.
fn twin(card: Card<'_>) -> Option<Card<'_>> {
    let is_alike =
        |other: &Card| [Field::F1, Field::F2, Field::F3].iter().all(|&it| other.text(it) == card.text(it));
    successors(card.previous(), |card| card.previous()).find(is_alike)
}
