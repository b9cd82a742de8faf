//! One solve of a document, from the command to the result.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use tokio::sync::{SetOnce, mpsc};
use tower_lsp_server::jsonrpc::Result;

use super::child;
use super::history::History;
use super::messages::{LOG_FILE, Order, SPEC_FILE};
use super::report::{Reporter, announce, summary};
use crate::document::Snapshot;
use crate::extension::{Outcome, OutputFile, SolveResult};
use crate::failure::{fault, isolated, refusal};
use crate::lsp::{ProgressToken, Uri};
use crate::session::Session;
use crate::solves::SolveState;
use crate::uri::file_uri;
use crate::words;

const OUTPUT_FILES: [&str; 4] = ["SOLUTION.d", "SUMMARY.d", "SAVEDATA.d", LOG_FILE];

/// Solves the snapshot. `token` is the client's own for progress, if it gave one.
pub(crate) async fn solve(
    session: &Arc<Session>,
    snapshot: Arc<Snapshot>,
    token: Option<ProgressToken>,
) -> Result<Arc<SolveResult>> {
    let has_progress = token.is_some();
    let token =
        token.unwrap_or_else(|| ProgressToken::String(format!("sif-solve-{}", session.next_number())));
    let stop = session.solves.begin(&snapshot.uri, token.clone());
    let stop =
        stop.ok_or_else(|| refusal("This problem is being solved already. Cancel that solve first."))?;
    let reporter = Reporter { session: Arc::clone(session), uri: snapshot.uri.clone(), token, has_progress };
    // The solve is a task of its own, so that it ends tidily when the request is cancelled.
    let _guard = StopOnDrop(Arc::clone(&stop));
    tokio::spawn(run(reporter, snapshot, stop)).await.map_err(fault)
}

struct StopOnDrop(Arc<SetOnce<()>>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.set(()).ok();
    }
}

async fn run(mut reporter: Reporter, snapshot: Arc<Snapshot>, stop: Arc<SetOnce<()>>) -> Arc<SolveResult> {
    let (session, started) = (Arc::clone(&reporter.session), Instant::now());
    session.refresh_lenses();
    let (name, order) = prepare(&session, &snapshot).await;
    let mut history = History::default();
    let (sender, points) = mpsc::unbounded_channel();
    let on_point = {
        let history = &mut history;
        move |point| {
            history.push(point);
            sender.send(point).ok();
        }
    };
    let solving = async {
        match &order {
            Ok(order) => child::solve(order, &stop, on_point).await,
            Err(error) => {
                drop(on_point);
                Outcome::failure(error.to_string())
            }
        }
    };
    let (outcome, ()) = tokio::join!(solving, reporter.follow(&name, points));
    let has_files = outcome.method.is_some();
    let result = Arc::new(SolveResult {
        uri: snapshot.uri.clone(),
        name,
        summary: summary(&outcome),
        seconds: started.elapsed().as_secs_f64(),
        history: history.into_points(),
        files: order.iter().filter(|_| has_files).flat_map(|order| output_files(&order.folder)).collect(),
        outcome,
    });
    session.solves.finish(Arc::clone(&result), snapshot.version);
    session.refresh_lenses();
    reporter.end(&result).await;
    result
}

/// The problem's name, and what to tell the child.
async fn prepare(session: &Arc<Session>, snapshot: &Arc<Snapshot>) -> (String, io::Result<Order>) {
    let (session, snapshot) = (Arc::clone(session), Arc::clone(snapshot));
    let prepared = isolated(move || {
        let name = snapshot.tree().name().trim().to_owned();
        let order = order(&session, &snapshot, &name);
        (name, order)
    });
    prepared.await.unwrap_or_else(|error| (String::new(), Err(io::Error::other(error.message))))
}

fn order(session: &Session, snapshot: &Snapshot, name: &str) -> io::Result<Order> {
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
        spec,
        folder,
        settings: session.settings().solve.clone(),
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

fn output_files(folder: &Path) -> impl Iterator<Item = OutputFile> {
    OUTPUT_FILES.into_iter().filter_map(|name| {
        let path = Some(folder.join(name)).filter(|path| path.exists())?;
        Some(OutputFile { name: name.to_owned(), uri: file_uri(&path)? })
    })
}

/// Shows the last result again.
pub(crate) async fn show_result(session: &Session, uri: &Uri) -> Option<Arc<SolveResult>> {
    let SolveState::Ended { result, .. } = session.solves.state(uri)? else { return None };
    match result.files.first() {
        _ if session.peer().has_results_view => {
            session.client.send_notification::<SolveResult>(SolveResult::clone(&result)).await;
        }
        Some(solution) => session.show_file(solution.uri.clone()),
        None => announce(session, &result).await,
    }
    Some(result)
}
