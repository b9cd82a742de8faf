//! A `.mod` file, which the checker reads as a file of `*>` lines.

use std::path::Path;

use sif_run::{InputError, ModelFiles, ReadOptions};
use sif_syntax::{Finding, Span, Tree};

/// Whether a `.mod` file is in AMPL's notation. Go, Modula, NEURON, Dynare and OPL use that ending too.
pub(super) fn is_model(text: &str) -> bool {
    let has = |words: &[&str]| first_words(text).any(|word| words.contains(&word));
    has(&["var", "param", "set"]) && !has(&["varexo", "parameters", "steady", "dvar", "module", "MODULE"])
}

fn first_words(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| line.trim_start().split([' ', '\t', ';']).next())
}

/// The model with the files that it names. One without a data section also takes the `.dat` file of its own name.
pub(crate) fn model_files(path: &Path, text: &str) -> Result<ModelFiles, InputError> {
    let mut options = ReadOptions::default();
    let has_data = first_words(text).any(|word| word == "data");
    options.data.extend(Some(path.with_extension("dat")).filter(|data| !has_data && data.is_file()));
    ModelFiles::with_text(path, text.to_owned(), options)
}

/// What `check` finds in a model, placed in its own text. `None` if that was cancelled.
pub(super) fn model_findings(
    files: &ModelFiles,
    check: impl FnOnce(&Tree) -> Option<Vec<Finding>>,
) -> Option<Vec<Finding>> {
    let mut findings = files.sources().findings().to_vec();
    if !findings.iter().any(Finding::is_error) {
        let tree = files.tree();
        findings.extend(check(&tree)?.into_iter().map(|mut finding| {
            finding.span = files.unmarked(&tree, finding.span);
            finding.related.iter_mut().for_each(|(span, _)| *span = files.unmarked(&tree, *span));
            finding
        }));
    }
    let own = &files.sources().files()[0];
    let first_line = Span::new(0, own.text.lines().next().map_or(0, str::len));
    let placed = files.sources().by_file(findings).into_iter().flat_map(|(file, findings)| {
        findings.into_iter().map(move |finding| {
            if file.path == own.path {
                return finding;
            }
            let name = file.path.file_name().unwrap_or_default().display();
            let line =
                file.text.bytes().take(finding.span.start as usize).filter(|&byte| byte == b'\n').count() + 1;
            let message = format!("{name}, line {line}: {}", finding.message);
            Finding::new(finding.rule, first_line, message).with_severity(finding.severity)
        })
    });
    Some(placed.collect())
}
