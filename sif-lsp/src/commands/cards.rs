//! Writing a file's cards from its formulas, and its formulas from its cards.

use std::sync::Arc;

use sif_ampl::Model;
use sif_check::report::FileReport;
use tower_lsp_server::jsonrpc::Result;

use crate::document::{Language, Snapshot};
use crate::failure::{isolated, refusal};
use crate::features::indexed;
use crate::lsp::MessageType;
use crate::session::Session;
use crate::uri::file_uri;
use crate::words;

const REPLACE: &str = "Replace the cards";
const KEEP: &str = "Keep them";

/// Says whether the text changed.
pub(super) async fn write(session: &Session, snapshot: Arc<Snapshot>, may_replace: bool) -> Result<bool> {
    if snapshot.language == Language::Model {
        return write_file(session, snapshot, may_replace).await;
    }
    let current = Arc::clone(&snapshot);
    let prepared = isolated(move || {
        let (tree, path) = (current.tree(), current.path());
        if current.formulas().is_none() {
            return Err(refusal("There are no formulas. Write them on lines that start with `*>`."));
        }
        let name = path.as_deref().and_then(|path| path.file_stem()).unwrap_or_default().to_string_lossy();
        let written = sif_check::write_cards(tree, &name, &current.decode_options())
            .map_err(|error| refusal(words::load_failure(tree, &error, "The cards cannot be written")))?;
        Ok((written.edits(tree), written.losses().join("; ")))
    });
    let (edits, losses) = prepared.await??;
    if edits.is_empty() {
        session.client.show_message(MessageType::INFO, "The cards are up to date.").await;
        return Ok(false);
    }
    if snapshot.text.edits(&edits).is_empty() {
        return Err(refusal("A comment has a character that cannot be read. Remove it first."));
    }
    let question = format!("Writing the cards would lose {losses}. Replace them?");
    if !losses.is_empty() && !may_replace && !is_confirmed(session, &question).await? {
        return Ok(false);
    }
    session.edit(&snapshot, &edits).await
}

/// Writes a model's cards to the SIF file of its name, and opens that. Says whether it did.
async fn write_file(session: &Session, snapshot: Arc<Snapshot>, may_replace: bool) -> Result<bool> {
    let (model, path) = (Arc::clone(&snapshot), snapshot.path().unwrap_or_default());
    let (name, text) = isolated(move || cards_of_model(&model))
        .await?
        .map_err(|why| refusal(format!("The cards cannot be written: {why}")))?;
    let path = path.with_file_name(format!("{name}.SIF"));
    if path.exists() && !may_replace {
        let question = format!("{name}.SIF exists already. Replace it?");
        if session.ask(MessageType::WARNING, &question, &["Replace it", "Keep it"]).await?.as_deref()
            != Some("Replace it")
        {
            return Ok(false);
        }
    }
    sif_io::write_own(&path, |out| out.write_all(text.as_bytes()))
        .map_err(|error| refusal(format!("{} cannot be written: {error}", path.display())))?;
    file_uri(&path).into_iter().for_each(|uri| session.show_file(uri));
    Ok(true)
}

/// The problem's name, and its SIF file.
fn cards_of_model(snapshot: &Snapshot) -> std::result::Result<(String, String), String> {
    let (files, options) = (snapshot.model_files()?, snapshot.decode_options());
    let first_error = |findings| {
        let reports = files.reports(findings);
        words::first_located(&reports.iter().flat_map(FileReport::located).collect::<Vec<_>>())
    };
    let instance =
        Model::from_sources(files.sources(), &options).instantiate(&options).map_err(first_error)?;
    let cards = instance.cards(&files.name()).map_err(|finding| first_error(vec![*finding]))?;
    Ok((files.name(), cards.text))
}

/// Says whether the text changed.
pub(super) async fn add_formulas(session: &Session, snapshot: Arc<Snapshot>) -> Result<bool> {
    let current = Arc::clone(&snapshot);
    let addition = isolated(move || match indexed::lacks_formulas(&current) {
        true => indexed::addition(&current),
        false => Err("Formulas are added to a SIF file that has cards, and no formulas yet.".to_owned()),
    });
    let (edit, line) = addition.await?.map_err(refusal)?;
    let has_changed = session.edit(&snapshot, &[edit]).await?;
    if has_changed {
        session.show_line(&snapshot.uri, line);
    }
    Ok(has_changed)
}

async fn is_confirmed(session: &Session, question: &str) -> Result<bool> {
    Ok(session.ask(MessageType::WARNING, question, &[REPLACE, KEEP]).await?.as_deref() == Some(REPLACE))
}
