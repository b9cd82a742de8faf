//! Partitioned quasi-Newton updates: one small matrix for each element, in its internal variables.

use sif_model::{Evaluator, Problem};

use super::Hessians;
use crate::linear::vector::{dot, two_norm};

/// An update is skipped if its denominator is below this share of the product of its factors' lengths.
const LEAST_COSINE: f64 = 1e-8;
/// Replaces `LEAST_COSINE` for BFGS and DFP, which are unstable after a step with little or negative curvature.
const LEAST_DEFINITE_COSINE: f64 = 0.1;
/// Self-scaling: the smallest factor that a BFGS or DFP matrix is multiplied by before an update.
const DEEPEST_DEFLATION: f64 = 0.5;

pub(super) struct Secants {
    formula: Hessians,
    /// Each element's last internal variables and gradient, and its packed lower triangle.
    points: Vec<f64>,
    gradients: Vec<f64>,
    matrices: Vec<f64>,
    /// For each element, whether its matrix is still the first guess.
    is_guess: Vec<bool>,
    has_point: bool,
}

impl Secants {
    pub(super) fn new(problem: &Problem, formula: Hessians) -> Self {
        let dimensions =
            problem.elements().types.iter().map(|&kind| problem.element_types()[kind as usize].dimension());
        let identity = |size: usize| (0..size).flat_map(|i| (0..=i).map(move |j| f64::from(i == j)));
        let zeros = vec![0.0; dimensions.clone().sum()];
        Self {
            formula,
            points: zeros.clone(),
            gradients: zeros,
            matrices: dimensions.flat_map(identity).collect(),
            is_guess: vec![true; problem.element_count()],
            has_point: false,
        }
    }

    /// Learns from the gradients that `evaluator` has for `x`, and hands it the new matrices.
    pub(super) fn update(&mut self, evaluator: &mut Evaluator<'_>, x: &[f64]) {
        let problem = evaluator.problem();
        let mut pair = Pair::default();
        let (mut vector_start, mut matrix_start) = (0, 0);
        for (element, &kind) in problem.elements().types.iter().enumerate() {
            let size = problem.element_types()[kind as usize].dimension();
            let matrix = &mut self.matrices[matrix_start..][..size * (size + 1) / 2];
            internal_variables(problem, element, x, &mut pair.step);
            pair.change.resize(size, 0.0);
            evaluator.element_gradient(element, &mut pair.change);
            subtract_and_keep(&mut pair.step, &mut self.points[vector_start..]);
            subtract_and_keep(&mut pair.change, &mut self.gradients[vector_start..]);
            if self.has_point
                && dot(&pair.step, &pair.step) > 1e-30
                && dot(&pair.change, &pair.change).is_finite()
            {
                if std::mem::take(&mut self.is_guess[element]) {
                    pair.scale_first_guess(matrix, self.formula);
                }
                pair.deflate(matrix, self.formula);
                pair.update(matrix, self.formula);
            }
            evaluator.set_element_hessian(element, matrix);
            (vector_start, matrix_start) = (vector_start + size, matrix_start + matrix.len());
        }
        self.has_point = true;
    }
}

fn internal_variables(problem: &Problem, element: usize, x: &[f64], internal: &mut Vec<f64>) {
    let elements = problem.elements();
    let range = &problem.element_types()[elements.types[element] as usize].range;
    let elemental = elements.variables[element].iter().map(|&variable| x[variable as usize]);
    internal.clear();
    if range.is_empty() {
        internal.extend(elemental);
    } else {
        let combine = |row: &[f64]| row.iter().zip(elemental.clone()).map(|(a, v)| a * v).sum::<f64>();
        internal.extend(range.chunks(elemental.len()).map(combine));
    }
}

/// Turns `new` into its difference from `old`, and keeps it in `old`.
fn subtract_and_keep(new: &mut [f64], old: &mut [f64]) {
    new.iter_mut().zip(old).for_each(|(new, old)| *new -= std::mem::replace(old, *new));
}

/// A step, the change of the gradient over it, and the part of that change that the matrix misses.
#[derive(Default)]
struct Pair {
    step: Vec<f64>,
    change: Vec<f64>,
    miss: Vec<f64>,
}

impl Pair {
    /// Gives the identity the curvature seen along the first step.
    fn scale_first_guess(&self, matrix: &mut [f64], formula: Hessians) {
        let curvature = dot(&self.step, &self.change) / dot(&self.step, &self.step);
        if curvature > 0.0 || matches!(formula, Hessians::Psb | Hessians::Sr1) {
            matrix.iter_mut().for_each(|entry| *entry *= curvature);
        }
    }

    /// Self-scaling: shrinks a BFGS or DFP matrix that overestimates the curvature along the step. The update may be
    /// skipped, and DFP corrects an overestimate slowly.
    fn deflate(&self, matrix: &mut [f64], formula: Hessians) {
        if matches!(formula, Hessians::Bfgs | Hessians::Dfp) {
            let term = |((i, j), entry): ((usize, usize), &f64)| {
                entry * self.step[i] * self.step[j] * if i == j { 1.0 } else { 2.0 }
            };
            let believed: f64 = triangle(self.step.len()).zip(&*matrix).map(term).sum();
            let share = dot(&self.step, &self.change) / believed;
            let share = if share > DEEPEST_DEFLATION { share.min(1.0) } else { DEEPEST_DEFLATION };
            matrix.iter_mut().for_each(|entry| *entry *= share);
        }
    }

    fn update(&mut self, matrix: &mut [f64], formula: Hessians) {
        self.miss.clone_from(&self.change);
        for ((i, j), entry) in triangle(self.step.len()).zip(matrix.iter()) {
            self.miss[i] -= entry * self.step[j];
            self.miss[j] -= if i == j { 0.0 } else { entry * self.step[i] };
        }
        let Self { step, change, miss } = &*self;
        let (bend, missed) = (dot(step, change), dot(step, miss));
        let is_convex = bend > LEAST_DEFINITE_COSINE * two_norm(step) * two_norm(change);
        let mut add = |term: &dyn Fn(usize, usize) -> f64| {
            triangle(step.len()).zip(matrix.iter_mut()).for_each(|((i, j), entry)| *entry += term(i, j));
        };
        // PSB and DFP are the same least-change formula, with `v` the step or the change of the gradient.
        let least_change = |v: &[f64], i: usize, j: usize, scale: f64| {
            (miss[i] * v[j] + v[i] * miss[j] - missed * v[i] * v[j] / scale) / scale
        };
        match formula {
            Hessians::Sr1 if missed.abs() > LEAST_COSINE * two_norm(step) * two_norm(miss) => {
                add(&|i, j| miss[i] * miss[j] / missed);
            }
            Hessians::Psb => {
                let length = dot(step, step);
                add(&|i, j| least_change(step, i, j, length));
            }
            Hessians::Dfp if is_convex => add(&|i, j| least_change(change, i, j, bend)),
            Hessians::Bfgs if is_convex && bend > missed => {
                let predicted = |i: usize| change[i] - miss[i];
                add(&|i, j| change[i] * change[j] / bend - predicted(i) * predicted(j) / (bend - missed));
            }
            _ => {}
        }
    }
}

/// The rows and columns of a packed lower triangle.
fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn updated(formula: Hessians, change: [f64; 2]) -> [f64; 3] {
        let mut matrix = [2.0, 0.5, 1.0];
        Pair { step: vec![1.0, -2.0], change: change.to_vec(), miss: Vec::new() }
            .update(&mut matrix, formula);
        matrix
    }

    #[test]
    fn every_formula_meets_the_secant_equation_in_its_own_way() {
        let matrices =
            [Hessians::Bfgs, Hessians::Dfp, Hessians::Psb, Hessians::Sr1].map(|f| updated(f, [3.0, -1.0]));
        for (at, [a, b, c]) in matrices.into_iter().enumerate() {
            assert!((a - 2.0 * b - 3.0).abs() < 1e-12 && (b - 2.0 * c + 1.0).abs() < 1e-12, "formula {at}");
            assert!(matrices[..at].iter().all(|other| (other[0] - a).abs() > 1e-3), "formula {at}");
        }
    }

    #[test]
    fn definite_formulas_skip_negative_curvature() {
        assert_eq!(updated(Hessians::Bfgs, [-3.0, 1.0]), [2.0, 0.5, 1.0]);
        assert_eq!(updated(Hessians::Dfp, [-3.0, 1.0]), [2.0, 0.5, 1.0]);
    }
}
