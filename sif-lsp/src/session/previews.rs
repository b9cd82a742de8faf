//! Opens previews, and keeps them in step with their sources.

use std::path::PathBuf;
use std::sync::Arc;

use sif_syntax::Tree;
use tower_lsp_server::jsonrpc::Result;

use super::preview_list::{Preview, address};
use super::state::Session;
use crate::document::Snapshot;
use crate::extension::PreviewText;
use crate::failure::{isolated, locked, refusal};
use crate::features::expansion::{Expansion, Subject};
use crate::lsp::{Location, MessageType, Uri};
use crate::scratch::replace_file;
use crate::uri::file_uri;

impl Session {
    /// Shows what `subject` picks from the document.
    pub(crate) async fn open_preview(
        &self,
        snapshot: Arc<Snapshot>,
        subject: impl FnOnce(&Tree) -> std::result::Result<Subject, String> + Send + 'static,
    ) -> Result<PreviewText> {
        let (source, most_cards) = (snapshot.uri.clone(), self.settings().preview.max_cards);
        let expanded = isolated(move || Expansion::new(&snapshot, subject(snapshot.tree())?, most_cards));
        let expansion = Arc::new(expanded.await?.map_err(refusal)?);
        let (subject, name) = (expansion.subject, expansion.file_name.clone());
        let open = self.previews.find(|open| open.source == source && open.subject == subject);
        let (uri, file) =
            open.map_or_else(|| self.new_place(subject, &source, &name), |open| Ok((open.uri, open.file)))?;
        let preview = Preview { uri, file, source, subject, expansion: Some(expansion), obstacle: None };
        {
            let mut previews = locked(&self.previews.0);
            previews.retain(|open| !open.is(&preview.uri));
            previews.push(preview.clone());
        }
        self.deliver(&preview, true).await
    }

    /// The address of a new preview, and its file if it needs one.
    fn new_place(&self, subject: Subject, source: &Uri, name: &str) -> Result<(Uri, Option<PathBuf>)> {
        let number = self.next_number();
        let (uri, file) = if self.peer().has_preview_view {
            // Other clients send us only the documents that they take for SIF.
            let name =
                if subject == Subject::Formulas { name.replace(".SIF", ".txt") } else { name.to_owned() };
            (address(number, subject, source, &name), None)
        } else {
            let file = self.scratch.path(format!("preview-{number}")).map_err(unwritable)?.join(name);
            (file_uri(&file), Some(file))
        };
        Ok((uri.ok_or_else(|| refusal("The preview has no valid address."))?, file))
    }

    /// Makes the previews of a source follow its text.
    pub(super) async fn update_previews(&self, source: &Uri) {
        let mut previews = locked(&self.previews.0).clone();
        previews.retain(|preview| preview.source == *source);
        for old in previews {
            if let Err(error) = self.update_preview(old).await {
                self.client.log_message(MessageType::ERROR, error.message).await;
            }
        }
    }

    async fn update_preview(&self, old: Preview) -> Result<()> {
        let (snapshot, most_cards) = (self.open_or_saved(&old.source), self.settings().preview.max_cards);
        let (current, earlier, subject) = (snapshot.clone(), old.expansion.clone(), old.subject);
        let made = isolated(move || {
            let current = current.ok_or("Its source is gone.")?;
            let subject = earlier.map_or(Ok(subject), |earlier| earlier.subject_in(current.tree()))?;
            Expansion::new(&current, subject, most_cards)
        });
        let preview = match made.await? {
            Ok(new) => {
                Preview { subject: new.subject, expansion: Some(Arc::new(new)), obstacle: None, ..old }
            }
            Err(obstacle) => Preview { obstacle: Some(obstacle), ..old },
        };
        if snapshot.is_some_and(|snapshot| !self.is_latest(&snapshot)) {
            return Ok(());
        }
        let replaced = locked(&self.previews.0)
            .iter_mut()
            .find(|open| open.uri == preview.uri)
            .map(|open| std::mem::replace(open, preview.clone()));
        if replaced.is_some_and(|shown| shown.text() != preview.text()) {
            self.deliver(&preview, false).await?;
        }
        Ok(())
    }

    async fn deliver(&self, preview: &Preview, show: bool) -> Result<PreviewText> {
        let (uri, source, text) = (preview.uri.clone(), preview.source.clone(), preview.text());
        let message = PreviewText { uri, source, text, show };
        match &preview.file {
            Some(file) => replace_file(file, &message.text).map_err(unwritable)?,
            None => self.client.send_notification::<PreviewText>(message.clone()).await,
        }
        if show && preview.file.is_some() {
            self.show_file(message.uri.clone());
        }
        Ok(message)
    }

    /// Where the cards behind a line of a preview are now, the one that declares it first. `None` if `uri` is no preview.
    pub(crate) async fn sources_of_preview(&self, uri: &Uri, line: u32) -> Option<Vec<Location>> {
        let preview = self.previews.find(|preview| preview.is(uri))?;
        let source = self.open_or_saved(&preview.source)?;
        let places = isolated(move || {
            let (tree, below_notice) =
                (source.tree(), (line as usize).checked_sub(usize::from(preview.obstacle.is_some())));
            let lines = match preview.expansion.zip(below_notice) {
                Some((shown, line)) => shown.sources(line, tree),
                None => {
                    let error = source.findings().iter().find(|finding| finding.is_error());
                    vec![error.map_or(0, |error| tree.line_of(error.span.start))]
                }
            };
            lines.into_iter().map(|line| source.line_location(line)).collect()
        });
        places.await.ok()
    }
}

fn unwritable(error: std::io::Error) -> tower_lsp_server::jsonrpc::Error {
    refusal(format!("The preview cannot be written: {error}"))
}
