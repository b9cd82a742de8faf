//! Elements and variables that have no part in the problem.

use sif_model::{Decoded, Problem};
use sif_syntax::{Finding, Severity, Tree};

use super::by_card::by_card;
use crate::rules;

pub(super) fn check(tree: &Tree, decoded: &Decoded) -> Vec<Finding> {
    let (problem, origins) = (&decoded.problem, &decoded.origins);
    let (variables, elements) = (problem.variables(), problem.elements());
    let is_element_used = used_elements(problem);
    let mut is_variable_used = vec![false; problem.variable_count()];
    let linear = problem.groups().linear.entries().iter().map(|term| &term.index);
    linear
        .chain(elements.variables.entries())
        .for_each(|&variable| is_variable_used[variable as usize] = true);
    // A fixed variable that nothing uses, such as the corner of a grid, does no harm.
    let is_fixed = |variable: usize| variables.lower[variable] == variables.upper[variable];
    let idle_variables = origins
        .variables
        .iter()
        .copied()
        .enumerate()
        .filter(|&(at, _)| !is_variable_used[at] && !is_fixed(at));
    let idle_elements = origins.elements.iter().copied().enumerate().filter(|&(at, _)| !is_element_used[at]);
    let mut findings = by_card(tree, &rules::UNUSED_PART, idle_variables, |at| {
        format!("the variable `{}` is in no group or element", variables.names[at])
    });
    // A loop that makes a few elements too many is untidy; a card none of whose elements is used was forgotten.
    let busy_cards: foldhash::HashSet<_> = origins
        .elements
        .iter()
        .zip(&is_element_used)
        .filter(|(_, used)| **used)
        .map(|(origin, _)| origin.card)
        .collect();
    let (spare, forgotten): (Vec<_>, Vec<_>) =
        idle_elements.partition(|(_, origin)| busy_cards.contains(&origin.card));
    for (idle, severity) in [(spare, Severity::Hint), (forgotten, Severity::Warning)] {
        let found = by_card(tree, &rules::UNUSED_PART, idle.into_iter(), |at| {
            format!("no group uses the element `{}`", elements.names[at])
        });
        findings.extend(found.into_iter().map(|finding| {
            finding.with_severity(severity).with_help("an `E` card in GROUP USES puts it into one")
        }));
    }
    findings
}

pub(super) fn used_elements(problem: &Problem) -> Vec<bool> {
    let mut is_used = vec![false; problem.element_count()];
    problem.groups().elements.entries().iter().for_each(|term| is_used[term.index as usize] = true);
    is_used
}
