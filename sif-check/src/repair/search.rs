//! Tries candidates by checking the file with each, within a budget.

use foldhash::HashSet;
use sif_model::{DecodeError, DecodeOptions, Problem};
use sif_syntax::{Dialect, Edit, Finding, Fix, Safety, Severity, Tree};

use super::candidate::{Candidate, Likelihood};
use super::complaints::{Score, is_complaint, is_trigger};
use super::{offsets, proposals};
use crate::pass::{Pass, Reading};
use crate::rewrite::fix::apply_edits;
use crate::{Config, rules};

/// The work that repair may do on one file, in bytes of text to read again: about a second.
const BUDGET: usize = 150_000_000;
/// What a trial costs beside its text, and for each variable, group, element and coefficient.
const TRIAL_COST: usize = 300_000;
const ENTITY_COST: usize = 20;
/// The most that a trial's Fortran routines can cost, since the checks give them a budget too.
const ROUTINE_COST: usize = 4_000_000;
/// How many equally good edits a finding offers.
const MOST_RIVALS: usize = 3;

/// A complaint: its rule, and its line in the text that is being mended.
type Key = (&'static str, usize);

/// The file with a candidate's edits made.
struct Trial {
    candidate: Candidate,
    tree: Tree,
    pass: Pass,
    score: Score,
    remaining: HashSet<Key>,
}

impl Trial {
    /// The lower, the better.
    fn rank(&self) -> impl Ord {
        (self.score.complaints(), self.candidate.likelihood, self.score, self.candidate.fix.safety)
    }
}

struct Search<'s> {
    config: &'s Config,
    options: &'s DecodeOptions,
    trials_left: usize,
    /// The edits that have been kept, each list in the text that the one before left.
    rounds: Vec<Vec<Edit>>,
    /// The findings whose candidates were of no use, by rule and offset in the first text.
    exhausted: HashSet<(&'static str, u32)>,
}

/// The findings of a pass, with one for each slip in place of those that it causes. `None` if no slip is found.
pub(crate) fn findings(
    tree: &Tree,
    pass: &Pass,
    config: &Config,
    options: &DecodeOptions,
) -> Result<Option<Vec<Finding>>, DecodeError> {
    if tree.dialect() != Dialect::Sif || !pass.findings.iter().any(is_trigger) {
        return Ok(None);
    }
    let trials_left = BUDGET / cost(tree, &pass.decoded.problem);
    let mut search =
        Search { config, options, trials_left, rounds: Vec::new(), exhausted: HashSet::default() };
    let (mut slips, mut last): (_, Option<Trial>) = (Vec::new(), None);
    while let Some((mut slip, trial)) = match &last {
        Some(last) => search.next_slip(&last.tree, &last.pass)?,
        None => search.next_slip(tree, pass)?,
    } {
        search.move_back(&mut slip);
        slips.push(slip);
        search.rounds.push(trial.candidate.fix.edits.clone());
        last = Some(trial);
    }
    let Some(Trial { pass: Pass { mut findings, .. }, .. }) = last else { return Ok(None) };
    findings.iter_mut().for_each(|finding| search.move_back(finding));
    findings.extend(slips);
    Ok(Some(findings))
}

fn cost(tree: &Tree, problem: &Problem) -> usize {
    let entities = problem.variable_count() + problem.group_count() + problem.element_count();
    let routines = if tree.fortran().is_some() { ROUTINE_COST } else { 0 };
    TRIAL_COST
        + tree.text().len()
        + ENTITY_COST * (entities + problem.groups().linear.entries().len())
        + routines
}

fn keys(
    tree: &Tree,
    findings: &[Finding],
    counts: impl Fn(&Finding) -> bool,
    edits: &[Edit],
) -> HashSet<Key> {
    let key =
        |finding: &Finding| (finding.rule.code(), tree.line_of(offsets::before(edits, finding.span.start)));
    findings.iter().filter(|finding| counts(finding)).map(key).collect()
}

impl Search<'_> {
    fn move_back(&self, finding: &mut Finding) {
        self.rounds.iter().rev().for_each(|edits| offsets::move_back(edits, finding));
    }

    fn identity(&self, finding: &Finding) -> (&'static str, u32) {
        let start =
            self.rounds.iter().rev().fold(finding.span.start, |start, edits| offsets::before(edits, start));
        (finding.rule.code(), start)
    }

    /// The finding for one more slip, and the file without that slip.
    fn next_slip(&mut self, tree: &Tree, pass: &Pass) -> Result<Option<(Finding, Trial)>, DecodeError> {
        while self.trials_left > 0 && pass.findings.iter().any(is_trigger) {
            // A slip shows first where it is made, so the first finding of each rule is the one to start from.
            let mut rules = HashSet::default();
            let open =
                pass.findings.iter().filter(|finding| !self.exhausted.contains(&self.identity(finding)));
            let suspects: Vec<_> = open
                .filter(|finding| proposals::is_suspect(finding))
                .filter(|finding| rules.insert((finding.rule.code(), is_complaint(finding))))
                .collect();
            if suspects.is_empty() {
                break;
            }
            let mut candidates = proposals::candidates(tree, pass, &suspects);
            candidates.retain(|candidate| self.config.is_on(candidate.finding.rule));
            if let Some(found) = self.best(tree, pass, candidates)? {
                return Ok(Some(found));
            }
            let identities: Vec<_> = suspects.into_iter().map(|finding| self.identity(finding)).collect();
            self.exhausted.extend(identities);
            self.trials_left = self.trials_left.saturating_sub(1);
        }
        Ok(None)
    }

    fn best(
        &mut self,
        tree: &Tree,
        pass: &Pass,
        candidates: Vec<Candidate>,
    ) -> Result<Option<(Finding, Trial)>, DecodeError> {
        let (before, complaints) = (Score::of(&pass.findings), keys(tree, &pass.findings, is_complaint, &[]));
        let triggers = keys(tree, &pass.findings, is_trigger, &[]);
        let (mut best, mut rivals, mut is_complete): (Option<Trial>, Vec<Fix>, _) = (None, Vec::new(), true);
        for candidate in candidates {
            let is_less_likely = |best: &Trial| best.candidate.likelihood < candidate.likelihood;
            if best.as_ref().is_some_and(|best| is_less_likely(best) && best.score.complaints() == (0, 0)) {
                break;
            }
            if self.trials_left == 0 {
                is_complete = best.as_ref().is_some_and(is_less_likely);
                break;
            }
            let Some(trial) =
                self.trial(tree, pass, candidate, best.as_ref().map_or(before, |best| best.score))?
            else {
                continue;
            };
            if trial.score.complaints() >= before.complaints()
                || triggers.is_subset(&trial.remaining)
                || disturbs(&trial, tree, &complaints)
            {
                continue;
            }
            match &best {
                Some(best) if trial.rank() >= best.rank() => {
                    let is_as_good = trial.rank() == best.rank() && trial.remaining == best.remaining;
                    rivals.extend(
                        (is_as_good && !is_same_problem(&trial, best)).then_some(trial.candidate.fix),
                    );
                }
                _ => (best, rivals) = (Some(trial), Vec::new()),
            }
        }
        Ok(best.and_then(|best| {
            let is_only = is_complete && rivals.is_empty() && best.candidate.likelihood != Likelihood::Guess;
            let is_sure = is_only && best.remaining.is_subset(&complaints);
            // A finding is worth more than a doubtful story of its cause.
            let is_far_fetched = best.candidate.likelihood >= Likelihood::Possible
                && best.candidate.finding.rule.code() == rules::WRONG_CODE.code();
            (!is_far_fetched || is_sure && best.score.fatal < before.fatal)
                .then(|| (report(&best, before, is_sure, rivals), best))
        }))
    }

    /// `None` if the file has more errors with the edit than `bar`, or the options do not suit it.
    fn trial(
        &mut self,
        tree: &Tree,
        pass: &Pass,
        candidate: Candidate,
        bar: Score,
    ) -> Result<Option<Trial>, DecodeError> {
        self.trials_left -= 1;
        let edited = tree.reparse(apply_edits(tree.text(), &candidate.fix.edits));
        let reading = match Reading::of(&edited, self.options) {
            Err(DecodeError::Cancelled) => return Err(DecodeError::Cancelled),
            Err(_) => return Ok(None),
            Ok(reading) => reading,
        };
        // The mended file may be far larger than what could be decoded of the broken one.
        self.trials_left = self.trials_left.min(BUDGET / cost(&edited, &reading.decoded().problem));
        let errors = |findings| Score::of(findings).fatal;
        if errors(&reading.decoded().findings) > errors(&pass.decoded.findings)
            || bar.fatal == 0 && reading.decoded().has_errors()
        {
            return Ok(None);
        }
        let pass = reading.finish(&edited, self.config, self.options)?;
        let remaining = keys(tree, &pass.findings, is_complaint, &candidate.fix.edits);
        Ok(Some(Trial { candidate, tree: edited, score: Score::of(&pass.findings), pass, remaining }))
    }
}

/// Whether the cards that an edit has written give rise to a new complaint.
fn disturbs(trial: &Trial, before: &Tree, complaints: &HashSet<Key>) -> bool {
    let (edits, tree) = (&trial.candidate.fix.edits, &trial.tree);
    let is_edited = |finding: &Finding| {
        let line = tree.line_of(finding.span.start);
        offsets::placed(edits).any(|(new, _)| {
            (tree.line_of(new.start)..=tree.line_of(new.end.max(new.start + 1) - 1)).contains(&line)
        })
    };
    let counts = |finding: &Finding| {
        is_complaint(finding) && finding.rule.family() != "derivative" && is_edited(finding)
    };
    !keys(before, &trial.pass.findings, counts, edits).is_subset(complaints)
}

/// Edits of the data part that lead to one problem are one mend. Functions are not compared.
fn is_same_problem(one: &Trial, other: &Trial) -> bool {
    let is_in_data = |trial: &Trial| {
        let end = trial.tree.parts().first().map_or(0, |part| part.span.end);
        trial.candidate.fix.edits.iter().all(|edit| edit.span.start <= end)
    };
    let (left, right) = (&one.pass.decoded.problem, &other.pass.decoded.problem);
    is_in_data(one)
        && is_in_data(other)
        && (left.variables(), left.groups(), left.constraints(), left.elements())
            == (right.variables(), right.groups(), right.constraints(), right.elements())
}

fn report(best: &Trial, before: Score, is_sure: bool, rivals: Vec<Fix>) -> Finding {
    let Candidate { mut finding, mut fix, .. } = best.candidate.clone();
    finding.severity = if best.score.fatal < before.fatal { Severity::Error } else { Severity::Warning };
    let is_offered =
        |other: &Fix| [&fix].into_iter().chain(&rivals).any(|offered| offered.edits == other.edits);
    finding.fixes.retain(|other| !is_offered(other));
    finding.fixes.iter_mut().for_each(|other| other.safety = Safety::Suggestion);
    fix.safety = fix.safety.min(if is_sure { Safety::Unsafe } else { Safety::Suggestion });
    let rivals = rivals.into_iter().take(MOST_RIVALS).map(|mut rival| {
        rival.safety = Safety::Suggestion;
        rival
    });
    finding.fixes.splice(..0, [fix].into_iter().chain(rivals));
    finding
}
