//! Joins a model and the files that belong to it into one text, which stands alone.

mod columns;
mod gather;
mod input;
mod joined;
mod nl;
mod numerals;
mod paths;
mod sheet;
mod table;

pub use joined::{SourceFile, Sources};
pub use paths::FileReader;
