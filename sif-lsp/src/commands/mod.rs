//! Executes the commands that lenses and code actions carry.

mod cards;
mod derivatives;
mod result;
mod size;
mod start;

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, Result};

use crate::action::Action;
use crate::document::{Language, Snapshot};
use crate::failure::refusal;
use crate::features::expansion::Subject;
use crate::lsp::{ExecuteCommandParams, Uri, WorkspaceEdit};
use crate::session::Session;
use crate::solve;

/// A command's second argument.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Target {
    line: Option<usize>,
    value: Option<String>,
    edit: Option<WorkspaceEdit>,
    /// The version of the text that `edit` was made for.
    version: Option<i32>,
    /// Whether cards that were edited by hand may be replaced without asking.
    replace: bool,
    /// Whether to start from the last result.
    resume: bool,
}

pub(crate) async fn execute(session: &Arc<Session>, params: ExecuteCommandParams) -> Result<Value> {
    let action = Action::ALL.into_iter().find(|action| action.name() == params.command);
    let action =
        action.ok_or_else(|| Error::invalid_params(format!("There is no command `{}`.", params.command)))?;
    let (uri, target) = arguments(params.arguments).map_err(|error| {
        Error::invalid_params(format!(
            "`{}` takes a document's URI, and then an optional object: {error}",
            action.name()
        ))
    })?;
    let problem = || document(session, &uri, &[Language::Sif, Language::Model]);
    let document = || document(session, &uri, &[Language::Sif]);
    Ok(match action {
        Action::Solve => {
            let token = params.work_done_progress_params.work_done_token;
            let last = target.resume.then(|| result::last_with_point(session, &uri)).transpose()?;
            json!(solve::solve(session, problem()?, token, last).await?.result)
        }
        Action::Cancel => json!(session.solves.stop(&uri)),
        Action::ShowResult => json!(solve::show_result(session, &uri).await),
        Action::WriteSolution => json!(result::write_solution(session, document()?).await?),
        Action::OpenReport => json!({ "uri": result::open_report(session, &uri).await? }),
        Action::CheckDerivatives => json!(derivatives::check(session, document()?, target.line).await?),
        Action::Expand => {
            let preview =
                session.open_preview(document()?, move |tree| Subject::at(tree, target.line)).await?;
            json!({ "uri": preview.uri, "text": preview.text })
        }
        Action::ShowFormulas => {
            let preview = session.open_preview(problem()?, |_| Ok(Subject::Formulas)).await?;
            json!({ "uri": preview.uri, "text": preview.text })
        }
        Action::WriteCards => json!(cards::write(session, problem()?, target.replace).await?),
        Action::AddFormulas => json!(cards::add_formulas(session, document()?).await?),
        Action::SetParameter => {
            let line =
                target.line.ok_or_else(|| Error::invalid_params("Give the line of a $-PARAMETER card."))?;
            json!(size::set_parameter(session, document()?, line, target.value).await?)
        }
        Action::ChooseStart => json!(start::choose(session, document()?, target.value).await?),
        Action::WriteDerivatives => json!(derivatives::write(session, document()?).await?),
        Action::ApplyEdit => {
            let edit = target.edit.ok_or_else(|| Error::invalid_params("Give the edit."))?;
            json!(session.apply_edit(&uri, target.version, edit).await?)
        }
    })
}

fn arguments(arguments: Vec<Value>) -> serde_json::Result<(Uri, Target)> {
    let mut arguments = arguments.into_iter();
    let uri = serde_json::from_value(arguments.next().unwrap_or_default())?;
    let target: Option<Target> = serde_json::from_value(arguments.next().unwrap_or_default())?;
    Ok((uri, target.unwrap_or_default()))
}

/// The document, if it is of one of these languages.
fn document(session: &Session, uri: &Uri, languages: &[Language]) -> Result<Arc<Snapshot>> {
    let snapshot = session
        .open_or_saved(uri)
        .ok_or_else(|| refusal(format!("{} is neither open nor saved.", uri.as_str())))?;
    let is_fit = languages.contains(&snapshot.language);
    is_fit
        .then_some(snapshot)
        .ok_or_else(|| refusal("This command needs a SIF problem. Switch to one first."))
}
