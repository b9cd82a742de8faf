//! Where Tab and Shift-Tab lead: to the fields that the card uses.

use sif_syntax::{Edit, Field, LineKind, PartKind};

use super::formatting::rounding;
use super::typing::Typing;
use crate::document::Snapshot;
use crate::extension::FieldStep;
use crate::lsp::Position;

/// The step, and what the user must be told if a number had to be rounded.
pub(crate) fn next_field(
    snapshot: &Snapshot,
    cursor: u32,
    is_backward: bool,
) -> Option<(FieldStep, Option<String>)> {
    let tree = snapshot.tree();
    let number = tree.line_of(cursor);
    let typing =
        Typing::finished(tree, cursor).filter(|_| tree.lines()[number].kind != LineKind::Indicator)?;
    let (stops, column) = (stops(&typing)?, typing.column(cursor));
    let starts = stops.iter().map(|field| field.columns().start);
    let (line, target) = if is_backward {
        (tree.slice(typing.line).to_owned(), starts.rev().find(|&start| start < column).unwrap_or(0))
    } else {
        let reached = match typing.last_reached() {
            // A word that fills or overruns its field ends in the columns of the next.
            Some((field, word)) if word.end == cursor => field.columns().start,
            Some((field, _)) => field.columns().start.max(column),
            None => column,
        };
        let line = aligned(snapshot, &typing);
        let target = starts.into_iter().find(|&start| start > reached);
        let target = target.unwrap_or(if cursor == typing.line.end { tree.width_of(&line) } else { column });
        let padding = " ".repeat(target.saturating_sub(tree.width_of(&line)));
        (line + &padding, target)
    };
    let before =
        line.char_indices().map(|(offset, _)| &line[..offset]).find(|before| tree.width_of(before) >= target);
    let position = Position::new(number as u32, snapshot.text.encoding().length(before.unwrap_or(&line)));
    let loss = rounding(number, tree.slice(typing.line), &line);
    let edit = (line != tree.slice(typing.line)).then(|| Edit::new(typing.line, line));
    Some((FieldStep { edits: snapshot.text.edits(&edit), position }, loss))
}

fn stops(typing: &Typing<'_>) -> Option<Vec<Field>> {
    let Some(spec) = typing.spec else {
        let is_data = typing.context?.part == PartKind::Data;
        return Some(if is_data { Field::OF_DATA.into() } else { Field::OF_EXPRESSION.into() });
    };
    let used = spec.used_fields().map(|(field, _)| field);
    Some([Field::F1].into_iter().chain(used).chain(typing.takes_mark().then_some(Field::F5)).collect())
}

/// The line with its words in their fields. Moving through a sound card never changes it.
fn aligned(snapshot: &Snapshot, typing: &Typing<'_>) -> String {
    let tree = snapshot.tree();
    let is_faulty = || {
        let mut here =
            snapshot.quick_findings().iter().filter(|finding| typing.line.touches(finding.span.start));
        here.any(|finding| finding.is_error() || finding.rule.family() == "column")
    };
    let edit = typing.align_all().filter(|_| typing.cursor == typing.line.end || is_faulty());
    edit.map_or_else(|| tree.slice(typing.line).to_owned(), |edit| edit.text)
}
