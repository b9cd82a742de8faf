//! One iteration: Mehrotra's predictor and corrector (SIAM J. Optim. 2, 1992), and Gondzio's multiple centrality
//! correctors (Comput. Optim. Appl. 6, 1996).
//!
//! The Newton equations are those of the proximal method of multipliers, centred at the current point
//! (Friedlander and Orban, Math. Prog. Comp. 4, 2012). They need neither independent rows nor curvature.

use super::iterate::{Iterate, Lengths, Residuals};
use super::kkt::Kkt;
use super::settings::{ByBlock, Regularization, SETTINGS};
use super::standard_form::StandardForm;
use super::start::start_point;
use crate::linear::TooLarge;
use crate::linear::vector::{all_finite, clip, max_abs, norm_inf};
use crate::{Status, Stop};

pub(super) struct Stepper {
    pub(super) form: StandardForm,
    pub(super) kkt: Kkt,
    pub(super) point: Iterate,
    pub(super) residuals: Residuals,
    /// The last step.
    pub(super) direction: Iterate,
    pub(super) lengths: Lengths,
    pub(super) correctors: usize,
    trial: Iterate,
    /// The change that a direction is to make in each product of a slack and its multiplier.
    targets: Vec<f64>,
    /// `Θ`, the sum of `z / s` for each variable.
    pub(super) barrier: Vec<f64>,
    /// What the regularisation is multiplied by, since equations were solved inexactly.
    boost: f64,
    /// The factor by which the last direction missed its allowed residuals.
    last_excess: f64,
    /// Whether the search has started again because its multipliers drifted, as they can without a strict interior.
    has_drifted: bool,
}

impl Stepper {
    pub(super) fn new(form: StandardForm, stop: &Stop) -> Result<Self, TooLarge> {
        let zero = Iterate::zero(&form);
        Ok(Self {
            kkt: Kkt::new(&form, stop)?,
            residuals: Residuals::default(),
            lengths: Lengths::default(),
            correctors: 0,
            targets: zero.s.clone(),
            barrier: zero.x.clone(),
            boost: 1.0,
            last_excess: 0.0,
            has_drifted: false,
            point: zero.clone(),
            direction: zero.clone(),
            trial: zero,
            form,
        })
    }

    pub(super) fn start(&mut self, size: f64, stop: &Stop) -> Result<(), Status> {
        let gradient = self.gradient_size();
        self.has_drifted = self.residuals.y_norm > SETTINGS.drifted_multipliers * gradient;
        let (size, gradient) = if self.has_drifted { (1.0, Some(gradient)) } else { (size, None) };
        self.point = start_point(&self.form, &mut self.kkt, size, gradient, stop)?;
        self.boost = 1.0;
        self.residuals.update(&self.form, &self.point);
        Ok(())
    }

    pub(super) fn step(&mut self, stop: &Stop) -> Result<(), Status> {
        self.barrier.fill(0.0);
        for ((bound, s), z) in self.form.bounds.iter().zip(&self.point.s).zip(&self.point.z) {
            self.barrier[bound.variable] += z / s;
        }
        self.boost = (self.boost * SETTINGS.boost_decay).max(1.0);
        let target = loop {
            let weights = self.regularization();
            self.kkt.factorize(&self.form, &self.barrier, weights, stop)?;
            let (target, excess) = self.predict_and_correct();
            self.last_excess = excess;
            if excess <= SETTINGS.usable_excess || self.boost >= SETTINGS.largest_boost {
                break target;
            }
            self.boost *= SETTINGS.boost_growth;
        };
        self.correct_centrality(target);
        if !all_finite(&self.direction.x) || !all_finite(&self.direction.y) || !all_finite(&self.direction.z)
        {
            return Err(Status::Stalled);
        }
        self.lengths = self.step_lengths();
        self.point.advance(&self.direction, self.lengths);
        self.residuals.update(&self.form, &self.point);
        Ok(())
    }

    /// The sizes of the variables and of the multipliers.
    fn scales(&self) -> (f64, f64) {
        (self.residuals.x_norm.max(1.0), self.gradient_size().max(self.residuals.y_norm))
    }

    fn gradient_size(&self) -> f64 {
        // A quadratic's gradient may vanish at the solution.
        let size = self.residuals.gradient_norm.max(SETTINGS.least_gradient * self.form.largest_curvature);
        if size > 0.0 { size } else { 1.0 }
    }

    /// A proximal term leaves a residual of its weight times the step, so the weights follow the point's size.
    pub(super) fn regularization(&self) -> Regularization {
        let (primal, dual) = self.scales();
        let dual_scale = if self.has_drifted { self.gradient_size() } else { dual };
        let scaled = |weights: ByBlock| ByBlock {
            variables: self.boost * weights.variables * dual_scale / primal,
            rows: self.boost * weights.rows * primal / dual,
        };
        let Regularization { normal, kept } = SETTINGS.regularization;
        Regularization { normal: scaled(normal), kept: scaled(kept) }
    }

    /// The target of iterative refinement: residuals too small to slow the fall of the infeasibility or of the gap.
    pub(super) fn allowed_residuals(&self) -> ByBlock {
        let (Residuals { primal_norm, dual_norm, mu, .. }, (primal, dual)) = (&self.residuals, self.scales());
        let allowed = |norm: f64, own: f64, other: f64| {
            (SETTINGS.residual_share * norm.max((mu / other).min(SETTINGS.loosest_residual * own)))
                .max(SETTINGS.rounding * own)
        };
        ByBlock { variables: allowed(*dual_norm, dual, primal), rows: allowed(*primal_norm, primal, dual) }
    }

    /// Sets `direction`. Returns the centring target `σμ`, and the factor by which the residuals exceed those
    /// allowed.
    fn predict_and_correct(&mut self) -> (f64, f64) {
        let Iterate { s, z, .. } = &self.point;
        self.targets.iter_mut().zip(s.iter().zip(z)).for_each(|(target, (s, z))| *target = -s * z);
        let is_last = self.targets.is_empty();
        let excess = self.compute_trial(is_last || self.last_excess > SETTINGS.refined_predictor_from);
        std::mem::swap(&mut self.direction, &mut self.trial);
        if is_last {
            return (0.0, excess);
        }
        let lengths = self.longest_lengths(&self.direction);
        let share =
            self.point.products_after(&self.direction, lengths).sum::<f64>() / self.residuals.complementarity;
        let target = self.residuals.mu * clip(share.powi(3), SETTINGS.least_centering, 1.0);
        for (entry, (ds, dz)) in self.targets.iter_mut().zip(self.direction.s.iter().zip(&self.direction.z)) {
            *entry += target - ds * dz;
        }
        let excess = self.compute_trial(true);
        std::mem::swap(&mut self.direction, &mut self.trial);
        (target, excess)
    }

    /// Gondzio's correctors: aim at a longer step, and move the products that would then be outliers back toward
    /// `target`.
    fn correct_centrality(&mut self, target: f64) {
        let most = (1.0 + self.kkt.solves_per_factorization().max(1.0).log2()).min(SETTINGS.most_correctors)
            as usize;
        let (least_product, largest_product) =
            (target / SETTINGS.outlier_factor, target * SETTINGS.outlier_factor);
        let mut lengths = self.longest_lengths(&self.direction);
        self.correctors = 0;
        while self.correctors < most && lengths.primal.min(lengths.dual) < SETTINGS.long_step {
            let longer = |length: f64| (length + SETTINGS.step_aspiration).min(1.0);
            let aim = Lengths { primal: longer(lengths.primal), dual: longer(lengths.dual) };
            for (entry, product) in
                self.targets.iter_mut().zip(self.point.products_after(&self.direction, aim))
            {
                *entry += (clip(product, least_product, largest_product) - product).max(-largest_product);
            }
            let excess = self.compute_trial(true);
            let reached = self.longest_lengths(&self.trial);
            let gain = (reached.primal * reached.dual) / (lengths.primal * lengths.dual);
            if !(gain > 1.0 && excess <= SETTINGS.usable_excess) {
                return;
            }
            std::mem::swap(&mut self.direction, &mut self.trial);
            (lengths, self.correctors) = (reached, self.correctors + 1);
            if gain < SETTINGS.least_corrector_gain {
                return;
            }
        }
    }

    /// Sets `trial` to the Newton direction for `targets`, and says by what factor it is too inexact.
    fn compute_trial(&mut self, is_refined: bool) -> f64 {
        let allowed = is_refined.then(|| self.allowed_residuals());
        let (Iterate { x, y, s, z }, point, residuals) = (&mut self.trial, &self.point, &self.residuals);
        x.iter_mut().zip(&residuals.dual).for_each(|(entry, residual)| *entry = -residual);
        y.iter_mut().zip(&residuals.primal).for_each(|(entry, residual)| *entry = -residual);
        for (at, bound) in self.form.bounds.iter().enumerate() {
            x[bound.variable] +=
                bound.sign * (self.targets[at] - point.z[at] * residuals.bounds[at]) / point.s[at];
        }
        let excess = self.kkt.solve(&self.form, x, y, allowed);
        for (at, bound) in self.form.bounds.iter().enumerate() {
            s[at] = bound.sign * x[bound.variable] + residuals.bounds[at];
            z[at] = (self.targets[at] - point.z[at] * s[at]) / point.s[at];
        }
        excess
    }

    /// The longest steps, up to 1, that keep the slacks and their multipliers from turning negative.
    fn longest_lengths(&self, direction: &Iterate) -> Lengths {
        let length = |values: &[f64], changes: &[f64]| {
            blocking(values, changes, 1.0).map_or(1.0, |(_, length)| length)
        };
        Lengths { primal: length(&self.point.s, &direction.s), dual: length(&self.point.z, &direction.z) }
    }

    /// Mehrotra's rule: stop where the blocking product is a small share of the mean that the longest step gives.
    fn step_lengths(&mut self) -> Lengths {
        let (point, direction) = (&self.point, &self.direction);
        let longest = self.longest_lengths(direction);
        let mean = point.products_after(direction, longest).sum::<f64>() / point.s.len().max(1) as f64;
        let (least, most) = SETTINGS.boundary_fractions;
        let length = |values: &[f64], changes: &[f64], partner: &dyn Fn(usize) -> f64| {
            let Some((at, length)) = blocking(values, changes, most.recip()) else { return 1.0 };
            let kept = SETTINGS.blocking_share * mean / (partner(at) * values[at]);
            (length * (1.0 - kept.abs()).max(least).min(most)).min(1.0)
        };
        let primal = length(&point.s, &direction.s, &|at| point.z[at] + longest.dual * direction.z[at]);
        let dual = length(&point.z, &direction.z, &|at| point.s[at] + longest.primal * direction.s[at]);
        let (apart, common) = (Lengths { primal, dual }, primal.min(dual));
        if self.form.is_linear() || primal == dual {
            return apart;
        }
        // With curvature, steps of different lengths add to the dual residual.
        self.form.multiply_hessian(&direction.x, &mut self.trial.x);
        let after = self.residuals.dual.iter().zip(&self.trial.x);
        let after = max_abs(after.map(|(residual, bend)| (1.0 - dual) * residual + (primal - dual) * bend));
        let is_harmless = after
            <= (norm_inf(&self.residuals.dual) * (1.0 - 0.5 * common))
                .max(self.allowed_residuals().variables);
        if is_harmless { apart } else { Lengths { primal: common, dual: common } }
    }
}

/// The first of the positive `values` to reach zero within a step of `limit`, and where it does.
fn blocking(values: &[f64], changes: &[f64], limit: f64) -> Option<(usize, f64)> {
    let (mut first, mut length) = (None, limit);
    for (at, (value, change)) in values.iter().zip(changes).enumerate() {
        if value + length * change < 0.0 {
            (first, length) = (Some(at), -value / change);
        }
    }
    first.map(|at| (at, length))
}
