//! The comparison of two problems that were read from files.

use sif_check::{Diff, DiffError, DiffOptions};

use crate::input::Input;
use crate::source::InputError;

/// The most places in further files that a change names.
const MOST_PLACES: usize = 3;

/// As [`sif_check::diff`], with lines counted in each problem's first file.
///
/// A change's message names its causes in further files, such as a model's data.
pub fn diff(old: &Input, new: &Input, options: &DiffOptions) -> Result<Diff, InputError> {
    let mut found = sif_check::diff(&old.tree, &new.tree, options).map_err(|error| match error {
        DiffError::Old(error) => old.refusal(error),
        DiffError::New(error) => new.refusal(error),
    })?;
    for change in &mut found.changes {
        renumber(old, &mut change.old_lines);
        let of_old = renumber(old, &mut change.old_edited_lines);
        let carriers = renumber(new, &mut change.lines);
        let edited = renumber(new, &mut change.edited_lines);
        if let Some(places) = [edited, of_old, carriers].into_iter().find(|places| !places.is_empty()) {
            change.message += &format!("; see {}", places[..places.len().min(MOST_PLACES)].join(", "));
        }
    }
    Ok(found)
}

/// Turns lines of the joined text into those of the first file. The others are taken out, and returned as `FILE:LINE`.
fn renumber(input: &Input, lines: &mut Vec<usize>) -> Vec<String> {
    let mut elsewhere = Vec::new();
    for line in std::mem::take(lines) {
        let span = input.tree.lines()[line - 1].span;
        let (file, path, line) = match input.model_files() {
            Some(model) => {
                let (file, own) = model.sources().locate(model.unmarked(&input.tree, span));
                let source = &model.sources().files()[file];
                let before = source.text.bytes().take(own.start as usize);
                (file, &source.path, 1 + before.filter(|&byte| byte == b'\n').count())
            }
            None => {
                let file = input.pieces.iter().rposition(|piece| piece.span.start <= span.start).unwrap_or(0);
                (file, &input.pieces[file].path, line - input.tree.line_of(input.pieces[file].span.start))
            }
        };
        if file == 0 { lines.push(line) } else { elsewhere.push(format!("{}:{line}", path.display())) }
    }
    lines.sort_unstable();
    lines.dedup();
    elsewhere
}
