//! What the files on disk say about a document.

use std::io;
use std::path::Path;

use sif_check::{Config, ConfigError};
use sif_syntax::{Dialect, Source, Tree};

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

/// A document without a file is SIF.
pub(crate) fn dialect_of(path: Option<&Path>) -> Dialect {
    path.map_or(Dialect::Sif, |path| Dialect::of_file_name(&path.to_string_lossy()))
}

/// Parses text as `sif-check` will once it is saved.
pub(crate) fn parse(text: String, saved_as: Option<sif_syntax::Encoding>, dialect: Dialect) -> Tree {
    match saved_as {
        Some(encoding) => Source::new(text, encoding).parse_as(dialect),
        None => Tree::parse_as(text, dialect),
    }
}

/// The rules that apply to a file.
pub(crate) fn config_of(path: &Path) -> Result<Config, ConfigError> {
    Config::find(path).map_or(Ok(Config::default()), |found| Config::load(&found, &sif_run::rules()))
}
