//! The Hessian of the Lagrangian: the elements' Hessians, and a rank-one term for each typed group.
//!
//! The rank-one terms are summed row by row in a dense accumulator (Gustavson's product), so the
//! memory is that of the result, however many groups overlap.

use sprs::CsMat;

use crate::{ArgumentHessian, ArgumentJacobian, Cancel, EvaluationError, Evaluator, Problem, Rows};

/// With their indices, this many entries take 1.6 GB.
const MOST_ENTRIES: usize = 100_000_000;

/// Why there is no Hessian as a matrix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HessianError {
    /// The point could not be evaluated.
    #[error(transparent)]
    Evaluation(#[from] EvaluationError),
    /// Nonlinear groups of many variables fill the matrix. Products with it still work.
    #[error("the Hessian has over {MOST_ENTRIES} entries in a triangle; use products with it instead")]
    TooDense,
}

/// What the values are made from, evaluated to second derivatives.
pub(super) struct Point<'a, 'p> {
    pub(super) evaluator: &'a Evaluator<'p>,
    pub(super) arguments: &'a ArgumentJacobian,
    /// By group.
    pub(super) weights: &'a [f64],
    pub(super) cancel: &'a Cancel,
}

/// A variable's place in the gradient of a typed group's argument.
#[derive(Clone, Copy, Default)]
struct Occurrence {
    group: u32,
    /// How many of the group's variables come before it.
    rank: u32,
}

pub(super) struct Hessian {
    pub(super) matrix: CsMat<f64>,
    elements: ArgumentHessian,
    /// By variable.
    occurrences: Rows<Occurrence>,
    /// By group: the multiple of its argument's Hessian.
    factors: Vec<f64>,
    /// By column; all zeros between rows.
    accumulator: Vec<f64>,
}

impl Hessian {
    pub(super) fn new(
        problem: &Problem,
        arguments: &ArgumentJacobian,
        cancel: &Cancel,
    ) -> Result<Self, HessianError> {
        let (n, gradients) = (problem.variable_count(), arguments.pattern());
        let typed = (0..problem.group_count()).filter(|&group| problem.groups().types[group].is_some());
        if typed.clone().any(|group| (gradients[group].len() as u64).pow(2) / 2 > MOST_ENTRIES as u64) {
            return Err(HessianError::TooDense);
        }
        let of_group = |group: usize| {
            let occurrence = move |(&variable, rank)| (variable, Occurrence { group: group as u32, rank });
            gradients[group].iter().zip(0..).map(occurrence)
        };
        let occurrences = Rows::from_pairs(n, typed.flat_map(of_group));
        let elements = ArgumentHessian::without_zeros(problem);

        let (mut starts, mut columns, mut last_row) = (vec![0], Vec::new(), vec![usize::MAX; n]);
        for row in 0..n {
            let start = columns.len();
            let of_groups =
                occurrences[row].iter().map(|at| &gradients[at.group as usize][..=at.rank as usize]);
            for source in of_groups.chain([&elements.pattern()[row]]) {
                let is_new = |&column: &usize| std::mem::replace(&mut last_row[column], row) != row;
                columns.extend(source.iter().map(|&column| column as usize).filter(is_new));
                if columns.len() - start > row {
                    break;
                }
            }
            columns[start..].sort_unstable();
            starts.push(columns.len());
            if columns.len() > MOST_ENTRIES {
                return Err(HessianError::TooDense);
            }
            if cancel.is_cancelled() {
                return Err(EvaluationError::Cancelled.into());
            }
        }
        let values = vec![0.0; columns.len()];
        Ok(Self {
            matrix: CsMat::new((n, n), starts, columns, values),
            elements,
            occurrences,
            factors: vec![0.0; problem.group_count()],
            accumulator: vec![0.0; n],
        })
    }

    pub(super) fn update(&mut self, point: Point) -> Result<(), EvaluationError> {
        let Point { evaluator, arguments, weights, cancel } = point;
        // A group without weight adds nothing, even where its derivatives are not finite.
        for ((factor, &weight), slope) in self.factors.iter_mut().zip(weights).zip(evaluator.group_slopes()) {
            *factor = if weight == 0.0 { 0.0 } else { weight * slope };
        }
        self.elements.update(evaluator, &self.factors);
        let (elements, sums) = (&self.elements, &mut self.accumulator[..]);
        for (row, mut out) in self.matrix.outer_iterator_mut().enumerate() {
            if cancel.is_cancelled() {
                return Err(EvaluationError::Cancelled);
            }
            let values = &elements.values()[elements.pattern().range(row)];
            elements.pattern()[row].iter().zip(values).for_each(|(&at, &value)| sums[at as usize] = value);
            for &Occurrence { group, rank } in &self.occurrences[row] {
                let (group, rank) = (group as usize, rank as usize);
                let curvature = evaluator.group_curvatures()[group];
                if weights[group] == 0.0 || curvature == 0.0 {
                    continue;
                }
                let gradient = &arguments.values()[arguments.pattern().range(group)][..=rank];
                let multiple = weights[group] * curvature * gradient[rank];
                for (&column, entry) in arguments.pattern()[group].iter().zip(gradient) {
                    sums[column as usize] += multiple * entry;
                }
            }
            out.iter_mut().for_each(|(column, value)| *value = std::mem::take(&mut sums[column]));
        }
        Ok(())
    }
}
