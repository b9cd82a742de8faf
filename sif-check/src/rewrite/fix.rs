//! Applies fixes until none is left.

use foldhash::HashSet;
use sif_model::{DecodeError, DecodeOptions};
use sif_syntax::{Edit, Finding, Property, Safety, Tree};

use crate::check::{Checked, check_with};
use crate::repair::{Scrutiny, only_suggest};
use crate::selection::config::Config;
use crate::source::edits::apply_edits;

/// One fix can uncover another; this bounds fixes that would undo each other.
const MOST_ROUNDS: usize = 12;
/// How often a round is taken back, in search of the fixes that add an error.
const MOST_RETRIES: usize = 24;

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
///
/// A fix is held back, and becomes a suggestion, if it would leave more errors than there were, or if it would
/// fit a `G` or `H` card or the classification to another fix.
pub fn fix_all(
    tree: &Tree,
    config: &Config,
    options: &DecodeOptions,
    allowed: Safety,
) -> Result<Fixed, DecodeError> {
    let scrutiny = if allowed == Safety::Safe { Scrutiny::Accidents } else { Scrutiny::AnyEdit };
    let (mut tree, mut checked) = (tree.clone(), check_with(tree, config, scrutiny, options)?);
    let is_applied =
        |finding: &&Finding| finding.fixes.iter().any(|fix| fix.safety <= allowed.min(Safety::Unsafe));
    let original: HashSet<_> =
        checked.findings.iter().filter(is_applied).map(|it| identity(&tree, it)).collect();
    let (mut rounds, mut count, mut has_changed_problem) = (Vec::new(), 0, false);
    let (mut refused, mut retries, mut most_at_once) = (HashSet::default(), 0, usize::MAX);
    loop {
        for finding in &mut checked.findings {
            let (identity, is_evidence) = (identity(&tree, finding), finding.rule.has(Property::CrossCheck));
            if refused.contains(&identity)
                || is_evidence && has_changed_problem && !original.contains(&identity)
            {
                only_suggest(finding);
            }
        }
        let mut batch: Vec<_> = checked.findings.iter().filter(is_applied).collect();
        // Text in the wrong columns makes other things look wrong, so it is mended first.
        if batch.iter().any(|finding| finding.rule.has(Property::Layout)) {
            batch.retain(|finding| finding.rule.has(Property::Layout));
        }
        batch.truncate(most_at_once);
        let (edits, fixes) = choose_fixes(batch.iter().copied(), allowed);
        let text = apply_edits(tree.text(), &edits);
        if text == tree.text() || rounds.len() == MOST_ROUNDS + retries || retries == MOST_RETRIES {
            return Ok(Fixed { tree, findings: checked.findings, count, rounds });
        }
        let edited = tree.reparse(text);
        let result = check_with(&edited, config, scrutiny, options)?;
        if has_more_errors(&result, &checked) {
            // Bisect the batch, down to the fix that is at fault.
            refused.extend(batch.first().filter(|_| batch.len() == 1).map(|only| identity(&tree, only)));
            most_at_once = if batch.len() == 1 { usize::MAX } else { batch.len() / 2 };
            retries += 1;
            continue;
        }
        has_changed_problem |= batch.iter().any(|finding| {
            !finding.rule.has(Property::CrossCheck)
                && finding.fixes.iter().all(|fix| fix.safety != Safety::Safe)
        });
        (tree, checked, most_at_once) = (edited, result, usize::MAX);
        count += fixes;
        rounds.push(edits);
    }
}

/// A finding's rule and the text of its line, which stay the same while other lines are edited.
fn identity(tree: &Tree, finding: &Finding) -> (&'static str, String) {
    (finding.rule.code(), tree.slice(tree.lines()[tree.line_of(finding.span.start)].span).to_owned())
}

fn has_more_errors(after: &Checked, before: &Checked) -> bool {
    let errors = |checked: &Checked| checked.findings.iter().filter(|finding| finding.is_error()).count();
    // The settings may hide the errors that decoding finds.
    errors(after) > errors(before) || after.decoded.has_errors() && !before.decoded.has_errors()
}

/// The edits of the allowed fixes that do not meet each other, in order, and the number of those fixes.
pub fn choose_fixes<'f>(
    findings: impl IntoIterator<Item = &'f Finding>,
    allowed: Safety,
) -> (Vec<Edit>, usize) {
    let allowed = allowed.min(Safety::Unsafe);
    let mut taken = std::collections::BTreeMap::<u32, &Edit>::new();
    let (mut count, mut added_lines) = (0, HashSet::default());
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
