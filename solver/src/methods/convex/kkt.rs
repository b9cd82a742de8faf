//! The Newton equations `(Q + Θ + ρ) dx + A'dy = a`, `A dx − δ dy = b`, where `Θ` is the barrier's diagonal.
//!
//! A variable with a short column and no product with another in `Q` is eliminated beforehand. For most linear
//! programs that leaves the normal equations; with the variables that are kept, the matrix is quasi-definite.

use super::settings::{ByBlock, Regularization, SETTINGS};
use super::standard_form::StandardForm;
use crate::linear::vector::{add_multiple, norm_inf};
use crate::linear::{Breakdown, Factors, MatrixKind, PatternBuilder, SymmetricMatrix, TooLarge};
use crate::{Status, Stop};

const ELIMINATED: u32 = u32::MAX;

pub(super) struct Kkt {
    /// Its unknowns are the kept variables, then the rows.
    matrix: SymmetricMatrix,
    factors: Factors,
    kept: Vec<usize>,
    /// Each variable's unknown, or `ELIMINATED`.
    unknowns: Vec<u32>,
    hessian_diagonal: Vec<f64>,
    /// The inverse of each eliminated variable's diagonal entry, and zero for the others.
    inverses: Vec<f64>,
    /// `Θ + ρ` for each kept variable, and `δ` for each row.
    shifts: Vec<f64>,
    /// Vectors beside the matrix's unknowns.
    sums: Vec<f64>,
    solution: Vec<f64>,
    residual: Vec<f64>,
    /// `a` and `b`.
    right_side: (Vec<f64>, Vec<f64>),
    pub(super) factorizations: usize,
}

impl Kkt {
    pub(super) fn new(form: &StandardForm, stop: &Stop) -> Result<Self, TooLarge> {
        let (width, height) = (form.width(), form.height());
        let (mut hessian_diagonal, mut is_kept) = (vec![0.0; width], vec![false; width]);
        for (i, j, entry) in form.hessian.entries() {
            if i == j {
                hessian_diagonal[i] = entry;
            }
            is_kept[i] |= i != j;
        }
        // Eliminating a column fills the square of its length; keeping it adds one row to the factor.
        let longest = (SETTINGS.dense_column_fill * height as f64).sqrt().max(SETTINGS.short_column);
        let kept: Vec<usize> = (0..width)
            .filter(|&j| is_kept[j] || form.transpose.row(j).columns.len() as f64 > longest)
            .collect();
        let mut unknowns = vec![ELIMINATED; width];
        kept.iter().zip(0..).for_each(|(&variable, unknown)| unknowns[variable] = unknown);
        let matrix = zero_matrix(form, &kept, &unknowns)?;
        let vector = vec![0.0; matrix.size()];
        Ok(Self {
            factors: Factors::new(&matrix, MatrixKind::QuasiDefinite, stop)?,
            matrix,
            kept,
            unknowns,
            hessian_diagonal,
            inverses: vec![0.0; width],
            shifts: vector.clone(),
            sums: vector.clone(),
            solution: vector.clone(),
            residual: vector,
            right_side: (vec![0.0; width], vec![0.0; height]),
            factorizations: 0,
        })
    }

    pub(super) fn multiplications(&self) -> f64 {
        self.factors.multiplications()
    }

    /// About how many solves, with the work around them, take as long as a factorisation.
    pub(super) fn solves_per_factorization(&self) -> f64 {
        let entries = self.factors.entries();
        (self.multiplications() / SETTINGS.dense_speed + 2.0 * entries)
            / (entries + 15.0 * self.unknowns.len() as f64 + 1.0)
    }

    pub(super) fn factorize(
        &mut self,
        form: &StandardForm,
        barrier: &[f64],
        weights: Regularization,
        stop: &Stop,
    ) -> Result<(), Status> {
        self.assemble(form, barrier, weights);
        self.factorizations += 1;
        match self.factors.factorize(&self.matrix, usize::MAX, stop) {
            Ok(_) => Ok(()),
            Err(Breakdown::Stopped) => stop.check().and(Err(Status::Stalled)),
            Err(Breakdown::Singular { .. } | Breakdown::TooManyNegatives | Breakdown::Crowded) => {
                Err(Status::Stalled)
            }
        }
    }

    fn assemble(&mut self, form: &StandardForm, barrier: &[f64], weights: Regularization) {
        let Self { matrix, unknowns, inverses, sums, .. } = self;
        for ((inverse, curvature), barrier) in inverses.iter_mut().zip(&self.hessian_diagonal).zip(barrier) {
            *inverse = (curvature + barrier + weights.normal.variables).recip();
        }
        let mut store = |unknown: usize, sums: &mut [f64]| {
            let (columns, values) = matrix.row_mut(unknown);
            values
                .iter_mut()
                .zip(columns)
                .for_each(|(value, &at)| *value = std::mem::take(&mut sums[at as usize]));
        };
        for (unknown, &variable) in self.kept.iter().enumerate() {
            if variable < form.hessian.height() {
                let lower = form.hessian.row(variable).entries().filter(|&(other, _)| other <= variable);
                lower.for_each(|(other, entry)| sums[unknowns[other] as usize] = entry);
            }
            (inverses[variable], self.shifts[unknown]) = (0.0, barrier[variable] + weights.kept.variables);
            sums[unknown] += self.shifts[unknown];
            store(unknown, sums);
        }
        let first_row = self.kept.len();
        for row in 0..form.height() {
            let (of_kept, of_rows) = sums.split_at_mut(first_row);
            let mut shift = weights.normal.rows;
            for (variable, entry) in form.matrix.row(row).entries() {
                if let Some(sum) = of_kept.get_mut(unknowns[variable] as usize) {
                    (*sum, shift) = (entry, weights.kept.rows);
                    continue;
                }
                let factor = entry * inverses[variable];
                for (other, value) in
                    form.transpose.row(variable).entries().take_while(|&(other, _)| other <= row)
                {
                    of_rows[other] -= factor * value;
                }
            }
            of_rows[row] -= shift;
            self.shifts[first_row + row] = shift;
            store(first_row + row, sums);
        }
    }

    /// Turns `a` and `b` into `dx` and `dy`, refined toward residuals of `allowed` if that is given.
    /// Returns the factor by which it misses those.
    pub(super) fn solve(
        &mut self,
        form: &StandardForm,
        x: &mut [f64],
        y: &mut [f64],
        allowed: Option<ByBlock>,
    ) -> f64 {
        let first_row = self.kept.len();
        self.right_side.0.copy_from_slice(x);
        self.right_side.1.copy_from_slice(y);
        self.kept.iter().zip(&mut self.solution).for_each(|(&variable, entry)| *entry = x[variable]);
        x.iter_mut().zip(&self.inverses).for_each(|(entry, inverse)| *entry *= inverse);
        for (row, entry) in self.solution[first_row..].iter_mut().enumerate() {
            *entry = y[row] - form.matrix.row_product(row, x);
        }
        self.factors.solve(&mut self.solution);
        self.expand(form, x, y);
        let Some(allowed) = allowed else { return 0.0 };
        let mut excess = self.measure(form, x, y, allowed);
        for _ in 0..SETTINGS.most_refinements {
            if excess <= 1.0 || !excess.is_finite() {
                break;
            }
            // The correction is added to `x` by itself: computing `x` afresh from `y` would lose it to cancellation.
            self.solution.copy_from_slice(&self.residual);
            self.factors.solve(&mut self.solution);
            self.correct(form, x, y, 1.0);
            let (before, after) = (excess, self.measure(form, x, y, allowed));
            if after < before {
                excess = after;
            } else {
                self.correct(form, x, y, -1.0);
            }
            if excess > 0.5 * before {
                break;
            }
        }
        excess
    }

    /// Sets `x` and `y` from the matrix's solution.
    fn expand(&self, form: &StandardForm, x: &mut [f64], y: &mut [f64]) {
        y.copy_from_slice(&self.solution[self.kept.len()..]);
        for (variable, (entry, inverse)) in x.iter_mut().zip(&self.inverses).enumerate() {
            *entry = (self.right_side.0[variable] - form.transpose.row_product(variable, y)) * inverse;
        }
        self.kept.iter().zip(&self.solution).for_each(|(&variable, &entry)| x[variable] = entry);
    }

    /// Adds a multiple of the matrix's solution for a residual, which is zero in the eliminated variables.
    fn correct(&self, form: &StandardForm, x: &mut [f64], y: &mut [f64], factor: f64) {
        let (of_kept, of_rows) = self.solution.split_at(self.kept.len());
        add_multiple(y, factor, of_rows);
        for (variable, (entry, inverse)) in x.iter_mut().zip(&self.inverses).enumerate() {
            *entry -= factor * inverse * form.transpose.row_product(variable, of_rows);
        }
        self.kept.iter().zip(of_kept).for_each(|(&variable, entry)| x[variable] += factor * entry);
    }

    /// Sets `residual`, from `Q` and `A` themselves, and says by what factor it exceeds what is `allowed`.
    fn measure(&mut self, form: &StandardForm, x: &[f64], y: &[f64], allowed: ByBlock) -> f64 {
        let (of_kept, of_rows) = self.residual.split_at_mut(self.kept.len());
        for ((entry, &variable), shift) in of_kept.iter_mut().zip(&self.kept).zip(&self.shifts) {
            let curved =
                if variable < form.hessian.height() { form.hessian.row_product(variable, x) } else { 0.0 };
            *entry = self.right_side.0[variable]
                - curved
                - shift * x[variable]
                - form.transpose.row_product(variable, y);
        }
        for (row, (entry, shift)) in of_rows.iter_mut().zip(&self.shifts[self.kept.len()..]).enumerate() {
            *entry = self.right_side.1[row] - form.matrix.row_product(row, x) + shift * y[row];
        }
        norm_inf(&[norm_inf(of_kept) / allowed.variables, norm_inf(of_rows) / allowed.rows])
    }
}

fn zero_matrix(form: &StandardForm, kept: &[usize], unknowns: &[u32]) -> Result<SymmetricMatrix, TooLarge> {
    let mut pattern = PatternBuilder::new(kept.len() + form.height());
    for &variable in kept {
        let curved = if variable < form.hessian.height() { &form.hessian.pattern[variable] } else { &[] };
        pattern.add(
            curved
                .iter()
                .filter(|&&other| (other as usize) < variable)
                .map(|&other| unknowns[other as usize]),
        );
        pattern.end_row()?;
    }
    for (variables, row) in form.matrix.pattern.iter().zip(0u32..) {
        for &variable in variables {
            if unknowns[variable as usize] == ELIMINATED {
                let earlier =
                    form.transpose.pattern[variable as usize].iter().take_while(|&&other| other < row);
                pattern.add(earlier.map(|other| other + kept.len() as u32));
            } else {
                pattern.add([unknowns[variable as usize]]);
            }
        }
        pattern.end_row()?;
    }
    Ok(pattern.finish())
}
