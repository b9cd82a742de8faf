//! From what the user typed to the files to read.

use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail};

/// The endings of a problem's file, in any case, and perhaps followed by `.gz`.
const ENDINGS: [&str; 4] = ["SIF", "SDIF", "MPS", "QPS"];

/// A file to read.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub(crate) path: PathBuf,
    /// Whether it was found in a folder, where files of other formats are passed over.
    pub(crate) is_in_folder: bool,
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// The file's ending in upper case, without `.gz`.
pub(crate) fn ending(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
    name.strip_suffix(".GZ")
        .unwrap_or(&name)
        .rsplit_once('.')
        .map_or(String::new(), |(_, ending)| ending.to_owned())
}

pub(crate) fn is_problem_file(path: &Path) -> bool {
    ENDINGS.contains(&ending(path).as_str())
}

/// The path itself if it exists; else a problem of that name, here or in `$MASTSIF`.
pub(crate) fn locate(name: &Path) -> anyhow::Result<PathBuf> {
    // `sif-solve A B` leaves the folders A and B, which must not hide A.SIF and B.SIF from the next run.
    let is_output_folder = name.join("SUMMARY.d").is_file();
    if is_standard_input(name) || (name.exists() && !is_output_folder) {
        return Ok(name.to_owned());
    }
    let collection = std::env::var_os("MASTSIF").map(PathBuf::from);
    let folders = [Some(PathBuf::new()), collection.clone()];
    let mut candidates = folders.iter().flatten().flat_map(|folder| {
        ["", ".SIF", ".sif", ".SIF.gz"].map(|ending| {
            let mut path = folder.join(name).into_os_string();
            path.push(ending);
            PathBuf::from(path)
        })
    });
    candidates.find(|path| path.is_file()).or_else(|| is_output_folder.then(|| name.to_owned())).ok_or_else(
        || {
            let (shown, is_bare) =
                (name.display(), name.extension().is_none() && name.components().count() == 1);
            match collection {
                _ if !is_bare => anyhow!("{shown}: no such file or folder"),
                Some(folder) => {
                    anyhow!(
                        "{shown}: no such file, nor {shown}.SIF here or in $MASTSIF, {}",
                        folder.display()
                    )
                }
                None => {
                    anyhow!(
                        "{shown}: no such file, nor {shown}.SIF; set $MASTSIF to look in a collection too"
                    )
                }
            }
        },
    )
}

/// The files that the arguments name, with each folder's `wanted` files in the order of their paths.
///
/// An argument that leads nowhere is an error in its place, so that the others are still read.
pub(crate) fn find_files(
    arguments: &[PathBuf],
    wanted: impl Fn(&Path) -> bool,
) -> Vec<anyhow::Result<Found>> {
    let mut found = Vec::new();
    for argument in arguments {
        match locate(argument) {
            Ok(folder) if folder.is_dir() => found.extend(walk(&folder, &wanted)),
            located => found.push(located.map(|path| Found { path, is_in_folder: false })),
        }
    }
    let mut seen = std::collections::HashSet::new();
    found.retain(|file| file.as_ref().map_or(true, |file| seen.insert(file.path.clone())));
    found
}

fn walk(folder: &Path, wanted: impl Fn(&Path) -> bool) -> Vec<anyhow::Result<Found>> {
    let entries = ignore::WalkBuilder::new(folder).parents(false).sort_by_file_path(Path::cmp).build();
    let files = entries.filter_map(|entry| match entry {
        Ok(entry) => (wanted(entry.path()) && entry.path().is_file()).then(|| {
            let path = entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned();
            Ok(Found { path, is_in_folder: true })
        }),
        Err(error) => Some(Err(error.into())),
    });
    let files: Vec<_> = files.collect();
    if files.is_empty() {
        crate::output::remark(&format!("{}: no SIF files in this folder", folder.display()));
    }
    files
}

/// The files that hold the further parts of `NAME.SDIF`.
pub(super) fn companions(path: &Path) -> anyhow::Result<Vec<PathBuf>> {
    match ending(path).as_str() {
        "SDIF" => {
            let existing = |ending: &str| {
                let cases = [ending.to_owned(), ending.to_lowercase()];
                cases.into_iter().map(|ending| path.with_extension(ending)).find(|path| path.is_file())
            };
            Ok(["SEIF", "SGIF", "SEXT"].into_iter().filter_map(existing).collect())
        }
        "SEIF" | "SGIF" => bail!(
            "{}: name the data part, {}, which brings this file with it",
            path.display(),
            path.with_extension("SDIF").display()
        ),
        _ => Ok(Vec::new()),
    }
}
