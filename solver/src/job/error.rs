//! How a job fails.

use std::io;
use std::path::PathBuf;

use crate::SolveError;

/// Why a job could not run, or could not keep its result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say what the fields are")]
pub enum JobError {
    /// The output folder cannot be made or written. Nothing has been solved.
    #[error("cannot write to the folder {}: {source}", path.display())]
    Folder { path: PathBuf, source: io::Error },
    /// Another solve holds the output folder.
    #[error("another solve is writing to the folder {}", path.display())]
    Busy { path: PathBuf },
    /// A result could not be written. The earlier files are as they were.
    #[error("cannot write {}: {source}", path.display())]
    Write { path: PathBuf, source: io::Error },
    /// There is no saved point to restart from.
    #[error("cannot restart from {}: {source}", path.display())]
    NoSavedData { path: PathBuf, source: io::Error },
    /// The saved point is damaged, or belongs to another problem.
    #[error("cannot restart from {}, line {line}: {reason}", path.display())]
    WrongSavedData { path: PathBuf, line: usize, reason: String },
    /// The check found these derivatives wrong.
    #[error("wrong derivatives:\n  {}", .0.join("\n  "))]
    WrongDerivatives(Vec<String>),
    /// [`Optimizer::Sbmin`](crate::Optimizer::Sbmin) was asked for.
    #[error("SBMIN takes no constraints but bounds, and the problem has {0}")]
    Constraints(usize),
    /// The solve could not begin.
    #[error(transparent)]
    Solve(#[from] SolveError),
}
