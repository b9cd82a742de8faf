//! Joins a model and the files that belong to it into one text, which stands alone.

mod gather;
mod joined;
mod nl;

pub use gather::FileReader;
pub use joined::{SourceFile, Sources};
