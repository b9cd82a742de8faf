//! Sparse derivatives of the groups' arguments, assembled into patterns that are found once.

use super::Evaluator;
use super::products::weighted;
use sif_expr::{Id, triangle};

use crate::function::Lowered;
use crate::{ElementType, Order, Problem, Rows};

/// The gradients of all groups' arguments: a row for each group, with sorted and distinct columns.
#[derive(Clone, Debug)]
pub struct ArgumentJacobian {
    pattern: Rows<u32>,
    values: Vec<f64>,
    /// The values with only the linear terms in them.
    linear: Vec<f64>,
    /// For each elemental variable of each use of an element, its index in the values.
    targets: Vec<u32>,
}

impl ArgumentJacobian {
    /// Finds the pattern. The values start as the linear coefficients.
    pub fn new(problem: &Problem) -> Self {
        let (groups, elements) = (&problem.groups, &problem.elements);
        let (mut pattern, mut linear, mut targets) = (Rows::default(), Vec::new(), Vec::new());
        let mut target_of = vec![0; problem.variable_count()];
        let mut columns = Vec::new();
        for (terms, uses) in groups.linear.iter().zip(groups.elements.iter()) {
            let slots = uses.iter().flat_map(|term| &elements.variables[term.index as usize]);
            columns.extend(terms.iter().map(|term| term.index).chain(slots.clone().copied()));
            columns.sort_unstable();
            columns.dedup();
            for &column in &columns {
                target_of[column as usize] = linear.len() as u32;
                linear.push(0.0);
            }
            terms.iter().for_each(|term| linear[target_of[term.index as usize] as usize] += term.factor);
            targets.extend(slots.map(|&variable| target_of[variable as usize]));
            pattern.push(columns.drain(..));
        }
        Self { pattern, values: linear.clone(), linear, targets }
    }

    /// The columns of each row.
    pub fn pattern(&self) -> &Rows<u32> {
        &self.pattern
    }

    /// The entries, beside those of the pattern.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Takes the entries from an evaluation of at least [`Order::Gradient`].
    pub fn update(&mut self, evaluator: &Evaluator) {
        let (values, mut targets) = (&mut self.values[..], &self.targets[..]);
        values.copy_from_slice(&self.linear);
        for term in evaluator.problem.groups.elements.entries() {
            let gradient = evaluator.elements.slot_gradient(term.index as usize);
            for (&derivative, &target) in
                gradient.iter().zip(targets.split_off(..gradient.len()).unwrap_or_default())
            {
                values[target as usize] += weighted(term.factor, derivative);
            }
        }
    }
}

/// A weighted sum of the Hessians of the groups' arguments, without the groups' rank-one terms.
///
/// It holds the lower triangle: a row for each variable, with sorted and distinct columns up to the
/// row's own.
#[derive(Clone, Debug)]
pub struct ArgumentHessian {
    pattern: Rows<u32>,
    values: Vec<f64>,
    /// By element type.
    stencils: Vec<Vec<Share>>,
    /// The elements that some group uses.
    used: Vec<u32>,
    /// For each share of each used element, its index in the values.
    targets: Vec<u32>,
    /// Targets on the diagonal that an element reaches from both triangles, as indices into `targets`.
    doubled: Vec<u32>,
    weights: Vec<f64>,
}

/// What an entry of an element's own Hessian adds to the entry of two elemental variables.
#[derive(Clone, Copy, Debug)]
struct Share {
    slots: (u32, u32),
    entry: u32,
    factor: f64,
}

fn stencil(kind: &ElementType) -> Vec<Share> {
    let slots = kind.variables.len();
    let column = |slot: usize| -> Vec<(usize, f64)> {
        if kind.range.is_empty() {
            return vec![(slot, 1.0)];
        }
        let factors = kind.range[slot..].iter().step_by(slots).copied();
        factors.enumerate().filter(|&(_, factor)| factor != 0.0).collect()
    };
    let columns: Vec<_> = (0..slots).map(column).collect();
    let mut shares = Vec::new();
    for (first, second) in (0..slots).flat_map(|first| (0..=first).map(move |second| (first, second))) {
        for &(i, left) in &columns[first] {
            shares.extend(columns[second].iter().map(|&(j, right)| Share {
                slots: (first as u32, second as u32),
                entry: (triangle(i.max(j)) + i.min(j)) as u32,
                factor: left * right,
            }));
        }
    }
    shares
}

fn sparse_stencil(kind: &ElementType) -> Vec<Share> {
    let mut shares = stencil(kind);
    if let Some(mut lowered) =
        kind.function.cards().filter(|cards| !cards.definition.needs_machine).and_then(Lowered::new)
        && let Some(exact) = lowered.exact(Order::Hessian)
    {
        let (written, first) = (lowered.as_written(Order::Hessian), 1 + kind.dimension());
        let is_zero =
            |entries: &[Id], share: &Share| lowered.graph.is_zero(entries[first + share.entry as usize]);
        shares.retain(|share| !is_zero(&exact, share) || !is_zero(&written, share));
    }
    shares
}

impl ArgumentHessian {
    /// Finds the pattern, with room for every entry of every element.
    pub fn new(problem: &Problem) -> Self {
        Self::of_stencils(problem, problem.element_types.iter().map(stencil).collect())
    }

    /// As [`ArgumentHessian::new`], without the entries that are zero at every point, both as written
    /// and exactly. What [`Evaluator::set_element_hessian`] puts there is lost.
    pub fn without_zeros(problem: &Problem) -> Self {
        Self::of_stencils(problem, problem.element_types.iter().map(sparse_stencil).collect())
    }

    fn of_stencils(problem: &Problem, stencils: Vec<Vec<Share>>) -> Self {
        let elements = &problem.elements;
        let mut is_used = vec![false; problem.element_count()];
        problem.groups.elements.entries().iter().for_each(|term| is_used[term.index as usize] = true);
        let used: Vec<u32> = (0..is_used.len() as u32).filter(|&element| is_used[element as usize]).collect();
        let (mut places, mut doubled) = (Vec::new(), Vec::new());
        for &element in &used {
            let variables = &elements.variables[element as usize];
            for &Share { slots: (first, second), .. } in &stencils[elements.types[element as usize] as usize]
            {
                let (i, j) = (variables[first as usize], variables[second as usize]);
                if i == j && first != second {
                    doubled.push(places.len() as u32);
                }
                places.push((i.max(j), i.min(j)));
            }
        }
        let (pattern, targets) = compress(problem.variable_count(), &places);
        let (values, weights) = (vec![0.0; pattern.entries().len()], vec![0.0; is_used.len()]);
        Self { pattern, values, stencils, used, targets, doubled, weights }
    }

    /// The columns of each row.
    pub fn pattern(&self) -> &Rows<u32> {
        &self.pattern
    }

    /// The entries, beside those of the pattern.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Sums the Hessians from an evaluation of [`Order::Hessian`], with a factor for each group.
    pub fn update(&mut self, evaluator: &Evaluator, factors: &[f64]) {
        let (problem, weights, values) = (evaluator.problem, &mut self.weights[..], &mut self.values[..]);
        values.fill(0.0);
        if factors.iter().all(|&factor| factor == 0.0) {
            return;
        }
        weights.fill(0.0);
        for (uses, &factor) in problem.groups.elements.iter().zip(factors) {
            uses.iter().for_each(|term| weights[term.index as usize] += factor * term.factor);
        }
        let (mut first, mut doubled) = (0, &self.doubled[..]);
        for element in self.used.iter().map(|&element| element as usize) {
            let shares = &self.stencils[problem.elements.types[element] as usize][..];
            let (weight, end) = (weights[element], first + shares.len());
            let twice = doubled.iter().take_while(|&&index| (index as usize) < end).count();
            let twice = doubled.split_off(..twice).unwrap_or_default();
            if weight != 0.0 {
                let (hessian, targets) = (evaluator.elements.hessian(element), &self.targets[first..end]);
                let mut add = |share: &Share, target: u32| {
                    values[target as usize] += weight * (share.factor * hessian[share.entry as usize]);
                };
                shares.iter().zip(targets).for_each(|(share, &target)| add(share, target));
                twice
                    .iter()
                    .map(|&index| index as usize - first)
                    .for_each(|at| add(&shares[at], targets[at]));
            }
            first = end;
        }
    }
}

/// The pattern of a list of `(row, column)` places, and each place's index in it.
fn compress(rows: usize, places: &[(u32, u32)]) -> (Rows<u32>, Vec<u32>) {
    let by_row =
        Rows::from_pairs(rows, places.iter().zip(0u32..).map(|(&(row, column), at)| (row, (column, at))));
    let (mut pattern, mut targets) = (Rows::default(), vec![0; places.len()]);
    let (mut target_of, mut last_row) = (vec![0; rows], vec![usize::MAX; rows]);
    let mut columns = Vec::new();
    for (row, entries) in by_row.iter().enumerate() {
        let is_new = |&column: &u32| std::mem::replace(&mut last_row[column as usize], row) != row;
        columns.extend(entries.iter().map(|entry| entry.0).filter(is_new));
        columns.sort_unstable();
        for (&column, target) in columns.iter().zip(pattern.entries().len() as u32..) {
            target_of[column as usize] = target;
        }
        entries.iter().for_each(|&(column, at)| targets[at as usize] = target_of[column as usize]);
        pattern.push(columns.drain(..));
    }
    (pattern, targets)
}
