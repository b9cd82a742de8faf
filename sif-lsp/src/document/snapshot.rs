//! One version of a document. What is known about it is worked out on first use, on any thread.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use sif_ampl::{Instance, Model};
use sif_check::Config;
use sif_model::{Cancel, DecodeOptions, Decoded, Names, decode};
use sif_run::ModelFiles;
use sif_syntax::{Edit, Finding, Severity, Span, Tree, foreign_format};
use tokio::sync::SetOnce;
use tower_lsp_server::jsonrpc::{Error, Result};

use super::codes::is_over_limit;
use super::language::Language;
use super::model::{is_model, model_files, model_findings};
use super::recovered::{Obstacle, Recovered};
use super::stale::mark_formulas;
use super::text::Text;
use super::values::Values;
use crate::lsp::{
    DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier, Position, Range,
    TextDocumentContentChangeEvent, TextDocumentEdit, Uri, WorkspaceEdit,
};
use crate::peer::Peer;
use crate::uri::file_path;

/// A file within these bounds is decoded in the midst of a request, in a few milliseconds at most.
const SMALL_FILE_BYTES: usize = 150_000;
const SMALL_FILE_EXECUTED_CARDS: u64 = 20_000;
const SMALL_FORMULAS_STEPS: u64 = 2_000_000;
const SMALL_MODEL_ENTITIES: usize = 30_000;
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
    /// `None` for a file that is not open, and was read from disk.
    pub(crate) version: Option<i32>,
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
    recovered: OnceLock<std::result::Result<Recovered, Obstacle>>,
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
    pub(crate) fn new(
        uri: Uri,
        version: Option<i32>,
        language: Language,
        text: Text,
        config: Config,
    ) -> Self {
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
        version: Option<i32>,
        changes: &[TextDocumentContentChangeEvent],
        full_check: FullCheck,
    ) -> Self {
        let mut text = self.text.clone();
        changes.iter().for_each(|change| text.apply(change));
        let (uri, config) = (self.uri.clone(), Arc::clone(&self.config));
        Self { uri, version, language: self.language, text, config, full_check, known: Known::default() }
    }

    /// The text without the rest of the line from `position` on.
    pub(crate) fn cut_at(&self, position: Position) -> Self {
        let range = Some(Range::new(position, Position::new(position.line, u32::MAX)));
        let cut = TextDocumentContentChangeEvent { range, range_length: None, text: String::new() };
        self.edited(self.version, &[cut], FullCheck::Never)
    }

    pub(crate) fn reconfigured(&self, config: Config, saved_as: Option<sif_syntax::Encoding>) -> Self {
        let mut text = self.text.clone();
        text.saved_as = saved_as;
        Self::new(self.uri.clone(), self.version, self.language, text, config)
    }

    pub(crate) fn path(&self) -> Option<PathBuf> {
        file_path(&self.uri)
    }

    /// The name on the NAME card, or else the file's.
    pub(crate) fn problem_name(&self) -> String {
        match self.tree().name().trim() {
            name if !name.is_empty() && self.language == Language::Sif => name.to_owned(),
            _ => self
                .path()
                .and_then(|path| Some(path.file_stem()?.to_string_lossy().to_uppercase()))
                .unwrap_or_default(),
        }
    }

    pub(crate) fn tree(&self) -> &Tree {
        self.known.tree.get_or_init(|| self.text.parse())
    }

    pub(crate) fn names(&self) -> &Names {
        self.known.names.get_or_init(|| Names::read(self.tree()))
    }

    /// The formulas on the `*>` lines.
    pub(crate) fn formulas(&self) -> Option<&Model> {
        self.known.formulas.get_or_init(|| self.read_formulas(self.tree())).as_ref()
    }

    /// The formulas of any version of this document.
    pub(crate) fn read_formulas(&self, tree: &Tree) -> Option<Model> {
        match self.language {
            Language::Model | Language::FormulasPreview => {
                Some(Model::read(tree.text(), &DecodeOptions::default()))
            }
            _ => sif_check::read_formulas(tree, &DecodeOptions::default()),
        }
    }

    /// The problem as an indexed model, which takes about as long as a full check.
    pub(crate) fn recovered(&self) -> std::result::Result<&Recovered, &Obstacle> {
        let recover = || match self.language {
            Language::Model => {
                let files = self.model_files().map_err(Obstacle::new)?;
                Recovered::of(&files.tree(), &self.decode_options())
            }
            _ => Recovered::of(self.tree(), &self.decode_options()),
        };
        self.known.recovered.get_or_init(recover).as_ref()
    }

    /// Likewise, if it is at hand or quick to get.
    pub(crate) fn recovered_if_small(&self) -> Option<&Recovered> {
        let is_small = |values: &Values| {
            let problem = &values.decoded.problem;
            problem.variable_count() + problem.group_count() + problem.element_count() <= SMALL_MODEL_ENTITIES
        };
        let is_quick = self.known.recovered.get().is_some()
            || self.text.len() <= SMALL_FILE_BYTES && self.values().is_some_and(is_small);
        is_quick.then(|| self.recovered().ok())?
    }

    /// A `.mod` file with the files that belong to it, or why one cannot be read.
    pub(crate) fn model_files(&self) -> std::result::Result<ModelFiles, String> {
        model_files(&self.path().unwrap_or_default(), self.tree().text()).map_err(|error| error.to_string())
    }

    /// The formulas with their values, if they have no mistake and are quick to work out.
    pub(crate) fn instance(&self) -> Option<&Instance> {
        let mut options = self.decode_options();
        options.limits.executed_cards = SMALL_FORMULAS_STEPS;
        self.known.instance.get_or_init(|| self.formulas()?.instantiate(&options).ok()).as_ref()
    }

    /// Whether this is another program's `.sif` or `.mod` file.
    pub(crate) fn is_foreign(&self) -> bool {
        match self.language {
            Language::Sif => foreign_format(self.tree().text()).is_some(),
            Language::Model => !is_model(self.tree().text()),
            _ => false,
        }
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
            Language::Model => {
                let check =
                    |tree: &Tree| Some(sif_check::quick_check(tree, &Names::read(tree), &self.config));
                self.findings_in_model(check).unwrap_or_default()
            }
            _ if self.is_problem() => sif_check::quick_check(self.tree(), self.names(), &self.config),
            _ => Vec::new(),
        })
    }

    fn findings_in_model(&self, check: impl FnOnce(&Tree) -> Option<Vec<Finding>>) -> Option<Vec<Finding>> {
        model_findings(&(!self.is_foreign()).then(|| self.model_files())?.ok()?, check)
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
        let options = self.decode_options();
        if self.full_check != FullCheck::Never && self.language == Language::Model {
            let check = |tree: &Tree| Some(sif_check::check(tree, &self.config, &options).ok()?.findings);
            let mut findings = self.findings_in_model(check)?;
            findings.iter_mut().for_each(excuse_own_limit);
            return Some(Checked { findings, values: None });
        }
        if self.full_check == FullCheck::Never || !self.is_problem() {
            return None;
        }
        let mut checked = sif_check::check(self.tree(), &self.config, &options).ok()?;
        checked.findings.iter_mut().for_each(excuse_own_limit);
        if let Some(formulas) = self.formulas() {
            mark_formulas(self.tree(), formulas, &mut checked.findings);
        }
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

    /// The start of a line, or the end of a shorter text.
    pub(crate) fn line_location(&self, line: usize) -> Location {
        let start = self.text.position(self.text.offset(Position::new(line as u32, 0)));
        Location::new(self.uri.clone(), Range::new(start, start))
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
        let text_document = OptionalVersionedTextDocumentIdentifier { uri, version: self.version };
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
