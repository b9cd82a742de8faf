//! What a proposer is given, and what it gives back.

use sif_model::Names;
use sif_syntax::{Card, Edit, Finding, Fix, Property, Safety};

use super::choice::Likelihood;

/// An edit that may undo a slip.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) likelihood: Likelihood,
    /// What is reported if this edit is chosen.
    pub(super) finding: Finding,
    /// A suggestion, unless it is a rule's own fix.
    pub(super) fix: Fix,
    /// Whether `finding` stands where the rules have found something.
    pub(super) is_at_finding: bool,
}

impl Candidate {
    pub(super) fn new(
        likelihood: Likelihood,
        finding: Finding,
        title: impl Into<String>,
        edits: impl IntoIterator<Item = Edit>,
    ) -> Self {
        let mut fix = Fix::new(title, Safety::Suggestion, edits);
        fix.edits.sort_by_key(|edit| edit.span);
        Self { likelihood, finding, fix, is_at_finding: true }
    }
}

/// A finding on a card in fixed format, whose cause is looked for.
#[derive(Clone, Copy)]
pub(super) struct Symptom<'s> {
    pub(super) finding: &'s Finding,
    pub(super) card: Card<'s>,
    pub(super) names: &'s Names,
}

impl<'s> Symptom<'s> {
    pub(super) fn has(&self, property: Property) -> bool {
        self.finding.rule.has(property)
    }

    /// The text at fault.
    pub(super) fn text(&self) -> &'s str {
        self.card.tree().slice(self.finding.span)
    }

    /// A candidate that keeps the finding as it is.
    pub(super) fn mended_by(
        &self,
        likelihood: Likelihood,
        title: impl Into<String>,
        edits: impl IntoIterator<Item = Edit>,
    ) -> Candidate {
        Candidate::new(likelihood, self.finding.clone(), title, edits)
    }
}

/// Whether a name is unknown only for the value of its index. The finding then points back at the loop.
pub(super) fn is_out_of_range(finding: &Finding) -> bool {
    finding.rule.has(Property::UnknownName)
        && finding.related.iter().any(|(span, _)| span.start < finding.span.start)
}
