//! VARIABLES and GROUPS: declarations, scales and linear coefficients.

use foldhash::HashMap;
use sif_syntax::{Field, Form, GroupKind, Namespace, SCALE};

use super::draft::{Draft, ENTRIES_PER_ENTITY};
use crate::cards::reporter::Reporter;
use crate::unroll::{Entry, Instance};
use crate::{Origin, Rows, Term, rules};

#[derive(Default)]
pub(super) struct Linear {
    coefficients: Vec<(u32, Term)>,
    /// The groups that `D` cards made, each with its earlier groups and their factors.
    combinations: HashMap<usize, Vec<Term>>,
}

impl Linear {
    pub(super) fn entry_count(&self) -> usize {
        self.coefficients.len()
    }

    pub(super) fn variable(&mut self, draft: &mut Draft, card: &Instance, reporter: &mut Reporter) {
        let (variable, _) = draft.declare_variable(&card.subject, card.origin);
        for entry in card.entries() {
            if is_scale(card, entry) {
                draft.problem.variables.scales[variable] = scale(card, entry, reporter);
            } else if entry.field == Field::F3
                && (entry.name == sif_syntax::INTEGER || entry.name == sif_syntax::ZERO_ONE)
            {
                draft.problem.variables.integer[variable] = true;
                draft.problem.variables.zero_one[variable] |= entry.name == sif_syntax::ZERO_ONE;
            } else if counts(card, entry)
                && let Some(group) =
                    draft.groups.require(Namespace::Group, &entry.name, (card.origin, entry.field), reporter)
            {
                self.coefficient(draft, group, variable, (card.origin, entry), reporter);
            }
        }
    }

    fn declare_group(&mut self, draft: &mut Draft, card: &Instance, kind: GroupKind) -> (usize, bool) {
        let (index, is_new) = draft.groups.declare(&card.subject, card.origin);
        if is_new {
            draft.problem.groups.kinds.push(kind);
            draft.problem.groups.scales.push(1.0);
        }
        (index, is_new)
    }

    pub(super) fn group(
        &mut self,
        draft: &mut Draft,
        card: &Instance,
        kind: GroupKind,
        reporter: &mut Reporter,
    ) {
        let (group, _) = self.declare_group(draft, card, kind);
        let declared = draft.problem.groups.kinds[group];
        if declared != kind {
            let first = reporter.tree.card(draft.groups.origin(group).card).content_span();
            reporter.report(&rules::MERGED_GROUP, card.origin, Field::F2, |site| {
                let (was, wanted) = (describe(declared), describe(kind));
                site.finding(format!(
                    "`{}` is already {was}, so this card adds to it and does not make {wanted}",
                    card.subject
                ))
                .with_related(first, "declared here")
                .with_help("give the two groups different names, or the same kind")
            });
        }
        for entry in card.entries() {
            if is_scale(card, entry) {
                draft.problem.groups.scales[group] = scale(card, entry, reporter);
            } else if counts(card, entry)
                && let Some(variable) = draft.variables.require(
                    Namespace::Variable,
                    &entry.name,
                    (card.origin, entry.field),
                    reporter,
                )
            {
                self.coefficient(draft, group, variable, (card.origin, entry), reporter);
            }
        }
    }

    pub(super) fn combined_group(
        &mut self,
        draft: &mut Draft,
        card: &Instance,
        kind: GroupKind,
        reporter: &mut Reporter,
    ) {
        let earlier = card.entries().iter().filter_map(|entry| {
            let group =
                draft.groups.require(Namespace::Group, &entry.name, (card.origin, entry.field), reporter)?;
            Some(Term { index: group as u32, factor: entry.value })
        });
        let earlier: Vec<_> = earlier.collect();
        match self.declare_group(draft, card, kind) {
            (group, true) => {
                self.combinations.insert(group, earlier);
                reporter.report(&rules::DECODER_DEFECT, card.origin, Field::F1, |site| {
                    site.finding(
                        "SIFDecode leaves no room for the coefficients of a `D` group, and often crashes",
                    )
                    .with_help("declare an ordinary group with the combined coefficients")
                });
            }
            (_, false) => reporter.report(&rules::COMBINED_GROUP, card.origin, Field::F2, |site| {
                site.finding(format!("a `D` card makes a new group, and `{}` exists already", card.subject))
            }),
        }
    }

    #[inline]
    fn coefficient(
        &mut self,
        draft: &mut Draft,
        group: usize,
        variable: usize,
        (at, entry): (Origin, &Entry),
        reporter: &mut Reporter,
    ) {
        if !self.combinations.is_empty() && self.combinations.contains_key(&group) {
            return reporter.report(&rules::COMBINED_GROUP, at, entry.field, |site| {
                site.finding(format!(
                    "`{}` is a combination of other groups, and takes no coefficients",
                    draft.groups.name(group)
                ))
            });
        }
        self.coefficients.push((group as u32, Term { index: variable as u32, factor: entry.value }));
    }

    /// Sums repeated coefficients, drops those that are zero, and forms the combined groups.
    pub(super) fn finish(&mut self, draft: &mut Draft, reporter: &mut Reporter) {
        const ABSENT: u32 = u32::MAX;
        let written =
            Rows::from_pairs(draft.groups.len(), std::mem::take(&mut self.coefficients).iter().copied());
        let linear = &mut draft.problem.groups.linear;
        let mut places = vec![ABSENT; draft.variables.len()];
        let mut row: Vec<Term> = Vec::new();
        for (group, terms) in written.iter().enumerate() {
            let mut add = |index: u32, factor: f64| match places[index as usize] {
                ABSENT => {
                    places[index as usize] = row.len() as u32;
                    row.push(Term { index, factor });
                }
                place => row[place as usize].factor += factor,
            };
            terms.iter().for_each(|term| add(term.index, term.factor));
            if linear.entries().len() / ENTRIES_PER_ENTITY > draft.limits.entities {
                reporter.report(&rules::TOO_LARGE, draft.groups.origin(group - 1), Field::F2, |site| {
                    site.finding(
                        "the combined groups have too many coefficients; `--max-entities` raises the limit",
                    )
                });
                self.combinations.clear();
            }
            for earlier in self.combinations.get(&group).into_iter().flatten() {
                linear[earlier.index as usize]
                    .iter()
                    .for_each(|term| add(term.index, earlier.factor * term.factor));
            }
            row.iter().for_each(|term| places[term.index as usize] = ABSENT);
            linear.push(row.drain(..).filter(|term| term.factor != 0.0));
        }
    }
}

/// On a plain card, an entry of 0 is dropped before its name is looked at.
fn counts(card: &Instance, entry: &Entry) -> bool {
    entry.value != 0.0 || card.form != Form::Plain
}

#[inline]
fn is_scale(card: &Instance, entry: &Entry) -> bool {
    entry.name == SCALE && (entry.field == Field::F3 || counts(card, entry))
}

fn scale(card: &Instance, entry: &Entry, reporter: &mut Reporter) -> f64 {
    let value = entry.value;
    if value == 0.0 {
        reporter.report(&rules::ZERO_SCALE, card.origin, entry.field, |site| {
            site.finding(format!("the scale of `{}` is 0", card.subject))
        });
    }
    value
}

pub(super) fn describe(kind: GroupKind) -> &'static str {
    match kind {
        GroupKind::Objective => "an objective group",
        GroupKind::Equal => "an equality",
        GroupKind::AtLeast => "a ≥ constraint",
        GroupKind::AtMost => "a ≤ constraint",
    }
}
