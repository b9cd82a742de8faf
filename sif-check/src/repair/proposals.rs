//! Collects the candidates of all proposers.

use std::cell::OnceCell;

use foldhash::HashMap;
use sif_model::{DecodeError, Names};
use sif_syntax::{Edit, Finding, Property, Safety, Span, Tree};

use super::candidate::{Candidate, Symptom};
use super::choice::{Likelihood, Prior};
use super::derivatives::Scrutiny;
use super::evidence::is_fatal;
use super::typos::{self, Typos, Words};
use super::{expressions, functions, keywords, loops, names};
use crate::pass::Pass;
use crate::source::edits::apply_edits;

/// Proposes edits for one version of a file. Its tables are built only if a symptom needs them.
pub(super) struct Proposer<'p> {
    tree: &'p Tree,
    pass: &'p Pass,
    typos: Typos<'p>,
    words: OnceCell<Words>,
}

impl<'p> Proposer<'p> {
    pub(super) fn new(tree: &'p Tree, pass: &'p Pass, scrutiny: Scrutiny) -> Self {
        Self { tree, pass, typos: Typos::new(tree, pass, scrutiny), words: OnceCell::new() }
    }

    /// The candidates for some symptoms, the best prior first, and each edit once.
    ///
    /// `charge` is called for each card whose small edits are gone through, and can stop the work.
    pub(super) fn candidates(
        &self,
        symptoms: &[&Finding],
        charge: &dyn Fn() -> Result<(), DecodeError>,
    ) -> Result<Vec<(Prior, Candidate)>, DecodeError> {
        let tree = self.tree;
        let mut candidates = Vec::new();
        for finding in symptoms.iter().filter(|finding| !finding.rule.has(Property::CrossCheck)) {
            candidates.extend(keywords::of_part(tree, finding));
            if let Some(symptom) =
                symptom(tree, &self.pass.names, finding).filter(|it| !it.has(Property::Surplus))
            {
                let proposers = [
                    keywords::propose,
                    loops::propose,
                    names::propose,
                    expressions::propose,
                    functions::propose,
                ];
                candidates.extend(proposers.into_iter().flat_map(|propose| propose(&symptom)));
            }
            candidates.extend(self.own_fixes(finding));
        }
        // A guess is never applied, so it is worth a trial only if it may stand for errors.
        if !self.pass.findings.iter().any(is_fatal) {
            candidates.retain(|candidate| candidate.likelihood != Likelihood::Guess);
        }
        candidates.extend(self.typos.propose(symptoms, charge)?);
        let with_prior = |candidate: Candidate| {
            let novelty = match changed_lines(tree, &candidate.fix.edits) {
                Some((old, new)) if !new.contains(['\n', '\r']) => {
                    self.words.get_or_init(|| Words::new(tree)).novelty(tree.slice(old), &new)
                }
                _ => 0,
            };
            (Prior { novelty, likelihood: candidate.likelihood }, candidate)
        };
        let mut ranked: Vec<_> = distinct(tree, candidates).into_iter().map(with_prior).collect();
        ranked.sort_by_key(|(prior, candidate)| (*prior, !candidate.is_at_finding));
        Ok(ranked)
    }

    /// The fixes that a finding has from its rule.
    fn own_fixes<'f>(&'f self, finding: &'f Finding) -> impl Iterator<Item = Candidate> + 'f {
        let has = |property| finding.rule.has(property);
        finding.fixes.iter().map(move |fix| {
            let line = self.tree.lines()[self.tree.line_of(finding.span.start)].span;
            let likelihood = match fix.safety {
                _ if has(Property::Number) => Likelihood::Evident,
                Safety::Suggestion => Likelihood::Guess,
                // It keeps the problem, even one that the slip has changed.
                Safety::Safe => Likelihood::Possible,
                Safety::Unsafe if has(Property::Layout) => typos::likelihood_of_move(self.tree.slice(line)),
                Safety::Unsafe if has(Property::UnknownName) => Likelihood::Possible,
                Safety::Unsafe => Likelihood::Likely,
            };
            Candidate { likelihood, finding: finding.clone(), fix: fix.clone(), is_at_finding: true }
        })
    }
}

/// The likeliest of the candidates that give one text, as safe as the safest of them.
fn distinct(tree: &Tree, mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    candidates.sort_by_key(|candidate| candidate.likelihood);
    let (mut kept, mut places) = (Vec::<Candidate>::new(), HashMap::default());
    for candidate in candidates {
        let Some((old, new)) = changed_lines(tree, &candidate.fix.edits) else { continue };
        let place = *places.entry((old, new)).or_insert(kept.len());
        match kept.get_mut(place) {
            // A rule words its own fix best.
            Some(first) if candidate.fix.safety < first.fix.safety => {
                *first = Candidate { likelihood: first.likelihood, ..candidate };
            }
            Some(_) => {}
            None => kept.push(candidate),
        }
    }
    kept
}

/// The lines from the first that edits change to the last, and the text that takes their place.
fn changed_lines(tree: &Tree, edits: &[Edit]) -> Option<(Span, String)> {
    let first = tree.line_of(edits.iter().map(|edit| edit.span.start).min()?);
    let last = tree.line_of(edits.iter().map(|edit| edit.span.end).max()?);
    let old = Span { start: tree.lines().get(first)?.span.start, end: tree.lines().get(last)?.span.end };
    let moved = |edit: &Edit| {
        let [start, end] = [edit.span.start, edit.span.end].map(|offset| offset.saturating_sub(old.start));
        Edit::new(Span { start, end }, edit.text.clone())
    };
    let mut new = apply_edits(tree.slice(old), &edits.iter().map(moved).collect::<Vec<_>>());
    new.truncate(new.trim_end_matches(' ').len());
    Some((old, new))
}

fn symptom<'s>(tree: &'s Tree, names: &'s Names, finding: &'s Finding) -> Option<Symptom<'s>> {
    let card = tree.card_at(finding.span.start).filter(|card| !card.is_free())?;
    Some(Symptom { finding, card, names })
}

/// Gives errors that have no fix those that can be offered without a trial.
pub(crate) fn offer_fixes(tree: &Tree, names: &Names, findings: &mut [Finding]) {
    /// Each takes a search of the names, and a keystroke must stay quick.
    const MOST_FINDINGS: usize = 20;
    const MOST_FIXES: usize = 4;
    let bare = findings.iter_mut().filter(|finding| finding.is_error() && finding.fixes.is_empty());
    for finding in bare.take(MOST_FINDINGS) {
        let Some(symptom) = symptom(tree, names, finding) else { continue };
        let candidates = [names::propose(&symptom), expressions::propose(&symptom)].concat();
        let fixes = distinct(tree, candidates).into_iter().map(|candidate| candidate.fix);
        let fixes: Vec<_> = fixes.take(MOST_FIXES).chain(functions::outline(&symptom)).collect();
        finding.fixes = fixes;
    }
}
