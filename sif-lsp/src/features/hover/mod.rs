//! Hover: what the name, the field and the card under the cursor mean.

mod entities;
mod parameters;
mod types;

use sif_model::Occurrence;
use sif_syntax::{Card, CardKind, CardSpec, Dialect, Field, Namespace, Role, Span, Tree, parse_real};

use super::navigation::field_of;
use super::signature::field_of as field_at_column;
use super::solution::Solution;
use super::{diagnostics, expansion, formulas, hints, indexed};
use crate::document::{Language, Snapshot};
use crate::lsp::{Hover, HoverContents, MarkupContent, MarkupKind};
use crate::markdown::{block, code};
use crate::words;

pub(crate) fn hover(snapshot: &Snapshot, cursor: u32, solution: Option<Solution<'_>>) -> Option<Hover> {
    // The table of cards tells of SIF's columns and defaults, which are not those of MPS.
    let tree = Some(snapshot.tree()).filter(|tree| tree.dialect() == Dialect::Sif)?;
    let meaning = match tree.card_at(cursor) {
        _ if snapshot.language == Language::Model => formulas::hover(snapshot, cursor, solution),
        Some(card) => on_card(snapshot, card, cursor, solution).map(|(span, paragraphs)| {
            (span, indexed::hover(snapshot, card).into_iter().chain(paragraphs).collect())
        }),
        None => on_keyword(snapshot, cursor).or_else(|| formulas::hover(snapshot, cursor, solution)),
    };
    let line = tree.lines()[tree.line_of(cursor)].span;
    let here = snapshot.ready_findings().iter().filter(|finding| line.touches(finding.span.start));
    let diagram = here.filter_map(diagnostics::diagram).next();
    let (span, mut paragraphs) = meaning.or_else(|| diagram.map(|_| (line, Vec::new())))?;
    if let Some((caption, drawing)) = diagram {
        paragraphs.splice(..0, [words::capitalized(caption), block("text", drawing)]);
    }
    Some(markdown(paragraphs.join("\n\n"), snapshot, span))
}

pub(super) fn markdown(value: String, snapshot: &Snapshot, span: Span) -> Hover {
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
    Hover { contents, range: Some(snapshot.text.range(span)) }
}

fn on_keyword(snapshot: &Snapshot, cursor: u32) -> Option<(Span, Vec<String>)> {
    let tree = snapshot.tree();
    let titled = |span, help: &str| (span, vec![format!("**{}**", tree.slice(span)), help.to_owned()]);
    if let Some(part) = tree.parts().iter().find(|part| part.keyword.cover(part.name).touches(cursor)) {
        let (_, mut paragraphs) = titled(part.keyword, part.kind.help());
        paragraphs.extend(snapshot.values().map(|values| entities::sizes(&values.decoded.problem)));
        return Some((part.keyword.cover(part.name), paragraphs));
    }
    let end = tree.parts().iter().filter_map(|part| part.end).find(|end| end.touches(cursor));
    let section = || tree.sections().iter().find(|section| section.keyword.touches(cursor));
    end.map(|end| titled(end, "Ends the part."))
        .or_else(|| section().map(|found| titled(found.keyword, found.kind().help())))
}

fn on_card(
    snapshot: &Snapshot,
    card: Card<'_>,
    cursor: u32,
    solution: Option<Solution<'_>>,
) -> Option<(Span, Vec<String>)> {
    let (tree, spec) = (snapshot.tree(), card.spec()?);
    if card.comment().touches(cursor) && !card.comment().is_empty() {
        let is_setting = tree.settings().iter().any(|setting| setting.card == Some(card.id()));
        let help = "Marks a parameter that users may change, with `--param` or with the lens above the card.";
        return is_setting.then(|| (card.comment(), vec![help.to_owned()]));
    }
    let occurrence = snapshot.names().at(cursor);
    let named_field = occurrence.and_then(|occurrence| field_of(tree, occurrence)).map(|(_, field)| field);
    let field = named_field.unwrap_or_else(|| field_at(tree, card, spec, cursor));
    if field == Field::F1 {
        return Some((card.blame(field), on_code(snapshot, card, spec)));
    }
    let mut paragraphs =
        occurrence.map(|occurrence| on_name(snapshot, occurrence, solution)).unwrap_or_default();
    if spec.field(field).role == Role::Real {
        let read = parse_real(card.text(field)).map(|value| format!("{value:?}"));
        paragraphs.extend(
            read.filter(|read| read != card.text(field).trim()).map(|read| format!("Read as `{read}`")),
        );
    }
    paragraphs.extend((!paragraphs.is_empty()).then(|| "---".to_owned()));
    paragraphs.extend([words::field_help(field, spec.field(field)), card_line(spec)]);
    let span =
        if card.text(field).is_empty() { Span { start: cursor, end: cursor } } else { card.blame(field) };
    Some((occurrence.map_or(span, |occurrence| occurrence.span), paragraphs))
}

fn field_at(tree: &Tree, card: Card<'_>, spec: &CardSpec, cursor: u32) -> Field {
    let by_text = spec
        .layout()
        .iter()
        .copied()
        .rfind(|&field| !card.text(field).is_empty() && card.span(field).touches(cursor));
    let column = tree.width_of(tree.slice(Span { start: card.whole_span().start, end: cursor }));
    by_text
        .or_else(|| field_at_column(spec.layout(), column).filter(|_| !card.is_free()))
        .unwrap_or(Field::F1)
}

fn card_line(spec: &CardSpec) -> String {
    match spec.code {
        "" => words::card_help(spec),
        code => format!("`{code}` {}", words::card_help(spec)),
    }
}

fn on_code(snapshot: &Snapshot, card: Card<'_>, spec: &CardSpec) -> Vec<String> {
    let mut paragraphs = vec![card_line(spec)];
    let activity = snapshot.values().map(|values| values.decoded.activity(card.id()));
    if let (CardKind::Loop, Some(activity)) = (spec.kind, activity) {
        paragraphs.push(code(&hints::trips(card, activity)));
        paragraphs
            .extend(expansion::first_and_last_trips(snapshot, card).map(|text| block("cutest-sif", &text)));
    } else if let Some(Some(activity)) =
        activity.filter(|activity| activity.is_some_and(|done| done.count > 1))
    {
        paragraphs.push(format!("Carried out {}.", words::count(activity.count, "time")));
    }
    let fields = spec.used_fields().map(|(field, holds)| format!("- {}", words::field_help(field, holds)));
    paragraphs.push(fields.collect::<Vec<_>>().join("\n"));
    paragraphs
}

fn on_name(snapshot: &Snapshot, occurrence: &Occurrence, solution: Option<Solution<'_>>) -> Vec<String> {
    let symbol = snapshot.names().symbol(occurrence.symbol);
    let (name, noun) = (super::symbols::label(snapshot.tree(), symbol), symbol.namespace.noun());
    let mut paragraphs =
        vec![format!("**{}** {}{}", words::capitalized(noun), code(&name), types::owner(snapshot, symbol))];
    paragraphs.extend(match symbol.namespace {
        Namespace::Integer | Namespace::Real => parameters::describe(snapshot, occurrence),
        Namespace::Variable | Namespace::Group | Namespace::Element => {
            entities::describe(snapshot, occurrence, solution)
        }
        Namespace::ElementType | Namespace::GroupType => types::describe_type(snapshot, occurrence.symbol),
        Namespace::Temporary => types::describe_temporary(snapshot, occurrence),
        _ => None,
    });
    paragraphs
}
