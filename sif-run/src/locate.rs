//! From a name to the files of a problem.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

/// The endings of the files that hold the further parts of `NAME.SDIF`, in their order.
const PART_ENDINGS: [&str; 3] = ["SEIF", "SGIF", "SEXT"];

/// What a bare name is tried with.
const NAME_ENDINGS: [&str; 4] = ["", ".SIF", ".sif", ".SIF.gz"];

/// A name that is no file, here or in `$MASTSIF`.
#[derive(Clone, Debug, thiserror::Error)]
pub struct NotFound {
    name: PathBuf,
    collection: Option<PathBuf>,
    /// A file whose name differs only in its case.
    likely: Option<PathBuf>,
}

impl fmt::Display for NotFound {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.display();
        if let Some(likely) = &self.likely {
            return write!(formatter, "{name}: no such file; did you mean {}?", likely.display());
        }
        if self.name.extension().is_some() || self.name.components().count() != 1 {
            return write!(formatter, "{name}: no such file or folder");
        }
        write!(formatter, "{name}: no such file, nor {name}.SIF")?;
        match &self.collection {
            Some(folder) => write!(formatter, " here or in $MASTSIF, {}", folder.display()),
            None => write!(formatter, "; set $MASTSIF to look in a collection too"),
        }
    }
}

/// Whether the path is `-`.
pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// The file's ending in upper case, without `.gz`.
pub fn ending(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
    name.strip_suffix(".GZ")
        .unwrap_or(&name)
        .rsplit_once('.')
        .map_or(String::new(), |(_, ending)| ending.to_owned())
}

/// The path itself if it exists; else a problem of that name, here or in `$MASTSIF`.
pub fn locate(name: &Path) -> Result<PathBuf, NotFound> {
    // `sif-solve A B` leaves the folders A and B, which must not hide A.SIF and B.SIF from the next run.
    let is_output_folder = name.join("SUMMARY.d").is_file();
    if is_standard_input(name) || (name.exists() && !is_output_folder) {
        return Ok(name.to_owned());
    }
    let collection = std::env::var_os("MASTSIF").map(PathBuf::from);
    let folders = [Some(PathBuf::new()), collection.clone()];
    let mut candidates = folders.iter().flatten().flat_map(|folder| {
        NAME_ENDINGS.map(|ending| {
            let mut path = folder.join(name).into_os_string();
            path.push(ending);
            PathBuf::from(path)
        })
    });
    candidates.find(|path| path.is_file()).or_else(|| is_output_folder.then(|| name.to_owned())).ok_or_else(
        || {
            let likely = folders.iter().flatten().find_map(|folder| in_other_case(&folder.join(name)));
            NotFound { name: name.to_owned(), collection, likely }
        },
    )
}

fn in_other_case(path: &Path) -> Option<PathBuf> {
    let (folder, wanted) = (path.parent()?, path.file_name()?.to_str()?);
    let names = Path::new(".").join(folder).read_dir().ok()?.flatten().map(|entry| entry.file_name());
    let is_wanted = |name: &OsString| {
        NAME_ENDINGS.iter().any(|ending| name.eq_ignore_ascii_case(format!("{wanted}{ending}")))
    };
    names.filter(is_wanted).map(|name| folder.join(name)).filter(|path| path.is_file()).min()
}

/// The file of the same name with another ending, in either case.
fn sibling(path: &Path, ending: &str) -> Option<PathBuf> {
    let cases = [ending.to_owned(), ending.to_lowercase()];
    cases.into_iter().map(|ending| path.with_extension(ending)).find(|path| path.is_file())
}

/// The files that hold the further parts of `NAME.SDIF`.
pub(crate) fn companions(path: &Path) -> Vec<PathBuf> {
    let endings = PART_ENDINGS.into_iter().filter(|_| ending(path) == "SDIF");
    endings.filter_map(|ending| sibling(path, ending)).collect()
}

/// The `NAME.SDIF` that `NAME.SEIF`, `NAME.SGIF` or `NAME.SEXT` belongs to, whether it exists or not.
pub fn data_part_of(path: &Path) -> Option<PathBuf> {
    let is_part = PART_ENDINGS.contains(&ending(path).as_str());
    is_part.then(|| sibling(path, "SDIF").unwrap_or_else(|| path.with_extension("SDIF")))
}
