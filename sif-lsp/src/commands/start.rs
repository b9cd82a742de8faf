//! Choosing the START POINT vector that Run starts from.

use std::sync::Arc;

use tower_lsp_server::jsonrpc::Result;

use crate::document::Snapshot;
use crate::failure::{isolated, refusal};
use crate::features::starts::{label, vectors};
use crate::lsp::MessageType;
use crate::session::Session;

/// Asks for the vector unless it is given. Says whether one was chosen.
pub(super) async fn choose(
    session: &Session,
    snapshot: Arc<Snapshot>,
    vector: Option<String>,
) -> Result<bool> {
    let parsed = Arc::clone(&snapshot);
    let names: Vec<_> =
        isolated(move || vectors(parsed.tree()).into_iter().map(str::to_owned).collect()).await?;
    let labels: Vec<_> = names.iter().map(|name| label(name)).collect();
    let vector = match vector {
        None if names.len() < 2 => return Err(refusal("The file has no other start point to choose.")),
        None => session.ask(MessageType::INFO, "Start from which vector?", &labels).await?,
        given => given,
    };
    let Some(vector) = vector else { return Ok(false) };
    let name = names.iter().find(|name| label(name) == vector);
    let name = name.ok_or_else(|| refusal(format!("START POINT has no vector `{vector}`.")))?;
    session.solves.choose_start(&snapshot.uri, name.clone());
    session.refresh_lenses();
    Ok(true)
}
