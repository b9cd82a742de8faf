//! QUADRATIC: its terms become the elements of one more objective group.

use sif_syntax::{Field, GroupKind, Namespace};

use super::draft::Draft;
use crate::cards::reporter::Reporter;
use crate::unroll::Instance;
use crate::{ElementType, Name, Origin, Origins, Problem, Term, rules};

/// The name that CUTEst gives the group.
pub(super) const GROUP_NAME: &str = "123456789G";

#[derive(Default)]
pub(super) struct Quadratic {
    terms: Vec<Product>,
}

/// `factor · x · y`; if both are one variable, `factor · x² / 2`.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub(super) variables: [u32; 2],
    pub(super) factor: f64,
    pub(super) origin: Origin,
    pub(super) field: Field,
}

/// Warns of the first term whose mirror image has been given before it.
pub(super) fn check_triangle(terms: &[Product], name: impl Fn(usize) -> Name, reporter: &mut Reporter) {
    let has = |side| terms.iter().any(|term| term.variables[0].cmp(&term.variables[1]) == side);
    if !has(std::cmp::Ordering::Less) || !has(std::cmp::Ordering::Greater) {
        return;
    }
    let mut given = foldhash::HashSet::default();
    let mirrored = terms.iter().find(|term| {
        let [row, column] = term.variables;
        given.insert((row, column));
        row != column && given.contains(&(column, row))
    });
    if let Some(term) = mirrored {
        let [row, column] = term.variables.map(|variable| name(variable as usize));
        reporter.report(&rules::BOTH_TRIANGLES, term.origin, term.field, |site| {
            site.finding(format!("({column}, {row}) is given too, and the two entries add up"))
                .with_help("give one triangle only")
        });
    }
}

/// Adds an element for each term, and their two types. Returns each element with its weight.
pub(super) fn add_elements(terms: &[Product], problem: &mut Problem, origins: &mut Origins) -> Vec<Term> {
    let (half_square, first_element) = (problem.element_types.len() as u32, problem.element_count() as u32);
    problem.element_types.extend([ElementType::half_square(), ElementType::product()]);
    let elements = &mut problem.elements;
    for (number, term) in terms.iter().enumerate() {
        let is_product = term.variables[0] != term.variables[1];
        elements
            .names
            .push(Name::truncated("(Q)").joined(Name::of_integer(number as i32 + 1)).unwrap_or_default());
        elements.types.push(half_square + u32::from(is_product));
        elements.variables.push(term.variables[..1 + usize::from(is_product)].iter().copied());
        elements.parameters.push([]);
        origins.elements.push(term.origin);
    }
    (first_element..).zip(terms).map(|(index, term)| Term { index, factor: term.factor }).collect()
}

impl Quadratic {
    pub(super) fn len(&self) -> usize {
        self.terms.len()
    }

    pub(super) fn quadratic(&mut self, draft: &mut Draft, card: &Instance, reporter: &mut Reporter) {
        let origin = card.origin;
        let row = draft.variables.require(Namespace::Variable, &card.subject, (origin, Field::F2), reporter);
        for entry in card.entries().iter().filter(|entry| entry.value != 0.0) {
            let column =
                draft.variables.require(Namespace::Variable, &entry.name, (origin, entry.field), reporter);
            if let (Some(row), Some(column)) = (row, column) {
                let variables = [row as u32, column as u32];
                self.terms.push(Product { variables, factor: entry.value, origin, field: entry.field });
            }
        }
    }

    /// Appends to a problem that is otherwise complete.
    pub(super) fn finish(&mut self, draft: &mut Draft, origins: &mut Origins, reporter: &mut Reporter) {
        let (problem, terms) = (&mut draft.problem, &self.terms);
        let Some(first) = terms.first() else { return };
        check_triangle(terms, |variable| problem.variables.names[variable], reporter);
        let weighted = add_elements(terms, problem, origins);
        let groups = &mut problem.groups;
        groups.names.push(Name::truncated(GROUP_NAME));
        groups.kinds.push(GroupKind::Objective);
        groups.types.push(None);
        groups.constants.push(0.0);
        groups.scales.push(1.0);
        groups.linear.push([]);
        groups.parameters.push([]);
        groups.elements.push(weighted);
        origins.groups.push(first.origin);
    }
}
