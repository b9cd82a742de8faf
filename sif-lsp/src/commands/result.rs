//! What can be done with the last result: writing the solution into the text, and opening its page.

use std::sync::Arc;

use sif_check::apply_edits;
use tower_lsp_server::jsonrpc::Result;

use crate::document::Snapshot;
use crate::failure::{isolated, refusal};
use crate::lsp::Uri;
use crate::session::Session;
use crate::solved::Solved;
use crate::{solve, words};

/// Says whether the text changed.
pub(super) async fn write_solution(session: &Session, snapshot: Arc<Snapshot>) -> Result<bool> {
    let (solved, peer, current) = (last(session, &snapshot.uri)?, session.peer(), Arc::clone(&snapshot));
    let edit = isolated(move || {
        let tree = current.tree();
        if !solved.is_of(tree.text()) {
            return Err(refusal("The cards have changed since the solve. Run it again first."));
        }
        let edits = sif_run::solution_edits(tree, &solved.report)
            .map_err(|error| refusal(format!("{}.", words::capitalized(&error.to_string()))))?;
        solved.expect_written(apply_edits(tree.text(), &edits));
        Ok(current.workspace_edit(&edits, peer))
    });
    session.apply_edit(&snapshot.uri, Some(snapshot.version), edit.await??).await
}

/// Returns the page's address.
pub(super) async fn open_report(session: &Session, uri: &Uri) -> Result<Uri> {
    let page = solve::write_page(last(session, uri)?).await?;
    session.show_in_browser(page.clone());
    Ok(page)
}

fn last(session: &Session, uri: &Uri) -> Result<Arc<Solved>> {
    session.solves.last(uri).ok_or_else(|| refusal("There is no result yet. Run the problem first."))
}
