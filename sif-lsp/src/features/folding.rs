//! The nested regions of a file: folding ranges and selection ranges.

use sif_syntax::{Card, CardKind, LineKind, Loop, SectionKind, Span, Tree};

use crate::document::Snapshot;
use crate::lsp::{FoldingRange, FoldingRangeKind, Position, SelectionRange};

pub(crate) fn folding_ranges(tree: &Tree) -> Vec<FoldingRange> {
    let fold = |first: usize, last: usize, kind| FoldingRange {
        start_line: first as u32,
        end_line: last as u32,
        kind,
        ..FoldingRange::default()
    };
    let mut folds: Vec<_> =
        regions(tree).map(|span| fold(tree.line_of(span.start), tree.line_of(span.end), None)).collect();
    let mut first = 0;
    for run in tree.lines().chunk_by(|a, b| a.kind == b.kind) {
        if run[0].kind == LineKind::Comment {
            folds.push(fold(first, first + run.len() - 1, Some(FoldingRangeKind::Comment)));
        }
        first += run.len();
    }
    folds.retain(|fold| fold.start_line < fold.end_line);
    folds.sort_by_key(|fold| fold.start_line);
    folds
}

pub(crate) fn selection_range(snapshot: &Snapshot, position: Position) -> SelectionRange {
    let (tree, offset) = (snapshot.tree(), snapshot.text.offset(position));
    let mut spans: Vec<Span> = regions(tree).collect();
    spans.extend([Span::new(0, tree.text().len()), tree.lines()[tree.line_of(offset)].span]);
    spans.extend(snapshot.names().at(offset).map(|occurrence| occurrence.span));
    if let Some(card) = tree.card_at(offset) {
        let fields = card.spec().map_or(&[][..], |spec| spec.layout()).iter();
        spans.extend(fields.filter(|&&field| !card.text(field).is_empty()).map(|&field| card.blame(field)));
        spans.extend([card.content_span(), statement_span(card)]);
    }
    spans.retain(|span| span.touches(offset));
    spans.sort_by_key(|span| std::cmp::Reverse(span.end - span.start));
    // Where two fields meet, both touch the cursor; only one can be in the chain.
    spans.dedup_by(|inner, outer| inner == outer || outer.cover(*inner) != *outer);
    let nest = |parent: Option<SelectionRange>, span| {
        Some(SelectionRange { range: snapshot.text.range(span), parent: parent.map(Box::new) })
    };
    spans.into_iter().fold(None, nest).unwrap_or_default()
}

/// Parts, sections, loops, the functions of types, and the trailing Fortran.
fn regions(tree: &Tree) -> impl Iterator<Item = Span> {
    let parts = tree.parts().iter().map(|part| part.span);
    let sections = tree.sections().iter().filter(|section| section.kind() != SectionKind::Preamble);
    let loops = tree.loops().iter().map(|found| loop_span(tree, found));
    let types = definitions(tree).map(definition_span);
    parts.chain(sections.map(|section| section.span)).chain(loops).chain(types).chain(tree.fortran())
}

pub(crate) fn loop_span(tree: &Tree, found: &Loop) -> Span {
    tree.card(found.open).whole_span().cover(tree.card(found.last).whole_span())
}

/// The `T` cards that start the functions of types.
pub(crate) fn definitions(tree: &Tree) -> impl Iterator<Item = Card<'_>> {
    let sections = tree.sections().iter().filter(|section| section.kind() == SectionKind::Individuals);
    sections.flat_map(|section| tree.cards_of(section)).filter(is_definition)
}

/// From a `T` card to the last card of its function.
pub(crate) fn definition_span(card: Card<'_>) -> Span {
    let cards = std::iter::successors(Some(card), |card| card.next().filter(|next| !is_definition(next)));
    card.whole_span().cover(cards.last().unwrap_or(card).whole_span())
}

fn is_definition(card: &Card<'_>) -> bool {
    card.kind() == Some(CardKind::Definition)
}

fn statement_span(card: Card<'_>) -> Span {
    card.whole_span().cover(card.with_continuations().last().unwrap_or(card).whole_span())
}
