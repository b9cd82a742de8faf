//! A temporary folder for what the server shows as files: rule explanations and previews.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use sif_syntax::Rule;
use tempfile::TempDir;

use crate::failure::locked;
use crate::lsp::Uri;
use crate::uri::file_uri;

/// Made on first use, and removed when the session ends.
#[derive(Default)]
pub(crate) struct Scratch(Mutex<Option<TempDir>>);

impl Scratch {
    pub(crate) fn path(&self, relative: impl AsRef<Path>) -> io::Result<PathBuf> {
        let mut slot = locked(&self.0);
        let folder = match &mut *slot {
            Some(folder) => folder,
            None => slot.insert(TempDir::with_prefix("sif-lsp-")?),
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

/// Writes a file so that an editor never sees half of it.
pub(crate) fn replace_file(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?;
    file.write_all(text.as_bytes())?;
    file.persist(path)?;
    Ok(())
}
