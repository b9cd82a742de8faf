//! Gathers the candidates of every kind for some findings.

use sif_model::{Names, Problem};
use sif_syntax::{Edit, Finding, Safety, Span, Tree};

use super::candidate::{Candidate, Likelihood, Symptom};
use super::complaints::{is_complaint, is_trigger};
use super::{codes, expressions, functions, keywords, loops, names};
use crate::pass::Pass;
use crate::rewrite::fix::apply_edits;

/// Whether the cause of a slip may be on a finding's card.
pub(super) fn is_suspect(finding: &Finding) -> bool {
    is_trigger(finding)
        || is_complaint(finding) && finding.rule.family() == "column"
        || matches!(finding.rule.code(), "syntax-odd-code" | "loop-wrong-index")
}

/// The likeliest first, each edit once.
pub(super) fn candidates(tree: &Tree, pass: &Pass, suspects: &[&Finding]) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for finding in suspects {
        candidates.extend(keywords::of_part(tree, finding));
        candidates.extend(keywords::in_place_of_unknown(tree, finding));
        if let Some(symptom) = symptom(tree, &pass.names, &pass.decoded.problem, finding) {
            let kinds = [
                codes::propose,
                keywords::propose,
                loops::propose,
                names::propose,
                expressions::propose,
                functions::propose,
            ];
            candidates.extend(kinds.into_iter().flat_map(|propose| propose(&symptom)));
        }
        candidates.extend(own_fixes(finding));
    }
    candidates.sort_by_key(|candidate| candidate.likelihood);
    distinct(tree, candidates)
}

/// The first of the candidates that give one text, as safe as the safest of them.
fn distinct(tree: &Tree, candidates: Vec<Candidate>) -> Vec<Candidate> {
    let (mut kept, mut places) = (Vec::<Candidate>::new(), foldhash::HashMap::default());
    for candidate in candidates {
        let Some(lines) = outcome(tree, &candidate.fix.edits) else { continue };
        let place = *places.entry(lines).or_insert(kept.len());
        match kept.get_mut(place) {
            Some(first) => first.fix.safety = first.fix.safety.min(candidate.fix.safety),
            None => kept.push(candidate),
        }
    }
    kept
}

/// The first line that edits change, and the text that they leave from there to the last.
fn outcome(tree: &Tree, edits: &[Edit]) -> Option<(usize, String)> {
    let (first, last) = (tree.line_of(edits.first()?.span.start), tree.line_of(edits.last()?.span.end));
    let (start, end) = (tree.lines().get(first)?.span.start, tree.lines().get(last)?.span.end);
    let moved = |edit: &Edit| {
        Edit::new(Span { start: edit.span.start - start, end: edit.span.end - start }, edit.text.clone())
    };
    let mut text = apply_edits(tree.slice(Span { start, end }), &edits.iter().map(moved).collect::<Vec<_>>());
    text.truncate(text.trim_end_matches(' ').len());
    Some((first, text))
}

fn symptom<'s>(
    tree: &'s Tree,
    names: &'s Names,
    problem: &'s Problem,
    finding: &'s Finding,
) -> Option<Symptom<'s>> {
    let card = tree.card_at(finding.span.start).filter(|card| !card.is_free())?;
    Some(Symptom { finding, card, names, problem })
}

/// A safe fix leaves the problem as it is, and so mends no slip.
fn own_fixes(finding: &Finding) -> impl Iterator<Item = Candidate> {
    finding.fixes.iter().filter(|fix| fix.safety != Safety::Safe).map(|fix| {
        let likelihood = match finding.rule.code() {
            "syntax-number" | "name-brackets" => Likelihood::Evident,
            _ if fix.safety == Safety::Unsafe => Likelihood::Likely,
            _ => Likelihood::Guess,
        };
        let mut candidate = Candidate::new(likelihood, finding.clone(), &fix.title, fix.edits.clone());
        candidate.fix.safety = fix.safety;
        candidate
    })
}

/// Gives findings that have no fix those that can be offered without a trial.
pub(crate) fn offer_fixes(tree: &Tree, names: &Names, findings: &mut [Finding]) {
    /// Each takes a search of the names, and a keystroke must stay quick.
    const MOST_FINDINGS: usize = 20;
    const MOST_FIXES: usize = 4;
    let problem = Problem::default();
    let bare = findings.iter_mut().filter(|finding| finding.is_error() && finding.fixes.is_empty());
    for finding in bare.take(MOST_FINDINGS) {
        let Some(symptom) = symptom(tree, names, &problem, finding) else { continue };
        let mut candidates = [names::propose(&symptom), expressions::propose(&symptom)].concat();
        candidates.sort_by_key(|candidate| candidate.likelihood);
        let fixes = distinct(tree, candidates).into_iter().map(|candidate| candidate.fix);
        let fixes: Vec<_> = fixes.take(MOST_FIXES).chain(functions::outline(&symptom)).collect();
        finding.fixes = fixes;
    }
}
