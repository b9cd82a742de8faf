//! The requests that this server adds to the protocol.

use std::sync::Arc;

use tower_lsp_server::jsonrpc::Result;

use super::{PROBLEMS, Server, answer};
use crate::extension::{FieldInfo, FieldStep, NextFieldParams, Typeset};
use crate::failure::{fault, isolated};
use crate::features::{formatting, indexed, next_field, signature};
use crate::lsp::{TextDocumentIdentifier, TextDocumentPositionParams, TextEdit};

impl Server {
    pub(crate) async fn field(&self, at: TextDocumentPositionParams) -> Result<Option<FieldInfo>> {
        self.at_cursor(at, |snapshot, cursor| signature::field_info(snapshot.tree(), cursor)).await
    }

    pub(crate) async fn next_field(&self, params: NextFieldParams) -> Result<Option<FieldStep>> {
        let NextFieldParams { at, backward, is_typed_ahead } = params;
        let snapshot = self.problem(&at.text_document).map(|snapshot| match is_typed_ahead {
            true => Arc::new(snapshot.cut_at(at.position)),
            false => snapshot,
        });
        let step = answer(snapshot, move |snapshot| {
            next_field::next_field(snapshot, snapshot.text.offset(at.position), backward)
        });
        Ok(step.await?.map(|(step, loss)| {
            loss.into_iter().for_each(|loss| self.session.warn(loss));
            step
        }))
    }

    pub(crate) async fn align_card(&self, at: TextDocumentPositionParams) -> Result<Option<Vec<TextEdit>>> {
        let aligned = self.at_cursor(at, |snapshot, cursor| {
            Some(formatting::align_card(snapshot, snapshot.tree().line_of(cursor)))
        });
        Ok(aligned.await?.map(|alignment| self.edits_of(alignment)))
    }

    /// The page's data as text, which a client can hand to its view unread.
    pub(crate) async fn result_page(&self, document: TextDocumentIdentifier) -> Result<Option<String>> {
        let solved = self.session.solves.last(&document.uri);
        let data = isolated(move || solved.map(|solved| serde_json::to_string(&solved.page())).transpose());
        data.await?.map_err(fault)
    }

    pub(crate) async fn typeset(&self, document: TextDocumentIdentifier) -> Result<Option<Typeset>> {
        let snapshot =
            self.session.open_or_saved(&document.uri).filter(|open| PROBLEMS.contains(&open.language));
        answer(snapshot, |snapshot| Some(indexed::typeset(snapshot))).await
    }
}
