//! Documents: their text, and what is known about each version of it.

mod codes;
mod disk;
mod excerpt;
mod language;
mod model;
mod moves;
mod recovered;
mod shift;
mod snapshot;
mod stale;
mod text;
mod values;

pub(crate) use self::codes::{is_about_unused, is_mismatch};
pub(crate) use self::disk::{config_of, dialect_of, parse, read_source, saved_encoding};
pub(crate) use self::excerpt::{findings_by_excerpt, suits_excerpts};
pub(crate) use self::language::Language;
pub(crate) use self::model::model_files;
pub(crate) use self::moves::Moves;
pub(crate) use self::recovered::Recovered;
pub(crate) use self::shift::{Shift, differences};
pub(crate) use self::snapshot::{FullCheck, Snapshot};
pub(crate) use self::text::{BAD_BYTE, Text};
pub(crate) use self::values::{Entries, Values};
