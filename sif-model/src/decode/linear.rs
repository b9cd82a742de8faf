//! VARIABLES and GROUPS: declarations, scales and linear coefficients.

use foldhash::HashMap;
use sif_syntax::{Field, Form, GroupKind, Namespace, SCALE};

use super::Assembler;
use crate::cards::reporter::Reporter;
use crate::unroll::{Entry, Instance};
use crate::{Name, Origin, Rows, Term, rules};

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
}

impl Assembler<'_> {
    /// The index of a variable, and whether it is new.
    #[inline]
    pub(super) fn declare_variable(&mut self, name: &Name, origin: Origin) -> (usize, bool) {
        let (index, is_new) = self.variables.declare(name, origin);
        if is_new {
            self.problem.variables.scales.push(1.0);
            self.problem.variables.integer.push(false);
            self.problem.variables.zero_one.push(false);
        }
        (index, is_new)
    }

    pub(super) fn variable(&mut self, card: &Instance, reporter: &mut Reporter) {
        let (variable, _) = self.declare_variable(&card.subject, card.origin);
        for entry in card.entries() {
            if is_scale(card, entry) {
                self.problem.variables.scales[variable] = scale(card, entry, reporter);
            } else if entry.field == Field::F3
                && (entry.name == sif_syntax::INTEGER || entry.name == sif_syntax::ZERO_ONE)
            {
                self.problem.variables.integer[variable] = true;
                self.problem.variables.zero_one[variable] |= entry.name == sif_syntax::ZERO_ONE;
            } else if counts(card, entry)
                && let Some(group) =
                    self.groups.require(Namespace::Group, &entry.name, (card.origin, entry.field), reporter)
            {
                self.coefficient(group, variable, (card.origin, entry), reporter);
            }
        }
    }

    fn declare_group(&mut self, card: &Instance, kind: GroupKind) -> (usize, bool) {
        let (index, is_new) = self.groups.declare(&card.subject, card.origin);
        if is_new {
            self.problem.groups.kinds.push(kind);
            self.problem.groups.scales.push(1.0);
        }
        (index, is_new)
    }

    pub(super) fn group(&mut self, card: &Instance, kind: GroupKind, reporter: &mut Reporter) {
        let (group, _) = self.declare_group(card, kind);
        let declared = self.problem.groups.kinds[group];
        if declared != kind {
            let first = reporter.tree.card(self.groups.origin(group).card).content_span();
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
                self.problem.groups.scales[group] = scale(card, entry, reporter);
            } else if counts(card, entry)
                && let Some(variable) = self.variables.require(
                    Namespace::Variable,
                    &entry.name,
                    (card.origin, entry.field),
                    reporter,
                )
            {
                self.coefficient(group, variable, (card.origin, entry), reporter);
            }
        }
    }

    pub(super) fn combined_group(&mut self, card: &Instance, kind: GroupKind, reporter: &mut Reporter) {
        let earlier = card.entries().iter().filter_map(|entry| {
            let group =
                self.groups.require(Namespace::Group, &entry.name, (card.origin, entry.field), reporter)?;
            Some(Term { index: group as u32, factor: entry.value })
        });
        let earlier: Vec<_> = earlier.collect();
        match self.declare_group(card, kind) {
            (group, true) => drop(self.linear.combinations.insert(group, earlier)),
            (_, false) => reporter.report(&rules::COMBINED_GROUP, card.origin, Field::F2, |site| {
                site.finding(format!("a `D` card makes a new group, and `{}` exists already", card.subject))
            }),
        }
    }

    #[inline]
    fn coefficient(
        &mut self,
        group: usize,
        variable: usize,
        (at, entry): (Origin, &Entry),
        reporter: &mut Reporter,
    ) {
        if !self.linear.combinations.is_empty() && self.linear.combinations.contains_key(&group) {
            return reporter.report(&rules::COMBINED_GROUP, at, entry.field, |site| {
                site.finding(format!(
                    "`{}` is a combination of other groups, and takes no coefficients",
                    self.groups.name(group)
                ))
            });
        }
        self.linear.coefficients.push((group as u32, Term { index: variable as u32, factor: entry.value }));
    }

    /// Sums repeated coefficients, drops those that are zero, and forms the combined groups.
    pub(super) fn finish_linear(&mut self, reporter: &mut Reporter) {
        const ABSENT: u32 = u32::MAX;
        let written = Rows::from_pairs(
            self.groups.len(),
            std::mem::take(&mut self.linear.coefficients).iter().copied(),
        );
        let linear = &mut self.problem.groups.linear;
        let mut places = vec![ABSENT; self.variables.len()];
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
            if linear.entries().len() / super::ENTRIES_PER_ENTITY > self.limits.entities {
                reporter.report(&rules::TOO_LARGE, self.groups.origin(group - 1), Field::F2, |site| {
                    site.finding(
                        "the combined groups have too many coefficients; `--max-entities` raises the limit",
                    )
                });
                self.linear.combinations.clear();
            }
            for earlier in self.linear.combinations.get(&group).into_iter().flatten() {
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
