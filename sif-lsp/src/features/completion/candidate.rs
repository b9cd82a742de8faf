//! What completion offers, before it is placed.

use crate::lsp::CompletionItemKind;

pub(super) const MOST_ITEMS: usize = 200;

/// Something on offer.
pub(super) struct Candidate {
    pub(super) label: String,
    pub(super) kind: CompletionItemKind,
    pub(super) detail: String,
    pub(super) help: Option<String>,
    pub(super) text: Text,
}

pub(super) enum Text {
    /// The label itself, for the cursor's field.
    Label,
    /// From column 1, in place of the line's first word.
    Line(String),
    /// Likewise, but in the protocol's snippet syntax.
    Snippet(String),
}

impl Candidate {
    pub(super) fn new(label: impl Into<String>, kind: CompletionItemKind, detail: impl Into<String>) -> Self {
        Self { label: label.into(), kind, detail: detail.into(), help: None, text: Text::Label }
    }
}

/// A snippet with its placeholders' default texts, for a client that takes no snippets.
pub(super) fn plain(snippet: &str) -> String {
    let (mut text, mut characters) = (String::new(), snippet.chars());
    while let Some(character) = characters.next() {
        match character {
            '\\' => text.extend(characters.next()),
            '$' if characters.next() == Some('{') => drop(characters.find(|&next| next == ':')),
            '$' | '}' => {}
            _ => text.push(character),
        }
    }
    text
}
