//! Finding and reading problems, for all commands.

mod args;
mod find;

use sif_run::InputError;
use sif_syntax::SourceError;

pub(crate) use args::InputArgs;
pub(crate) use find::{Found, find_files, is_problem_file};
pub(crate) use sif_run::{Input, ending, is_standard_input, locate, read_source};

/// Whether a failure only says that the file is of another format.
pub(crate) fn is_foreign(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(InputError::Source { error: SourceError::Foreign(_), .. }))
}
