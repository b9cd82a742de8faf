//! A file's new content, written beside it and then renamed over it.
//!
//! The drafts of `NAME` are `.NAME.sif-draft0`, `.NAME.sif-draft1` and so on, each locked by its writer.
//! The system lifts the lock of a killed process, so the next writer can tell which drafts to remove.

use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::{Builder, NamedTempFile};

/// How many bytes of a file's name go into its draft's. File systems allow 255 in all.
const LONGEST_STEM: usize = 200;

/// A file's new content, written beside it. Dropping the draft leaves the file as it was.
#[derive(Debug)]
pub struct Draft {
    file: NamedTempFile,
    path: PathBuf,
}

impl Draft {
    /// Writes the content for `path`, with the permissions of the plain file that is there, if one is.
    pub fn new(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        let file = create(path)?;
        if let Some(old) = fs::symlink_metadata(path).ok().filter(Metadata::is_file) {
            // Some file systems have no permissions to set.
            file.as_file().set_permissions(old.permissions()).ok();
        }
        let mut output = BufWriter::with_capacity(1 << 16, file.as_file());
        content(&mut output)?;
        output.flush()?;
        drop(output);
        Ok(Self { file, path: path.to_owned() })
    }

    /// Puts the draft in the file's place, in one step.
    pub fn commit(self) -> io::Result<()> {
        Ok(self.file.persist(self.path).map(drop)?)
    }

    pub(crate) fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Renames the draft to a backup, which no later run removes, and says where that is.
    pub(crate) fn into_backup(self) -> io::Result<PathBuf> {
        let (folder, stem) = folder_and_stem(&self.path);
        let backup = Builder::new().prefix(&format!("{stem}.new-")).tempfile_in(folder)?.keep()?.1;
        self.file.persist(&backup)?;
        Ok(backup)
    }
}

fn folder_and_stem(path: &Path) -> (&Path, String) {
    let mut stem = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    stem.truncate(stem.floor_char_boundary(LONGEST_STEM));
    (path.parent().unwrap_or(Path::new(".")), stem)
}

/// Removes the abandoned drafts of `path`, and makes one under the first free name.
fn create(path: &Path) -> io::Result<NamedTempFile> {
    let (folder, stem) = folder_and_stem(path);
    let name = |number: u32| format!(".{stem}.sif-draft{number}");
    for old in (0..).map(|number| folder.join(name(number))) {
        match fs::symlink_metadata(&old) {
            Ok(metadata) if metadata.is_file() => drop(remove_if_abandoned(&old)),
            Ok(_) => {}
            Err(_) => break,
        }
    }
    let mut number = 0;
    loop {
        match Builder::new().prefix(&name(number)).rand_bytes(0).make_in(folder, create_locked) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            made => return made,
        }
    }
}

fn create_locked(path: &Path) -> io::Result<File> {
    let file = File::create_new(path)?;
    // Until it is locked, another writer may take it for abandoned. A file system without locks never does.
    let is_lost =
        matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || matches!(is_at(&file, path), Ok(false));
    if is_lost { Err(ErrorKind::AlreadyExists.into()) } else { Ok(file) }
}

fn remove_if_abandoned(path: &Path) -> io::Result<()> {
    let file = File::open(path)?;
    file.try_lock()?;
    if is_at(&file, path)? { fs::remove_file(path) } else { Ok(()) }
}

/// Whether `path` still names the open file.
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    match Handle::from_path(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        there => Ok(there? == Handle::from_file(file.try_clone()?)?),
    }
}
