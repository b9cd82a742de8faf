//! Factorises and solves the Newton equations, regularised until their solution leads downhill.

use super::kkt_matrix::KktMatrix;
use super::knob;
use super::model::Model;
use super::subproblem::Slack;
use super::vector::largest;
use crate::Stop;
use crate::sparse::{Breakdown, Cholesky, Indefinite, TooLarge};

const FIRST_SHIFT: f64 = 1e-4;
const SMALLEST_SHIFT: f64 = 1e-20;
const LARGEST_SHIFT: f64 = 1e30;
/// Refinement stops at this relative residual.
const GOOD_RESIDUAL: f64 = 1e-10;
/// A solution with a larger relative residual calls for another factorisation.
const USABLE_RESIDUAL: f64 = 1e-5;
const MOST_REFINEMENTS: usize = 8;

/// No regularisation gives a usable factorisation, or the solve was stopped.
pub(super) struct NoFactors;

enum Factors {
    Definite(Box<Cholesky>),
    Indefinite(Box<Indefinite>),
}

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
    last_positive_shift: f64,
    /// Whether the last iteration had to raise a shift that was already positive.
    shift_was_raised: bool,
    /// The iterations in a row whose rows were dependent.
    dependent_streak: usize,
    /// Whether both diagonal blocks are always shifted a little, so that no pivot need be put off.
    is_padded: bool,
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
        let factors = if size == model.width() && knob("CHOL", 1.0) > 0.0 {
            Factors::Definite(Box::new(Cholesky::new(&kkt.matrix)?))
        } else {
            let mut factors = Indefinite::new(&kkt.matrix)?;
            factors.limit_delays(true);
            Factors::Indefinite(Box::new(factors))
        };
        Ok(Self {
            kkt,
            factors,
            stop: stop.clone(),
            rows: model.rows.len(),
            diagonal: Vec::new(),
            shift: 0.0,
            row_shift: 0.0,
            standby_row_shift: 0.0,
            last_positive_shift: 0.0,
            shift_was_raised: false,
            dependent_streak: 0,
            is_padded: false,
            right_side: vec![0.0; size],
            solution: vec![0.0; size],
            residual: vec![0.0; size],
            candidate: vec![0.0; size],
            factorizations: 0,
        })
    }

    /// About how many multiplications a factorisation takes.
    pub(super) fn multiplications(&self) -> f64 {
        match &self.factors {
            Factors::Definite(factors) => factors.multiplications(),
            Factors::Indefinite(factors) => factors.multiplications(),
        }
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stop.check().is_err()
    }

    /// Forgets the shifts that earlier matrices needed.
    pub(super) fn forget(&mut self) {
        (self.last_positive_shift, self.shift_was_raised, self.dependent_streak) = (0.0, false, 0);
    }

    /// Factorises with about the smallest shift from `least_shift` up that gives the right inertia.
    pub(super) fn factorize(
        &mut self,
        slacks: &[Slack],
        barrier: f64,
        least_shift: f64,
    ) -> Result<(), NoFactors> {
        self.standby_row_shift = knob("DC", 1e-8) * barrier.powf(0.25);
        self.row_shift = if self.dependent_streak >= 3 { self.standby_row_shift } else { 0.0 };
        self.shift =
            least_shift.max(if self.shift_was_raised { self.last_positive_shift / 3.0 } else { 0.0 });
        self.shift_was_raised = false;
        self.regularize(slacks)?;
        self.dependent_streak = if self.row_shift > 0.0 { self.dependent_streak + 1 } else { 0 };
        Ok(())
    }

    fn regularize(&mut self, slacks: &[Slack]) -> Result<(), NoFactors> {
        loop {
            match self.try_factorize(slacks) {
                Ok(()) => break,
                Err(Flaw::Stopped) => return Err(NoFactors),
                Err(Flaw::Crowded) => self.relieve_crowding()?,
                Err(Flaw::DependentRows) if self.row_shift == 0.0 => self.row_shift = self.standby_row_shift,
                Err(_) => self.raise_shift()?,
            }
        }
        if self.shift > 0.0 {
            self.last_positive_shift = self.shift;
        }
        Ok(())
    }

    fn relieve_crowding(&mut self) -> Result<(), NoFactors> {
        let Factors::Indefinite(factors) = &mut self.factors else { return Err(NoFactors) };
        if knob("DBG", 0.0) > 0.0 {
            eprintln!("crowded");
        }
        if factors.pivot_loosely() {
            return Ok(());
        }
        factors.limit_delays(false);
        if std::mem::replace(&mut self.is_padded, true) { self.raise_shift() } else { Ok(()) }
    }

    fn raise_shift(&mut self) -> Result<(), NoFactors> {
        let last = self.last_positive_shift;
        self.shift_was_raised = self.shift > 0.0;
        self.shift = if self.shift == 0.0 {
            if last == 0.0 { FIRST_SHIFT } else { (last / 3.0).max(SMALLEST_SHIFT) }
        } else if last == 0.0 || self.shift > 1e5 * last {
            100.0 * self.shift
        } else {
            (8.0 * self.shift).max(last / 3.0)
        };
        if self.shift > LARGEST_SHIFT { Err(NoFactors) } else { Ok(()) }
    }

    fn try_factorize(&mut self, slacks: &[Slack]) -> Result<(), Flaw> {
        self.stop.check().map_err(|_| Flaw::Stopped)?;
        self.factorizations += 1;
        let KktMatrix { matrix, hessian_diagonal, wanted_negatives, .. } = &mut self.kkt;
        let width = hessian_diagonal.len();
        let padding = if self.is_padded { knob("PAD", 1e-9) } else { 0.0 };
        for (column, (hessian, own)) in hessian_diagonal.iter().zip(&self.diagonal).enumerate() {
            matrix.set_diagonal(column, hessian + own + self.shift.max(padding * knob("PADP", 0.01)));
        }
        for row in width..width + self.rows {
            matrix.set_diagonal(row, 0.0);
            let padding =
                if self.is_padded { padding * largest(matrix.row(row).1).powi(2).max(1e-4) } else { 0.0 };
            matrix.set_diagonal(row, -self.row_shift.max(padding));
        }
        for (slack, own) in slacks.iter().zip(&self.diagonal[width..]) {
            let row = width + slack.row;
            matrix.set_diagonal(row, matrix.diagonal(row) - (own + slack.share_of(self.shift)).recip());
        }
        match &mut self.factors {
            Factors::Definite(factors) => factors.factorize(matrix).then_some(()).ok_or(Flaw::NotConvex),
            Factors::Indefinite(factors) => {
                match factors.factorize(matrix, *wanted_negatives, &|| self.stop.check().is_err()) {
                    Ok(negatives) if negatives == *wanted_negatives => Ok(()),
                    Ok(_) => Err(Flaw::DependentRows),
                    Err(Breakdown::Singular { unknown }) if (width..width + self.rows).contains(&unknown) => {
                        Err(Flaw::DependentRows)
                    }
                    Err(Breakdown::Singular { .. } | Breakdown::TooManyNegatives) => Err(Flaw::NotConvex),
                    Err(Breakdown::Stopped) => Err(Flaw::Stopped),
                    Err(Breakdown::Crowded) => Err(Flaw::Crowded),
                }
            }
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
            if residual <= USABLE_RESIDUAL || (remedies >= 4 && residual.is_finite()) {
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
        if let Factors::Indefinite(factors) = &mut self.factors {
            if knob("DBG", 0.0) > 0.0 {
                eprintln!("inaccurate");
            }
            let is_stricter = !self.is_padded && factors.pivot_more_strictly();
            if self.row_shift == 0.0 && self.rows > 0 {
                self.row_shift = self.standby_row_shift;
                return Ok(());
            }
            if is_stricter {
                return Ok(());
            }
        }
        self.raise_shift()
    }

    /// Sets `solution`, and returns its relative residual.
    fn solve_with_refinement(&mut self) -> f64 {
        self.solution.copy_from_slice(&self.right_side);
        let factors = match &mut self.factors {
            Factors::Indefinite(factors) => factors,
            // Cholesky's factors are stable as they are.
            Factors::Definite(factors) => {
                factors.solve(&mut self.solution);
                return if largest(&self.solution).is_finite() { 0.0 } else { f64::INFINITY };
            }
        };
        factors.solve(&mut self.solution);
        let side = largest(&self.right_side);
        let relative_residual = |solution: &[f64], residual: &mut [f64]| {
            self.kkt.matrix.multiply(solution, residual);
            residual
                .iter_mut()
                .zip(&self.right_side)
                .for_each(|(residual, side)| *residual = side - *residual);
            largest(residual) / (side + largest(solution).min(1e6 * side)).max(f64::MIN_POSITIVE)
        };
        let mut error = relative_residual(&self.solution, &mut self.residual);
        for _ in 0..MOST_REFINEMENTS {
            if error <= GOOD_RESIDUAL || !error.is_finite() {
                break;
            }
            factors.solve(&mut self.residual);
            super::vector::step_from(&mut self.candidate, &self.solution, 1.0, &self.residual);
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
