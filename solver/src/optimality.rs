//! The test behind the promise of [`Status::Converged`].

use std::cell::LazyCell;

use sif_model::{Cancel, EvaluationError, Nlp, Order, Problem};

use crate::linear::vector::{clip, max_abs, norm_inf, step_from};
use crate::run::Run;
use crate::stop::with_grace;
use crate::{Certificate, Method, Options, Solution, Start, Status};

/// No point with a larger error is called converged, whatever accuracy the options ask for.
pub(crate) const PROMISED_TOLERANCE: f64 = 1e-4;
/// A method that can get no further may miss the accuracies asked for by this factor.
const ALLOWANCE: f64 = 10.0;
/// The gradient accuracy also bounds a convex program's relative duality gap, within these limits.
const GAP_TOLERANCES: (f64, f64) = (1e-8, 1e-5);
/// A point's objective is trusted as an upper bound on a convex program's minimum only up to this violation.
const NEGLIGIBLE_VIOLATION: f64 = 1e-10;

/// A convex program's minimum, if that can be found. It is sought when it is first needed.
pub(crate) type Minimum = LazyCell<Option<f64>, Box<dyn FnOnce() -> Option<f64>>>;

/// How far a point is from the first-order conditions, in the problem's own terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Errors {
    /// The largest violation of a bound or constraint.
    pub(crate) violation: f64,
    /// The largest [`stationarity_error`], in the [`stationarity_unit`].
    pub(crate) stationarity: f64,
}

impl Errors {
    /// The errors of a point where something is not finite.
    pub(crate) const UNDEFINED: Self = Self { violation: f64::INFINITY, stationarity: f64::INFINITY };

    /// The errors of `x` and `y`, given the constraints' values, the gradient of what is minimised, and `J'y`.
    pub(crate) fn at(
        problem: &Problem,
        x: &[f64],
        y: &[f64],
        constraints: &[f64],
        gradient: &[f64],
        jt_y: &[f64],
    ) -> Self {
        if ![x, y, constraints, gradient, jt_y]
            .iter()
            .all(|values| values.iter().all(|value| value.is_finite()))
        {
            return Self::UNDEFINED;
        }
        let mut errors = Self { violation: 0.0, stationarity: 0.0 };
        let mut take = |descent: f64, value: f64, lower: f64, upper: f64| {
            errors.violation = errors.violation.max(violation(value, lower, upper));
            errors.stationarity = errors.stationarity.max(stationarity_error(descent, value, lower, upper));
        };
        let bounds = problem.variables();
        (0..x.len()).for_each(|j| take(-gradient[j] - jt_y[j], x[j], bounds.lower[j], bounds.upper[j]));
        let bounds = problem.constraints();
        (0..y.len()).for_each(|i| take(y[i], constraints[i], bounds.lower[i], bounds.upper[i]));
        errors.stationarity /= stationarity_unit(norm_inf(gradient), norm_inf(jt_y));
        errors
    }
}

/// The objective less the dual objective, which in a convex problem bounds the distance to the minimum.
#[derive(Default)]
pub(crate) struct DualityGap {
    /// The multipliers times the distances from their bounds, on either side, so that nothing cancels.
    complementarity: f64,
    /// The dual residuals times the point.
    residual: f64,
}

impl DualityGap {
    /// Adds a variable with its descent direction, or a constraint with its multiplier.
    #[inline]
    pub(crate) fn add(&mut self, descent: f64, value: f64, lower: f64, upper: f64) {
        let distance = (value - if descent > 0.0 { upper } else { lower }).abs();
        if distance < 0.5 * value.abs() || distance <= descent.abs() {
            self.complementarity += descent.abs() * distance;
        } else {
            self.residual += descent * value;
        }
    }

    pub(crate) fn relative_to(&self, objective: f64) -> f64 {
        (self.complementarity + self.residual.abs()) / objective.abs().max(1.0)
    }
}

/// The errors that a solution may have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerances {
    pub(crate) violation: f64,
    pub(crate) stationarity: f64,
}

impl Tolerances {
    pub(crate) fn of(options: &Options) -> Self {
        Self {
            violation: options.constraint_accuracy.min(PROMISED_TOLERANCE),
            stationarity: options.gradient_accuracy.min(PROMISED_TOLERANCE),
        }
    }

    /// The relative duality gap that a solution of a convex program may have.
    pub(crate) fn gap(self) -> f64 {
        self.stationarity.clamp(GAP_TOLERANCES.0, GAP_TOLERANCES.1)
    }

    /// The factor by which `errors` miss the tolerances: at most 1 if they meet them.
    pub(crate) fn excess(self, errors: Errors) -> f64 {
        (errors.violation / self.violation).max(errors.stationarity / self.stationarity)
    }

    /// Whether a point that cannot be improved may be called converged.
    pub(crate) fn are_nearly_met(self, errors: Errors) -> bool {
        self.excess(errors) <= ALLOWANCE && errors.violation.max(errors.stationarity) < PROMISED_TOLERANCE
    }
}

/// How far `value` lies outside its bounds. What is not a number is infinitely far.
#[inline]
pub(crate) fn violation(value: f64, lower: f64, upper: f64) -> f64 {
    if value.is_nan() { f64::INFINITY } else { (lower - value).max(value - upper).max(0.0) }
}

/// The first-order error of one variable or constraint: zero if `descent` is zero, or if `value` is on the bound that
/// `descent` points to.
#[inline]
pub(crate) fn stationarity_error(descent: f64, value: f64, lower: f64, upper: f64) -> f64 {
    let room = room(descent, value, lower, upper);
    // Infinite room times a zero step is NaN, which `min` ignores.
    descent.abs().min(room).min(descent.abs() * room)
}

/// The distance to the bound that a descent step heads for.
#[inline]
fn room(descent: f64, value: f64, lower: f64, upper: f64) -> f64 {
    if descent > 0.0 { upper - value } else { value - lower }.max(0.0)
}

/// The multipliers of the bounds that block `descent`. Errors in the first-order conditions count in `unit`.
fn bound_multipliers(
    problem: &Problem,
    x: &[f64],
    descent: impl Iterator<Item = f64>,
    unit: f64,
) -> Vec<f64> {
    let (bounds, tolerance) = (problem.variables(), PROMISED_TOLERANCE * unit);
    let multiplier = |(j, descent): (usize, f64)| {
        let (lower, upper) = (bounds.lower[j], bounds.upper[j]);
        let is_near = room(descent, x[j], lower, upper) <= descent.abs();
        let is_needed = descent.abs() > 0.01 * tolerance;
        let is_complementary =
            stationarity_error(descent, x[j], lower, upper) <= tolerance.min(0.5 * descent.abs());
        if is_complementary && (is_near || is_needed) { descent } else { 0.0 }
    };
    descent.enumerate().map(multiplier).collect()
}

/// The scale of the stationarity error: `max(1, min(‖∇f‖∞, ‖J'y‖∞))`. `J'y` alone would not do, since degenerate
/// constraints allow arbitrarily large multipliers.
pub(crate) fn stationarity_unit(largest_gradient: f64, largest_jt_y: f64) -> f64 {
    largest_gradient.min(largest_jt_y).max(1.0)
}

/// The independent check of the KKT conditions that decides every status. It uses the derivatives as written.
pub(crate) struct KktCheck<'p> {
    nlp: Nlp<'p>,
    tolerances: Tolerances,
    sign: f64,
    cancel: Cancel,
    /// Given for a convex program, whose duality gap must be closed too.
    minimum: Option<Minimum>,
    /// That gap at the last point, relative to the objective.
    gap: f64,
}

impl<'p> KktCheck<'p> {
    pub(crate) fn new(run: &Run<'p>, minimum: Option<Minimum>) -> Self {
        let (mut nlp, tolerances) = (Nlp::new(run.problem), Tolerances::of(run.options));
        nlp.set_cancel(run.stop.cancel.clone());
        Self { nlp, tolerances, sign: run.options.sign(), cancel: run.stop.cancel.clone(), minimum, gap: 0.0 }
    }

    /// Whether the last point under review failed by its duality gap alone.
    pub(crate) fn has_only_open_gap(&self, solution: &Solution) -> bool {
        let errors = Errors { violation: solution.infeasibility, stationarity: solution.optimality };
        self.tolerances.are_nearly_met(errors) && self.gap > self.tolerances.gap()
    }

    /// The share by which the objective lies below a convex program's minimum. A point that solves a slightly
    /// relaxed program can be far below it, and its own multipliers do not show that.
    fn shortfall(&self, solution: &Solution) -> f64 {
        // The convex method needs no reference minimum: its multipliers start large, and its violations fall as fast
        // as its gap.
        let may_undercut = solution.infeasibility > NEGLIGIBLE_VIOLATION && solution.method != Method::Convex;
        let Some(minimum) = self.minimum.as_ref().filter(|_| may_undercut) else { return 0.0 };
        let shortfall = |minimum: f64| (minimum - self.sign * solution.objective) / minimum.abs().max(1.0);
        LazyCell::force(minimum).map_or(f64::INFINITY, shortfall)
    }

    /// Evaluates the point of `solution`, fills in its values and errors, and settles its status.
    ///
    /// A claim to have converged that does not hold becomes [`Status::Stalled`]. A point that a
    /// method gave up on is converged if it nearly meets the tolerances.
    pub(crate) fn review(&mut self, solution: &mut Solution) {
        let errors = self.measure(solution).unwrap_or(Errors::UNDEFINED);
        (solution.infeasibility, solution.optimality) = (errors.violation, errors.stationarity);
        let holds = self.tolerances.are_nearly_met(errors);
        if holds && self.gap <= self.tolerances.gap() {
            self.gap = self.gap.max(self.shortfall(solution));
        }
        match solution.status {
            Status::Converged | Status::Stalled | Status::Infeasible if self.has_only_open_gap(solution) => {
                solution.status = Status::Stalled;
                solution.message = Some(match self.gap {
                    f64::INFINITY => "the point is not feasible enough to close the duality gap".into(),
                    gap => format!("the duality gap is still {gap:.1e} of the objective"),
                });
            }
            Status::Converged | Status::Stalled | Status::Infeasible if holds => {
                solution.status = Status::Converged;
                solution.message = (self.tolerances.excess(errors) > 1.0)
                    .then(|| "the accuracy asked for was missed, by less than a factor of 10".into());
            }
            Status::Converged if errors.violation > self.tolerances.violation => {
                solution.status = Status::Stalled;
                solution.message = Some("the point found violates a constraint".into());
            }
            Status::Converged => {
                solution.status = Status::Stalled;
                solution.message =
                    Some("the point found is not stationary for the gradients as written".into());
            }
            _ => {}
        }
    }

    /// Adds a certificate to the final result of a solve from `start`, or its `violation_effect` if it converged.
    pub(crate) fn add_evidence(&mut self, solution: &mut Solution, start: &Start) {
        let problem = self.nlp.problem();
        let signed = |values: &[f64], lower: &[f64], upper: &[f64]| -> Vec<f64> {
            (0..values.len()).map(|i| values[i] - clip(values[i], lower[i], upper[i])).collect()
        };
        let (variables, constraints) = (problem.variables(), problem.constraints());
        let violations = signed(&solution.constraints, &constraints.lower, &constraints.upper);
        match solution.status {
            Status::Converged => {
                let of_bounds = signed(&solution.x, &variables.lower, &variables.upper);
                let pairs = violations.iter().zip(&solution.y).chain(of_bounds.iter().zip(&solution.z));
                let effect: f64 = pairs.map(|(violation, multiplier)| (violation * multiplier).abs()).sum();
                let is_large = effect > PROMISED_TOLERANCE * solution.objective.abs().max(1.0);
                solution.violation_effect = is_large.then_some(effect);
            }
            Status::Infeasible
                if solution.certificate.is_none()
                    && violations.iter().all(|violation| violation.is_finite()) =>
            {
                let least = 1e-6 * norm_inf(&violations);
                let y: Vec<f64> =
                    violations.iter().map(|&by| if by.abs() > least { by } else { 0.0 }).collect();
                let Ok((jt_y, _)) = self.jt_y(&solution.x, &y) else { return };
                let descent = jt_y.into_iter().map(|slope| if slope.abs() > least { -slope } else { 0.0 });
                let z = bound_multipliers(problem, &solution.x, descent, norm_inf(&y).max(1.0));
                solution.certificate = Some(Certificate::Infeasible { y, z });
            }
            Status::Unbounded if solution.certificate.is_some() => self.advance_along_ray(solution),
            Status::Unbounded => {
                let changes = solution.x.iter().zip(&start.x).map(|(x, start)| x - start);
                let size = max_abs(changes.clone()).max(f64::MIN_POSITIVE);
                let direction = changes.map(|change| change / size).collect();
                solution.certificate = Some(Certificate::Unbounded { direction });
            }
            _ => {}
        }
    }

    /// Moves a convex program's point along its ray, as far as rounding keeps it feasible, to show what runs away.
    fn advance_along_ray(&mut self, solution: &mut Solution) {
        let Some(Certificate::Unbounded { direction }) = &solution.certificate else { return };
        let (mut far, size) = (solution.clone(), norm_inf(&solution.x).max(1.0));
        let most_violation = self.tolerances.violation.max(solution.infeasibility);
        for length in [1e9, 1e6, 1e3] {
            step_from(&mut far.x, &solution.x, length * size, direction);
            self.review(&mut far);
            if far.infeasibility <= most_violation {
                *solution = far;
                return;
            }
        }
    }

    /// A solve that has been stopped still gets a short while to evaluate the point that it reports.
    fn evaluate(&mut self, x: &[f64]) -> Result<(), EvaluationError> {
        match self.nlp.evaluate(x, Order::Gradient) {
            Err(EvaluationError::Cancelled) => with_grace(|cancel| {
                self.nlp.set_cancel(cancel);
                let outcome = self.nlp.evaluate(x, Order::Gradient);
                self.nlp.set_cancel(self.cancel.clone());
                outcome
            }),
            outcome => outcome,
        }
    }

    fn measure(&mut self, solution: &mut Solution) -> Result<Errors, EvaluationError> {
        self.evaluate(&solution.x)?;
        let problem = self.nlp.problem();
        solution.objective = self.nlp.objective(&solution.x)?;
        solution.constraints.resize(problem.constraint_count(), 0.0);
        self.nlp.constraints(&solution.x, &mut solution.constraints)?;
        if !solution.objective.is_finite() {
            return Ok(Errors::UNDEFINED);
        }
        let mut gradient = vec![0.0; problem.variable_count()];
        self.nlp.gradient(&solution.x, &mut gradient)?;
        gradient.iter_mut().for_each(|entry| *entry *= self.sign);
        let (jt_y, rounding) = self.jt_y(&solution.x, &solution.y)?;
        let unit = stationarity_unit(norm_inf(&gradient), norm_inf(&jt_y));
        let descent = gradient.iter().zip(&jt_y).map(|(gradient, jt_y)| -(gradient + jt_y));
        if self.minimum.is_some() {
            let (mut gap, variables, rows) =
                (DualityGap::default(), problem.variables(), problem.constraints());
            for (j, descent) in descent.clone().enumerate() {
                gap.add(descent, solution.x[j], variables.lower[j], variables.upper[j]);
            }
            for (i, (&y, &value)) in solution.y.iter().zip(&solution.constraints).enumerate() {
                gap.add(y, value, rows.lower[i], rows.upper[i]);
            }
            self.gap = gap.relative_to(solution.objective);
        }
        solution.z = bound_multipliers(problem, &solution.x, descent, unit);
        let with_rounding = |sign: f64| {
            let jt_y: Vec<f64> =
                jt_y.iter().zip(&rounding).map(|(jt_y, rounding)| jt_y + sign * rounding).collect();
            Errors::at(problem, &solution.x, &solution.y, &solution.constraints, &gradient, &jt_y)
        };
        let (low, high) = (with_rounding(-1.0), with_rounding(1.0));
        Ok(if low.stationarity > high.stationarity { low } else { high })
    }

    /// `J'y`, and the rounding error of its sums, so that huge multipliers cannot pass the test by cancelling.
    fn jt_y(&mut self, x: &[f64], y: &[f64]) -> Result<(Vec<f64>, Vec<f64>), EvaluationError> {
        self.evaluate(x)?;
        let (mut jt_y, mut rounding) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        for (row, multiplier) in self.nlp.jacobian(x)?.outer_iterator().zip(y) {
            for (column, entry) in row.iter() {
                let term = entry * multiplier;
                jt_y[column] += term;
                rounding[column] += (0.5 * f64::EPSILON * term).powi(2);
            }
        }
        Ok((jt_y, rounding.into_iter().map(f64::sqrt).collect()))
    }
}
