//! Inlay hints. They stand at the ends of lines, where they move no field out of its columns.

use sif_check::has_only_formulas;
use sif_model::Activity;
use sif_syntax::{Card, CardKind, Field, Form, Namespace, Operation, Role};

use super::formulas;
use super::solution::Solution;
use crate::document::Snapshot;
use crate::lsp::{InlayHint, InlayHintLabel, Range};
use crate::settings::HintSettings;
use crate::words;

/// The protocol's padding is too narrow to keep a hint from reading as one more field.
const GAP: &str = "  ";

pub(crate) fn inlay_hints(
    snapshot: &Snapshot,
    range: Range,
    settings: &HintSettings,
    solution: Option<Solution<'_>>,
) -> Option<Vec<InlayHint>> {
    let (tree, within) = (snapshot.tree(), snapshot.whole_lines(range));
    let solution = solution.filter(|_| settings.solution);
    if has_only_formulas(tree) {
        let solved = formulas::solved_values(snapshot, within, solution?).into_iter();
        let line_end = |offset| tree.lines()[tree.line_of(offset)].span.end;
        return Some(solved.map(|(end, label)| hint(snapshot, line_end(end), &label)).collect());
    }
    let decoded = &snapshot.values()?.decoded;
    let cards = tree.cards().filter(|card| within.touches(card.whole_span().start));
    let is_sound = !decoded.has_errors();
    let computed = cards.filter_map(|card| {
        let activity = decoded.activity(card.id());
        let label = match card.kind()? {
            CardKind::Loop => settings.trips.then(|| trips(card, activity)),
            _ => activity.filter(|_| settings.values && computes(card)).map(|activity| value(card, activity)),
        };
        Some((card, label.filter(|_| is_sound || activity.is_some())?))
    });
    let solved = solution.into_iter().flat_map(|solution| solution.by_card(tree, decoded, within));
    let end = |card: Card<'_>| card.content_span().end.max(card.comment().end);
    Some(computed.chain(solved).map(|(card, label)| hint(snapshot, end(card), &label)).collect())
}

fn hint(snapshot: &Snapshot, offset: u32, label: &str) -> InlayHint {
    InlayHint {
        position: snapshot.text.position(offset),
        label: InlayHintLabel::String(format!("{GAP}{label}")),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}

/// Whether the card's value cannot be read off the card itself.
fn computes(card: Card<'_>) -> bool {
    card.spec().is_some_and(|spec| match spec.kind {
        CardKind::Integer(operation) | CardKind::Real(operation) => operation != Operation::Number,
        _ => spec.form == Form::Parameter && takes_parameter(card),
    })
}

pub(super) fn takes_parameter(card: Card<'_>) -> bool {
    let role = card.spec().map(|spec| spec.field(Field::F5).role);
    role == Some(Role::Uses(Namespace::Real)) && !card.text(Field::F5).is_empty()
}

fn value(card: Card<'_>, activity: Activity) -> String {
    let range = words::range(activity.least, activity.greatest);
    // A Z card ends in the parameter's name already.
    let is_control = card.kind().is_some_and(CardKind::is_control);
    if is_control { format!("{} = {range}", card.text(Field::F2)) } else { format!("= {range}") }
}

/// "I = 1 … 4 (4 trips)"
pub(super) fn trips(open: Card<'_>, activity: Option<Activity>) -> String {
    match activity {
        Some(activity) => format!("{} ({})", value(open, activity), words::count(activity.count, "trip")),
        None => "no trips".to_owned(),
    }
}
