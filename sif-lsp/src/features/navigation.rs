//! Definition, references and highlights.

use sif_model::{Limits, Occurrence};
use sif_syntax::fortran::Routines;
use sif_syntax::{Card, CardKind, Field, Namespace, Span, TemporaryKind, Tree};

use super::{formulas, namesakes};
use crate::document::Snapshot;
use crate::lsp::{DocumentHighlight, DocumentHighlightKind, Location};

const EXTERNAL: CardKind = CardKind::Temporary(TemporaryKind::External);

pub(crate) fn definition(snapshot: &Snapshot, cursor: u32) -> Option<Vec<Location>> {
    let spans = match snapshot.names().at(cursor) {
        Some(occurrence) => definitions(snapshot, occurrence),
        None => other_names(snapshot, cursor)?.into_iter().take(1).collect(),
    };
    Some(spans.into_iter().map(|span| snapshot.location(span)).collect())
}

fn definitions(snapshot: &Snapshot, occurrence: &Occurrence) -> Vec<Span> {
    let (tree, names) = (snapshot.tree(), snapshot.names());
    let symbol = names.symbol(occurrence.symbol);
    let all = || names.occurrences_of(occurrence.symbol);
    let same_entry = || {
        let text = |occurrence| field_of(tree, occurrence).map(|(card, field)| card.text(field));
        all().find(|other| other.is_definition && text(other) == text(occurrence)).map(|other| other.span)
    };
    match symbol.namespace {
        Namespace::ElementType | Namespace::GroupType => {
            let function = all().find(|other| tree.card(other.card).kind() == Some(CardKind::Definition));
            let both = symbol.definition.into_iter().chain(function.map(|function| function.span));
            both.filter(|&span| span != occurrence.span).collect()
        }
        Namespace::Temporary if all().any(|other| tree.card(other.card).kind() == Some(EXTERNAL)) => {
            let routine =
                routines(tree).into_iter().find(|(name, _)| name.eq_ignore_ascii_case(symbol.name.as_str()));
            routine.map(|(_, span)| span).or(symbol.definition).into_iter().collect()
        }
        Namespace::Integer | Namespace::Real | Namespace::Temporary if !symbol.is_array => {
            let latest = all().filter(|other| other.is_definition && other.card < occurrence.card).last();
            latest.map(|other| other.span).or(symbol.definition).into_iter().collect()
        }
        _ => same_entry().or(symbol.definition).into_iter().collect(),
    }
}

pub(crate) fn references(snapshot: &Snapshot, cursor: u32, with_definitions: bool) -> Option<Vec<Location>> {
    let mentions = mentions(snapshot, cursor)?.into_iter();
    let wanted = mentions.filter(|&(_, is_definition)| with_definitions || !is_definition);
    Some(wanted.map(|(span, _)| snapshot.location(span)).collect())
}

pub(crate) fn highlights(snapshot: &Snapshot, cursor: u32) -> Option<Vec<DocumentHighlight>> {
    let highlight = |(span, is_definition)| DocumentHighlight {
        range: snapshot.text.range(span),
        kind: Some(if is_definition { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    };
    Some(mentions(snapshot, cursor)?.into_iter().map(highlight).collect())
}

/// Each place of the name under the cursor, and whether it defines the name.
fn mentions(snapshot: &Snapshot, cursor: u32) -> Option<Vec<(Span, bool)>> {
    let declared_first =
        |spans: Vec<Span>| spans.into_iter().enumerate().map(|(rank, span)| (span, rank == 0));
    let (card, formula) = match (snapshot.names().at(cursor), formulas::symbol_at(snapshot, cursor)) {
        (Some(found), _) => (Some(found.symbol), namesakes::in_formulas(snapshot, found.symbol)),
        (_, Some((formula, _))) => (namesakes::on_cards(snapshot, formula), Some(formula)),
        _ => return Some(declared_first(problem_names(snapshot.tree(), cursor)?).collect()),
    };
    let in_formulas = declared_first(formula.map(|formula| formula.occurrences.clone()).unwrap_or_default());
    let on_cards = card.into_iter().flat_map(|card| snapshot.names().occurrences_of(card));
    Some(in_formulas.chain(on_cards.map(|other| (other.span, other.is_definition))).collect())
}

/// The places of a name that is on no card of the sections, its definition first.
fn other_names(snapshot: &Snapshot, cursor: u32) -> Option<Vec<Span>> {
    let in_formulas = || Some(formulas::symbol_at(snapshot, cursor)?.0.occurrences.clone());
    problem_names(snapshot.tree(), cursor).or_else(in_formulas)
}

/// The problem's name on the opening card of each part, if the cursor is on one of them.
pub(super) fn problem_names(tree: &Tree, cursor: u32) -> Option<Vec<Span>> {
    let spans: Vec<_> = tree.parts().iter().map(|part| part.name).filter(|name| !name.is_empty()).collect();
    spans.iter().any(|name| name.touches(cursor)).then_some(spans)
}

/// The field that holds an occurrence.
pub(super) fn field_of<'t>(tree: &'t Tree, occurrence: &Occurrence) -> Option<(Card<'t>, Field)> {
    let card = tree.card(occurrence.card);
    let holds = |field: &Field| card.span(*field).cover(occurrence.span) == card.span(*field);
    Some((card, card.spec()?.used_fields().map(|(field, _)| field).find(holds)?))
}

/// The names of the routines in the trailing Fortran.
pub(super) fn routines(tree: &Tree) -> Vec<(String, Span)> {
    let routines = Routines::parse(tree, Limits::default().nesting).routines.into_iter();
    routines
        .map(|routine| (routine.identifier.name, routine.identifier.span))
        .filter(|(name, _)| !name.is_empty())
        .collect()
}
