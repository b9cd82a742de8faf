//! Paths that the user names. The file stays the one that it was: its links, owner and mode are kept.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::draft::Draft;
use crate::own::has_other_names;

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// An output that is tried before the work, so that a bad path costs none, and written after it.
///
/// It may be a link, a FIFO or a device. Until it is written, an old file keeps its content and no new
/// one exists. A file is replaced as by [`replace_source`].
#[derive(Debug)]
pub struct NamedOutput(Destination);

#[derive(Debug)]
enum Destination {
    /// A FIFO, a device, or this process's own output: there is no content to replace.
    Stream(File),
    File(PathBuf),
}

impl NamedOutput {
    /// Checks that the path can be written. For a FIFO this waits for a reader, as a shell's `>` does.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = match File::options().write(true).open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let target = end_of_links(path);
                Draft::new(&target, |_| Ok(()))?;
                return Ok(Self(Destination::File(target)));
            }
            file => file?,
        };
        let metadata = file.metadata()?;
        Ok(Self(match (standard_stream(&metadata), path.canonicalize()) {
            (Some(own), _) => Destination::Stream(own),
            (None, Ok(target)) if metadata.is_file() => Destination::File(target),
            (None, _) => Destination::Stream(file),
        }))
    }

    /// Replaces the file's content.
    pub fn write(self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let mut bytes = Vec::new();
        content(&mut bytes)?;
        match self.0 {
            Destination::Stream(mut stream) => stream.write_all(&bytes),
            Destination::File(path) if path.exists() => replace(&path, &bytes),
            Destination::File(path) => Draft::new(&path, |output| output.write_all(&bytes))?.commit(),
        }
    }
}

/// Where a path leads, though nothing is there yet.
fn end_of_links(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(link.with_file_name("").join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).last().unwrap_or_default()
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
    replace(&path.canonicalize()?, bytes)
}

fn replace(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let open = || File::options().write(true).open(target);
    // Opened to prove that we may write it, and closed at once: Windows renames over no open file.
    let old = open()?.metadata()?;
    let in_place = || open().and_then(|file| overwrite(&file, bytes).and_then(|()| file.sync_all()));
    let draft = match Draft::new(target, |output| output.write_all(bytes)) {
        Err(error) if matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) => {
            return in_place();
        }
        draft => draft?,
    };
    draft.file().sync_all()?;
    if !has_other_names(&old) && take_owner(draft.file(), &old).is_ok() {
        return match draft.commit() {
            // A file that is mounted by itself, as into a container, cannot be renamed over.
            Err(error) if error.kind() == ErrorKind::ResourceBusy => in_place(),
            renamed => renamed,
        };
    }
    let backup = draft.into_backup()?;
    in_place().map_err(|error| {
        io::Error::new(error.kind(), format!("{error}; the new text is in {}", backup.display()))
    })?;
    fs::remove_file(backup)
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
