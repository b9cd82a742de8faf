//! Looks for one slip after another, each in the text that the edit before has left.

use foldhash::{HashMap, HashSet};
use sif_model::{DecodeError, DecodeOptions};
use sif_syntax::{Dialect, Edit, Finding, Property, Tree};

use super::candidate::Candidate;
use super::choice::{Baseline, Choice, Likelihood, Outcome, Prior, choose, is_settled};
use super::derivatives::{self, Scrutiny};
use super::evidence::{Evidence, counts, is_fatal, is_symptom};
use super::report::{MOST_OFFERS, only_suggest};
use super::trial::{Bench, TRIAL_COST, Trial, Version, place};
use super::{offsets, proposals, report};
use crate::pass::{Coverage, Pass};
use crate::rules;
use crate::selection::config::Config;
use crate::selection::suppress;

/// More warnings about columns than this are the author's habit, and are not looked into one by one.
const MOST_LAYOUT_WARNINGS: usize = 8;
/// The search gives up on a rule's warnings once so many of them have had no slip behind them.
const MOST_FAILURES: usize = 3;

/// A finding's rule, and its offset in the file as it is written.
type Identity = (&'static str, u32);

struct Search<'s> {
    bench: Bench<'s>,
    scrutiny: Scrutiny,
    /// The edits that have been chosen. Each list is of the text that the one before left.
    rounds: Vec<Vec<Edit>>,
    /// The symptoms for which no slip was found, and their number for each rule.
    unexplained: HashSet<Identity>,
    failures: HashMap<&'static str, usize>,
    /// The findings whose own fix was tried, and did worse than another edit or than none.
    refuted: HashSet<Identity>,
    /// The findings that appeared with an edit that is only offered. They may be that edit's fault.
    hidden: HashSet<Identity>,
}

/// The finding for a slip, and the file without that slip.
struct Found {
    slip: Finding,
    likelihood: Likelihood,
    trial: Trial,
}

/// The candidates that have been tried, with their outcomes in the same order.
#[derive(Default)]
struct Results {
    candidates: Vec<Candidate>,
    outcomes: Vec<Outcome>,
    /// The trial that ranks first among those that improve the file.
    best: Option<(usize, Trial)>,
    untried: Option<Prior>,
}

/// The findings of a pass, with one for each slip in place of those that it causes. `None` if no slip is found.
///
/// In that case the fixes of `pass` that have been refuted become suggestions.
pub(crate) fn findings(
    tree: &Tree,
    pass: &mut Pass,
    config: &Config,
    scrutiny: Scrutiny,
    options: &DecodeOptions,
) -> Result<Option<Vec<Finding>>, DecodeError> {
    // A solve runs only some rules, and acts on wrong derivatives as they are.
    let is_wanted = pass.coverage == Coverage::AllRules && config.is_on(&rules::MISTYPED_FUNCTION);
    let mut search = Search {
        bench: Bench::new(config, options),
        scrutiny: if is_wanted { scrutiny } else { Scrutiny::None },
        rounds: Vec::new(),
        unexplained: HashSet::default(),
        failures: HashMap::default(),
        refuted: HashSet::default(),
        hidden: HashSet::default(),
    };
    let written = Version { tree, pass };
    if tree.dialect() != Dialect::Sif || search.next_symptoms(written).is_empty() {
        return Ok(None);
    }
    let is_partial = pass.coverage == Coverage::RulesInUse && search.bench.can_afford(written);
    let complete = if is_partial { search.bench.run(tree, &[], false)? } else { None };
    let written = complete.as_ref().map_or(written, Trial::version);
    let (mut slips, mut last) = (Vec::new(), None::<Trial>);
    while let Some(Found { slip, likelihood, trial }) =
        search.next_slip(last.as_ref().map_or(written, Trial::version))?
    {
        slips.push((slip, likelihood));
        last = Some(trial);
    }
    let Some(Trial { pass: Pass { mut findings, .. }, .. }) = last else {
        pass.findings.iter_mut().filter(|it| search.refuted.contains(&identity(it))).for_each(only_suggest);
        return Ok(None);
    };
    let known: HashSet<_> = written.pass.findings.iter().map(identity).collect();
    for finding in &mut findings {
        search.move_back(finding);
        // Such a fix would rewrite the evidence to fit an edit that has not even been made.
        let is_old = derivatives::is_wrong_derivative(finding) && known.contains(&identity(finding));
        let rests_on_edit = finding.rule.has(Property::CrossCheck) && !is_old;
        if rests_on_edit || search.refuted.contains(&identity(finding)) {
            only_suggest(finding);
        }
    }
    findings.retain(|finding| !search.hidden.contains(&identity(finding)));
    let first_error = findings.iter().find(|finding| is_fatal(finding)).map(|error| error.span.start);
    for (mut slip, likelihood) in slips {
        // An error that has not been explained may be the true cause of what follows it.
        let follows_error = first_error.is_some_and(|start| start < slip.span.start);
        if follows_error && likelihood != Likelihood::Evident && !slip.rule.has(Property::Layout) {
            only_suggest(&mut slip);
        }
        findings.push(slip);
    }
    Ok(Some(findings))
}

fn identity(finding: &Finding) -> Identity {
    (finding.rule.code(), finding.span.start)
}

impl Search<'_> {
    /// Moves a finding of the latest text to the file as it is written.
    fn move_back(&self, finding: &mut Finding) {
        self.rounds.iter().rev().for_each(|edits| offsets::move_back(edits, finding));
    }

    /// The identity of a finding of the latest text.
    fn identity(&self, finding: &Finding) -> Identity {
        let back = |start, edits: &Vec<Edit>| offsets::before(edits, start);
        (finding.rule.code(), self.rounds.iter().rev().fold(finding.span.start, back))
    }

    /// The first open symptom of each rule, since a slip shows first where it is made.
    fn next_symptoms<'v>(&self, version: Version<'v>) -> Vec<&'v Finding> {
        let findings = || version.pass.findings.iter().filter(|finding| counts(finding));
        let is_layout_warning = |finding: &Finding| finding.rule.has(Property::Layout) && !is_fatal(finding);
        let is_habit = findings().filter(|finding| is_layout_warning(finding)).count() > MOST_LAYOUT_WARNINGS;
        let is_given_up = |finding: &Finding| {
            is_habit && is_layout_warning(finding)
                || !is_fatal(finding) && self.failures.get(finding.rule.code()) >= Some(&MOST_FAILURES)
                || [&self.unexplained, &self.hidden].iter().any(|set| set.contains(&self.identity(finding)))
        };
        let mut rules = HashSet::default();
        let open = findings().filter(|finding| is_symptom(finding) && !is_given_up(finding));
        let mut open: Vec<_> = open.filter(|finding| rules.insert(finding.rule.code())).collect();
        if open.is_empty() {
            let wrong = derivatives::symptoms(version.tree, &version.pass.findings, self.scrutiny);
            open.extend(
                wrong.into_iter().find(|finding| !self.unexplained.contains(&self.identity(finding))),
            );
        }
        open
    }

    fn is_reported(&self, tree: &Tree, finding: &Finding) -> bool {
        let mut findings = vec![finding.clone()];
        suppress::apply(tree, &mut findings);
        self.bench.config.is_on(finding.rule) && findings.contains(finding)
    }

    fn next_slip(&mut self, version: Version) -> Result<Option<Found>, DecodeError> {
        let proposer = proposals::Proposer::new(version.tree, version.pass, self.scrutiny);
        while self.bench.can_afford(version) {
            let symptoms = self.next_symptoms(version);
            if symptoms.is_empty() {
                break;
            }
            // While a function is being edited its derivatives are always wrong, and the editor must stay quick.
            if self.scrutiny == Scrutiny::Accidents && derivatives::is_wrong_derivative(symptoms[0]) {
                self.bench.hurry();
            }
            let candidates = proposer.candidates(&symptoms, &|| self.bench.spend(TRIAL_COST))?;
            if !candidates.is_empty()
                && let Some(found) = self.decide(version, candidates)?
            {
                return Ok(Some(found));
            }
            for symptom in symptoms {
                self.unexplained.insert(self.identity(symptom));
                *self.failures.entry(symptom.rule.code()).or_default() += 1;
            }
            // Proposing takes a pass over the findings and the declarations.
            self.bench.spend(TRIAL_COST + version.tree.text().len() / 4)?;
        }
        Ok(None)
    }

    fn decide(
        &mut self,
        version: Version,
        candidates: Vec<(Prior, Candidate)>,
    ) -> Result<Option<Found>, DecodeError> {
        let baseline = self.bench.baseline(version);
        let results = self.try_all(version, baseline, candidates)?;
        let (chosen, is_certain) = match choose(baseline, &results.outcomes, results.untried) {
            Choice::None => (Vec::new(), false),
            Choice::Offer(offers) => (offers, false),
            Choice::Apply(only) => (vec![only], true),
        };
        let chosen: Vec<_> = chosen.into_iter().map(|at| &results.candidates[at]).collect();
        let is_reported = chosen.first().is_some_and(|first| self.is_reported(version.tree, &first.finding));
        // Where several cards are out of their columns, realigning only one of them may well do harm.
        let layout = version.pass.findings.iter().filter(|it| counts(it) && it.rule.has(Property::Layout));
        let is_fair_trial = layout.count() <= 1;
        for (candidate, outcome) in results.candidates.iter().zip(&results.outcomes) {
            let does_harm = is_fair_trial && outcome.evidence > baseline.evidence;
            let has_lost =
                !is_reported && chosen.first().is_some_and(|first| !is_certain || first.fix != candidate.fix);
            if candidate.finding.fixes.first() == Some(&candidate.fix) && (does_harm || has_lost) {
                self.refuted.insert(self.identity(&candidate.finding));
            }
        }
        let Some((best, trial)) = results.best.filter(|_| is_reported) else { return Ok(None) };
        let errors = |pass: &Pass| pass.findings.iter().filter(|finding| finding.is_error()).count();
        let cures_error = results.outcomes[best].evidence.errors < baseline.evidence.errors
            || errors(&trial.pass) < errors(version.pass);
        let mut slip = report::finding(&chosen, is_certain, cures_error);
        self.move_back(&mut slip);
        let edits = &chosen[0].fix.edits;
        self.rounds.push(edits.clone());
        if !is_certain {
            let old: HashSet<_> =
                version.pass.findings.iter().map(|it| place(version.tree, &[], it)).collect();
            let new = trial.pass.findings.iter().filter(|it| !old.contains(&place(version.tree, edits, it)));
            self.hidden.extend(new.map(|finding| self.identity(finding)).collect::<Vec<_>>());
        }
        Ok(Some(Found { slip, likelihood: chosen[0].likelihood, trial }))
    }

    /// Tries candidates in the order of their priors, until the choice is settled or the budget is spent.
    fn try_all(
        &self,
        version: Version,
        baseline: Baseline,
        candidates: Vec<(Prior, Candidate)>,
    ) -> Result<Results, DecodeError> {
        let (mut results, mut flawless) = (Results::default(), HashSet::default());
        for (prior, candidate) in candidates {
            if is_settled(baseline, &results.outcomes, prior) {
                break;
            }
            let enough = if prior.likelihood == Likelihood::Guess { 1 } else { MOST_OFFERS };
            if flawless.len() >= enough || !self.bench.can_afford(version) {
                results.untried = Some(prior);
                break;
            }
            let best = results.best.as_ref().map(|(at, _)| results.outcomes[*at]);
            let must_decode = best.is_some_and(|best| best.evidence.errors == 0);
            let Some(trial) = self.bench.run(version.tree, &candidate.fix.edits, must_decode)? else {
                continue;
            };
            let mut outcome = trial.outcome(version, &candidate.fix.edits, prior);
            outcome.is_at_finding = candidate.is_at_finding;
            if outcome.improves(baseline) && best.is_none_or(|best| outcome.evidence <= best.evidence) {
                outcome.problem = self.bench.fingerprint(trial.version());
                let is_level = best.is_none_or(|best| best.prior == prior);
                flawless
                    .extend((is_level && outcome.evidence == Evidence::default()).then_some(outcome.problem));
                if best.is_none_or(|best| outcome.rank() < best.rank()) {
                    results.best = Some((results.outcomes.len(), trial));
                }
            }
            results.candidates.push(candidate);
            results.outcomes.push(outcome);
        }
        Ok(results)
    }
}
