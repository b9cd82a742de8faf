//! Completion and hover in spec files.

use sif_solver::spec::{KEYWORDS, Keyword, keyword_at};
use sif_syntax::{Edit, Span};

use super::hover::markdown;
use crate::document::Snapshot;
use crate::lsp::{CompletionItem, CompletionItemKind, Documentation, Hover, Position};

pub(crate) fn hover(snapshot: &Snapshot, position: Position) -> Option<Hover> {
    let (keyword, span) = keyword_at(&snapshot.text.contents(), snapshot.text.offset(position))?;
    let argument = keyword.argument.map(|argument| format!(" takes {}", argument.describe()));
    let text = format!("**{}**{}\n\n{}", keyword.name, argument.unwrap_or_default(), keyword.help);
    Some(markdown(text, snapshot, span))
}

/// All keywords, if the cursor is in the first word of its line.
pub(crate) fn completion(snapshot: &Snapshot, position: Position) -> Vec<CompletionItem> {
    let (text, cursor) = (snapshot.text.contents(), snapshot.text.offset(position) as usize);
    let typed = text[..cursor].rsplit(['\n', '\r']).next().unwrap_or_default().trim_start();
    if typed.contains([' ', '\t', '*', '!']) {
        return Vec::new();
    }
    let rest = text[cursor..].split(['\n', '\r']).next().unwrap_or_default();
    let (word_end, has_more) = rest.split_once([' ', '\t']).map_or((rest, false), |(word, _)| (word, true));
    let span = Span::new(cursor - typed.len(), cursor + word_end.len());
    let item = |keyword: &Keyword| {
        let blank = if keyword.argument.is_some() && !has_more { " " } else { "" };
        CompletionItem {
            label: keyword.name.to_owned(),
            kind: Some(CompletionItemKind::KEYWORD),
            detail: keyword.argument.map(|argument| argument.describe().to_owned()),
            documentation: Some(Documentation::String(keyword.help.to_owned())),
            text_edit: Some(snapshot.text.edit(&Edit::new(span, format!("{}{blank}", keyword.name))).into()),
            ..CompletionItem::default()
        }
    };
    KEYWORDS.iter().map(item).collect()
}
