//! Hands each message of the protocol to the feature that answers it.
//!
//! Handlers start in the order of their messages, and interleave only where they wait. So a handler
//! applies its edit, or takes its snapshot, before its first `await`.

mod extensions;

use std::sync::Arc;

use serde_json::Value;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::{Client, LanguageServer};

use crate::capabilities::capabilities;
use crate::commands;
use crate::document::{Language, Snapshot};
use crate::failure::{cancellable, isolated, refusal};
use crate::fallback;
use crate::features::formatting::Alignment;
use crate::features::solution::Solution;
use crate::features::{
    actions, completion, folding, formatting, hints, hover, lenses, navigation, rename, signature, spec,
    symbols, tokens, workspace,
};
use crate::lsp::*;
use crate::session::Session;
use crate::settings::Settings;

/// The languages of what can be solved.
const PROBLEMS: [Language; 2] = [Language::Sif, Language::Model];
/// Those, and spec files.
const CHECKED: [Language; 3] = [Language::Sif, Language::Model, Language::Spec];

pub(crate) struct Server {
    session: Arc<Session>,
}

impl Server {
    pub(crate) fn new(client: Client) -> Self {
        Self { session: Arc::new(Session::new(client)) }
    }

    pub(crate) fn session(&self) -> &Arc<Session> {
        &self.session
    }

    fn edits_of(&self, alignment: Alignment) -> Vec<TextEdit> {
        if let Some(loss) = alignment.loss {
            self.session.warn(loss);
        }
        alignment.edits
    }

    pub(crate) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.session.solves.stop_progress(&params.token);
    }

    fn runs(&self, uri: &Uri) -> lenses::Runs {
        lenses::Runs { state: self.session.solves.state(uri), start: self.session.solves.chosen_start(uri) }
    }

    fn document(&self, uri: &Uri, languages: &[Language]) -> Option<Arc<Snapshot>> {
        self.session.snapshot(uri).filter(|snapshot| languages.contains(&snapshot.language))
    }

    fn problem(&self, document: &TextDocumentIdentifier) -> Option<Arc<Snapshot>> {
        self.document(&document.uri, &[Language::Sif])
    }

    async fn at_cursor<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl FnOnce(&Snapshot, u32) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let snapshot = self.problem(&at.text_document);
        answer(snapshot, move |snapshot| feature(snapshot, snapshot.text.offset(at.position))).await
    }

    /// Like [`Server::at_cursor`], for a feature that a model has too.
    async fn at_name<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl FnOnce(&Snapshot, u32) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let snapshot = self.document(&at.text_document.uri, &PROBLEMS);
        answer(snapshot, move |snapshot| feature(snapshot, snapshot.text.offset(at.position))).await
    }

    async fn tokens(&self, uri: &Uri, range: Option<Range>) -> Result<Option<SemanticTokens>> {
        let snapshot = self.document(uri, &[Language::Sif, Language::Preview, Language::FormulasPreview]);
        answer(snapshot, move |snapshot| tokens::semantic_tokens(snapshot, range)).await
    }
}

/// Runs a feature off the main thread. A document that is not open, or of another format, has no answer.
async fn answer<T: Send + 'static>(
    snapshot: Option<Arc<Snapshot>>,
    feature: impl FnOnce(&Snapshot) -> Option<T> + Send + 'static,
) -> Result<Option<T>> {
    let Some(snapshot) = snapshot else { return Ok(None) };
    isolated(move || if snapshot.is_foreign() { None } else { feature(&snapshot) }).await
}

/// Like [`answer`], for a feature that shows values and so is worth a short wait for the loops to run.
async fn answer_with_values<T: Send + 'static>(
    snapshot: Option<Arc<Snapshot>>,
    feature: impl FnOnce(&Snapshot) -> Option<T> + Send + 'static,
) -> Result<Option<T>> {
    let has_values = answer(snapshot.clone(), |snapshot| Some(snapshot.values().is_some())).await?;
    if let (Some(snapshot), Some(false)) = (&snapshot, has_values) {
        snapshot.wait_for_full_check().await?;
    }
    answer(snapshot, feature).await
}

impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        self.session.initialize(params);
        Ok(InitializeResult {
            capabilities: capabilities(self.session.peer()),
            server_info: Some(ServerInfo {
                name: env!("CARGO_PKG_NAME").to_owned(),
                version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            }),
            ..Default::default()
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        tokio::spawn(Arc::clone(&self.session).introduce());
    }

    async fn shutdown(&self) -> Result<()> {
        self.session.shut_down().await;
        Ok(())
    }

    async fn did_change_configuration(&self, mut params: DidChangeConfigurationParams) {
        match params.settings.get_mut(Settings::SECTION) {
            Some(settings) => self.session.configure(settings.take()),
            None => drop(tokio::spawn(Arc::clone(&self.session).pull_settings())),
        }
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.session.recheck_all();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.session.change_folders(&params.event);
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session.open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session.change(&params);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.session.catch_up(&params.text_document.uri);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.close(params.text_document.uri).await;
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        let snapshot = self.document(&at.text_document.uri, &CHECKED);
        let solved = self.session.solves.last(&at.text_document.uri);
        let found = answer(snapshot, move |snapshot| match snapshot.language {
            Language::Spec => spec::hover(snapshot, at.position),
            _ => {
                let solution = solved.as_ref().map(|solved| Solution::new(solved, snapshot.tree()));
                hover::hover(snapshot, snapshot.text.offset(at.position), solution)
            }
        });
        Ok(found.await?.map(|hover| fallback::hover(hover, self.session.peer())))
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let (at, peer) = (params.text_document_position, self.session.peer());
        let snapshot = self.document(&at.text_document.uri, &[Language::Sif, Language::Spec]);
        answer(snapshot, move |snapshot| match snapshot.language {
            Language::Spec => Some(spec::completion(snapshot, at.position).into()),
            _ => {
                let mut list = completion::completion(snapshot, snapshot.text.offset(at.position), peer)?;
                fallback::completion_items(&mut list.items, peer);
                Some(list.into())
            }
        })
        .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let at = params.text_document_position_params;
        let help = self.at_cursor(at, |snapshot, cursor| signature::signature_help(snapshot.tree(), cursor));
        Ok(help.await?.map(|help| fallback::signature_help(help, self.session.peer())))
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        if let Some(cards) = self.session.sources_of_preview(&at.text_document.uri, at.position.line).await {
            return Ok(cards.into_iter().next().map(Into::into));
        }
        Ok(self.at_name(at, navigation::definition).await?.map(Into::into))
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let with_definitions = params.context.include_declaration;
        let at = params.text_document_position;
        if let Some(cards) = self.session.sources_of_preview(&at.text_document.uri, at.position.line).await {
            return Ok(Some(cards));
        }
        self.at_name(at, move |snapshot, cursor| navigation::references(snapshot, cursor, with_definitions))
            .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at_name(params.text_document_position_params, navigation::highlights).await
    }

    async fn prepare_rename(&self, at: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.at_cursor(at, rename::prepare).await?.transpose().map_err(refusal)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let peer = self.session.peer();
        let renamed = self.at_cursor(params.text_document_position, move |snapshot, cursor| {
            let edits = rename::rename(snapshot, cursor, &params.new_name)?;
            Some(edits.map(|edits| snapshot.workspace_edit(&edits, peer)))
        });
        renamed.await?.transpose().map_err(refusal)
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        let peer = self.session.peer();
        answer(self.problem(&params.text_document), move |snapshot| {
            Some(fallback::outline(symbols::outline(snapshot, peer), peer))
        })
        .await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<WorkspaceSymbolResponse>> {
        let session = Arc::clone(&self.session);
        let peer = session.peer();
        let found = isolated(move || {
            workspace::symbols(
                &session.index,
                session.snapshots(),
                &session.folders(),
                peer.encoding,
                &params.query,
            )
        });
        Ok(Some(fallback::workspace_symbols(found.await?, peer).into()))
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        answer(self.problem(&params.text_document), |snapshot| Some(folding::folding_ranges(snapshot.tree())))
            .await
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        answer(self.problem(&params.text_document), move |snapshot| {
            Some(
                params
                    .positions
                    .into_iter()
                    .map(|position| folding::selection_range(snapshot, position))
                    .collect(),
            )
        })
        .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        Ok(self.tokens(&params.text_document.uri, None).await?.map(Into::into))
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        Ok(self.tokens(&params.text_document.uri, Some(params.range)).await?.map(Into::into))
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let (settings, solved) =
            (self.session.settings(), self.session.solves.last(&params.text_document.uri));
        answer_with_values(self.problem(&params.text_document), move |snapshot| {
            let solution = solved.as_ref().map(|solved| Solution::new(solved, snapshot.tree()));
            hints::inlay_hints(snapshot, params.range, &settings.inlay_hints, solution)
        })
        .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let (snapshot, peer) = (self.document(&params.text_document.uri, &PROBLEMS), self.session.peer());
        // Only the full check tells whether the cards are out of date.
        let lacks_check =
            |snapshot: &Snapshot| Some(snapshot.formulas().is_some() || snapshot.values().is_none());
        if let (Some(snapshot), Some(true)) = (&snapshot, answer(snapshot.clone(), lacks_check).await?) {
            snapshot.wait_for_full_check().await?;
        }
        let runs = self.runs(&params.text_document.uri);
        answer(snapshot, move |snapshot| Some(lenses::code_lenses(snapshot, &runs, peer))).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let snapshot = self.document(&params.text_document.uri, &CHECKED);
        let Some(snapshot) = snapshot else { return Ok(None) };
        snapshot.wait_for_full_check().await?;
        let (peer, runs) = (self.session.peer(), self.runs(&snapshot.uri));
        cancellable(move |cancel| {
            let actions = (!snapshot.is_foreign())
                .then(|| actions::code_actions(&snapshot, &params, &runs, peer, cancel))?;
            Some(
                actions
                    .into_iter()
                    .filter_map(|action| fallback::code_action(action, &snapshot, peer))
                    .collect(),
            )
        })
        .await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        let deferred = action.data.clone().and_then(|data| serde_json::from_value(data).ok());
        let Some(actions::Deferred { uri, version, rewrite }) = deferred else { return Ok(action) };
        let changed = || refusal("The text has changed meanwhile. Choose again.");
        let snapshot =
            self.session.snapshot(&uri).filter(|open| open.version == version).ok_or_else(changed)?;
        let (current, peer) = (Arc::clone(&snapshot), self.session.peer());
        let edits = cancellable(move |cancel| rewrite.edits(&current, cancel)).await?;
        let edits = edits.filter(|_| !snapshot.is_superseded()).ok_or_else(changed)?;
        Ok(CodeAction { edit: Some(snapshot.workspace_edit(&edits, peer)), ..action })
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        answer(self.problem(&params.text_document), |snapshot| Some(formatting::format(snapshot, None))).await
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        let snapshot = self.problem(&params.text_document);
        answer(snapshot, move |snapshot| Some(formatting::format(snapshot, Some(params.range)))).await
    }

    async fn on_type_formatting(
        &self,
        params: DocumentOnTypeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        let at = params.text_document_position;
        let aligned =
            self.at_cursor(at, move |snapshot, cursor| formatting::on_type(snapshot, cursor, &params.ch));
        Ok(aligned.await?.map(|alignment| self.edits_of(alignment)))
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.session, params).await.map(Some)
    }
}
