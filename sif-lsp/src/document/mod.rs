//! Documents: their text, and what is known about each version of it.

mod excerpt;
mod shift;
mod snapshot;
mod text;
mod values;

use std::io;
use std::path::{Path, PathBuf};

use sif_check::{Config, ConfigError};
use sif_syntax::{Source, Tree};

pub(crate) use self::excerpt::{findings_by_excerpt, suits_excerpts};
pub(crate) use self::shift::Shift;
pub(crate) use self::snapshot::{FullCheck, Snapshot};
pub(crate) use self::text::{Encoding, Text};
pub(crate) use self::values::{Entries, Values};
use crate::lsp::{TextDocumentItem, Uri};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Sif,
    Spec,
    /// An expansion that this server wrote.
    Preview,
}

impl Language {
    /// Clients that were set up by hand often send a language id of their own, so the name counts too.
    pub(crate) fn of(item: &TextDocumentItem) -> Self {
        let is_spec_name = item.uri.path().as_str().to_ascii_lowercase().ends_with(".spc");
        if item.language_id == "lancelot-spec" || is_spec_name { Self::Spec } else { Self::Sif }
    }
}

/// `None` for a URI that is no file's, such as an untitled buffer's.
pub(crate) fn file_path(uri: &Uri) -> Option<PathBuf> {
    let path = uri.to_file_path().filter(|_| uri.scheme().as_str() == "file")?;
    // An untitled buffer in Neovim is `file://`, and its kin.
    path.file_name().is_some().then(|| path.into_owned())
}

pub(crate) fn read_source(path: &Path) -> io::Result<Source> {
    if path.metadata()?.len() > Source::DEFAULT_LIMIT as u64 {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    Source::from_bytes(std::fs::read(path)?, Source::DEFAULT_LIMIT).map_err(io::Error::other)
}

/// How a file is saved, if it is.
pub(crate) fn saved_encoding(path: Option<&Path>) -> Option<sif_syntax::Encoding> {
    Some(read_source(path?).ok()?.encoding)
}

/// Parses text as `sif-check` will once it is saved.
pub(crate) fn parse(text: String, saved_as: Option<sif_syntax::Encoding>) -> Tree {
    match saved_as {
        Some(encoding) => Source::new(text, encoding).parse(),
        None => Tree::parse(text),
    }
}

/// The rules that apply to a file.
pub(crate) fn config_of(path: &Path) -> Result<Config, ConfigError> {
    let rules: Vec<_> = sif_check::rules().chain(sif_solver::spec::RULES.iter().copied()).collect();
    Config::find(path).map_or(Ok(Config::default()), |found| Config::load(&found, &rules))
}
