//! The output folder, held by one solve at a time through a lock on `ALIVE.d`.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use sif_io::Draft;

use super::error::JobError;

const ALIVE: &str = "ALIVE.d";
/// How long to wait for another solve to leave the folder: long enough for a short one.
const ATTEMPTS: usize = 50;
const PAUSE: Duration = Duration::from_millis(20);

/// A file's name, and what writes its content.
pub(super) type Content<'a> = (&'a str, &'a dyn Fn(&mut dyn Write) -> io::Result<()>);

/// Removes `ALIVE.d` when it is dropped. The system lifts the lock even if the process is killed.
pub(super) struct Folder {
    path: PathBuf,
    alive: PathBuf,
    lock: File,
}

impl Folder {
    /// Makes the folder if need be, and proves that it can be written.
    pub(super) fn claim(path: &Path) -> Result<Self, JobError> {
        let unwritable = |source| JobError::Folder { path: path.to_owned(), source };
        fs::create_dir_all(path).map_err(unwritable)?;
        let alive = path.join(ALIVE);
        for _ in 0..ATTEMPTS {
            let lock = sif_io::open_own(&alive).map_err(unwritable)?;
            // Go on if the file system has no locks: writes are still atomic. The last holder may have just removed
            // this file.
            if !matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) && alive.exists() {
                let mut folder = Self { path: path.to_owned(), alive, lock };
                folder.prove_writable().map_err(unwritable)?;
                return Ok(folder);
            }
            std::thread::sleep(PAUSE);
        }
        Err(JobError::Busy { path: path.to_owned() })
    }

    fn prove_writable(&mut self) -> io::Result<()> {
        // A file left by a killed solve can be opened even in a folder that takes no new ones.
        if self.lock.metadata()?.len() > 0 {
            Draft::new(&self.alive, |_| Ok(()))?;
            self.lock.set_len(0)?;
        }
        self.lock.write_all(b"A solve is running. Delete this file to stop it and save its point.\n")
    }

    /// A test of whether `ALIVE.d` is still there, which another thread can keep.
    pub(super) fn life_sign(&self) -> impl Fn() -> bool + Send + use<> {
        let alive = self.alive.clone();
        move || alive.try_exists().unwrap_or(true)
    }

    /// Writes drafts of all the files before it replaces any, so that a full disk spoils none.
    pub(super) fn replace(&self, files: &[Content<'_>]) -> Result<(), JobError> {
        let failed = |name: &str, source| JobError::Write { path: self.path.join(name), source };
        let draft = |&(name, content): &Content<'_>| {
            Draft::new(&self.path.join(name), content).map_err(|source| failed(name, source))
        };
        let drafts: Vec<_> = files.iter().map(draft).collect::<Result<_, _>>()?;
        drafts
            .into_iter()
            .zip(files)
            .try_for_each(|(draft, file)| draft.commit().map_err(|source| failed(file.0, source)))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // The user may have removed it already.
        let _ = fs::remove_file(&self.alive);
    }
}
