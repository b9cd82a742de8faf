//! Writing a file's cards from its formulas.

use std::sync::Arc;

use sif_ampl::{CardsState, cards_state};
use tower_lsp_server::jsonrpc::Result;

use crate::document::Snapshot;
use crate::failure::{isolated, refusal};
use crate::lsp::{MessageActionItem, MessageType};
use crate::session::Session;
use crate::words;

const QUESTION: &str = "The cards were edited by hand. Replace them with cards written from the formulas?";
const REPLACE: &str = "Replace the cards";
const KEEP: &str = "Keep them";

/// Says whether the text changed.
pub(super) async fn write(session: &Session, snapshot: Arc<Snapshot>, may_replace: bool) -> Result<bool> {
    let current = Arc::clone(&snapshot);
    let prepared = isolated(move || {
        let (tree, path) = (current.tree(), current.path());
        if current.formulas().is_none() {
            return Err(refusal("There are no formulas. Write them on lines that start with `*>`."));
        }
        let name = path.as_deref().and_then(|path| path.file_stem()).unwrap_or_default().to_string_lossy();
        let written = sif_check::write_cards(tree, &name, &current.decode_options())
            .map_err(|error| refusal(words::load_failure(tree, &error, "The cards cannot be written")))?;
        Ok((written.edits(tree), cards_state(tree.text())))
    });
    let (edits, state) = prepared.await??;
    if edits.is_empty() {
        session.client.show_message(MessageType::INFO, "The cards are up to date.").await;
        return Ok(false);
    }
    if snapshot.text.edits(&edits).is_empty() {
        return Err(refusal("A comment has a character that cannot be read. Remove it first."));
    }
    if state == CardsState::Edited && !may_replace && !is_confirmed(session).await? {
        return Ok(false);
    }
    let edit = snapshot.workspace_edit(&edits, session.peer());
    session.apply_edit(&snapshot.uri, Some(snapshot.version), edit).await
}

async fn is_confirmed(session: &Session) -> Result<bool> {
    let item = |title: &str| MessageActionItem { title: title.to_owned(), properties: Default::default() };
    let choices = Some(vec![item(REPLACE), item(KEEP)]);
    let answer = session.client.show_message_request(MessageType::WARNING, QUESTION, choices).await?;
    Ok(answer.is_some_and(|item| item.title == REPLACE))
}
