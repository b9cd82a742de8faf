//! From what the user typed to the files to read.

use std::path::{Path, PathBuf};

use sif_run::{ending, locate};

/// The endings of a problem's file, in any case, and perhaps followed by `.gz`.
const ENDINGS: [&str; 4] = ["SIF", "SDIF", "MPS", "QPS"];

/// A file to read.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub(crate) path: PathBuf,
    /// Whether it was found in a folder, where files of other formats are passed over.
    pub(crate) is_in_folder: bool,
}

pub(crate) fn is_problem_file(path: &Path) -> bool {
    ENDINGS.contains(&ending(path).as_str())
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
            located => {
                found.push(located.map(|path| Found { path, is_in_folder: false }).map_err(Into::into))
            }
        }
    }
    let mut seen = std::collections::HashSet::new();
    found.retain(|file| file.as_ref().map_or(true, |file| seen.insert(file.path.clone())));
    found
}

fn walk(folder: &Path, wanted: impl Fn(&Path) -> bool) -> Vec<anyhow::Result<Found>> {
    let entries = ignore::WalkBuilder::new(folder)
        .parents(false)
        .require_git(false)
        .sort_by_file_path(Path::cmp)
        .build();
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
