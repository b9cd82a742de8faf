//! Folds the repeats of a warning or hint into its first finding.

use foldhash::HashMap;
use sif_syntax::{Finding, Safety, Severity, Tree};

/// So many alike are still reported one by one.
const MOST_APART: usize = 3;
/// How many of the folded places the first finding points to.
const SHOWN: usize = 2;

/// Past so many findings of one rule, the rest are folded whatever they are.
const MOST_OF_A_RULE: usize = 200;

/// Warnings are alike if they stand in the same column of one section; hints, if they are of one rule.
pub(crate) fn fold(tree: &Tree, findings: Vec<Finding>) -> Vec<Finding> {
    let (mut places, mut counts) = (HashMap::default(), HashMap::default());
    let mut runs: Vec<Vec<Finding>> = Vec::new();
    for finding in findings {
        let start = finding.span.start;
        let count: &mut usize = counts.entry(finding.rule.code()).or_default();
        let place = match finding.severity {
            _ if *count >= MOST_OF_A_RULE => (0, 0),
            Severity::Hint => (0, 0),
            Severity::Warning if finding.rule.family() != "derivative" => {
                let section = tree.sections().partition_point(|section| section.keyword.start <= start);
                (section, start.saturating_sub(tree.lines()[tree.line_of(start)].span.start))
            }
            _ => (usize::MAX, runs.len() as u32),
        };
        let run = *places.entry((finding.rule.code(), finding.severity, place)).or_insert(runs.len());
        if run == runs.len() {
            runs.push(Vec::new());
            *count += 1;
        }
        runs[run].push(finding);
    }
    let mut folded: Vec<_> = runs.into_iter().flat_map(merge).collect();
    folded.sort_by_key(|finding| finding.span.start);
    folded
}

fn merge(mut run: Vec<Finding>) -> Vec<Finding> {
    if run.len() <= MOST_APART {
        return run;
    }
    let rest = run.split_off(1);
    let first = &mut run[0];
    first.message = format!("{} (and {} more like it)", first.message, rest.len());
    first.related.extend(rest.iter().take(SHOWN).map(|other| (other.span, "also here".to_owned())));
    let mut others: Vec<_> = rest
        .into_iter()
        .filter_map(|other| other.fixes.into_iter().next())
        .filter(|fix| fix.safety != Safety::Suggestion)
        .collect();
    if first.fixes.first().is_none_or(|fix| fix.safety == Safety::Suggestion) && !others.is_empty() {
        first.fixes.insert(0, others.remove(0));
    }
    if let Some(fix) = first.fixes.first_mut() {
        let mut count = 1;
        for other in others.into_iter().filter(|other| other.safety <= fix.safety) {
            let end = fix.edits.last().map_or(0, |edit| edit.span.end);
            if other.edits.iter().all(|edit| edit.span.start > end) {
                fix.edits.extend(other.edits);
                count += 1;
            }
        }
        if count > 1 {
            fix.title = format!("{}, and likewise in {} more places", fix.title, count - 1);
        }
    }
    run
}
