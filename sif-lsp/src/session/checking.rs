//! Keeps one document's diagnostics up to date: a quick pass at once, and a full one after a pause.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use sif_syntax::Finding;
use tokio::sync::watch;
use tower_lsp_server::jsonrpc::Result;

use super::Session;
use crate::document::{FullCheck, Shift, Snapshot};
use crate::failure::isolated;
use crate::features::diagnostics::diagnostics;
use crate::lsp::{Diagnostic, MessageType};

const PAUSE: Duration = Duration::from_millis(150);

/// Runs until the document is closed.
pub(super) async fn follow(session: Arc<Session>, mut versions: watch::Receiver<Arc<Snapshot>>) {
    let mut checker = Checker { session, slow: Arc::default() };
    let mut snapshot = Arc::clone(&versions.borrow_and_update());
    loop {
        // A new version drops the work on the old one, but for the quick pass: that cannot be
        // stopped, so waiting for it keeps fast typing from piling up threads.
        let shown = checker.check_quickly(&snapshot).await;
        let rest = async {
            if let Err(error) = checker.check_fully(&snapshot, shown).await {
                snapshot.settle(None);
                checker.session.client.log_message(MessageType::ERROR, error.message).await;
            }
            std::future::pending().await
        };
        let is_open = tokio::select! {
            biased;
            changed = versions.changed() => changed.is_ok(),
            never = rest => never,
        };
        if !is_open {
            return;
        }
        let old = std::mem::replace(&mut snapshot, Arc::clone(&versions.borrow_and_update()));
        if old.checked().is_some() {
            // Freeing a large problem takes long enough to delay a hover.
            tokio::task::spawn_blocking(|| drop(old));
        }
    }
}

struct Checker {
    session: Arc<Session>,
    slow: Arc<SlowFindings>,
}

impl Checker {
    async fn check_quickly(&self, snapshot: &Arc<Snapshot>) -> Result<Vec<Diagnostic>> {
        let (session, current, slow) =
            (Arc::clone(&self.session), Arc::clone(snapshot), Arc::clone(&self.slow));
        let found = isolated(move || {
            diagnostics(
                &current,
                current.quick_findings().iter().chain(&slow.moved_to(&current)),
                &session.scratch,
            )
        });
        let found = found.await?;
        self.publish(snapshot, found.clone()).await;
        Ok(found)
    }

    async fn check_fully(&mut self, snapshot: &Arc<Snapshot>, shown: Result<Vec<Diagnostic>>) -> Result<()> {
        if snapshot.full_check != FullCheck::Now {
            tokio::time::sleep(PAUSE).await;
        }
        self.session.update_previews(snapshot).await?;
        let shown = shown?;
        let (session, current) = (Arc::clone(&self.session), Arc::clone(snapshot));
        let result = isolated(move || {
            let checked = current.check()?;
            let slow = SlowFindings::new(&current, &checked.findings);
            Some((diagnostics(&current, &checked.findings, &session.scratch), slow, checked))
        });
        let Some((found, slow, checked)) = result.await? else {
            snapshot.settle(None);
            return Ok(());
        };
        self.slow = Arc::new(slow);
        if found != shown {
            self.publish(snapshot, found).await;
        }
        snapshot.settle(Some(checked));
        if snapshot.was_missed() {
            self.session.refresh_lenses();
            self.session.refresh_hints();
        }
        Ok(())
    }

    async fn publish(&self, snapshot: &Snapshot, found: Vec<Diagnostic>) {
        if !snapshot.is_superseded() {
            self.session
                .client
                .publish_diagnostics(snapshot.uri.clone(), found, Some(snapshot.version))
                .await;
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

    fn moved_to(&self, snapshot: &Snapshot) -> Vec<Finding> {
        if self.findings.is_empty() {
            return Vec::new();
        }
        let shift = Shift::between(&self.text, snapshot.tree().text());
        beyond(snapshot.quick_findings(), self.findings.iter().filter_map(|finding| shift.finding(finding)))
    }
}

/// Those of `findings` that are not `known`.
fn beyond(known: &[Finding], findings: impl Iterator<Item = Finding>) -> Vec<Finding> {
    let identity = |finding: &Finding| (finding.rule.code(), finding.span);
    let known: HashSet<_> = known.iter().map(identity).collect();
    findings.filter(|finding| !known.contains(&identity(finding))).collect()
}
