//! What `sif-check` and `sif-check fmt` share: many files at once, and rewriting them.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sif_syntax::Encoding;

use crate::input::{Found, find_files, is_foreign, is_standard_input};
use crate::output;

/// The results for the files that could be read, in a stable order.
pub(super) struct Batch<T> {
    pub(super) results: Vec<T>,
    /// How many could not; their failures have been printed.
    pub(super) failures: usize,
}

pub(super) fn for_each_file<T: Send>(
    paths: &[PathBuf],
    skips_foreign: bool,
    wanted: impl Fn(&Path) -> bool,
    work: impl Fn(&Found) -> anyhow::Result<T> + Sync,
) -> Batch<T> {
    let files = find_files(paths, wanted);
    let progress = indicatif::ProgressBar::new(files.len() as u64);
    if files.len() == 1 {
        progress.set_draw_target(indicatif::ProgressDrawTarget::hidden());
    }
    let run = |found: anyhow::Result<Found>| {
        let is_in_folder = found.as_ref().is_ok_and(|found| found.is_in_folder);
        let result = found.and_then(|found| output::isolated(&found.path, || work(&found)));
        progress.inc(1);
        (result, is_in_folder || skips_foreign)
    };
    let outcomes: Vec<_> = match files.len() {
        1 => files.into_iter().map(run).collect(),
        _ => files.into_par_iter().with_max_len(1).map(run).collect(),
    };
    progress.finish_and_clear();
    let mut batch = Batch { results: Vec::new(), failures: 0 };
    for outcome in outcomes {
        match outcome {
            (Ok(result), _) => batch.results.push(result),
            (Err(error), true) if is_foreign(&error) => output::remark(&format!("skipped {error:#}")),
            (Err(error), _) => {
                output::print_failure(&error);
                batch.failures += 1;
            }
        }
    }
    batch
}

/// Saves a new text as the old one was saved. What came from standard input goes to standard output.
///
/// A link is followed only if the user named it: one in a stranger's folder may lead anywhere.
pub(super) fn save(path: &Path, is_named: bool, encoding: Encoding, text: &str) -> anyhow::Result<()> {
    let is_allowed = is_named || !path.is_symlink();
    anyhow::ensure!(
        is_allowed,
        "{} is a symbolic link, and is rewritten only if you name it",
        path.display()
    );
    let bytes = encoding.encode(text);
    if is_standard_input(path) { output::print(&bytes).map(drop) } else { output::replace_file(path, &bytes) }
}

/// The change from `old` to `new` as a unified diff; empty if there is none.
///
/// Its lines have the file's own bytes, as `patch` needs them. Those of UTF-16 or gzip are no lines, and become UTF-8.
pub(super) fn diff(path: &Path, encoding: Encoding, old: &str, new: &str) -> Vec<u8> {
    let has_lines = !encoding.encode("\n").contains(&0);
    // The differ takes text, so each byte goes through it as a character.
    let widen = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>();
    let [old, new] =
        [old, new].map(|text| if has_lines { widen(&encoding.encode(text)) } else { widen(text.as_bytes()) });
    let mut name = widen(path.as_os_str().as_encoded_bytes());
    if name.contains(' ') {
        // Else `patch` ends the name at the blank.
        name.push('\t');
    }
    let changes =
        similar::TextDiff::configure().timeout(std::time::Duration::from_secs(2)).diff_lines(&old, &new);
    changes.unified_diff().header(&name, &name).to_string().chars().map(|byte| byte as u8).collect()
}
