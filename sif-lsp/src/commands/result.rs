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
    let (solved, current) = (last(session, &snapshot.uri)?, Arc::clone(&snapshot));
    let prepared = isolated(move || {
        let tree = current.tree();
        if !solved.is_of(tree.text()) {
            return Err(refusal("The cards have changed since the solve. Run it again first."));
        }
        let edits = sif_run::solution_edits(tree, &solved.report)
            .map_err(|error| refusal(format!("{}.", words::capitalized(&error.to_string()))))?;
        let written = tree.reparse(apply_edits(tree.text(), &edits));
        // The first of the new lines is the first that a removal would take.
        let first =
            sif_run::solution_removal(&written).ok().and_then(|lines| Some(lines.first()?.span.start));
        solved.expect_written(written.text().to_owned());
        Ok((edits, written.line_of(first.unwrap_or_default())))
    });
    let (edits, line) = prepared.await??;
    let has_changed = session.edit(&snapshot, &edits).await?;
    if has_changed {
        session.show_line(&snapshot.uri, line);
    }
    Ok(has_changed)
}

/// Returns the page's address.
pub(super) async fn open_report(session: &Session, uri: &Uri) -> Result<Uri> {
    let page = solve::write_page(last(session, uri)?).await?;
    session.show_in_browser(page.clone());
    Ok(page)
}

pub(super) fn last_with_point(session: &Session, uri: &Uri) -> Result<Arc<Solved>> {
    let solved = Some(last(session, uri)?).filter(|solved| !solved.report.variables.is_empty());
    solved.ok_or_else(|| refusal("The last solve reached no point to start from."))
}

fn last(session: &Session, uri: &Uri) -> Result<Arc<Solved>> {
    session.solves.last(uri).ok_or_else(|| refusal("There is no result yet. Run the problem first."))
}
