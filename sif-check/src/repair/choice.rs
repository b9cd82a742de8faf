//! The choice among candidates that have been tried. It sees numbers only, and no text.

use super::evidence::Evidence;

/// How likely an edit is to be the right one, before it is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likelihood {
    /// The text itself shows the slip: a word beside its field, or `O` for `0`.
    Evident,
    /// It undoes a swap or a dropped character. Any one of those is far likelier than any one wrong key.
    Likely,
    /// It takes out or replaces a character.
    Possible,
    /// Edits that are not tried could do as well, so this one is only ever offered.
    Guess,
}

/// What is known of a candidate before it is tried. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Prior {
    /// Negative if the edit removes a word that the file has nowhere else, and positive if it writes one.
    pub(super) novelty: i32,
    pub(super) likelihood: Likelihood,
}

/// What the file is like with a candidate's edit made.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub(super) prior: Prior,
    /// All the findings that count.
    pub(super) evidence: Evidence,
    /// Those of them that were not there before.
    pub(super) added: Evidence,
    pub(super) hints: usize,
    /// Whether one of the symptoms is gone.
    pub(super) cures: bool,
    /// Whether the edited card had a finding. If not, the candidate accuses a card that looks right.
    pub(super) is_at_finding: bool,
    /// Equal for outcomes that are the same problem.
    pub(super) problem: u64,
}

/// The file as it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Baseline {
    pub(super) evidence: Evidence,
    /// As [`Outcome::problem`], if the file has a meaning.
    pub(super) problem: Option<u64>,
}

/// A decision, with places in the list of outcomes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Choice {
    /// No candidate explains a symptom, so the findings stay as they are.
    None,
    /// These edits are offered, the best first, and none is applied.
    Offer(Vec<usize>),
    /// This edit may be applied unread.
    Apply(usize),
}

/// Picks the edit with the best evidence, and applies it only if nothing speaks for another problem.
///
/// `untried` is the best prior among the candidates that the budget did not reach.
pub(super) fn choose(baseline: Baseline, outcomes: &[Outcome], untried: Option<Prior>) -> Choice {
    let mut useful: Vec<_> = (0..outcomes.len()).filter(|&at| outcomes[at].improves(baseline)).collect();
    useful.sort_by_key(|&at| outcomes[at].rank());
    let Some(&first) = useful.first() else { return Choice::None };
    let best = &outcomes[first];
    let mut offers = vec![first];
    for &at in &useful {
        let is_new = offers.iter().all(|&offered| outcomes[offered].problem != outcomes[at].problem);
        if is_new && !best.beats(&outcomes[at], baseline) {
            offers.push(at);
        }
    }
    let is_alone = offers.len() == 1 && untried.is_none_or(|prior| prior > best.prior);
    let is_clean = best.added == Evidence::default();
    let is_borne_out = match best.prior.likelihood {
        // A right edit may uncover warnings, but only an evident one can be trusted in spite of them.
        Likelihood::Evident => best.added.errors == 0,
        Likelihood::Likely | Likelihood::Possible => is_clean,
        Likelihood::Guess => false,
    };
    if is_alone && is_borne_out {
        Choice::Apply(first)
    } else if best.is_at_finding
        || is_clean && (baseline.evidence.errors > 0 || best.prior.likelihood == Likelihood::Guess)
    {
        Choice::Offer(offers)
    } else {
        Choice::None
    }
}

/// Whether candidates with the prior `next`, or a worse one, could no longer change the choice.
pub(super) fn is_settled(baseline: Baseline, outcomes: &[Outcome], next: Prior) -> bool {
    let is_flawless = |outcome: &&Outcome| outcome.cures && outcome.evidence == Evidence::default();
    let Some(best) = outcomes.iter().filter(is_flawless).min_by_key(|outcome| outcome.rank()) else {
        return false;
    };
    let problem = baseline.problem.unwrap_or(best.problem);
    best.beats(&Outcome { prior: next, hints: 0, problem, ..*best }, baseline)
}

impl Outcome {
    pub(super) fn improves(&self, baseline: Baseline) -> bool {
        let may_uncover_errors = self.prior.likelihood == Likelihood::Evident;
        self.cures && self.evidence < baseline.evidence && (self.added.errors == 0 || may_uncover_errors)
    }

    /// Less is better.
    pub(super) fn rank(&self) -> impl Ord + use<> {
        (self.evidence, self.prior.novelty, self.hints, self.prior.likelihood, !self.is_at_finding)
    }

    /// Whether this outcome, which ranks first, rules out another.
    ///
    /// What the rest of the file says comes first: its findings, then its words. Where those are level, the
    /// likelier edit wins, unless the other leaves fewer hints or leaves the problem as it was.
    fn beats(&self, other: &Self, baseline: Baseline) -> bool {
        let keeps_problem = |outcome: &Self| baseline.problem == Some(outcome.problem);
        (self.evidence, self.prior.novelty) < (other.evidence, other.prior.novelty)
            || self.prior.likelihood < other.prior.likelihood
                && self.hints <= other.hints
                && (keeps_problem(self) || !keeps_problem(other))
    }
}

#[cfg(test)]
mod tests {
    use super::Choice::{Apply, Offer};
    use super::Likelihood::{Evident, Guess, Likely, Possible};
    use super::*;

    const BROKEN: Baseline = Baseline { evidence: Evidence { errors: 2, warnings: 0 }, problem: None };
    /// A file that has a warning, and means problem 0.
    const VALID: Baseline = Baseline { evidence: Evidence { errors: 0, warnings: 1 }, problem: Some(0) };

    /// An edit that leaves no finding, and gives a problem.
    fn clean(likelihood: Likelihood, problem: u64) -> Outcome {
        let (prior, none) = (Prior { novelty: 0, likelihood }, Evidence::default());
        Outcome { prior, evidence: none, added: none, hints: 0, cures: true, is_at_finding: true, problem }
    }

    fn adding(errors: usize, warnings: usize, outcome: Outcome) -> Outcome {
        let added = Evidence { errors, warnings };
        Outcome { evidence: added, added, ..outcome }
    }

    fn with_known_word(outcome: Outcome) -> Outcome {
        Outcome { prior: Prior { novelty: -1, ..outcome.prior }, ..outcome }
    }

    fn with_hint(outcome: Outcome) -> Outcome {
        Outcome { hints: 1, ..outcome }
    }

    fn elsewhere(outcome: Outcome) -> Outcome {
        Outcome { is_at_finding: false, ..outcome }
    }

    #[test]
    fn choices() {
        let (one, two, evident) = (clean(Possible, 1), clean(Possible, 2), clean(Evident, 3));
        let (keeping, no_cure) = (clean(Possible, 0), Outcome { cures: false, ..one });
        let rows: &[(&str, Baseline, &[Outcome], Choice)] = &[
            ("no candidate", BROKEN, &[], Choice::None),
            ("the only cure", BROKEN, &[one], Apply(0)),
            ("no cure", BROKEN, &[no_cure], Choice::None),
            ("two readings", BROKEN, &[one, two], Offer(vec![0, 1])),
            ("two ways to one problem", BROKEN, &[one, one], Apply(0)),
            ("a guess", BROKEN, &[clean(Guess, 1)], Offer(vec![0])),
            ("the G card decides", BROKEN, &[adding(0, 1, evident), one], Apply(1)),
            ("the G card contradicts the only cure", BROKEN, &[adding(0, 1, one)], Offer(vec![0])),
            ("an evident edit uncovers a warning", BROKEN, &[adding(0, 1, evident)], Apply(0)),
            ("an evident edit uncovers an error", BROKEN, &[adding(1, 0, evident)], Offer(vec![0])),
            ("a small edit trades errors", BROKEN, &[adding(1, 0, one)], Choice::None),
            ("more errors than before", BROKEN, &[adding(3, 0, evident)], Choice::None),
            ("an error for a warning", VALID, &[adding(1, 0, evident)], Choice::None),
            ("other uses of the name decide", VALID, &[evident, with_known_word(keeping)], Apply(1)),
            ("the likelier edit", BROKEN, &[one, clean(Likely, 2)], Apply(1)),
            ("a hint against the likelier edit", BROKEN, &[with_hint(evident), one], Offer(vec![1, 0])),
            ("a hint alone only orders", BROKEN, &[with_hint(one), two], Offer(vec![1, 0])),
            ("a stray character, or a move", VALID, &[evident, keeping], Offer(vec![0, 1])),
            ("the likelier edit keeps the problem", VALID, &[clean(Likely, 0), one], Apply(0)),
            ("a sure slip on a card that looks right", VALID, &[elsewhere(one)], Apply(0)),
            ("an unsure one in a valid file", VALID, &[elsewhere(one), elsewhere(two)], Choice::None),
            ("an unsure one in a broken file", BROKEN, &[elsewhere(one), elsewhere(two)], Offer(vec![0, 1])),
            ("the card with the finding first", BROKEN, &[elsewhere(one), two], Offer(vec![1, 0])),
        ];
        for (case, baseline, outcomes, wanted) in rows {
            assert_eq!(choose(*baseline, outcomes, None), *wanted, "{case}");
        }
    }

    #[test]
    fn an_untried_rival_counts_if_it_is_as_likely() {
        let untried = Some(clean(Possible, 0).prior);
        assert_eq!(choose(BROKEN, &[clean(Possible, 1)], untried), Offer(vec![0]));
        assert_eq!(choose(BROKEN, &[clean(Evident, 1)], untried), Apply(0));
    }

    #[test]
    fn trials_end_only_when_no_rival_could_count() {
        let (evident, next) = (clean(Evident, 1), clean(Possible, 0).prior);
        assert!(is_settled(BROKEN, &[evident], next));
        assert!(is_settled(VALID, &[with_known_word(evident)], next));
        assert!(!is_settled(VALID, &[evident], next));
        assert!(!is_settled(BROKEN, &[with_hint(evident)], next));
        assert!(!is_settled(BROKEN, &[clean(Possible, 1)], next));
    }
}
