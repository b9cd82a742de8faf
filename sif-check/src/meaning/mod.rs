//! Rules about a decoded problem as a whole.

mod classification;
mod start;
mod unused;

use sif_model::{DecodeOptions, Decoded, Origin};
use sif_syntax::{Field, Finding, Rule, Tree};

use crate::{Config, rules};

pub(crate) fn check(
    tree: &Tree,
    decoded: &Decoded,
    config: &Config,
    options: &DecodeOptions,
) -> Vec<Finding> {
    let mut findings = unused::check(tree, decoded);
    if config.is_on(&rules::NOT_FINITE) || config.is_on(&rules::EVALUATION) {
        findings.extend(start::check(tree, decoded, options));
    }
    if config.is_on(&rules::CLASSIFICATION_FORM) || config.is_on(&rules::CLASSIFICATION_MISMATCH) {
        findings.extend(classification::check(tree, &decoded.problem, options));
    }
    findings
}

/// One finding for each card behind `items`, worded for its first item and counting the others.
fn by_card(
    tree: &Tree,
    rule: &'static Rule,
    items: impl Iterator<Item = (usize, Origin)>,
    word: impl Fn(usize) -> String,
) -> Vec<Finding> {
    let mut cards = std::collections::BTreeMap::new();
    for (item, origin) in items {
        cards.entry(origin.card).or_insert((item, 0)).1 += 1;
    }
    let finding = |(card, (first, count)): (_, (usize, usize))| {
        let others =
            if count > 1 { format!(", and so for {} more of this card", count - 1) } else { String::new() };
        Finding::new(rule, tree.card(card).blame(Field::F2), word(first) + &others)
    };
    cards.into_iter().map(finding).collect()
}
