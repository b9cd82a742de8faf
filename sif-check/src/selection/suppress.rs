//! Comments that silence rules for a card or for the file.

use std::ops::RangeInclusive;

use sif_syntax::{Finding, LineKind, Tree};

use super::config;
use crate::rules;

const PREFIX: &str = "sif-check:";

struct Silence<'t> {
    lines: RangeInclusive<usize>,
    pattern: &'t str,
}

/// Drops the findings that comments silence, and adds findings for such comments that are malformed.
pub(crate) fn apply(tree: &Tree, findings: &mut Vec<Finding>) {
    let mut silences = Vec::new();
    for at in memchr::memmem::find_iter(tree.text().as_bytes(), PREFIX) {
        let number = tree.line_of(at as u32);
        let span = tree.lines()[number].span;
        let comment =
            tree.slice(span).strip_prefix('*').and_then(|text| text.trim_start().strip_prefix(PREFIX));
        if let Some(Err(message)) = comment.map(|request| read(tree, number, request, &mut silences)) {
            findings.push(Finding::new(&rules::SUPPRESSION, span, message));
        }
    }
    if !silences.is_empty() {
        findings.retain(|finding| {
            let line = tree.line_of(finding.span.start);
            !silences.iter().any(|silence| {
                silence.lines.contains(&line) && config::matches(silence.pattern, finding.rule)
            })
        });
    }
}

fn read<'t>(
    tree: &Tree,
    line: usize,
    request: &'t str,
    silences: &mut Vec<Silence<'t>>,
) -> Result<(), String> {
    // What follows `--` is the author's reason.
    let request = request.split(" -- ").next().unwrap_or(request);
    let mut words = request.split([' ', ',']).filter(|word| !word.is_empty()).peekable();
    let lines = match words.next() {
        Some("ignore") if words.peek().is_some() => next_statement(tree, line),
        Some("ignore-file") if words.peek().is_some() => 0..=usize::MAX,
        _ => return Err("expected `ignore` or `ignore-file`, and then codes or families".to_owned()),
    };
    let rules: Vec<_> = crate::rules().collect();
    words.try_for_each(|pattern| {
        silences.push(Silence { lines: lines.clone(), pattern });
        config::validate(pattern, &rules).map_err(|error| error.to_string())
    })
}

/// The lines from a comment to the end of the next card, with its continuations.
fn next_statement(tree: &Tree, comment: usize) -> RangeInclusive<usize> {
    let mut after = tree.lines().iter().enumerate().skip(comment + 1);
    let next = after.find(|(_, line)| !matches!(line.kind, LineKind::Comment | LineKind::Blank));
    let last = next.map_or(comment, |(number, line)| {
        let cards = tree.card_at(line.span.start).and_then(|card| card.with_continuations().last());
        cards.map_or(number, |card| card.line())
    });
    comment..=last
}
