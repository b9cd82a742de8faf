//! Reports to the client how a solve goes and how it ended.

use std::sync::Arc;
use std::time::Duration;

use sif_page::Point;
use sif_solver::Status;
use tokio::sync::mpsc::UnboundedReceiver;

use crate::extension::{Outcome, SolveProgress, SolveResult, SolveStarted};
use crate::lsp::notification::Progress;
use crate::lsp::{
    MessageType, ProgressParams, ProgressParamsValue, ProgressToken, Uri, WorkDoneProgress,
    WorkDoneProgressBegin, WorkDoneProgressEnd, WorkDoneProgressReport,
};
use crate::session::Session;
use crate::uri::file_path;
use crate::words;

const INTERVAL: Duration = Duration::from_millis(100);
/// A client that does not answer `window/workDoneProgress/create` in this time goes without progress.
const PATIENCE: Duration = Duration::from_secs(1);

/// Follows one solve on the client's behalf.
pub(super) struct Reporter {
    pub(super) session: Arc<Session>,
    pub(super) uri: Uri,
    pub(super) token: ProgressToken,
    /// Whether the client knows the token.
    pub(super) has_progress: bool,
}

impl Reporter {
    /// Reports the start, and then the points until they end.
    pub(super) async fn follow(&mut self, name: &str, mut points: UnboundedReceiver<Point>) {
        self.begin(name).await;
        let mut batch = Vec::new();
        while points.recv_many(&mut batch, usize::MAX).await > 0 {
            self.report(std::mem::take(&mut batch)).await;
            let mut pause = std::pin::pin!(tokio::time::sleep(INTERVAL));
            while let Some(point) = tokio::select! { () = &mut pause => None, point = points.recv() => point }
            {
                batch.push(point);
            }
        }
        self.report(batch).await;
    }

    async fn begin(&mut self, name: &str) {
        let (client, peer) = (&self.session.client, self.session.peer());
        if peer.has_results_view {
            let started = SolveStarted { uri: self.uri.clone(), name: name.to_owned() };
            client.send_notification::<SolveStarted>(started).await;
        }
        if peer.shows_progress && !self.has_progress {
            let created =
                tokio::time::timeout(PATIENCE, client.create_work_done_progress(self.token.clone()));
            self.has_progress = matches!(created.await, Ok(Ok(())));
        }
        let title = format!("Solving {name}");
        let begin = WorkDoneProgressBegin { title, cancellable: Some(true), ..Default::default() };
        self.progress(WorkDoneProgress::Begin(begin)).await;
    }

    async fn report(&self, points: Vec<Point>) {
        let Some(latest) = points.last() else { return };
        let objective = latest.objective.map(|value| format!(", objective {}", words::real(value)));
        let message = Some(format!("iteration {}{}", latest.iteration, objective.unwrap_or_default()));
        let report = WorkDoneProgressReport { message, cancellable: Some(true), percentage: None };
        self.progress(WorkDoneProgress::Report(report)).await;
        if self.session.peer().has_results_view {
            let progress = SolveProgress { uri: self.uri.clone(), points };
            self.session.client.send_notification::<SolveProgress>(progress).await;
        }
    }

    pub(super) async fn end(&self, result: &SolveResult) {
        self.progress(WorkDoneProgress::End(WorkDoneProgressEnd { message: Some(result.summary.clone()) }))
            .await;
        if self.session.peer().has_results_view {
            self.session.client.send_notification::<SolveResult>(result.clone()).await;
        } else {
            announce(&self.session, result).await;
        }
    }

    async fn progress(&self, progress: WorkDoneProgress) {
        if self.has_progress {
            let params =
                ProgressParams { token: self.token.clone(), value: ProgressParamsValue::WorkDone(progress) };
            self.session.client.send_notification::<Progress>(params).await;
        }
    }
}

/// Shows the outcome as a message.
pub(super) async fn announce(session: &Session, result: &SolveResult) {
    let outcome = &result.outcome;
    let mut text = format!("{}: {}.", result.name, result.summary);
    let parameters =
        outcome.parameters.iter().map(|(name, &value)| format!("{name} = {}", words::real(value)));
    let parameters =
        parameters.reduce(|list, next| format!("{list}, {next}")).map(|list| format!("with {list}"));
    let warning = outcome
        .warnings
        .first()
        .map(|first| format!("see {} line {}: {}", first.path, first.line, first.message));
    let explained = outcome.explanation.as_ref().map(|explanation| explanation.message.clone());
    let cause = explained.or_else(|| outcome.message.clone().filter(|_| !outcome.is_failure()));
    for sentence in [parameters, warning, cause].into_iter().flatten() {
        text.push_str(&format!(" {}.", words::capitalized(sentence.trim_end_matches('.'))));
    }
    if let Some(folder) =
        result.files.first().and_then(|file| Some(file_path(&file.uri)?.parent()?.to_owned()))
    {
        text.push_str(&format!(" The files are in {}", folder.display()));
    }
    let kind = if outcome.is_failure() {
        MessageType::ERROR
    } else if outcome.warnings.is_empty() && (outcome.is(Status::Converged) || outcome.is(Status::Cancelled))
    {
        MessageType::INFO
    } else {
        MessageType::WARNING
    };
    session.client.show_message(kind, text).await;
}

/// "Converged: objective 17.01402 in 8 iterations"
pub(super) fn summary(outcome: &Outcome) -> String {
    let saddle = if outcome.is_saddle() { " to a saddle point" } else { "" };
    let status = words::capitalized(&outcome.status.replace('-', " ")) + saddle;
    let iterations = words::count(outcome.iterations as u64, "iteration");
    let fit = outcome.explanation.as_ref().and_then(|explanation| explanation.sum_of_squares);
    let violation = outcome.infeasibility.filter(|_| outcome.is(Status::Infeasible));
    let lead = if let Some(sum) = fit {
        format!("Least-squares fit: sum of squares {} in {iterations}", words::real(sum))
    } else if let Some(violation) = violation {
        format!("{status}: violation {} after {iterations}", words::real(violation))
    } else if let Some(objective) = outcome.model_objective {
        format!("{status}: objective {} in {iterations} ({})", words::real(objective), sif_run::NEGATED)
    } else if let Some(objective) = outcome.objective {
        format!("{status}: objective {} in {iterations}", words::real(objective))
    } else if let Some(cause) = outcome.message.as_ref().filter(|_| outcome.is_failure()) {
        format!("{status}: {cause}")
    } else {
        status
    };
    match outcome.warnings.len() {
        0 => lead,
        count => format!("{lead}, {}", words::count(count as u64, "warning")),
    }
}

#[test]
fn a_saddle_point_is_named_in_the_summary() {
    let (status, second_order) = (Status::Converged.to_string(), Some("saddle".to_owned()));
    let outcome = Outcome { status, second_order, objective: Some(0.0), ..Outcome::default() };
    assert_eq!(summary(&outcome), "Converged to a saddle point: objective 0 in 0 iterations");
}
