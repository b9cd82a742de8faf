//! One solve of a document, from the command to the result.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use sif_page::{History, Point};
use tokio::sync::{SetOnce, mpsc};
use tower_lsp_server::jsonrpc::Result;

use super::child;
use super::files::{output_files, renew_page};
use super::messages::{Ending, Order, SPEC_FILE, StartPoint};
use super::report::{Reporter, announce, summary};
use crate::document::{Language, Snapshot};
use crate::extension::{SolveResult, SolveStarted};
use crate::failure::{fault, isolated, refusal};
use crate::features::starts;
use crate::lsp::{ProgressToken, Uri};
use crate::session::Session;
use crate::solved::Solved;
use crate::solves::SolveState;
use crate::words;

/// Solves the snapshot. `token` is the client's own for progress, if it gave one.
///
/// It starts where `last` ended, or without that from the vector that the user has chosen.
pub(crate) async fn solve(
    session: &Arc<Session>,
    snapshot: Arc<Snapshot>,
    token: Option<ProgressToken>,
    last: Option<Arc<Solved>>,
) -> Result<Arc<Solved>> {
    let has_progress = token.is_some();
    let token =
        token.unwrap_or_else(|| ProgressToken::String(format!("sif-solve-{}", session.next_number())));
    let stop = session.solves.begin(&snapshot.uri, token.clone());
    let stop =
        stop.ok_or_else(|| refusal("This problem is being solved already. Cancel that solve first."))?;
    let reporter = Reporter { session: Arc::clone(session), uri: snapshot.uri.clone(), token, has_progress };
    // The solve is a task of its own, so that it ends tidily when the request is cancelled.
    let _guard = StopOnDrop(Arc::clone(&stop));
    tokio::spawn(run(reporter, snapshot, last, stop)).await.map_err(fault)
}

struct StopOnDrop(Arc<SetOnce<()>>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.set(()).ok();
    }
}

async fn run(
    mut reporter: Reporter,
    snapshot: Arc<Snapshot>,
    last: Option<Arc<Solved>>,
    stop: Arc<SetOnce<()>>,
) -> Arc<Solved> {
    let (session, started) = (Arc::clone(&reporter.session), Instant::now());
    session.refresh_lenses();
    let (name, order) = prepare(&session, &snapshot, last).await;
    let start = order.as_ref().ok().and_then(|order| order.start.in_words());
    let mut history = History::default();
    let (sender, points) = mpsc::unbounded_channel();
    let on_point = {
        let history = &mut history;
        move |point: Point| {
            history.push(point.clone());
            sender.send(point).ok();
        }
    };
    let solving = async {
        match &order {
            Ok(order) => child::solve(order, &stop, on_point).await,
            Err(error) => {
                drop(on_point);
                Ending::failure(error.to_string())
            }
        }
    };
    let (Ending { outcome, mut report, structure }, ()) =
        tokio::join!(solving, reporter.follow(&name, points));
    let (text, folder) = order.map(|order| (order.text, order.folder)).ok().unzip();
    let has_files = outcome.method.is_some();
    report.summary.name.clone_from(&name);
    let result = SolveResult {
        uri: snapshot.uri.clone(),
        name,
        summary: summary(&outcome),
        seconds: started.elapsed().as_secs_f64(),
        start,
        history: history.into_points(),
        files: folder.iter().filter(|_| has_files).flat_map(|folder| output_files(folder)).collect(),
        outcome,
    };
    let text = text.unwrap_or_else(|| snapshot.text.contents());
    let solved = Arc::new(Solved::new(result, folder, report, structure, text, snapshot.language));
    if let Err(error) = renew_page(&solved).await {
        session.warn(error.message.into_owned());
    }
    session.solves.finish(Arc::clone(&solved));
    session.refresh_lenses();
    session.refresh_hints();
    session.send_result_state(&snapshot.uri).await;
    reporter.end(&solved.result).await;
    solved
}

/// The problem's name, and what to tell the child.
async fn prepare(
    session: &Arc<Session>,
    snapshot: &Arc<Snapshot>,
    last: Option<Arc<Solved>>,
) -> (String, io::Result<Order>) {
    let (session, snapshot) = (Arc::clone(session), Arc::clone(snapshot));
    let prepared = isolated(move || {
        let name = snapshot.problem_name();
        let chosen = || starts::chosen(snapshot.tree(), session.solves.chosen_start(&snapshot.uri));
        let start = match last {
            Some(last) => StartPoint::at_end_of(&last.report),
            None => chosen().map_or(StartPoint::FirstVector, StartPoint::Vector),
        };
        let order = order(&session, &snapshot, &name, start);
        (name, order)
    });
    prepared.await.unwrap_or_else(|error| (String::new(), Err(io::Error::other(error.message))))
}

fn order(session: &Session, snapshot: &Snapshot, name: &str, start: StartPoint) -> io::Result<Order> {
    let path = snapshot.path();
    let unsaved = format!("{}.out", words::file_name(name));
    let folder = match (&path, session.folders().first()) {
        (Some(path), _) => path.with_extension("out"),
        (None, Some(root)) => root.join(unsaved),
        (None, None) => session.scratch.path(unsaved)?,
    };
    let spec =
        path.as_ref().map(|path| spec_text(session, path.with_file_name(SPEC_FILE))).transpose()?.flatten();
    Ok(Order {
        text: snapshot.tree().text().to_owned(),
        path,
        is_model: snapshot.language == Language::Model,
        spec,
        folder,
        settings: session.settings().solve.clone(),
        start,
    })
}

/// The spec file as it stands in the editor, or else on disk.
fn spec_text(session: &Session, path: PathBuf) -> io::Result<Option<String>> {
    if let Some(open) = session.snapshots().iter().find(|snapshot| snapshot.path().as_ref() == Some(&path)) {
        return Ok(Some(open.text.contents()));
    }
    match crate::document::read_source(&path) {
        Ok(source) => Ok(Some(source.text)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(io::Error::other(format!("cannot read {}: {error}", path.display()))),
    }
}

/// Shows the last result again, or the solve that is running.
pub(crate) async fn show_result(session: &Session, uri: &Uri) -> Option<SolveResult> {
    let result = match session.solves.state(uri)? {
        SolveState::Ended(solved) => solved.result.clone(),
        SolveState::Running { .. } => {
            let snapshot = session.open_or_saved(uri).filter(|_| session.peer().has_results_view)?;
            let name = isolated(move || snapshot.problem_name()).await.ok()?;
            // It may have ended meanwhile.
            if session.solves.last(uri).is_none() {
                session
                    .client
                    .send_notification::<SolveStarted>(SolveStarted { uri: uri.clone(), name })
                    .await;
            }
            return None;
        }
    };
    session.send_result_state(uri).await;
    match result.files.first() {
        _ if session.peer().has_results_view => {
            session.client.send_notification::<SolveResult>(result.clone()).await
        }
        Some(solution) => session.show_file(solution.uri.clone()),
        None => announce(session, &result).await,
    }
    Some(result)
}
