//! What can start a line: a code, a keyword, or a snippet.

use sif_syntax::{CardSpec, Context, Field, PartKind, SectionKind, Span};

use super::candidate::{Candidate, Text};
use super::snippets;
use crate::document::Snapshot;
use crate::features::typing::Typing;
use crate::lsp::CompletionItemKind;
use crate::words;

pub(super) fn candidates(snapshot: &Snapshot, typing: &Typing<'_>) -> Vec<Candidate> {
    let word_end = typing.current().map_or(typing.cursor, |(_, word)| word.end);
    let is_alone = snapshot.tree().slice(Span { start: word_end, end: typing.line.end }).trim().is_empty();
    let Some(context) = typing.context else {
        return if is_alone { snippets::parts(snapshot, typing.line) } else { Vec::new() };
    };
    let specs = context.cards().iter().filter(|spec| !spec.code.is_empty());
    let mut candidates: Vec<_> = specs.map(|spec| code(spec, is_alone, typing.column(word_end))).collect();
    if is_alone {
        candidates.extend(snippets::in_section(snapshot, context, typing.line));
        candidates.extend(keywords(context));
    }
    candidates
}

/// On a new card, the code is padded so that the cursor lands in the first field to fill.
fn code(spec: &CardSpec, is_alone: bool, replaced_width: usize) -> Candidate {
    let first_field = spec.used_fields().next().map(|(field, _)| field.columns().start);
    let width = if is_alone { first_field.unwrap_or(0) } else { replaced_width.min(Field::F1.columns().end) };
    Candidate {
        help: Some(words::card_help(spec)),
        text: Text::Line(format!("{:width$}", format!(" {}", spec.code))),
        ..Candidate::new(spec.code, CompletionItemKind::OPERATOR, words::outline(spec))
    }
}

/// The keywords of the part, those of later sections first.
fn keywords(context: Context) -> impl Iterator<Item = Candidate> {
    let belongs = move |kind: &SectionKind| kind.belongs_to(context.part) && *kind != SectionKind::Preamble;
    let (later, earlier): (Vec<_>, Vec<_>) =
        SectionKind::ALL.into_iter().filter(belongs).partition(|kind| *kind > context.section);
    let earlier = earlier.into_iter().filter(move |_| context.part == PartKind::Data);
    let entry = |kind: SectionKind| (kind.keyword(), kind.help());
    let all = later.into_iter().map(entry).chain([("ENDATA", "Ends the part.")]).chain(earlier.map(entry));
    all.map(|(keyword, help)| Candidate {
        text: Text::Line(keyword.to_owned()),
        ..Candidate::new(keyword, CompletionItemKind::KEYWORD, help)
    })
}
