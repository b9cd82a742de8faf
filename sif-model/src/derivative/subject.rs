//! A type, and what the problem says of the values that its function will see.

use std::hash::{BuildHasher, Hasher};

use foldhash::HashSet;
use foldhash::quality::FixedState;

use super::outcome::{Fault, Mismatch};
use crate::calculus::{Calculus, Comparison, Entry};
use crate::{Name, Problem, Rows};

/// The most elements or groups of a type whose parameters and bounds are used.
const MOST_USES: usize = 12;

/// Where a variable may be.
#[derive(Clone, Copy)]
pub(super) struct Domain {
    pub(super) lower: f64,
    pub(super) upper: f64,
    pub(super) start: f64,
}

const ANYWHERE: Domain = Domain { lower: f64::NEG_INFINITY, upper: f64::INFINITY, start: 1.0 };

/// One element or group of the type.
#[derive(Clone)]
pub(super) struct Use {
    /// `None` for the stand-ins of a type that nothing uses.
    pub(super) name: Option<Name>,
    pub(super) domains: Vec<Domain>,
    pub(super) parameters: Vec<f64>,
}

/// The elements or groups of a type whose parameters and bounds are used.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Uses {
    Representative,
    /// Those too, and one for every other set of parameters.
    All,
}

pub(super) struct Subject<'p> {
    pub(super) name: Name,
    /// The place among the element types or the group types.
    pub(super) index: usize,
    pub(super) calculus: Calculus<'p>,
    pub(super) is_group: bool,
    /// The variables that derivatives are taken in.
    pub(super) variables: &'p [Name],
    /// For each of them, whether every element has it fixed.
    pub(super) is_fixed: Vec<bool>,
    pub(super) parameters: &'p [Name],
    pub(super) uses: Vec<Use>,
    pub(super) problem: &'p Problem,
    /// All elements or groups of the type.
    pub(super) members: Vec<u32>,
}

impl<'p> Subject<'p> {
    pub(super) fn parameters_of(&self, member: u32) -> &'p [f64] {
        let all = if self.is_group {
            &self.problem.groups().parameters
        } else {
            &self.problem.elements().parameters
        };
        &all[member as usize]
    }

    pub(super) fn use_of(&self, member: u32) -> Use {
        use_of(self.problem, self.is_group, member as usize)
    }

    /// The least intervals that hold each elemental variable, and each parameter, of all members.
    pub(super) fn ranges(&self) -> (Vec<[f64; 2]>, Vec<[f64; 2]>) {
        let slots = self.uses.first().map_or(0, |one| one.domains.len());
        let (empty, whole) = ([f64::INFINITY, f64::NEG_INFINITY], [f64::NEG_INFINITY, f64::INFINITY]);
        let mut variables = vec![if self.members.is_empty() || self.is_group { whole } else { empty }; slots];
        let mut parameters = vec![if self.members.is_empty() { whole } else { empty }; self.parameters.len()];
        let widen = |range: &mut [f64; 2], lower: f64, upper: f64| {
            *range = [range[0].min(lower), range[1].max(upper)]
        };
        for &member in &self.members {
            parameters
                .iter_mut()
                .zip(self.parameters_of(member))
                .for_each(|(range, &it)| widen(range, it, it));
            let own = if self.is_group { &[] } else { &self.problem.elements().variables[member as usize] };
            for (range, &variable) in variables.iter_mut().zip(own) {
                // A fixed variable needs room, or there would be no derivative to speak of.
                let Domain { lower, upper, .. } = domain(self.problem, variable);
                widen(range, lower, if lower < upper { upper } else { lower + 0.2 * lower.abs().max(1.0) });
            }
        }
        (variables, parameters)
    }

    /// The fault of an entry that is wrong.
    pub(super) fn unless_fixed(&self, entry: Entry) -> Fault {
        let is_idle = match entry {
            Entry::Value => false,
            Entry::Gradient(i) => self.is_fixed[i],
            Entry::Hessian(i, j) => self.is_fixed[i] || self.is_fixed[j],
        };
        if is_idle { Fault::Fixed } else { Fault::Wrong }
    }

    pub(super) fn mismatch(
        &self,
        entry: Entry,
        fault: Fault,
        one: &Use,
        comparison: &Comparison,
    ) -> Mismatch {
        let pair = comparison.entries[entry.index(self.variables.len())];
        let variables = self.variables.iter().zip(&comparison.variables);
        let point = variables.chain(self.parameters.iter().zip(&one.parameters));
        Mismatch {
            entry,
            card: self.calculus.cards().find(|&(own, _)| own == entry).map(|(_, card)| card),
            fault,
            written: pair.written,
            exact: pair.exact,
            user: one.name,
            point: point.map(|(&name, &value)| (name, value)).collect(),
        }
    }
}

fn domain(problem: &Problem, variable: u32) -> Domain {
    let (variables, at) = (problem.variables(), variable as usize);
    let known = || {
        Some(Domain {
            lower: *variables.lower.get(at)?,
            upper: variables.upper[at],
            start: variables.start[at],
        })
    };
    known().unwrap_or(ANYWHERE)
}

fn use_of(problem: &Problem, is_group: bool, member: usize) -> Use {
    let (groups, elements) = (problem.groups(), problem.elements());
    match is_group {
        true => Use {
            name: Some(groups.names[member]),
            domains: vec![ANYWHERE],
            parameters: groups.parameters[member].to_vec(),
        },
        false => Use {
            name: Some(elements.names[member]),
            domains: elements.variables[member].iter().map(|&variable| domain(problem, variable)).collect(),
            parameters: elements.parameters[member].to_vec(),
        },
    }
}

pub(super) fn all(problem: &Problem, wanted: Uses) -> impl Iterator<Item = Subject<'_>> {
    let (element_types, group_types) = (problem.element_types(), problem.group_types());
    let elements =
        Rows::from_pairs(element_types.len(), problem.elements().types.iter().copied().zip(0u32..));
    let typed = problem.groups().types.iter().zip(0u32..).filter_map(|(kind, group)| Some(((*kind)?, group)));
    let groups = Rows::from_pairs(group_types.len(), typed);
    let of_elements = (0..element_types.len())
        .filter_map(move |index| of_element_type(problem, index, &elements[index], wanted));
    let of_groups =
        (0..group_types.len()).filter_map(move |index| of_group_type(problem, index, &groups[index], wanted));
    of_elements.chain(of_groups)
}

fn of_element_type<'p>(
    problem: &'p Problem,
    index: usize,
    members: &[u32],
    wanted: Uses,
) -> Option<Subject<'p>> {
    let kind = &problem.element_types()[index];
    let (elements, calculus) = (problem.elements(), Calculus::of_element(kind)?);
    let domain = |&variable: &u32| domain(problem, variable);
    let uses = representatives(members, &elements.parameters, wanted)
        .into_iter()
        .map(|it| use_of(problem, false, it));
    let slots = kind.variables.len();
    let is_slot_fixed = |slot: usize| {
        let mut domains =
            members.iter().filter_map(|&element| elements.variables[element as usize].get(slot)).map(domain);
        !members.is_empty() && domains.all(|domain| domain.lower == domain.upper)
    };
    let is_row_fixed =
        |row: &[f64]| row.iter().enumerate().all(|(slot, &factor)| factor == 0.0 || is_slot_fixed(slot));
    let (own, is_fixed) = match &kind.internal[..] {
        [] => (&kind.variables[..], (0..slots).map(is_slot_fixed).collect()),
        internal => (internal, kind.range.chunks(slots).map(is_row_fixed).collect()),
    };
    let uses = complete(uses, slots, kind.parameters.len());
    Some(Subject {
        name: kind.name,
        index,
        calculus,
        is_group: false,
        variables: own,
        is_fixed,
        parameters: &kind.parameters,
        uses,
        problem,
        members: members.to_vec(),
    })
}

fn of_group_type<'p>(
    problem: &'p Problem,
    index: usize,
    members: &[u32],
    wanted: Uses,
) -> Option<Subject<'p>> {
    let (groups, kind) = (problem.groups(), &problem.group_types()[index]);
    let uses =
        representatives(members, &groups.parameters, wanted).into_iter().map(|it| use_of(problem, true, it));
    Some(Subject {
        name: kind.name,
        index,
        calculus: Calculus::of_group(kind)?,
        is_group: true,
        variables: std::slice::from_ref(&kind.variable),
        is_fixed: vec![false],
        parameters: &kind.parameters,
        uses: complete(uses, 1, kind.parameters.len()),
        problem,
        members: members.to_vec(),
    })
}

/// Tells lists of numbers apart without a copy of each.
pub(super) fn fingerprint(values: impl Iterator<Item = f64>) -> u64 {
    let mut hasher = FixedState::with_seed(0).build_hasher();
    values.for_each(|value| hasher.write_u64(value.to_bits()));
    hasher.finish()
}

/// Members with the extreme and the fractional values of each parameter, and others evenly spread.
fn representatives(members: &[u32], parameters: &Rows<f64>, wanted: Uses) -> Vec<usize> {
    let all = members.iter().map(|&member| member as usize);
    let value = |member: usize, index: usize| parameters[member].get(index).copied().unwrap_or(0.0);
    let extremes = (0..all.clone().next().map_or(0, |first| parameters[first].len())).flat_map(|index| {
        let by_value = move |a: &usize, b: &usize| value(*a, index).total_cmp(&value(*b, index));
        let fractional = all.clone().find(|&member| value(member, index).fract() != 0.0);
        [all.clone().min_by(by_value), all.clone().max_by(by_value), fractional].into_iter().flatten()
    });
    let spread = all.clone().step_by(members.len().div_ceil(MOST_USES).max(1));
    let (mut seen, mut seen_values) = (HashSet::default(), HashSet::default());
    let mut is_new = |&member: &usize| seen_values.insert(fingerprint(parameters[member].iter().copied()));
    // Parameters that pick a branch take few values, and each of them must be met.
    let most = if wanted == Uses::All { usize::MAX } else { 2 * MOST_USES };
    let distinct: Vec<_> = all.clone().filter(&mut is_new).take(most).collect();
    let few = distinct.iter().copied().filter(|_| distinct.len() < most);
    spread.chain(few).chain(extremes.take(MOST_USES)).filter(|&member| seen.insert(member)).collect()
}

/// The uses that are whole, or else stand-ins. Their parameters are small whole numbers, which suit
/// exponents and counts as well as factors.
fn complete(uses: impl Iterator<Item = Use>, slots: usize, parameters: usize) -> Vec<Use> {
    let whole: Vec<_> =
        uses.filter(|one| one.domains.len() == slots && one.parameters.len() == parameters).collect();
    let stand_in = |shift: usize| Use {
        name: None,
        domains: vec![ANYWHERE; slots],
        parameters: (0..parameters).map(|index| (2 + (index + shift) % 4) as f64).collect(),
    };
    if whole.is_empty() { (0..3).map(stand_in).collect() } else { whole }
}
