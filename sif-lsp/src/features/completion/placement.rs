//! The edits that put a completion into its columns.

use sif_syntax::{Edit, Field, Span, Tree};

use super::candidate::{Candidate, Text, plain};
use crate::document;
use crate::features::typing::Typing;
use crate::lsp::{CompletionItem, Documentation, InsertTextFormat, InsertTextMode};
use crate::peer::Peer;

pub(super) struct Placement<'t> {
    pub(super) field: Field,
    /// What is typed of the name so far.
    pub(super) typed: &'t str,
    /// Whether the name is an index in brackets.
    pub(super) is_index: bool,
    /// Whether the word is the first of its line, and so may also become a code or a keyword.
    pub(super) starts_line: bool,
    replaced: Span,
    /// The blanks in `replaced` before the word, which clients match against the filter text.
    indent: &'t str,
    /// The blanks that bring the name to its column.
    padding: usize,
    /// The width that brings the next word to its column; 0 if there is none.
    width: usize,
    /// Moves the words before this one into their fields.
    alignment: Option<Edit>,
}

impl<'t> Placement<'t> {
    pub(super) fn new(tree: &'t Tree, typing: &Typing<'t>) -> Option<Self> {
        let (field, word) = typing.current()?;
        let typed = tree.slice(Span { start: word.start, end: typing.cursor });
        let earlier = typing.align_before(field)?;
        let whole = Self::of_word(tree, typing, (field, word), earlier);
        let part = |is_in_name: fn(char) -> bool| {
            let start = word.start + typed.trim_end_matches(is_in_name).len() as u32;
            let after =
                tree.slice(Span { start: typing.cursor, end: word.end }).trim_start_matches(is_in_name);
            Span { start, end: word.end - after.len() as u32 }
        };
        let name = if field == Field::F7 {
            part(|character| character.is_ascii_alphanumeric())
        } else if field != Field::F1 && typed.contains('(') {
            Some(part(|character| !"(,)".contains(character))).filter(|_| !typed.contains(')'))?
        } else {
            return Some(whole);
        };
        if name.start == word.start && typing.column(word.start) < field.columns().start {
            return Some(Self { replaced: name, ..whole });
        }
        Some(Self {
            typed: tree.slice(Span { start: name.start, end: typing.cursor }),
            is_index: field != Field::F7,
            starts_line: false,
            replaced: name,
            indent: "",
            padding: 0,
            width: 0,
            alignment: None,
            field,
        })
    }

    fn of_word(tree: &'t Tree, typing: &Typing<'t>, (field, word): (Field, Span), earlier: Edit) -> Self {
        let starts_line = earlier.span.is_empty();
        let gap = field.columns().start.saturating_sub(tree.width_of(&earlier.text));
        let kept = if starts_line { 0 } else { gap.min((word.start - earlier.span.end) as usize) };
        let start = tree.text().floor_char_boundary(earlier.span.end as usize + kept) as u32;
        let following = typing.following().filter(|_| field != Field::F1);
        Self {
            field,
            typed: tree.slice(Span { start: word.start, end: typing.cursor }),
            is_index: false,
            starts_line,
            replaced: Span { start, end: following.map_or(word.end, |(_, next)| next.start) },
            indent: tree.slice(Span { start, end: word.start }),
            padding: gap - kept,
            width: following.map_or(0, |(next, _)| next.columns().start - field.columns().start),
            alignment: Some(earlier).filter(|edit| edit.text != tree.slice(edit.span)),
        }
    }

    pub(super) fn item(
        &self,
        text: &document::Text,
        candidate: Candidate,
        rank: usize,
        peer: Peer,
    ) -> CompletionItem {
        let (new_text, is_snippet) = match candidate.text {
            Text::Label => (format!("{:2$}{:3$}", "", candidate.label, self.padding, self.width), false),
            Text::Line(line) => (line, false),
            Text::Snippet(snippet) if peer.takes_snippets => (snippet, true),
            Text::Snippet(snippet) => (plain(&snippet), false),
        };
        CompletionItem {
            filter_text: Some(format!("{}{}", self.indent, candidate.label)),
            label: candidate.label,
            kind: Some(candidate.kind),
            detail: Some(candidate.detail),
            documentation: candidate.help.map(Documentation::String),
            sort_text: Some(format!("{rank:03}")),
            insert_text_format: is_snippet.then_some(InsertTextFormat::SNIPPET),
            insert_text_mode: Some(InsertTextMode::AS_IS),
            text_edit: Some(text.edit(&Edit::new(self.replaced, new_text)).into()),
            additional_text_edits: self.alignment.as_ref().map(|edit| vec![text.edit(edit)]),
            ..CompletionItem::default()
        }
    }
}
