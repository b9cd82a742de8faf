//! Matches variables that were renamed and reordered, by colour refinement (Weisfeiler and Leman).
//!
//! A variable's colour is a hash of its own numbers. Each round mixes in the colours of the groups and elements
//! that it is in, so that it comes to stand for the variable's whole place in the problem.

use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::quality::FixedState;
use sif_model::{Cancel, GroupKind, Problem};

use super::names::Pairing;
use super::side::{NEW, OLD, Side, rounded_bits};

/// The most rounds times the number of coefficients.
const WORK: usize = 20_000_000;
/// The rounds that are allowed at any size, and kept. A change spreads to more variables in each.
const FIRST_ROUNDS: usize = 6;

type Colours = [Vec<u64>; 2];

fn hash(value: impl Hash) -> u64 {
    FixedState::with_seed(0).hash_one(value)
}

/// Pairs the variables that are left, each by the latest round in which it still has a partner.
pub(super) fn pair_variables(sides: [Side; 2], pairing: &mut Pairing, cancel: &Cancel) {
    let mut colours = sides.map(|side| own_colours(side.problem()));
    for pair in &pairing.pairs {
        [OLD, NEW].into_iter().for_each(|side| colours[side][pair[side]] = hash(pair));
    }
    let size = sides.map(|side| size(side.problem())).iter().sum::<usize>();
    let (mut history, mut class_count) = (vec![colours.clone()], 0);
    for round in (0..FIRST_ROUNDS.max(WORK / size)).take_while(|_| !cancel.is_cancelled()) {
        colours = [OLD, NEW].map(|side| refined(sides[side].problem(), &colours[side]));
        if round < FIRST_ROUNDS {
            history.push(colours.clone());
        }
        let classes = classes(&colours, pairing);
        if round >= FIRST_ROUNDS && classes.values().any(|[old, new]| old.len() != new.len()) {
            break;
        }
        if std::mem::replace(&mut class_count, classes.len()) == classes.len() {
            // The colours are stable, so what is still tied is symmetric: any choice will do.
            let tied = classes.values().filter(|[old, new]| old.len() > 1 && new.len() > 1).min();
            let Some(tied) = tied else { break };
            [OLD, NEW].into_iter().for_each(|side| colours[side][tied[side][0]] = hash(round));
        }
    }
    for colours in [colours].iter().chain(history.iter().rev()) {
        pairing.by_balanced_key(|side, variable| colours[side][variable]);
    }
}

fn size(problem: &Problem) -> usize {
    let groups = problem.groups();
    let entries = groups.linear.entries().len() + groups.elements.entries().len();
    1 + problem.variable_count()
        + problem.group_count()
        + problem.elements().variables.entries().len()
        + entries
}

fn classes(colours: &Colours, pairing: &Pairing) -> HashMap<u64, [Vec<usize>; 2]> {
    let mut classes: HashMap<_, [Vec<_>; 2]> = HashMap::default();
    for side in [OLD, NEW] {
        for &variable in &pairing.left[side] {
            classes.entry(colours[side][variable]).or_default()[side].push(variable);
        }
    }
    classes
}

fn own_colours(problem: &Problem) -> Vec<u64> {
    let variables = problem.variables();
    let numbers =
        |at: usize| [variables.lower[at], variables.upper[at], variables.start[at]].map(rounded_bits);
    (0..problem.variable_count()).map(|at| hash((numbers(at), variables.integer[at]))).collect()
}

fn refined(problem: &Problem, colours: &[u64]) -> Vec<u64> {
    let (groups, elements) = (problem.groups(), problem.elements());
    let with_numbers =
        |seed, numbers: &[f64]| numbers.iter().fold(seed, |all, &it| hash((all, rounded_bits(it))));
    let of_elements: Vec<u64> = (0..problem.element_count())
        .map(|element| {
            let variables = elements.variables[element].iter();
            let seed = variables.fold(0, |all, &variable| hash((all, colours[variable as usize])));
            with_numbers(seed, &elements.parameters[element])
        })
        .collect();
    // Sums of hashes do not depend on the order.
    let add = |sum: &mut u64, colour: u64, factor: f64| {
        *sum = sum.wrapping_add(hash((colour, rounded_bits(factor))))
    };
    let (mut next, mut uses) = (colours.iter().map(hash).collect::<Vec<_>>(), of_elements.clone());
    for group in 0..problem.group_count() {
        let mut colour = hash((groups.kinds[group] as u8, groups.types[group].is_some()));
        // The terms of a plain objective group have nothing to do with each other.
        if groups.kinds[group] != GroupKind::Objective || groups.types[group].is_some() {
            colour = with_numbers(colour, &[groups.constants[group], groups.scales[group]]);
            colour = with_numbers(colour, &groups.parameters[group]);
            groups.linear[group]
                .iter()
                .for_each(|it| add(&mut colour, colours[it.index as usize], it.factor));
            groups.elements[group]
                .iter()
                .for_each(|it| add(&mut colour, of_elements[it.index as usize], it.factor));
        }
        groups.linear[group].iter().for_each(|it| add(&mut next[it.index as usize], colour, it.factor));
        groups.elements[group].iter().for_each(|it| add(&mut uses[it.index as usize], colour, it.factor));
    }
    for (variables, &colour) in elements.variables.iter().zip(&uses) {
        for (slot, &variable) in variables.iter().enumerate() {
            add(&mut next[variable as usize], colour, slot as f64);
        }
    }
    next
}
