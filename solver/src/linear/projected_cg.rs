//! Conjugate gradients on a saddle point `[H A'; A −C]`, with the constraint preconditioner `[G A'; A −C]`
//! for a diagonal `G` (Keller, Gould and Wathen, SIAM J. Matrix Anal. Appl. 21, 2000).
//!
//! Where it is `H` that fills the factors, those of the preconditioner are far smaller.

use super::ldl::{Ldl, PivotRule};
use super::vector::{add_multiple, dot};
use super::{Breakdown, PatternBuilder, SymmetricMatrix};
use crate::Stop;

/// How many multiplications of a factorisation take as long as one in a sparse product.
const DENSE_SPEED: f64 = 8.0;
/// The method is tried if a direct factorisation takes as long as this many iterations.
const LEAST_ALLOWANCE: f64 = 50.0;
/// The initial budget of iterations, counted in direct factorisations of equal cost. Unused budget accumulates up to
/// `MOST_CREDIT`.
const FIRST_CREDIT: f64 = 2.0;
const MOST_CREDIT: f64 = 10.0;
/// The fall of the residual, in the preconditioner's norm, at which a solve ends.
const TOLERANCE: f64 = 1e-3;
/// The iterations that look for negative curvature.
const PROBE_ITERATIONS: usize = 12;
/// An entry of `G` is at least this share of the rest of its row of `H`.
const LEAST_DIAGONAL: f64 = 0.25;

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Converged,
    NegativeCurvature,
    IterationLimit,
}

pub(super) struct ProjectedCg {
    /// The order of `H`.
    variables: usize,
    matrix: SymmetricMatrix,
    preconditioner: SymmetricMatrix,
    factors: Ldl,
    /// Those of the preconditioner's factorisation.
    pub(super) multiplications: f64,
    /// The iterations that take as long as a direct factorisation, and those that may still be spent.
    allowance: f64,
    credit: f64,
    residual: Vec<f64>,
    preconditioned: Vec<f64>,
    direction: Vec<f64>,
    product: Vec<f64>,
    solution: Vec<f64>,
}

impl ProjectedCg {
    /// None unless it may well beat factors that take `to_beat` multiplications.
    pub(super) fn new(matrix: &SymmetricMatrix, variables: usize, to_beat: f64, stop: &Stop) -> Option<Self> {
        let (size, of_products) = (matrix.size(), matrix.values.len() as f64 + 4.0 * matrix.size() as f64);
        let allowance = |multiplications: f64, entries: f64| {
            (to_beat - multiplications) / (DENSE_SPEED * 2.0 * (entries + of_products))
        };
        if matrix.starts[variables] as usize == variables || allowance(0.0, 0.0) < LEAST_ALLOWANCE {
            return None;
        }
        let mut pattern = PatternBuilder::new(size);
        for row in 0..size {
            if row >= variables {
                pattern.add(matrix.row(row).0.iter().copied());
            }
            pattern.end_row().ok()?;
        }
        let preconditioner = pattern.finish();
        let ordering = preconditioner.ordering_until(stop).ok()?;
        let multiplications = ordering.multiplications;
        let allowance = allowance(multiplications, ordering.factor_entries);
        if allowance < LEAST_ALLOWANCE {
            return None;
        }
        let vector = vec![0.0; size];
        Some(Self {
            variables,
            matrix: matrix.clone(),
            factors: Ldl::new(&preconditioner, ordering).ok()?,
            preconditioner,
            multiplications,
            allowance,
            credit: FIRST_CREDIT * allowance,
            residual: vector.clone(),
            preconditioned: vector.clone(),
            direction: vector.clone(),
            product: vector.clone(),
            solution: vector,
        })
    }

    /// Whether it has taken longer than direct factorisations would have.
    pub(super) fn is_exhausted(&self) -> bool {
        self.credit < 1.0
    }

    /// Factorises the preconditioner, whose inertia is taken for the matrix's unless a few iterations from
    /// a random vector meet negative curvature.
    pub(super) fn factorize(
        &mut self,
        matrix: &SymmetricMatrix,
        most_negatives: usize,
        stop: &Stop,
    ) -> Result<usize, Breakdown> {
        self.credit = (self.credit + self.allowance).min(MOST_CREDIT * self.allowance);
        self.matrix.values.copy_from_slice(&matrix.values);
        let (diagonal, rest) = self.preconditioner.values.split_at_mut(self.variables);
        rest.copy_from_slice(&matrix.values[matrix.starts[self.variables] as usize..]);
        diagonal.fill(0.0);
        for ((i, j), value) in
            matrix.positions().zip(&matrix.values[..matrix.starts[self.variables] as usize])
        {
            if i != j {
                [i, j].into_iter().for_each(|at| diagonal[at as usize] += value.abs());
            }
        }
        let mut random = fastrand::Rng::with_seed(0);
        self.residual.fill(0.0);
        for (row, (entry, residual)) in diagonal.iter_mut().zip(&mut self.residual).enumerate() {
            *entry = matrix.diagonal(row).abs().max(LEAST_DIAGONAL * *entry);
            *residual = entry.sqrt() * (2.0 * random.f64() - 1.0);
        }
        let rule = PivotRule::MostNegatives(most_negatives);
        let negatives = self.factors.factorize(&self.preconditioner, rule, stop)?;
        self.solution.fill(0.0);
        match self.iterate(PROBE_ITERATIONS) {
            Ending::NegativeCurvature => Err(Breakdown::TooManyNegatives),
            Ending::Converged | Ending::IterationLimit => Ok(negatives),
        }
    }

    /// Turns a right-hand side into the solution; into NaN if the curvature is negative or the credit runs out.
    pub(super) fn solve(&mut self, vector: &mut [f64]) {
        // From a point that meets the constraints, all iterates do.
        self.solution.copy_from_slice(vector);
        self.solution[..self.variables].fill(0.0);
        self.factors.solve(&mut self.solution);
        self.matrix.multiply(&self.solution, &mut self.product);
        self.residual.copy_from_slice(vector);
        add_multiple(&mut self.residual, -1.0, &self.product);
        let ending = self.iterate(self.credit as usize);
        if ending != Ending::Converged {
            return vector.fill(f64::NAN);
        }
        // What is left of the residual is mostly that of the multipliers, which one more step removes.
        vector.copy_from_slice(&self.solution);
        add_multiple(vector, 1.0, &self.preconditioned);
    }

    /// Moves `solution` until its `residual` is small.
    fn iterate(&mut self, limit: usize) -> Ending {
        let (mut first, mut last) = (0.0, f64::INFINITY);
        self.direction.fill(0.0);
        for iteration in 0..limit {
            self.credit -= 1.0;
            self.preconditioned.copy_from_slice(&self.residual);
            self.factors.solve(&mut self.preconditioned);
            let size = self.square(&self.preconditioner.values[..self.variables], &self.preconditioned);
            if iteration == 0 {
                first = size;
            }
            if size <= TOLERANCE.powi(2) * first {
                return Ending::Converged;
            }
            let weight = size / std::mem::replace(&mut last, size);
            for (direction, entry) in self.direction.iter_mut().zip(&self.preconditioned) {
                *direction = entry + weight * *direction;
            }
            self.matrix.multiply(&self.direction, &mut self.product);
            let curvature = dot(&self.direction, &self.product);
            if curvature.is_nan() || curvature <= 0.0 {
                return Ending::NegativeCurvature;
            }
            add_multiple(&mut self.solution, size / curvature, &self.direction);
            add_multiple(&mut self.residual, -size / curvature, &self.product);
        }
        Ending::IterationLimit
    }

    /// `x'Gx + y'Cy`. It equals the residual times its preconditioned form, without the cancellation in that.
    fn square(&self, diagonal: &[f64], vector: &[f64]) -> f64 {
        let weights = diagonal
            .iter()
            .copied()
            .chain((self.variables..vector.len()).map(|row| -self.matrix.diagonal(row)));
        weights.zip(vector).map(|(weight, entry)| weight * entry * entry).sum()
    }
}
