//! The open documents. Each notification is applied in full before the next is looked at.

use std::sync::Arc;

use sif_check::Config;
use sif_syntax::Edit;
use tokio::sync::watch;
use tower_lsp_server::jsonrpc::Result;

use super::checking;
use super::state::Session;
use crate::document::{
    FullCheck, Language, Snapshot, Text, config_of, dialect_of, read_source, saved_encoding,
};
use crate::failure::{locked, refusal};
use crate::lsp::{DidChangeTextDocumentParams, TextDocumentItem, Uri, WorkspaceEdit};
use crate::settings::CheckTime;
use crate::uri::file_path;

impl Session {
    pub(crate) fn snapshot(&self, uri: &Uri) -> Option<Arc<Snapshot>> {
        locked(&self.documents).get(uri).map(|latest| Arc::clone(&latest.borrow()))
    }

    pub(crate) fn snapshots(&self) -> Vec<Arc<Snapshot>> {
        locked(&self.documents).values().map(|latest| Arc::clone(&latest.borrow())).collect()
    }

    /// The open document, or else its file as it is saved. Results and previews outlive the tab of their source.
    pub(crate) fn open_or_saved(&self, uri: &Uri) -> Option<Arc<Snapshot>> {
        self.snapshot(uri).or_else(|| {
            let text = read_source(&file_path(uri)?).ok()?.text;
            let saved = self.new_snapshot(uri, None, Language::of(uri, ""), &text);
            saved.settle(None);
            Some(Arc::new(saved))
        })
    }

    pub(super) fn is_latest(&self, snapshot: &Snapshot) -> bool {
        !snapshot.is_superseded()
            && self.snapshot(&snapshot.uri).and_then(|open| open.version) == snapshot.version
    }

    fn new_snapshot(&self, uri: &Uri, version: Option<i32>, language: Language, text: &str) -> Snapshot {
        let (mut text, path) = (Text::new(text, self.peer().encoding), file_path(uri));
        (text.saved_as, text.dialect) = (saved_encoding(path.as_deref()), dialect_of(path.as_deref()));
        Snapshot::new(uri.clone(), version, language, text, self.config_for(uri))
    }

    pub(crate) fn open(self: &Arc<Self>, item: TextDocumentItem) {
        if let Some(source) = self.previews.adopt(&item.uri) {
            let session = Arc::clone(self);
            tokio::spawn(async move { session.update_previews(&source).await });
        }
        self.solves.note_opened(&item.uri);
        let language = self
            .previews
            .language_of(&item.uri)
            .unwrap_or_else(|| Language::of(&item.uri, &item.language_id));
        let snapshot = self.new_snapshot(&item.uri, Some(item.version), language, &item.text);
        let (latest, versions) = watch::channel(Arc::new(snapshot));
        if let Some(replaced) = locked(&self.documents).insert(item.uri, latest) {
            replaced.borrow().supersede();
        }
        if !language.is_preview() {
            tokio::spawn(checking::follow(Arc::clone(self), versions));
        }
    }

    pub(crate) fn change(&self, params: &DidChangeTextDocumentParams) {
        let full_check = match self.settings().check.when {
            CheckTime::Edit => FullCheck::AfterPause,
            CheckTime::Save => FullCheck::Never,
        };
        let document = &params.text_document;
        self.revise(&document.uri, |old| {
            old.edited(Some(document.version), &params.content_changes, full_check)
        });
    }

    /// Starts a full check if the document lacks one, or its encoding or `sif.toml` has changed on disk.
    pub(crate) fn catch_up(&self, uri: &Uri) {
        let (config, saved_as) = (self.config_for(uri), saved_encoding(file_path(uri).as_deref()));
        let is_behind = |old: Arc<Snapshot>| {
            old.full_check == FullCheck::Never || *old.config != config || old.text.saved_as != saved_as
        };
        if self.snapshot(uri).is_some_and(is_behind) {
            self.revise(uri, |old| old.reconfigured(config, saved_as));
        }
    }

    pub(crate) fn recheck_all(&self) {
        for snapshot in self.snapshots() {
            let config = self.config_for(&snapshot.uri);
            self.revise(&snapshot.uri, |old| old.reconfigured(config, old.text.saved_as));
        }
    }

    pub(crate) async fn close(&self, uri: Uri) {
        let Some(latest) = locked(&self.documents).remove(&uri) else { return };
        latest.borrow().supersede();
        self.previews.forget(&uri);
        self.solves.note_closed(&uri);
        self.client.publish_diagnostics(uri.clone(), Vec::new(), None).await;
        // Closing may have discarded edits.
        self.send_result_state(&uri).await;
        self.update_previews(&uri).await;
    }

    /// Has the client make edits to the snapshot's text. Says whether it did.
    pub(crate) async fn edit(&self, snapshot: &Snapshot, edits: &[Edit]) -> Result<bool> {
        self.apply_edit(&snapshot.uri, snapshot.version, snapshot.workspace_edit(edits, self.peer())).await
    }

    /// Has the client make an edit that is meant for `version` of a document. Says whether it did.
    pub(crate) async fn apply_edit(
        &self,
        uri: &Uri,
        version: Option<i32>,
        edit: WorkspaceEdit,
    ) -> Result<bool> {
        if !self.peer().applies_edits {
            return Err(refusal("This editor does not let the server change the text."));
        }
        if self.snapshot(uri).and_then(|snapshot| snapshot.version) != version {
            return Err(refusal("The text has changed meanwhile. Choose again."));
        }
        Ok(self.client.apply_edit(edit).await?.applied)
    }

    fn revise(&self, uri: &Uri, revision: impl FnOnce(&Snapshot) -> Snapshot) {
        if let Some(latest) = locked(&self.documents).get(uri) {
            let new = Arc::new(revision(&latest.borrow()));
            latest.send_replace(new).supersede();
        }
    }

    fn config_for(&self, uri: &Uri) -> Config {
        let in_workspace = || Some(self.folders().first()?.join("untitled"));
        let Some(path) = file_path(uri).or_else(in_workspace) else { return Config::default() };
        config_of(&path).unwrap_or_else(|error| {
            self.warn(format!("{error}. The default rules apply."));
            Config::default()
        })
    }
}
