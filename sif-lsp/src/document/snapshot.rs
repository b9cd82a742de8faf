//! One version of a document. What is known about it is worked out on first use, on any thread.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use sif_ampl::{Instance, Model};
use sif_check::Config;
use sif_model::{Cancel, DecodeOptions, Decoded, Names, decode};
use sif_syntax::{Edit, Finding, Severity, Span, Tree, foreign_format};
use tokio::sync::SetOnce;
use tower_lsp_server::jsonrpc::{Error, Result};

use super::codes::is_over_limit;
use super::language::Language;
use super::text::Text;
use super::values::Values;
use crate::lsp::{
    DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier, Range,
    TextDocumentContentChangeEvent, TextDocumentEdit, Uri, WorkspaceEdit,
};
use crate::peer::Peer;
use crate::uri::file_path;

/// A file within these bounds is decoded in the midst of a request, in a few milliseconds at most.
const SMALL_FILE_BYTES: usize = 150_000;
const SMALL_FILE_EXECUTED_CARDS: u64 = 20_000;
const SMALL_FORMULAS_STEPS: u64 = 2_000_000;
/// A lower size limit than the command line's, so that a mistyped size cannot exhaust the server's memory.
const MOST_ENTITIES: usize = 3_000_000;
const MOST_EXECUTED_CARDS: u64 = 120_000_000;
/// How long a request waits for the full check before it makes do without.
const PATIENCE: Duration = Duration::from_secs(2);

/// When loops are run and derivatives checked for a snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FullCheck {
    Now,
    AfterPause,
    Never,
}

pub(crate) struct Snapshot {
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    pub(crate) language: Language,
    pub(crate) text: Text,
    pub(crate) config: Arc<Config>,
    pub(crate) full_check: FullCheck,
    known: Known,
}

#[derive(Default)]
struct Known {
    tree: OnceLock<Tree>,
    names: OnceLock<Names>,
    formulas: OnceLock<Option<Model>>,
    instance: OnceLock<Option<Instance>>,
    quick_findings: OnceLock<Vec<Finding>>,
    small_values: OnceLock<Option<Values>>,
    /// `None` inside once it is clear that there will be no full check.
    checked: SetOnce<Option<Checked>>,
    /// Whether a request was answered without the full check, so that the client should ask again.
    was_missed: AtomicBool,
    superseded: Cancel,
}

/// The result of the full check.
pub(crate) struct Checked {
    pub(crate) findings: Vec<Finding>,
    /// `None` if the problem is too large.
    values: Option<Values>,
}

impl Snapshot {
    pub(crate) fn new(uri: Uri, version: i32, language: Language, text: Text, config: Config) -> Self {
        Self {
            uri,
            version,
            language,
            text,
            config: Arc::new(config),
            full_check: FullCheck::Now,
            known: Known::default(),
        }
    }

    pub(crate) fn edited(
        &self,
        version: i32,
        changes: &[TextDocumentContentChangeEvent],
        full_check: FullCheck,
    ) -> Self {
        let mut text = self.text.clone();
        changes.iter().for_each(|change| text.apply(change));
        let (uri, config) = (self.uri.clone(), Arc::clone(&self.config));
        Self { uri, version, language: self.language, text, config, full_check, known: Known::default() }
    }

    pub(crate) fn reconfigured(&self, config: Config, saved_as: Option<sif_syntax::Encoding>) -> Self {
        let mut text = self.text.clone();
        text.saved_as = saved_as;
        Self::new(self.uri.clone(), self.version, self.language, text, config)
    }

    pub(crate) fn path(&self) -> Option<PathBuf> {
        file_path(&self.uri)
    }

    pub(crate) fn tree(&self) -> &Tree {
        self.known.tree.get_or_init(|| self.text.parse())
    }

    pub(crate) fn names(&self) -> &Names {
        self.known.names.get_or_init(|| Names::read(self.tree()))
    }

    /// The formulas on the `*>` lines.
    pub(crate) fn formulas(&self) -> Option<&Model> {
        let read = || sif_check::read_formulas(self.tree(), &DecodeOptions::default());
        self.known.formulas.get_or_init(read).as_ref()
    }

    /// The formulas with their values, if they have no mistake and are quick to work out.
    pub(crate) fn instance(&self) -> Option<&Instance> {
        let mut options = self.decode_options();
        options.limits.executed_cards = SMALL_FORMULAS_STEPS;
        self.known.instance.get_or_init(|| self.formulas()?.instantiate(&options).ok()).as_ref()
    }

    /// Whether this is another program's `.sif` file.
    pub(crate) fn is_foreign(&self) -> bool {
        self.language == Language::Sif && foreign_format(self.tree().text()).is_some()
    }

    /// Whether this is a SIF problem, and so can be decoded.
    pub(super) fn is_problem(&self) -> bool {
        self.language == Language::Sif && !self.is_foreign()
    }

    pub(crate) fn quick_findings(&self) -> &[Finding] {
        self.known.quick_findings.get_or_init(|| match self.language {
            Language::Spec => {
                let mut findings = sif_solver::spec::parse(&self.text.contents()).findings;
                self.config.apply(&mut findings);
                findings
            }
            _ if self.is_problem() => sif_check::quick_check(self.tree(), self.names(), &self.config),
            _ => Vec::new(),
        })
    }

    /// All that has been found so far.
    pub(crate) fn findings(&self) -> &[Finding] {
        self.checked().map_or_else(|| self.quick_findings(), |checked| &checked.findings)
    }

    /// Likewise, but nothing if even the quick pass has yet to be made.
    pub(crate) fn ready_findings(&self) -> &[Finding] {
        let quick = || self.known.quick_findings.get().map_or(&[][..], Vec::as_slice);
        self.checked().map_or_else(quick, |checked| &checked.findings)
    }

    /// Options that stop the work when this snapshot is superseded.
    pub(crate) fn decode_options(&self) -> DecodeOptions {
        let mut options = DecodeOptions::default();
        options.cancel = self.known.superseded.clone();
        options.limits.entities = MOST_ENTITIES;
        options.limits.executed_cards = MOST_EXECUTED_CARDS;
        options
    }

    /// Runs the full check, which may take long. `None` if there is to be none, or it was superseded.
    pub(crate) fn check(&self) -> Option<Checked> {
        if self.full_check == FullCheck::Never || !self.is_problem() {
            return None;
        }
        let options = self.decode_options();
        let mut checked = sif_check::check(self.tree(), &self.config, &options).ok()?;
        checked.findings.iter_mut().for_each(excuse_own_limit);
        Some(Checked { findings: checked.findings, values: self.values_of(checked.decoded, &options) })
    }

    pub(crate) fn checked(&self) -> Option<&Checked> {
        self.known.checked.get()?.as_ref()
    }

    /// Ends the wait for the full check. Only the first call counts.
    pub(crate) fn settle(&self, checked: Option<Checked>) {
        self.known.checked.set(checked).ok();
    }

    /// The decoded problem, if it is at hand or quick to get.
    pub(crate) fn values(&self) -> Option<&Values> {
        let small = || self.known.small_values.get_or_init(|| self.decode_if_small()).as_ref();
        self.checked().map_or_else(small, |checked| checked.values.as_ref())
    }

    fn decode_if_small(&self) -> Option<Values> {
        if self.text.len() > SMALL_FILE_BYTES || !self.is_problem() {
            return None;
        }
        let mut options = DecodeOptions::default();
        options.limits.executed_cards = SMALL_FILE_EXECUTED_CARDS;
        self.values_of(decode(self.tree(), &options).ok()?, &options)
    }

    /// `None` if decoding was cut short, or there are only formulas.
    fn values_of(&self, decoded: Decoded, options: &DecodeOptions) -> Option<Values> {
        if decoded.findings.iter().any(is_over_limit) || sif_check::has_only_formulas(self.tree()) {
            return None;
        }
        Values::new(self.tree(), self.names(), decoded, options).ok()
    }

    /// Fails if a newer version came first, which tells the client to ask again.
    pub(crate) async fn wait_for_full_check(&self) -> Result<()> {
        match tokio::time::timeout(PATIENCE, self.known.checked.wait()).await {
            Ok(None) if self.is_superseded() => return Err(Error::content_modified()),
            Ok(_) => {}
            Err(_) => self.known.was_missed.store(true, Ordering::Relaxed),
        }
        Ok(())
    }

    pub(crate) fn was_missed(&self) -> bool {
        self.known.was_missed.load(Ordering::Relaxed)
    }

    /// Stops all work on this snapshot.
    pub(crate) fn supersede(&self) {
        self.known.superseded.cancel();
        self.settle(None);
    }

    pub(crate) fn is_superseded(&self) -> bool {
        self.known.superseded.is_cancelled()
    }

    pub(crate) fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.text.range(span))
    }

    /// The lines that a range touches.
    pub(crate) fn whole_lines(&self, range: Range) -> Span {
        let (tree, span) = (self.tree(), self.text.span(range));
        let [first, last] = [span.start, span.end].map(|offset| tree.lines()[tree.line_of(offset)].span);
        first.cover(last)
    }

    /// Where the client allows, the edit names this version, so that it cannot land in a later one.
    pub(crate) fn workspace_edit(&self, edits: &[Edit], peer: Peer) -> WorkspaceEdit {
        let (uri, edits) = (self.uri.clone(), self.text.edits(edits));
        if !peer.takes_versioned_edits {
            return WorkspaceEdit::new(HashMap::from([(uri, edits)]));
        }
        let text_document = OptionalVersionedTextDocumentIdentifier::new(uri, self.version);
        let edit = TextDocumentEdit { text_document, edits: edits.into_iter().map(OneOf::Left).collect() };
        WorkspaceEdit {
            document_changes: Some(DocumentChanges::Edits(vec![edit])),
            ..WorkspaceEdit::default()
        }
    }
}

/// Softens a finding about the server's own size limit: the file is not wrong, and the user cannot pass a flag here.
fn excuse_own_limit(finding: &mut Finding) {
    if is_over_limit(finding) {
        finding.severity = Severity::Warning;
        finding.message = "the problem is too large to be checked in full as you type".to_owned();
        finding.help = Some(
            "choose a smaller size while editing, or use `sif-check`; Run takes larger problems".to_owned(),
        );
    }
}
