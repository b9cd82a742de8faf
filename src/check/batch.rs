//! What `sif-check` and `sif-check fmt` share: many files at once, and rewriting them.

use std::io::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sif_check::report::printable;
use sif_syntax::Encoding;

use crate::input::{find_files, is_foreign, is_standard_input};
use crate::output;

/// The results for the files that could be read, in a stable order.
pub(super) struct Batch<T> {
    pub(super) results: Vec<T>,
    /// How many could not; their failures have been printed.
    pub(super) failures: usize,
}

pub(super) fn for_each_file<T: Send>(
    paths: &[PathBuf],
    wanted: impl Fn(&Path) -> bool,
    work: impl Fn(&Path) -> anyhow::Result<T> + Sync,
) -> Batch<T> {
    let files = find_files(paths, wanted);
    let progress = indicatif::ProgressBar::new(files.len() as u64);
    if files.len() == 1 {
        progress.set_draw_target(indicatif::ProgressDrawTarget::hidden());
    }
    let run = |found: anyhow::Result<crate::input::Found>| {
        let is_in_folder = found.as_ref().is_ok_and(|found| found.is_in_folder);
        let result = found.and_then(|found| output::isolated(&found.path, || work(&found.path)));
        progress.inc(1);
        (result, is_in_folder)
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
pub(super) fn save(path: &Path, encoding: Encoding, text: &str) -> anyhow::Result<()> {
    let bytes = encoding.encode(text);
    if is_standard_input(path) { output::print(&bytes).map(drop) } else { output::replace_file(path, &bytes) }
}

/// The change from `old` to `new` as a unified diff; empty if there is none.
pub(super) fn diff(path: &Path, old: &str, new: &str) -> String {
    let name = path.display().to_string();
    let changes =
        similar::TextDiff::configure().timeout(std::time::Duration::from_secs(2)).diff_lines(old, new);
    changes.unified_diff().header(&name, &name).to_string()
}

/// Prints a diff: exactly for `patch`, and with stand-ins for control characters on a terminal.
pub(super) fn print_diff(diff: &str, out: &mut impl Write) -> std::io::Result<()> {
    let is_terminal = std::io::IsTerminal::is_terminal(&std::io::stdout());
    out.write_all(
        if is_terminal { printable(&diff.replace("\r\n", "\n")) } else { diff.to_owned() }.as_bytes(),
    )
}
