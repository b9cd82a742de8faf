//! An edit that may mend a slip, with the finding to report if it does.

use sif_model::{Names, Problem};
use sif_syntax::{Card, Edit, Finding, Fix, Rule, Safety};

/// How likely an edit is before it has been tried. Of two that do equally well, the likelier is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likelihood {
    /// The text itself shows the slip.
    Evident,
    Likely,
    Possible,
    /// Edits that are not tried could do as well, so this one is only ever suggested.
    Guess,
}

#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) likelihood: Likelihood,
    /// It gets `fix` before its other fixes.
    pub(super) finding: Finding,
    pub(super) fix: Fix,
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
        Self { likelihood, finding, fix }
    }
}

/// A finding on a card in fixed format, whose cause is looked for.
#[derive(Clone, Copy)]
pub(super) struct Symptom<'s> {
    pub(super) finding: &'s Finding,
    pub(super) card: Card<'s>,
    pub(super) names: &'s Names,
    /// As far as it could be decoded.
    pub(super) problem: &'s Problem,
}

impl<'s> Symptom<'s> {
    pub(super) fn code(&self) -> &'static str {
        self.finding.rule.code()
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

/// A rule that the parser or the decoder declares.
pub(super) fn rule(code: &str) -> Option<&'static Rule> {
    sif_syntax::rules().chain(sif_model::rules()).find(|rule| rule.code() == code)
}
