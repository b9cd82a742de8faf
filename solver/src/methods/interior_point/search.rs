//! Newton's method on the barrier function of one subproblem: its state, its errors and its steps.

use sif_model::Order;

use super::filter::{Filter, FilterPoint, Origin};
use super::history::{LastStep, LeastShift, Watchdog};
use super::model::Model;
use super::newton::{Newton, NoFactors};
use super::point::{Point, Step};
use super::settings::SETTINGS;
use super::subproblem::Subproblem;
use crate::linear::vector::{norm_1, norm_inf, step_from};

/// What all searches of one solve share.
pub(super) struct Workspace<'p> {
    pub(super) model: Model<'p>,
    pub(super) newton: Newton,
}

pub(super) struct Search {
    pub(super) subproblem: Subproblem,
    pub(super) point: Point,
    pub(super) trial: Point,
    pub(super) step: Step,
    /// A step on trial: a predictor, or a second-order correction.
    pub(super) other_step: Step,
    pub(super) barrier: f64,
    pub(super) filter: Filter,
    pub(super) watchdog: Watchdog,
    /// The gradient of the cost at `point`, and `J'y` for each unknown.
    slopes: Vec<f64>,
    pub(super) jt_y: Vec<f64>,
    /// The error in the stationarity of the Lagrangian.
    dual_residuals: Vec<f64>,
    /// The target of each complementarity product, a gap times its multiplier.
    pub(super) centres: Vec<f64>,
    /// The constraint residuals on the right-hand side of the Newton equations.
    pub(super) defects: Vec<f64>,
    pub(super) least_shift: LeastShift,
    pub(super) last: LastStep,
}

impl Search {
    /// A search from `point`, whose functions have been differentiated.
    pub(super) fn new(model: &Model<'_>, subproblem: Subproblem, point: Point, barrier: f64) -> Self {
        let unknowns = vec![0.0; subproblem.unknown_count()];
        let mut search = Self {
            trial: point.clone(),
            step: Step::new(&subproblem),
            other_step: Step::new(&subproblem),
            barrier,
            filter: Filter::new(point.infeasibility),
            watchdog: Watchdog::default(),
            slopes: unknowns.clone(),
            jt_y: unknowns.clone(),
            dual_residuals: unknowns,
            centres: vec![0.0; subproblem.bounds.len()],
            defects: vec![0.0; subproblem.targets.len()],
            least_shift: LeastShift::default(),
            last: LastStep::default(),
            subproblem,
            point,
        };
        search.refresh(model);
        search
    }

    /// Brings the gradients up to date with `point`.
    pub(super) fn refresh(&mut self, model: &Model<'_>) {
        let Self { subproblem, point, slopes, jt_y, dual_residuals, .. } = self;
        model.jt_y(&point.functions, &point.multipliers, &mut jt_y[..subproblem.width]);
        for (jt_y, slack) in jt_y[subproblem.width..].iter_mut().zip(&subproblem.slacks) {
            *jt_y = -point.multipliers[slack.row];
        }
        for (slope, gradient) in slopes.iter_mut().zip(&point.functions.gradient) {
            *slope = subproblem.objective_weight * gradient;
        }
        if let Some(relaxation) = &subproblem.relaxation {
            for (unknown, estimate) in (subproblem.first_elastic()..).zip(&relaxation.estimates) {
                slopes[unknown] = estimate + relaxation.penalty * point.unknowns[unknown];
            }
        }
        step_from(dual_residuals, slopes, 1.0, jt_y);
        for (bound, multiplier) in subproblem.bounds.iter().zip(&point.bound_multipliers) {
            dual_residuals[bound.unknown] -= bound.sign * (multiplier - bound.damping * self.barrier);
        }
    }

    pub(super) fn filter_point(&self, point: &Point) -> FilterPoint {
        FilterPoint { infeasibility: point.infeasibility, merit: point.merit(self.barrier) }
    }

    /// The largest error in the optimality conditions with this barrier parameter, scaled down if the multipliers are
    /// large.
    pub(super) fn error(&self, barrier: f64) -> f64 {
        let point = &self.point;
        let scaling =
            |sum: f64, count: usize| (sum / (SETTINGS.large_multiplier * count.max(1) as f64)).max(1.0);
        let (of_bounds, of_rows) = (norm_1(&point.bound_multipliers), norm_1(&point.multipliers));
        let dual = norm_inf(&self.dual_residuals)
            / scaling(of_bounds + of_rows, point.gaps.len() + point.multipliers.len());
        let products =
            point.gaps.iter().zip(&point.bound_multipliers).map(|(gap, multiplier)| gap * multiplier);
        let centrality = products.fold(0.0, |worst, product| (product - barrier).abs().max(worst));
        dual.max(norm_inf(&point.residuals)).max(centrality / scaling(of_bounds, point.gaps.len()))
    }

    /// The sum of all errors in the optimality conditions.
    pub(super) fn total_error(&self) -> f64 {
        norm_1(&self.dual_residuals) + self.point.infeasibility + self.point.complementarity()
    }

    /// Changes the barrier parameter and resets the filter, whose merit values depend on it.
    pub(super) fn set_barrier(&mut self, barrier: f64) {
        self.barrier = barrier;
        self.filter.clear();
        self.watchdog.call_off();
    }

    /// Assembles and factorises the Newton equations at `point`.
    pub(super) fn factorize(
        &mut self,
        Workspace { model, newton }: &mut Workspace<'_>,
    ) -> Result<(), NoFactors> {
        let Self { subproblem, point, .. } = self;
        if !model.move_to(&point.unknowns, Order::Hessian) {
            return Err(NoFactors);
        }

        newton.diagonal.clear();
        newton.diagonal.resize(subproblem.first_elastic(), 0.0);
        if let Some(relaxation) = &subproblem.relaxation {
            newton.diagonal.resize(subproblem.unknown_count(), relaxation.penalty);
        }
        if subproblem.objective_weight == 0.0 {
            // A proximal term: of the many feasible points, prefer those nearby.
            let weight = self.barrier.sqrt();
            for (entry, value) in newton.diagonal.iter_mut().zip(&point.unknowns[..subproblem.width]) {
                *entry = weight / (value * value).max(1.0);
            }
        }
        for ((bound, gap), multiplier) in
            subproblem.bounds.iter().zip(&point.gaps).zip(&point.bound_multipliers)
        {
            newton.diagonal[bound.unknown] += multiplier / gap;
        }
        newton.kkt.assemble(model, &point.functions, subproblem.objective_weight, &point.multipliers);
        newton.factorize(&subproblem.slacks, self.barrier, self.least_shift.value)
    }

    /// Sets `other_step` to the Newton step for `centres` and `defects`.
    pub(super) fn solve(&mut self, newton: &mut Newton) -> Result<(), NoFactors> {
        let Self { subproblem, point, other_step: step, .. } = self;
        for ((side, slope), jt_y) in step.unknowns.iter_mut().zip(&self.slopes).zip(&self.jt_y) {
            *side = -(slope + jt_y);
        }
        for ((bound, gap), centre) in subproblem.bounds.iter().zip(&point.gaps).zip(&self.centres) {
            step.unknowns[bound.unknown] += bound.sign * (centre / gap - bound.damping * self.barrier);
        }
        step.multipliers.iter_mut().zip(&self.defects).for_each(|(side, defect)| *side = -defect);
        newton.solve(&subproblem.slacks, &mut step.unknowns, &mut step.multipliers)?;
        for (index, bound) in subproblem.bounds.iter().enumerate() {
            let (change, multiplier) =
                (bound.sign * step.unknowns[bound.unknown], point.bound_multipliers[index]);
            step.gaps[index] = change;
            step.bound_multipliers[index] =
                (self.centres[index] - multiplier * change) / point.gaps[index] - multiplier;
        }
        Ok(())
    }

    /// Sets `step` to the Newton step towards the central path.
    pub(super) fn compute_direction(&mut self, newton: &mut Newton) -> Result<(), NoFactors> {
        self.centres.fill(self.barrier);
        self.defects.copy_from_slice(&self.point.residuals);
        self.solve(newton)?;
        std::mem::swap(&mut self.step, &mut self.other_step);
        Ok(())
    }

    /// The start of a line search along `step`.
    pub(super) fn origin(&self) -> Origin {
        let of_cost: f64 =
            self.slopes.iter().zip(&self.step.unknowns).map(|(slope, change)| slope * change).sum();
        let bounds = self.subproblem.bounds.iter().zip(&self.point.gaps).zip(&self.step.gaps);
        let of_barrier: f64 =
            bounds.map(|((bound, gap), change)| change * (bound.damping - gap.recip())).sum();
        Origin { point: self.filter_point(&self.point), slope: of_cost + self.barrier * of_barrier }
    }

    /// Sets the rows' multipliers to those that best fit the gradient, or to zero if those are huge.
    pub(super) fn estimate_multipliers(&mut self, Workspace { model, newton }: &mut Workspace<'_>) {
        self.point.multipliers.fill(0.0);
        self.refresh(model);
        let Self { subproblem, point, other_step: fit, .. } = self;
        // The estimates matter only in the Hessian of nonlinear rows, and are not worth a costly factorisation.
        if model.is_feasibility_problem
            || model.has_linear_rows_only()
            || newton.multiplications() > SETTINGS.costliest_optional_factorization
            || !model.move_to(&point.unknowns, Order::Hessian)
        {
            return;
        }
        newton.kkt.assemble(model, &point.functions, 0.0, &point.multipliers);
        newton.diagonal.clear();
        newton.diagonal.resize(subproblem.unknown_count(), 1.0);
        fit.unknowns.iter_mut().zip(&self.dual_residuals).for_each(|(side, residual)| *side = -residual);
        fit.multipliers.fill(0.0);
        newton.forget();
        let solved = newton
            .factorize(&subproblem.slacks, self.barrier, 0.0)
            .and_then(|()| newton.solve(&subproblem.slacks, &mut fit.unknowns, &mut fit.multipliers));
        if solved.is_ok() && norm_inf(&fit.multipliers) <= SETTINGS.largest_multiplier_estimate {
            point.multipliers.copy_from_slice(&fit.multipliers);
            self.refresh(model);
        }
    }
}
