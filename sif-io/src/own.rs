//! Files and folders whose names we choose. A stranger can guess those names, so no link is followed.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use tempfile::TempDir;

use crate::draft::Draft;

/// Writes a file so that no reader sees half of it, and never through a link.
pub fn write_own(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    Draft::new(path, content)?.commit()
}

/// Opens or makes a plain file for writing in place, as a lock needs. A link or a FIFO there is removed.
pub fn open_own(path: &Path) -> io::Result<File> {
    if fs::symlink_metadata(path).is_ok_and(|old| !old.is_file() || has_other_names(&old)) {
        fs::remove_file(path).or_else(|error| match error.kind() {
            ErrorKind::NotFound => Ok(()),
            _ => Err(error),
        })?;
    }
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NOFOLLOW);
    options.create(true).write(true).truncate(false).open(path)
}

/// Makes a folder if need be. Fails if its last component is a link.
pub fn make_own_folder(path: &Path) -> io::Result<()> {
    // With a slash at the end of the path, the system would look past the link.
    if path.components().as_path().is_symlink() {
        return Err(io::Error::other("it is a symbolic link, which is not followed"));
    }
    fs::create_dir_all(path)
}

/// A temporary folder that only this user can read, and that is removed when it is dropped.
pub fn private_folder(prefix: &str) -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix(prefix).tempdir()
}

/// Whether the file has further hard links.
#[cfg(unix)]
pub(crate) fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(not(unix))]
pub(crate) fn has_other_names(_: &Metadata) -> bool {
    false
}
