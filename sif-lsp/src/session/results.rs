//! Tells a client that shows results whether they still fit the text.

use std::sync::Arc;

use super::state::Session;
use crate::document::{Moves, Snapshot};
use crate::extension::ResultState;
use crate::failure::isolated;
use crate::lsp::Uri;

impl Session {
    pub(crate) async fn send_result_state(&self, uri: &Uri) {
        let Some(solved) = self.solves.last(uri).filter(|_| self.peer().has_results_view) else { return };
        let (snapshot, can_edit) = (self.open_or_saved(uri), self.peer().applies_edits);
        let mut state =
            ResultState { uri: uri.clone(), current: false, writable: false, moves: Moves::default() };
        if let Some(snapshot) = snapshot {
            let (compared, last) = (Arc::<Snapshot>::clone(&snapshot), Arc::clone(&solved));
            let standing = isolated(move || {
                let tree = compared.tree();
                (last.is_of(tree.text()), can_edit && last.can_be_written_in(tree), last.moves(tree.text()))
            });
            let Ok(standing) = standing.await else { return };
            // A newer text or a newer solve sends a state of its own.
            let is_last = self.solves.last(uri).is_some_and(|last| Arc::ptr_eq(&last, &solved));
            if !is_last || !self.is_latest(&snapshot) {
                return;
            }
            (state.current, state.writable, state.moves) = standing;
        }
        self.client.send_notification::<ResultState>(state).await;
    }
}
