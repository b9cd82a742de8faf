//! The files of a solve's folder.

use std::path::Path;
use std::sync::Arc;

use tower_lsp_server::jsonrpc::Result;

use super::messages::LOG_FILE;
use crate::extension::OutputFile;
use crate::failure::{isolated, refusal};
use crate::lsp::Uri;
use crate::solved::Solved;
use crate::uri::file_uri;

const OUTPUT_FILES: [&str; 4] = ["SOLUTION.d", "SUMMARY.d", "SAVEDATA.d", LOG_FILE];
const PAGE_FILE: &str = "REPORT.html";

pub(super) fn output_files(folder: &Path) -> impl Iterator<Item = OutputFile> {
    OUTPUT_FILES.into_iter().filter_map(|name| {
        let path = Some(folder.join(name)).filter(|path| path.exists())?;
        Some(OutputFile { name: name.to_owned(), uri: file_uri(&path)? })
    })
}

/// Writes the result as a page beside the other files, and returns its address.
pub(crate) async fn write_page(solved: Arc<Solved>) -> Result<Uri> {
    let folder = solved.folder.clone().ok_or_else(|| refusal("This solve has no folder for its files."))?;
    isolated(move || {
        let path = folder.join(PAGE_FILE);
        sif_io::make_own_folder(&folder)
            .and_then(|()| sif_io::write_own(&path, |out| solved.page().write_html(out)))
            .map_err(|error| refusal(format!("{} cannot be written: {error}", path.display())))?;
        file_uri(&path).ok_or_else(|| refusal(format!("{} has no valid address.", path.display())))
    })
    .await?
}

/// A page of an earlier solve must not lie beside the new files.
pub(super) async fn renew_page(solved: &Arc<Solved>) -> Result<()> {
    let has_page = solved.folder.as_ref().is_some_and(|folder| folder.join(PAGE_FILE).exists());
    if has_page && !solved.result.files.is_empty() {
        write_page(Arc::clone(solved)).await?;
    }
    Ok(())
}
