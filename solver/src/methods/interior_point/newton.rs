//! Factorises and solves the Newton equations, with inertia correction so that the solution is a descent direction.

use super::kkt_matrix::KktMatrix;
use super::model::Model;
use super::settings::SETTINGS;
use super::shift::ShiftSearch;
use super::subproblem::Slack;
use crate::Stop;
use crate::linear::vector::{norm_inf, step_from};
use crate::linear::{Breakdown, Factors, MatrixKind, TooLarge};

/// No regularisation gives a usable factorisation, or the solve was stopped.
pub(super) struct NoFactors;

enum Flaw {
    NotConvex,
    DependentRows,
    Crowded,
    Stopped,
}

/// The equations `(W + D + shift) dv + A'dy = a`, `A dv − row_shift dy = b`, with the slacks eliminated.
pub(super) struct Newton {
    pub(super) kkt: KktMatrix,
    factors: Factors,
    stop: Stop,
    rows: usize,
    /// `D`, for the variables and then the slacks.
    pub(super) diagonal: Vec<f64>,
    pub(super) shift: f64,
    row_shift: f64,
    /// The row shift to use if the rows prove dependent.
    standby_row_shift: f64,
    shifts: ShiftSearch,
    /// The iterations in a row whose rows were dependent.
    dependent_streak: usize,
    right_side: Vec<f64>,
    solution: Vec<f64>,
    residual: Vec<f64>,
    candidate: Vec<f64>,
    pub(super) factorizations: usize,
}

impl Newton {
    pub(super) fn new(model: &Model<'_>, stop: &Stop) -> Result<Self, TooLarge> {
        let kkt = KktMatrix::new(model);
        let size = kkt.matrix.size();
        let kind = if size > model.width() {
            MatrixKind::SaddlePoint { variables: model.width() }
        } else {
            MatrixKind::Definite
        };
        let factors = Factors::new(&kkt.matrix, kind, stop)?;
        Ok(Self {
            kkt,
            shifts: ShiftSearch::new(factors.multiplications()),
            factors,
            stop: stop.clone(),
            rows: model.rows.len(),
            diagonal: Vec::new(),
            shift: 0.0,
            row_shift: 0.0,
            standby_row_shift: 0.0,
            dependent_streak: 0,
            right_side: vec![0.0; size],
            solution: vec![0.0; size],
            residual: vec![0.0; size],
            candidate: vec![0.0; size],
            factorizations: 0,
        })
    }

    /// About how many multiplications a factorisation takes.
    pub(super) fn multiplications(&self) -> f64 {
        self.factors.multiplications()
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stop.check().is_err()
    }

    /// Forgets the shifts that earlier matrices needed.
    pub(super) fn forget(&mut self) {
        self.shifts.forget();
        self.dependent_streak = 0;
    }

    /// Factorises with about the smallest shift from `least_shift` up that gives the right inertia.
    pub(super) fn factorize(
        &mut self,
        slacks: &[Slack],
        barrier: f64,
        least_shift: f64,
    ) -> Result<(), NoFactors> {
        self.standby_row_shift = SETTINGS.row_shift * barrier.powf(0.25);
        self.row_shift = if self.dependent_streak >= 3 { self.standby_row_shift } else { 0.0 };
        self.shift = least_shift.max(self.shifts.first());
        self.regularize(slacks)?;
        self.dependent_streak = if self.row_shift > 0.0 { self.dependent_streak + 1 } else { 0 };
        Ok(())
    }

    fn regularize(&mut self, slacks: &[Slack]) -> Result<(), NoFactors> {
        loop {
            match self.try_factorize(slacks) {
                Ok(()) => break,
                Err(Flaw::Stopped) => return Err(NoFactors),
                Err(Flaw::Crowded) if self.factors.loosen_pivoting() => {}
                Err(Flaw::DependentRows) if self.row_shift == 0.0 => self.row_shift = self.standby_row_shift,
                Err(_) => self.raise_shift()?,
            }
        }
        self.shifts.held(self.shift);
        Ok(())
    }

    fn raise_shift(&mut self) -> Result<(), NoFactors> {
        self.shift = self.shifts.after(self.shift);
        if self.shift > SETTINGS.largest_shift { Err(NoFactors) } else { Ok(()) }
    }

    fn set_diagonal(&mut self, slacks: &[Slack]) {
        let KktMatrix { matrix, hessian_diagonal, .. } = &mut self.kkt;
        let width = hessian_diagonal.len();
        let padding = if self.factors.is_regularized() { SETTINGS.row_regularization } else { 0.0 };
        for (column, (hessian, own)) in hessian_diagonal.iter().zip(&self.diagonal).enumerate() {
            matrix.set_diagonal(
                column,
                hessian + own + self.shift.max(padding * SETTINGS.variable_regularization),
            );
        }
        for row in width..width + self.rows {
            matrix.set_diagonal(row, 0.0);
            let padding =
                if padding > 0.0 { padding * norm_inf(matrix.row(row).1).powi(2).max(1e-4) } else { 0.0 };
            matrix.set_diagonal(row, -self.row_shift.max(padding));
        }
        for (slack, own) in slacks.iter().zip(&self.diagonal[width..]) {
            let row = width + slack.row;
            matrix.set_diagonal(row, matrix.diagonal(row) - (own + slack.share_of(self.shift)).recip());
        }
    }

    fn try_factorize(&mut self, slacks: &[Slack]) -> Result<(), Flaw> {
        self.stop.check().map_err(|_| Flaw::Stopped)?;
        self.factorizations += 1;
        self.set_diagonal(slacks);
        let KktMatrix { matrix, hessian_diagonal, wanted_negatives, .. } = &self.kkt;
        let width = hessian_diagonal.len();
        match self.factors.factorize(matrix, *wanted_negatives, &self.stop) {
            Ok(negatives) if negatives == *wanted_negatives => Ok(()),
            Ok(negatives) if negatives < *wanted_negatives => Err(Flaw::DependentRows),
            Err(Breakdown::Singular { unknown }) if (width..width + self.rows).contains(&unknown) => {
                Err(Flaw::DependentRows)
            }
            Ok(_) | Err(Breakdown::Singular { .. } | Breakdown::TooManyNegatives) => Err(Flaw::NotConvex),
            Err(Breakdown::Stopped) => Err(Flaw::Stopped),
            Err(Breakdown::Crowded) => Err(Flaw::Crowded),
        }
    }

    /// Turns the right-hand sides `a` and `b` into `dv` and `dy`.
    pub(super) fn solve(
        &mut self,
        slacks: &[Slack],
        unknowns: &mut [f64],
        rows: &mut [f64],
    ) -> Result<(), NoFactors> {
        let width = self.kkt.hessian_diagonal.len();
        let (variables, of_slacks) = unknowns.split_at_mut(width);
        for remedies in 0.. {
            self.right_side[..width].copy_from_slice(variables);
            self.right_side[width..width + self.rows].copy_from_slice(rows);
            for ((slack, own), side) in slacks.iter().zip(&self.diagonal[width..]).zip(&*of_slacks) {
                self.right_side[width + slack.row] += side / (own + slack.share_of(self.shift));
            }
            let residual = self.solve_with_refinement();
            // Huge multipliers show that the rows are dependent up to rounding.
            let multipliers = norm_inf(&self.solution[width..width + self.rows]);
            if self.row_shift == 0.0
                && multipliers > SETTINGS.huge_multipliers * norm_inf(&self.right_side).max(1e-3)
            {
                self.row_shift = self.standby_row_shift;
                self.regularize(slacks)?;
                continue;
            }
            if residual <= SETTINGS.usable_residual || (remedies >= 4 && residual.is_finite()) {
                break;
            }
            self.remedy_inaccuracy()?;
            self.regularize(slacks)?;
        }
        variables.copy_from_slice(&self.solution[..width]);
        rows.copy_from_slice(&self.solution[width..width + self.rows]);
        for ((slack, own), side) in slacks.iter().zip(&self.diagonal[width..]).zip(of_slacks) {
            *side = (*side + rows[slack.row]) / (own + slack.share_of(self.shift));
        }
        Ok(())
    }

    fn remedy_inaccuracy(&mut self) -> Result<(), NoFactors> {
        let was_regularized = self.factors.is_regularized();
        let is_more_careful = self.factors.tighten_pivoting();
        if self.row_shift == 0.0 && self.rows > 0 && !was_regularized {
            self.row_shift = self.standby_row_shift;
            return Ok(());
        }
        if is_more_careful { Ok(()) } else { self.raise_shift() }
    }

    /// Sets `solution`, and returns its relative residual.
    fn solve_with_refinement(&mut self) -> f64 {
        self.solution.copy_from_slice(&self.right_side);
        self.factors.solve(&mut self.solution);
        if self.factors.are_stable() && norm_inf(&self.solution).is_finite() {
            return 0.0;
        }
        let side = norm_inf(&self.right_side);
        let relative_residual = |solution: &[f64], residual: &mut [f64]| {
            self.kkt.matrix.multiply(solution, residual);
            residual
                .iter_mut()
                .zip(&self.right_side)
                .for_each(|(residual, side)| *residual = side - *residual);
            norm_inf(residual) / (side + norm_inf(solution).min(1e6 * side)).max(f64::MIN_POSITIVE)
        };
        let mut error = relative_residual(&self.solution, &mut self.residual);
        for _ in 0..SETTINGS.most_refinements {
            if error <= SETTINGS.good_residual || !error.is_finite() {
                break;
            }
            self.factors.solve(&mut self.residual);
            step_from(&mut self.candidate, &self.solution, 1.0, &self.residual);
            let before = error;
            let after = relative_residual(&self.candidate, &mut self.residual);
            if after < before {
                std::mem::swap(&mut self.solution, &mut self.candidate);
                error = after;
            }
            if error > 0.5 * before {
                break;
            }
        }
        error
    }
}
