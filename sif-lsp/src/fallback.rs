//! Answers for a client that lacks a capability. The features write for one that has them all.

use serde_json::json;

use crate::action::Action;
use crate::document::Snapshot;
use crate::lsp::{
    CodeAction, CodeActionOrCommand, CompletionItem, CompletionItemKind, Diagnostic, DocumentSymbol,
    DocumentSymbolResponse, Hover, HoverContents, MarkupKind, ParameterLabel, SignatureHelp,
    SymbolInformation, SymbolKind,
};
use crate::markdown;
use crate::peer::Peer;

pub(crate) fn hover(mut hover: Hover, peer: Peer) -> Hover {
    if let (HoverContents::Markup(contents), false) = (&mut hover.contents, peer.takes_markdown) {
        (contents.kind, contents.value) = (MarkupKind::PlainText, markdown::to_plain(&contents.value));
    }
    hover
}

/// Offsets are kept only where a text would be ambiguous, since Eglot 1.17 misreads them.
pub(crate) fn signature_help(mut help: SignatureHelp, peer: Peer) -> SignatureHelp {
    for signature in &mut help.signatures {
        for parameter in signature.parameters.iter_mut().flatten() {
            let ParameterLabel::LabelOffsets([start, end]) = parameter.label else { continue };
            let text = &signature.label[start as usize..end as usize];
            if !peer.takes_label_offsets || signature.label.matches(text).count() == 1 {
                parameter.label = ParameterLabel::Simple(text.to_owned());
            }
        }
    }
    help
}

pub(crate) fn completion_items(items: &mut [CompletionItem], peer: Peer) {
    for item in items {
        item.insert_text_mode = item.insert_text_mode.filter(|_| peer.takes_insert_modes);
        item.kind = item.kind.map(|kind| match kind {
            _ if peer.takes_completion_kinds => kind,
            CompletionItemKind::CONSTANT => CompletionItemKind::VALUE,
            CompletionItemKind::STRUCT => CompletionItemKind::CLASS,
            CompletionItemKind::OPERATOR => CompletionItemKind::KEYWORD,
            _ => kind,
        });
    }
}

pub(crate) fn outline(mut outline: DocumentSymbolResponse, peer: Peer) -> DocumentSymbolResponse {
    match &mut outline {
        _ if peer.takes_document_symbol_kinds => {}
        DocumentSymbolResponse::Flat(symbols) => flat_symbols(symbols),
        DocumentSymbolResponse::Nested(symbols) => nested_symbols(symbols),
    }
    outline
}

pub(crate) fn workspace_symbols(mut symbols: Vec<SymbolInformation>, peer: Peer) -> Vec<SymbolInformation> {
    if !peer.takes_workspace_symbol_kinds {
        flat_symbols(&mut symbols);
    }
    symbols
}

fn flat_symbols(symbols: &mut [SymbolInformation]) {
    symbols.iter_mut().for_each(|symbol| symbol.kind = basic_kind(symbol.kind));
}

fn nested_symbols(symbols: &mut [DocumentSymbol]) {
    for symbol in symbols {
        symbol.kind = basic_kind(symbol.kind);
        nested_symbols(symbol.children.as_deref_mut().unwrap_or_default());
    }
}

fn basic_kind(kind: SymbolKind) -> SymbolKind {
    match kind {
        SymbolKind::STRUCT => SymbolKind::FIELD,
        SymbolKind::OBJECT => SymbolKind::METHOD,
        _ => kind,
    }
}

/// Related places that the client cannot link to are named in the message.
pub(crate) fn diagnostic(mut diagnostic: Diagnostic, peer: Peer) -> Diagnostic {
    for related in
        diagnostic.related_information.take_if(|_| !peer.takes_related_information).into_iter().flatten()
    {
        diagnostic.message +=
            &format!("\nline {}: {}", related.location.range.start.line + 1, related.message);
    }
    diagnostic.tags.take_if(|_| !peer.takes_diagnostic_tags);
    diagnostic
}

/// For a client without code action literals, the edit is wrapped in a command. The server applies it through
/// `workspace/applyEdit`.
pub(crate) fn code_action(
    mut action: CodeAction,
    snapshot: &Snapshot,
    peer: Peer,
) -> Option<CodeActionOrCommand> {
    if peer.takes_action_literals {
        action.is_preferred.take_if(|_| !peer.takes_preferred_actions);
        return Some(action.into());
    }
    let command = match action.edit {
        Some(edit) => peer.applies_edits.then(|| {
            let target = json!({ "edit": edit, "version": snapshot.version });
            Action::ApplyEdit.command_with(action.title, &snapshot.uri, Some(target))
        }),
        None => action.command,
    };
    command.map(Into::into)
}
