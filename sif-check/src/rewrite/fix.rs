//! Applies fixes until none is left.

use sif_model::{DecodeError, DecodeOptions};
use sif_syntax::{Edit, Finding, Safety, Tree};

use crate::{Config, check};

/// One fix can uncover another; this bounds fixes that would undo each other.
const MOST_ROUNDS: usize = 12;

/// A file with its fixes applied.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fixed {
    /// The mended file.
    pub tree: Tree,
    /// What is still wrong with it.
    pub findings: Vec<Finding>,
    /// How many fixes were applied.
    pub count: usize,
    rounds: Vec<Vec<Edit>>,
}

impl Fixed {
    /// Where the line that started at `offset` starts now.
    pub fn moved(&self, offset: u32) -> u32 {
        self.rounds.iter().fold(offset, |offset, edits| {
            let before = edits.iter().filter(|edit| edit.span.start < offset);
            before.fold(offset, |moved, edit| {
                moved + edit.text.len() as u32 - (edit.span.end.min(offset) - edit.span.start)
            })
        })
    }
}

/// Applies every fix that is at least as safe as `allowed`, and checks the result.
pub fn fix_all(
    tree: &Tree,
    config: &Config,
    options: &DecodeOptions,
    allowed: Safety,
) -> Result<Fixed, DecodeError> {
    let findings = check(tree, config, options)?.findings;
    let mut fixed = Fixed { tree: tree.clone(), findings, count: 0, rounds: Vec::new() };
    while fixed.rounds.len() < MOST_ROUNDS {
        // Text in the wrong columns makes other things look wrong, so it is mended first.
        let of_columns =
            choose_fixes(fixed.findings.iter().filter(|finding| finding.rule.family() == "column"), allowed);
        let (edits, count) =
            if of_columns.1 > 0 { of_columns } else { choose_fixes(fixed.findings.iter(), allowed) };
        let text = apply_edits(fixed.tree.text(), &edits);
        if text == fixed.tree.text() {
            break;
        }
        fixed.tree = fixed.tree.reparse(text);
        fixed.findings = check(&fixed.tree, config, options)?.findings;
        fixed.count += count;
        fixed.rounds.push(edits);
    }
    Ok(fixed)
}

/// The edits of the allowed fixes that do not meet each other, in order, and the number of those fixes.
pub fn choose_fixes<'f>(
    findings: impl IntoIterator<Item = &'f Finding>,
    allowed: Safety,
) -> (Vec<Edit>, usize) {
    let allowed = allowed.min(Safety::Unsafe);
    let mut taken = std::collections::BTreeMap::<u32, &Edit>::new();
    let (mut count, mut added_lines) = (0, foldhash::HashSet::default());
    for fix in
        findings.into_iter().filter_map(|finding| finding.fixes.iter().find(|fix| fix.safety <= allowed))
    {
        let meets = |edit: &Edit| {
            taken
                .range(..=edit.span.end)
                .next_back()
                .is_some_and(|(_, other)| other.span.end >= edit.span.start)
        };
        // Several findings may ask for the same missing card. The next round shows whether one was enough.
        let new_lines =
            fix.edits.iter().filter(|edit| edit.span.is_empty() && edit.text.ends_with(['\n', '\r']));
        let new_lines = new_lines.map(|edit| &edit.text);
        if !fix.edits.iter().any(meets) && !new_lines.clone().any(|text| added_lines.contains(text)) {
            added_lines.extend(new_lines);
            taken.extend(fix.edits.iter().map(|edit| (edit.span.start, edit)));
            count += 1;
        }
    }
    (taken.into_values().cloned().collect(), count)
}

/// `text` with edits made to it, which must not overlap.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut edits: Vec<_> = edits.iter().collect();
    edits.sort_by_key(|edit| edit.span);
    let (mut edited, mut done) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        edited.extend([text.get(done..edit.span.start as usize).unwrap_or_default(), &edit.text]);
        done = done.max(edit.span.end as usize);
    }
    edited + text.get(done..).unwrap_or_default()
}
