//! Finds the files that formulas name. They may lie only in the model's folder or below.

use std::path::{Component, Path, PathBuf};

use super::joined::{SourceFile, Sources};

/// Gives the text of a file, or the reason why not.
///
/// It gets a folder, and the path of a file in that folder or below. The path is checked only as it is
/// spelt: the reader must refuse one that leaves the folder through a link.
pub type FileReader<'r> = &'r mut dyn FnMut(&Path, &Path) -> Result<String, String>;

/// A file, and where the names in it start.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub(super) file: usize,
    /// The folder of the file that the user named, from which this one was reached.
    root: PathBuf,
    /// From there to this file's folder.
    folder: PathBuf,
}

impl Place {
    /// Of a file that the user named.
    pub(super) fn given(sources: &Sources, file: usize) -> Self {
        let root = sources.files[file].path.parent().unwrap_or(Path::new("")).to_owned();
        Self { file, root, folder: PathBuf::new() }
    }

    /// Reads a file that this one names.
    pub(super) fn open(&self, name: &str, sources: &mut Sources, read: FileReader) -> Result<Self, String> {
        let mut below = self.folder.clone();
        for component in Path::new(&name.replace('\\', "/")).components() {
            match component {
                Component::CurDir => {}
                Component::Normal(part) if !part.to_string_lossy().contains(':') => below.push(part),
                Component::ParentDir if below.pop() => {}
                _ => {
                    return Err(format!(
                        "`{name}` is not read: formulas may name only files in the model's folder or below"
                    ));
                }
            }
        }
        let path = self.root.join(&below);
        let file = match sources.files.iter().position(|file| file.path == path) {
            Some(file) => file,
            None => {
                let text =
                    read(&self.root, &path).map_err(|reason| format!("`{name}` cannot be read: {reason}"))?;
                sources.files.push(SourceFile::new(path, text));
                sources.files.len() - 1
            }
        };
        below.pop();
        Ok(Self { file, root: self.root.clone(), folder: below })
    }
}
