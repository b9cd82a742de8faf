//! The result of decoding, and its continuous relaxation, which is what a solver without integers takes.

use std::borrow::Cow;

use sif_syntax::{CardId, Finding};

use crate::{Activity, Origins, Problem};

impl Problem {
    /// The problem with each `'ZERO-ONE'` variable held within [0, 1], as well as within its own bounds.
    pub fn relaxed(&self) -> Cow<'_, Self> {
        let mut relaxed = Cow::Borrowed(self);
        for j in self.loose_zero_ones() {
            let variables = &mut relaxed.to_mut().variables;
            variables.lower[j] = variables.lower[j].max(0.0);
            variables.upper[j] = variables.upper[j].min(1.0);
        }
        relaxed
    }

    fn loose_zero_ones(&self) -> impl Iterator<Item = usize> {
        let variables = &self.variables;
        (0..variables.zero_one.len())
            .filter(|&j| variables.zero_one[j] && (variables.lower[j] < 0.0 || variables.upper[j] > 1.0))
    }
}

/// A decoded file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The problem. If a finding is an error, it lacks what could not be read, and is not to be solved.
    pub problem: Problem,
    /// The findings of the tree, of the functions and of the data, in the order of the text.
    pub findings: Vec<Finding>,
    /// The cards behind the problem's parts.
    pub origins: Origins,
    pub(super) activity: Vec<Activity>,
}

impl Decoded {
    /// Whether a finding is an error.
    pub fn has_errors(&self) -> bool {
        self.findings.iter().any(Finding::is_error)
    }

    /// What a card of the data part did; `None` if it was never carried out.
    pub fn activity(&self, card: CardId) -> Option<Activity> {
        self.activity.get(card.index()).copied().filter(|activity| activity.count > 0)
    }

    /// The [relaxed](Problem::relaxed) problem. A bound that this sets comes from the variable's card.
    pub fn relaxed(&self) -> Cow<'_, Self> {
        let Cow::Owned(problem) = self.problem.relaxed() else { return Cow::Borrowed(self) };
        let (mut relaxed, written) = (self.clone(), &self.problem.variables);
        for j in self.problem.loose_zero_ones() {
            let origin = self.origins.variables.get(j).copied();
            if problem.variables.lower[j] != written.lower[j] {
                relaxed.origins.lower[j] = origin;
            }
            if problem.variables.upper[j] != written.upper[j] {
                relaxed.origins.upper[j] = origin;
            }
        }
        relaxed.problem = problem;
        Cow::Owned(relaxed)
    }
}
