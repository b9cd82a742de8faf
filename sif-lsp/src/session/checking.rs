//! Keeps one document's diagnostics up to date: a quick pass at once, and a full one after a pause.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use sif_syntax::Finding;
use tokio::sync::watch;
use tower_lsp_server::jsonrpc::Result;

use super::lane::Lane;
use super::state::Session;
use crate::document::{FullCheck, Shift, Snapshot, findings_by_excerpt, suits_excerpts};
use crate::failure::isolated;
use crate::features::diagnostics::diagnostics;
use crate::lsp::{Diagnostic, MessageType};

const PAUSE: Duration = Duration::from_millis(150);

/// Runs until the document is closed.
pub(super) async fn follow(session: Arc<Session>, mut versions: watch::Receiver<Arc<Snapshot>>) {
    let mut checker = Checker {
        session,
        lane: Lane::new(),
        base: None,
        slow: Arc::default(),
        found: Vec::new(),
        shown: None,
    };
    let mut endings = checker.session.solves.endings();
    loop {
        let snapshot = Arc::clone(&versions.borrow_and_update());
        // A new version cancels the work on the old one, except for the first pass. That cannot be stopped, so wait
        // for it, or fast typing would pile up threads.
        let first = checker.check_at_once(&snapshot).await;
        let rest = async {
            if let Err(error) = first.and(checker.check_at_leisure(&snapshot).await) {
                snapshot.settle(None);
                checker.session.client.log_message(MessageType::ERROR, error.message).await;
            }
            while endings.changed().await.is_ok() {
                checker.show(&snapshot).await;
            }
            std::future::pending().await
        };
        let is_open = tokio::select! {
            biased;
            changed = versions.changed() => changed.is_ok(),
            never = rest => never,
        };
        // Freeing a large problem takes long enough to delay a hover.
        checker.lane.start(|| drop(snapshot));
        if !is_open {
            return;
        }
    }
}

struct Checker {
    session: Arc<Session>,
    lane: Lane,
    /// Of a long document, the last version that had the quick pass in full.
    base: Option<Arc<Snapshot>>,
    slow: Arc<SlowFindings>,
    /// What the latest pass found.
    found: Vec<Diagnostic>,
    /// What the client has for the current version: that, and the explanation of the last solve.
    shown: Option<Vec<Diagnostic>>,
}

impl Checker {
    async fn check_at_once(&mut self, snapshot: &Arc<Snapshot>) -> Result<()> {
        self.shown = None;
        if let Some(base) = self.base.clone().filter(|_| snapshot.full_check != FullCheck::Now) {
            let (session, current, slow) =
                (Arc::clone(&self.session), Arc::clone(snapshot), Arc::clone(&self.slow));
            let found = isolated(move || {
                let text = current.text.contents();
                let quick = findings_by_excerpt(&base, &text)?;
                Some(diagnostics(
                    &current,
                    quick.iter().chain(&slow.beside(&quick, &text)),
                    &session.scratch,
                    session.peer(),
                ))
            });
            if let Some(found) = found.await? {
                self.publish(snapshot, found).await;
                return Ok(());
            }
        }
        self.check_quickly(snapshot).await
    }

    async fn check_at_leisure(&mut self, snapshot: &Arc<Snapshot>) -> Result<()> {
        if snapshot.full_check != FullCheck::Now {
            tokio::time::sleep(PAUSE).await;
        }
        if self.base.as_ref().is_some_and(|base| !Arc::ptr_eq(base, snapshot)) {
            let current = Arc::clone(snapshot);
            self.lane.run(move || current.quick_findings().len()).await?;
            self.check_quickly(snapshot).await?;
        }
        let (session, uri) = (Arc::clone(&self.session), &snapshot.uri);
        tokio::join!(self.check_fully(snapshot), session.send_result_state(uri), session.update_previews(uri))
            .0
    }

    async fn check_quickly(&mut self, snapshot: &Arc<Snapshot>) -> Result<()> {
        let (session, current, slow) =
            (Arc::clone(&self.session), Arc::clone(snapshot), Arc::clone(&self.slow));
        let result = isolated(move || {
            let quick = current.quick_findings();
            let slow = slow.beside(quick, current.tree().text());
            (
                diagnostics(&current, quick.iter().chain(&slow), &session.scratch, session.peer()),
                suits_excerpts(&current),
            )
        });
        let (found, is_base) = result.await?;
        self.publish(snapshot, found).await;
        let old = std::mem::replace(&mut self.base, is_base.then(|| Arc::clone(snapshot)));
        self.lane.start(|| drop(old));
        Ok(())
    }

    async fn check_fully(&mut self, snapshot: &Arc<Snapshot>) -> Result<()> {
        let (session, current) = (Arc::clone(&self.session), Arc::clone(snapshot));
        let result = self.lane.run(move || {
            let checked = current.check()?;
            let slow = SlowFindings::new(&current, &checked.findings);
            Some((diagnostics(&current, &checked.findings, &session.scratch, session.peer()), slow, checked))
        });
        let Some((found, slow, checked)) = result.await? else {
            snapshot.settle(None);
            return Ok(());
        };
        self.slow = Arc::new(slow);
        self.publish(snapshot, found).await;
        snapshot.settle(Some(checked));
        if snapshot.was_missed() {
            self.session.refresh_lenses();
            self.session.refresh_hints();
        }
        Ok(())
    }

    async fn publish(&mut self, snapshot: &Arc<Snapshot>, found: Vec<Diagnostic>) {
        self.found = found;
        self.show(snapshot).await;
    }

    async fn show(&mut self, snapshot: &Arc<Snapshot>) {
        let mut found = self.found.clone();
        let solved = self.session.solves.last(&snapshot.uri);
        if let Some(solved) = solved.filter(|solved| solved.report.explanation.is_some()) {
            let (session, current) = (Arc::clone(&self.session), Arc::clone(snapshot));
            let explained = isolated(move || {
                diagnostics(
                    &current,
                    &solved.findings(&current.text.contents()),
                    &session.scratch,
                    session.peer(),
                )
            });
            found.extend(explained.await.unwrap_or_default());
        }
        if !snapshot.is_superseded() && self.shown.as_ref() != Some(&found) {
            self.shown = Some(found.clone());
            self.session.client.publish_diagnostics(snapshot.uri.clone(), found, snapshot.version).await;
        }
    }
}

/// What only the last full pass found. It stays on show during typing, so that it does not flicker.
#[derive(Default)]
struct SlowFindings {
    text: String,
    findings: Vec<Finding>,
}

impl SlowFindings {
    fn new(snapshot: &Snapshot, all: &[Finding]) -> Self {
        let findings = beyond(snapshot.quick_findings(), all.iter().cloned());
        let text = if findings.is_empty() { "" } else { snapshot.tree().text() };
        Self { text: text.to_owned(), findings }
    }

    /// Those to show beside the `quick` findings of a later text.
    fn beside(&self, quick: &[Finding], text: &str) -> Vec<Finding> {
        let shift = Shift::between(&self.text, text);
        beyond(quick, self.findings.iter().filter_map(|finding| shift.finding(finding)))
    }
}

/// Those of `findings` that are not `known`.
fn beyond(known: &[Finding], findings: impl Iterator<Item = Finding>) -> Vec<Finding> {
    let identity = |finding: &Finding| (finding.rule.code(), finding.span);
    let known: HashSet<_> = known.iter().map(identity).collect();
    findings.filter(|finding| !known.contains(&identity(finding))).collect()
}
