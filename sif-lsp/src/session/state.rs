//! Everything the server knows while one client is connected.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use serde_json::{Value, json};
use tokio::sync::watch;
use tower_lsp_server::Client;
use tower_lsp_server::jsonrpc::Result;

use super::preview_list::Previews;
use crate::document::Snapshot;
use crate::failure::locked;
use crate::features::workspace::Index;
use crate::lsp::notification::{DidChangeWatchedFiles, Notification};
use crate::lsp::{
    ConfigurationItem, InitializeParams, MessageActionItem, MessageType, Position, Range, Registration,
    ShowDocumentParams, Uri, WorkspaceFoldersChangeEvent,
};
use crate::peer::Peer;
use crate::scratch::Scratch;
use crate::settings::Settings;
use crate::solves::Solves;
use crate::uri::file_path;

pub(crate) struct Session {
    pub(crate) client: Client,
    pub(crate) scratch: Scratch,
    pub(crate) solves: Solves,
    pub(crate) index: Index,
    pub(super) previews: Previews,
    /// The latest snapshot of each open document. Its checking task holds the other end.
    pub(super) documents: Mutex<HashMap<Uri, watch::Sender<Arc<Snapshot>>>>,
    peer: OnceLock<Peer>,
    settings: Mutex<Arc<Settings>>,
    folders: Mutex<Vec<PathBuf>>,
    numbers: AtomicU32,
    was_shut_down: AtomicBool,
}

impl Session {
    pub(crate) fn new(client: Client) -> Self {
        Self {
            client,
            scratch: Scratch::default(),
            solves: Solves::default(),
            index: Index::default(),
            previews: Previews::default(),
            documents: Mutex::default(),
            peer: OnceLock::new(),
            settings: Mutex::default(),
            folders: Mutex::default(),
            numbers: AtomicU32::new(1),
            was_shut_down: AtomicBool::new(false),
        }
    }

    pub(crate) fn initialize(&self, params: InitializeParams) {
        self.peer.get_or_init(|| Peer::new(&params));
        #[expect(deprecated, reason = "clients without workspace folders still send it")]
        let root = params.root_uri;
        let folders =
            params.workspace_folders.map(|folders| folders.into_iter().map(|folder| folder.uri).collect());
        let folders: Vec<Uri> = folders.unwrap_or_else(|| root.into_iter().collect());
        *locked(&self.folders) = folders.iter().filter_map(file_path).collect();
        self.configure(params.initialization_options.unwrap_or_default()["settings"].clone());
    }

    /// Asks the client for its settings, and to tell of changes to `sif.toml`.
    pub(crate) async fn introduce(self: Arc<Self>) {
        Arc::clone(&self).pull_settings().await;
        if self.peer().watches_files {
            let registration = Registration {
                id: "configuration".to_owned(),
                method: DidChangeWatchedFiles::METHOD.to_owned(),
                register_options: Some(json!({ "watchers": [{ "globPattern": "**/sif.toml" }] })),
            };
            self.client.register_capability(vec![registration]).await.ok();
        }
    }

    pub(crate) async fn pull_settings(self: Arc<Self>) {
        if self.peer().gives_configuration {
            let item = ConfigurationItem { scope_uri: None, section: Some(Settings::SECTION.to_owned()) };
            let answers = self.client.configuration(vec![item]).await.unwrap_or_default();
            // A client that has no such section must not wipe out its initialisation options.
            if let Some(settings) = answers.into_iter().find(Value::is_object) {
                self.configure(settings);
            }
        }
    }

    pub(crate) fn configure(&self, settings: Value) {
        match Settings::read(settings) {
            Ok(settings) if settings == *self.settings() => {}
            Ok(settings) => {
                *locked(&self.settings) = Arc::new(settings);
                self.recheck_all();
                self.refresh_hints();
            }
            Err(error) => self.warn(format!("The `sif` settings are not applied: {error}")),
        }
    }

    pub(crate) fn change_folders(&self, change: &WorkspaceFoldersChangeEvent) {
        let mut folders = locked(&self.folders);
        folders.retain(|path| {
            !change.removed.iter().any(|folder| file_path(&folder.uri).as_ref() == Some(path))
        });
        folders.extend(change.added.iter().filter_map(|folder| file_path(&folder.uri)));
    }

    pub(crate) fn peer(&self) -> Peer {
        self.peer.get().copied().unwrap_or_default()
    }

    pub(crate) fn settings(&self) -> Arc<Settings> {
        Arc::clone(&locked(&self.settings))
    }

    pub(crate) fn folders(&self) -> Vec<PathBuf> {
        locked(&self.folders).clone()
    }

    /// A number that this session has not given out before.
    pub(crate) fn next_number(&self) -> u32 {
        self.numbers.fetch_add(1, Ordering::Relaxed)
    }

    pub(crate) fn refresh_lenses(&self) {
        if self.peer().refreshes_lenses {
            let client = self.client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
    }

    pub(crate) fn refresh_hints(&self) {
        if self.peer().refreshes_hints {
            let client = self.client.clone();
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
    }

    pub(crate) fn warn(&self, message: String) {
        let client = self.client.clone();
        tokio::spawn(async move { client.show_message(MessageType::WARNING, message).await });
    }

    /// Asks a question, and gives the choice that the user makes, if any.
    pub(crate) async fn ask(
        &self,
        kind: MessageType,
        question: &str,
        choices: &[&str],
    ) -> Result<Option<String>> {
        let item = |&title: &&str| MessageActionItem { title: title.to_owned(), properties: HashMap::new() };
        let answer =
            self.client.show_message_request(kind, question, Some(choices.iter().map(item).collect()));
        Ok(answer.await?.map(|item| item.title))
    }

    /// Opens a file in the client, or failing that says where it is.
    pub(crate) fn show_file(&self, uri: Uri) {
        self.show(uri, None, None);
    }

    /// Puts the cursor on a line, in a client that can.
    pub(crate) fn show_line(&self, uri: &Uri, line: usize) {
        let start = Position::new(line as u32, 0);
        if self.peer().shows_documents {
            self.show(uri.clone(), None, Some(Range::new(start, start)));
        }
    }

    pub(crate) fn show_in_browser(&self, uri: Uri) {
        self.show(uri, Some(true), None);
    }

    fn show(&self, uri: Uri, external: Option<bool>, selection: Option<Range>) {
        let (client, can_show) = (self.client.clone(), self.peer().shows_documents);
        tokio::spawn(async move {
            let path = file_path(&uri).unwrap_or_default();
            let params = ShowDocumentParams { uri, external, take_focus: Some(true), selection };
            if !(can_show && client.show_document(params).await == Ok(true)) {
                client.show_message(MessageType::INFO, format!("See {}", path.display())).await;
            }
        });
    }

    pub(crate) async fn shut_down(&self) {
        self.was_shut_down.store(true, Ordering::Relaxed);
        self.end().await;
    }

    pub(crate) fn was_shut_down(&self) -> bool {
        self.was_shut_down.load(Ordering::Relaxed)
    }

    /// Stops all work, and leaves no process and no temporary file behind.
    pub(crate) async fn end(&self) {
        locked(&self.documents).drain().for_each(|(_, latest)| latest.borrow().supersede());
        self.solves.stop_all().await;
        self.scratch.remove();
    }
}
