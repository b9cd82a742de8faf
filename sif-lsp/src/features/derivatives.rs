//! Makes `G` and `H` cards follow their `F` card, many at a time.

use sif_check::{Config, apply_edits, check, choose_fixes};
use sif_model::DecodeOptions;
use sif_syntax::{Card, CardKind, Field, Finding, PartKind, Safety, Tree, parse_real};

use super::folding::{definition_span, definitions};

/// The most rounds of fixes. Those that declare temporaries overlap in TEMPORARIES, so only one applies in each
/// round.
const MOST_ROUNDS: usize = 64;

/// Which derivatives to write.
#[derive(Clone, Copy)]
pub(crate) enum Scope<'t> {
    Type(PartKind, &'t str),
    File,
    /// Those that are absent or a plain zero, so that no formula of the author's is lost.
    Blanks,
}

impl<'t> Scope<'t> {
    /// The type whose function holds an offset.
    pub(super) fn at(tree: &'t Tree, offset: u32) -> Option<Self> {
        let heading = definitions(tree).find(|&card| definition_span(card).touches(offset))?;
        Some(Self::Type(heading.context().part, heading.text(Field::F2)))
    }

    /// Whether a finding of `tree` is about a derivative in this scope, and has a fix that is no guess.
    pub(super) fn mends(self, tree: &Tree, finding: &Finding) -> bool {
        let is_blank = |card: Card<'_>| {
            let is_zero =
                card.with_continuations().count() == 1 && parse_real(card.text(Field::F7)) == Some(0.0);
            is_zero || card.kind() == Some(CardKind::Definition)
        };
        finding.rule.family() == "derivative"
            && finding.fixes.iter().any(|fix| fix.safety <= Safety::Unsafe)
            && match self {
                Self::File => true,
                Self::Blanks => tree.card_at(finding.span.start).is_some_and(is_blank),
                Self::Type(part, name) => matches!(
                    Scope::at(tree, finding.span.start),
                    Some(Scope::Type(its_part, its_name)) if its_part == part && its_name == name
                ),
            }
    }
}

/// `tree`, which has these findings, with the derivatives written.
pub(crate) fn written(
    config: &Config,
    options: &DecodeOptions,
    tree: &Tree,
    findings: &[Finding],
    scope: Scope<'_>,
) -> Option<Tree> {
    let (mut tree, mut findings) = (tree.clone(), findings.to_vec());
    for _ in 0..MOST_ROUNDS {
        findings.retain(|finding| scope.mends(&tree, finding));
        let text = apply_edits(tree.text(), &choose_fixes(&findings, Safety::Unsafe).0);
        if text == tree.text() {
            break;
        }
        tree = tree.reparse(text);
        findings = check(&tree, config, options).ok()?.findings;
    }
    Some(tree)
}
