//! Checks a file with one candidate's edit made, within a budget of work.

use std::cell::Cell;

use foldhash::HashSet;
use sif_model::{DecodeError, DecodeOptions, Problem};
use sif_syntax::{Edit, Finding, Severity, Tree};

use super::choice::{Baseline, Outcome, Prior};
use super::derivatives::{is_any_wrong_at, is_wrong_derivative};
use super::evidence::{Evidence, counts, is_symptom};
use super::{fingerprint, offsets};
use crate::Config;
use crate::pass::{Coverage, Pass, Reading};
use crate::source::edits::apply_edits;

/// The work that the search may do on one file: about a second. Its unit is the checking of one byte of text.
const BUDGET: usize = 150_000_000;
/// What a trial costs beside its text, and for each variable, group, element and coefficient.
pub(super) const TRIAL_COST: usize = 150_000;
const ENTITY_COST: usize = 20;
/// What a byte of the function parts costs, since each type is compiled and its derivatives are checked.
const FUNCTION_COST: usize = 100;
/// The most that a trial's Fortran routines can cost, since the checks give them a budget too.
const ROUTINE_COST: usize = 4_000_000;

/// A finding's rule, and its line in the text before an edit.
pub(super) type Place = (&'static str, usize);

/// The place of a finding of the text that `edits` made of `before`.
pub(super) fn place(before: &Tree, edits: &[Edit], finding: &Finding) -> Place {
    (finding.rule.code(), before.line_of(offsets::before(edits, finding.span.start)))
}

/// A version of the file, and what the rules found in it.
#[derive(Clone, Copy)]
pub(super) struct Version<'v> {
    pub(super) tree: &'v Tree,
    pub(super) pass: &'v Pass,
}

/// The file with an edit made.
pub(super) struct Trial {
    pub(super) tree: Tree,
    pub(super) pass: Pass,
}

/// Runs trials, and keeps count of their cost.
pub(super) struct Bench<'b> {
    pub(super) config: &'b Config,
    options: &'b DecodeOptions,
    budget: Cell<usize>,
}

impl<'b> Bench<'b> {
    pub(super) fn new(config: &'b Config, options: &'b DecodeOptions) -> Self {
        Self { config, options, budget: Cell::new(BUDGET) }
    }

    pub(super) fn spend(&self, cost: usize) -> Result<(), DecodeError> {
        self.budget.set(self.budget.get().saturating_sub(cost));
        if self.options.cancel.is_cancelled() { Err(DecodeError::Cancelled) } else { Ok(()) }
    }

    /// Leaves at most a twentieth of the whole budget.
    pub(super) fn hurry(&self) {
        self.budget.set(self.budget.get().min(BUDGET / 20));
    }

    /// Whether the budget is enough for one more trial of a file like this.
    pub(super) fn can_afford(&self, version: Version) -> bool {
        self.budget.get() >= cost(version.tree, &version.pass.decoded.problem)
    }

    pub(super) fn baseline(&self, version: Version) -> Baseline {
        let evidence = Evidence::of(&version.pass.findings);
        Baseline { evidence, problem: (evidence.errors == 0).then(|| self.fingerprint(version)) }
    }

    pub(super) fn fingerprint(&self, version: Version) -> u64 {
        fingerprint::of(version.tree, &version.pass.decoded, &self.options.cancel)
    }

    /// Checks the edited text by all rules, since the settings do not change what is evidence.
    ///
    /// `None` if the options do not suit the text, or if it has errors and `must_decode` is set.
    pub(super) fn run(
        &self,
        tree: &Tree,
        edits: &[Edit],
        must_decode: bool,
    ) -> Result<Option<Trial>, DecodeError> {
        let tree = tree.reparse(apply_edits(tree.text(), edits));
        let reading = match Reading::of(&tree, self.options) {
            Ok(reading) => reading,
            Err(_) => return self.spend(cost(&tree, &Problem::default())).map(|()| None),
        };
        self.spend(cost(&tree, &reading.decoded().problem))?;
        if must_decode && reading.decoded().has_errors() {
            return Ok(None);
        }
        let pass = reading.finish(&tree, self.config, Coverage::AllRules, self.options)?;
        Ok(Some(Trial { tree, pass }))
    }
}

fn cost(tree: &Tree, problem: &Problem) -> usize {
    let entities = problem.variable_count() + problem.group_count() + problem.element_count();
    let routines = if tree.fortran().is_some() { ROUTINE_COST } else { 0 };
    TRIAL_COST
        + tree.text().len()
        + ENTITY_COST * (entities + problem.groups().linear.entries().len())
        + FUNCTION_COST * tree.parts().iter().skip(1).map(|part| part.span.range().len()).sum::<usize>()
        + routines
}

impl Trial {
    pub(super) fn version(&self) -> Version<'_> {
        Version { tree: &self.tree, pass: &self.pass }
    }

    /// Compares the findings with those from before `edits`. The fingerprint is left for the caller to take.
    pub(super) fn outcome(&self, before: Version, edits: &[Edit], prior: Prior) -> Outcome {
        let (old, new) = (&before.pass.findings, &self.pass.findings);
        let old_place = |finding| place(before.tree, &[], finding);
        let new_place = |finding| place(before.tree, edits, finding);
        let old_places: HashSet<_> = old.iter().filter(|finding| counts(finding)).map(old_place).collect();
        let new_places: HashSet<_> = new.iter().filter(|finding| counts(finding)).map(new_place).collect();
        let is_gone = |test: fn(&Finding) -> bool| {
            old.iter().any(|it| test(it) && !new_places.contains(&old_place(it)))
        };
        // An edit of a function must satisfy all of its derivatives.
        let agrees = || edits.first().is_some_and(|edit| !is_any_wrong_at(&self.tree, new, edit.span.start));
        Outcome {
            prior,
            evidence: Evidence::of(new),
            added: Evidence::of(new.iter().filter(|finding| !old_places.contains(&new_place(finding)))),
            hints: new.iter().filter(|finding| finding.severity == Severity::Hint).count(),
            cures: is_gone(is_symptom) || is_gone(is_wrong_derivative) && agrees(),
            is_at_finding: true,
            problem: 0,
        }
    }
}
