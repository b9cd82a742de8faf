//! Opens expansion previews, and keeps them in step with their sources.

use std::sync::Arc;

use sif_syntax::Tree;
use tower_lsp_server::jsonrpc::Result;

use super::preview_list::{Preview, SCHEME};
use super::state::Session;
use crate::document::Snapshot;
use crate::extension::PreviewText;
use crate::failure::{isolated, locked, refusal};
use crate::features::expansion::{Expansion, Subject};
use crate::lsp::{Location, Position, Range, Uri};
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
        let is_same = |open: &Preview| open.source == source && open.expansion.subject == expansion.subject;
        let preview = match self.previews.find(is_same) {
            Some(open) => Preview { expansion, ..open },
            None => self.new_preview(source, expansion)?,
        };
        {
            let mut previews = locked(&self.previews.0);
            previews.retain(|open| open.uri != preview.uri);
            previews.push(preview.clone());
        }
        self.deliver(&preview, true).await
    }

    fn new_preview(&self, source: Uri, expansion: Arc<Expansion>) -> Result<Preview> {
        let (number, name) = (self.next_number(), &expansion.file_name);
        let (uri, file) = if self.peer().has_preview_view {
            // Other clients send us only the documents that they take for SIF.
            let is_prose = expansion.subject == Subject::Formulas;
            let name = if is_prose { name.replace(".SIF", ".txt") } else { name.clone() };
            (format!("{SCHEME}://{number}/{name}").parse().ok(), None)
        } else {
            let file = self.scratch.path(format!("preview-{number}")).map_err(unwritable)?.join(name);
            (file_uri(&file), Some(file))
        };
        Ok(Preview {
            uri: uri.ok_or_else(|| refusal("The preview has no valid address."))?,
            file,
            source,
            expansion,
        })
    }

    pub(super) async fn update_previews(&self, snapshot: &Arc<Snapshot>) -> Result<()> {
        let mut previews = locked(&self.previews.0).clone();
        previews.retain(|preview| preview.source == snapshot.uri);
        for old in previews {
            let (current, earlier) = (Arc::clone(snapshot), Arc::clone(&old.expansion));
            let most_cards = self.settings().preview.max_cards;
            // While the loop has an error, keep showing the last good preview.
            let Some(expansion) = isolated(move || earlier.follow(&current, most_cards)).await? else {
                continue;
            };
            let preview = Preview { expansion: Arc::new(expansion), ..old.clone() };
            let slot = locked(&self.previews.0)
                .iter_mut()
                .find(|open| open.uri == old.uri)
                .map(|open| *open = preview.clone());
            if slot.is_some() && preview.expansion.text != old.expansion.text {
                self.deliver(&preview, false).await?;
            }
        }
        Ok(())
    }

    async fn deliver(&self, preview: &Preview, show: bool) -> Result<PreviewText> {
        let (uri, source, text) =
            (preview.uri.clone(), preview.source.clone(), preview.expansion.text.clone());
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

    /// Whether `uri` is a preview that holds no cards.
    pub(crate) fn shows_formulas(&self, uri: &Uri) -> bool {
        self.previews
            .find(|preview| preview.is(uri) && preview.expansion.subject == Subject::Formulas)
            .is_some()
    }

    /// The card that made a line of a preview; `None` if `uri` is no preview.
    pub(crate) fn source_of_preview(&self, uri: &Uri, line: u32) -> Option<Location> {
        let preview = self.previews.find(|preview| preview.is(uri))?;
        let start = Position::new(preview.expansion.source_line(line as usize) as u32, 0);
        Some(Location::new(preview.source, Range::new(start, start)))
    }
}

fn unwritable(error: std::io::Error) -> tower_lsp_server::jsonrpc::Error {
    refusal(format!("The preview cannot be written: {error}"))
}
