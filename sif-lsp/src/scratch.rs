//! A temporary folder for what the server shows as files: rule explanations and previews.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use sif_syntax::Rule;
use tempfile::TempDir;

use crate::failure::locked;
use crate::lsp::Uri;
use crate::uri::file_uri;

/// Made on first use for this user alone, and removed when the session ends.
#[derive(Default)]
pub(crate) struct Scratch(Mutex<Option<TempDir>>);

impl Scratch {
    pub(crate) fn path(&self, relative: impl AsRef<Path>) -> io::Result<PathBuf> {
        let mut slot = locked(&self.0);
        let folder = match &mut *slot {
            Some(folder) => folder,
            None => slot.insert(sif_io::private_folder("sif-lsp-")?),
        };
        Ok(folder.path().join(relative))
    }

    /// A page that explains the rule. Links to it work without a network, and match this version.
    pub(crate) fn rule_page(&self, rule: &Rule) -> Option<Uri> {
        let path = self.path(Path::new("rules").join(format!("{}.md", rule.code()))).ok()?;
        if !path.exists() {
            replace_file(&path, &format!("# {}\n\n{}\n", rule.code(), rule.explanation())).ok()?;
        }
        file_uri(&path)
    }

    pub(crate) fn remove(&self) {
        locked(&self.0).take();
    }
}

/// Writes a file of the temporary folder, and the folders that it needs there.
pub(crate) fn replace_file(path: &Path, text: &str) -> io::Result<()> {
    sif_io::make_own_folder(path.parent().unwrap_or(path))?;
    sif_io::write_own(path, |out| out.write_all(text.as_bytes()))
}
