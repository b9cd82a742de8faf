//! Paths that the user names. The file stays the one that it was: its links, owner and mode are kept.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::own::{Draft, has_other_names};

/// An output that is opened before the work, so that a bad path costs none, and written after it.
///
/// It may be a link, a FIFO or a device. If it is dropped unwritten, an old file keeps its content
/// and a new one is removed.
#[derive(Debug)]
pub struct NamedOutput {
    file: File,
    /// Whether there is no content to replace: it is a FIFO, a device, or this process's own output.
    is_stream: bool,
    /// The file's path, while it is ours and empty.
    unused: Option<PathBuf>,
}

impl NamedOutput {
    /// Opens or makes the file. For a FIFO this waits for a reader, as a shell's `>` does.
    pub fn open(path: &Path) -> io::Result<Self> {
        match File::create_new(path) {
            Ok(file) => Ok(Self { file, is_stream: false, unused: Some(path.to_owned()) }),
            Err(_) => {
                let file = File::options().write(true).create(true).truncate(false).open(path)?;
                let metadata = file.metadata()?;
                let own = standard_stream(&metadata);
                let is_stream = own.is_some() || !metadata.is_file();
                Ok(Self { file: own.unwrap_or(file), is_stream, unused: None })
            }
        }
    }

    /// Replaces the file's content.
    pub fn write(mut self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let mut bytes = Vec::new();
        content(&mut bytes)?;
        if self.is_stream { self.file.write_all(&bytes) } else { overwrite(&self.file, &bytes) }?;
        self.unused = None;
        Ok(())
    }
}

impl Drop for NamedOutput {
    fn drop(&mut self) {
        if let Some(path) = &self.unused {
            fs::remove_file(path).ok();
        }
    }
}

/// Standard output or error, if it goes to this file. Opened afresh, as `/dev/stdout`, the file would
/// be written from its start, over what a shell's `>>` was to keep.
#[cfg(unix)]
fn standard_stream(file: &Metadata) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let streams = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_same = |other: Metadata| (other.dev(), other.ino()) == (file.dev(), file.ino());
    streams.into_iter().flatten().map(File::from).find(|stream| stream.metadata().is_ok_and(is_same))
}

#[cfg(not(unix))]
fn standard_stream(_: &Metadata) -> Option<File> {
    None
}

/// Gives a source file a new text.
///
/// That takes one step where a new file can stand in for the old. Where it would split hard links
/// or change the owner, or the folder takes no new file, the old one is written in place.
pub fn replace_source(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = path.metadata()?;
    if !old.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    if old.permissions().readonly() {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let target = path.canonicalize()?;
    let file = File::options().write(true).open(&target)?;
    let in_place = || overwrite(&file, bytes).and_then(|()| file.sync_all());
    let draft = match Draft::new(&target, |output| output.write_all(bytes)) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => return in_place(),
        draft => draft?,
    };
    draft.file().sync_all()?;
    if !has_other_names(&old) && take_owner(draft.file(), &old).is_ok() {
        return draft.commit();
    }
    in_place().map_err(|error| match draft.keep() {
        Ok(kept) => io::Error::new(error.kind(), format!("{error}; the new text is in {}", kept.display())),
        Err(_) => error,
    })
}

#[cfg(unix)]
fn take_owner(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    fchown(file, Some(old.uid()), Some(old.gid()))?;
    // A change of owner clears some bits of the mode.
    file.set_permissions(old.permissions())
}

#[cfg(not(unix))]
fn take_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

/// Writes what lies past the old end first, so that a full disk spoils nothing.
fn overwrite(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    let length = file.seek(SeekFrom::End(0))?;
    let (head, tail) = bytes.split_at(bytes.len().min(usize::try_from(length).unwrap_or(usize::MAX)));
    file.write_all(tail).inspect_err(|_| drop(file.set_len(length)))?;
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(bytes.len() as u64)
}
