//! The test behind the promise of [`Status::Converged`](crate::Status::Converged).

use sif_model::{ArgumentJacobian, Derivatives, EvaluationError, Evaluator, GroupKind, Order, Problem};

/// No point with a larger error is called converged. The methods aim well below it.
pub(crate) const PROMISED_TOLERANCE: f64 = 1e-4;

/// How far a point is from the first-order conditions, in the problem's own terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Errors {
    /// The largest violation of a bound or constraint.
    pub(crate) violation: f64,
    /// The largest [`stationarity_error`], relative to the constraints' pull `J'y` if that is over 1.
    pub(crate) stationarity: f64,
}

impl Errors {
    /// The errors of a point where something is not finite.
    pub(crate) const UNDEFINED: Self = Self { violation: f64::INFINITY, stationarity: f64::INFINITY };

    /// The larger of the two.
    pub(crate) fn largest(self) -> f64 {
        self.violation.max(self.stationarity)
    }

    /// Whether the point may be called converged.
    pub(crate) fn keeps_promise(self) -> bool {
        self.largest() < PROMISED_TOLERANCE
    }
}

/// How far `value` lies outside its bounds.
#[inline]
pub(crate) fn violation(value: f64, lower: f64, upper: f64) -> f64 {
    (lower - value).max(value - upper).max(0.0)
}

/// How far a descent step from `value` is from being nil or blocked by the bound that it heads for.
#[inline]
pub(crate) fn stationarity_error(descent: f64, value: f64, lower: f64, upper: f64) -> f64 {
    let room = if descent > 0.0 { upper - value } else { value - lower }.max(0.0);
    // An infinite room times a nil step is NaN, which `min` passes over.
    descent.abs().min(room).min(descent.abs() * room)
}

/// What the test found at a point.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub(crate) objective: f64,
    pub(crate) constraints: Vec<f64>,
    pub(crate) errors: Errors,
}

/// Tests points with the derivatives as the problem has them, whichever a method used.
pub(crate) struct OptimalityTest<'p> {
    problem: &'p Problem,
    evaluator: Evaluator<'p>,
    jacobian: ArgumentJacobian,
    /// -1 when maximising.
    sense: f64,
}

impl<'p> OptimalityTest<'p> {
    pub(crate) fn new(problem: &'p Problem, maximize: bool) -> Self {
        Self {
            problem,
            evaluator: Evaluator::new(problem, Derivatives::AsWritten),
            jacobian: ArgumentJacobian::new(problem),
            sense: if maximize { -1.0 } else { 1.0 },
        }
    }

    /// Tests `x` with the multipliers `y` of the Lagrangian `f + y'c`.
    pub(crate) fn at(&mut self, x: &[f64], y: &[f64]) -> Result<Verdict, EvaluationError> {
        self.evaluator.evaluate(x, Order::Gradient)?;
        self.jacobian.update(&self.evaluator);
        let (objective, values) = (self.evaluator.objective(), self.evaluator.group_values());
        let groups = &self.problem.constraints().groups;
        let constraints: Vec<f64> = groups.iter().map(|&group| values[group as usize]).collect();
        let gradient = self.objective_gradient();
        let (pull, rounding) = self.constraint_pull(y);
        let all = [x, y, &[objective], &constraints, &gradient, &pull];
        if !all.iter().all(|values| values.iter().all(|value| value.is_finite())) {
            return Ok(Verdict { objective, constraints, errors: Errors::UNDEFINED });
        }

        let mut errors = Errors { violation: 0.0, stationarity: 0.0 };
        let mut take = |descent: f64, value: f64, lower: f64, upper: f64| {
            let error = stationarity_error(self.sense * descent, value, lower, upper);
            errors.violation = errors.violation.max(violation(value, lower, upper));
            errors.stationarity = errors.stationarity.max(error);
        };
        let bounds = self.problem.variables();
        for j in 0..x.len() {
            for doubt in [-rounding[j], rounding[j]] {
                take(doubt - gradient[j] - pull[j], x[j], bounds.lower[j], bounds.upper[j]);
            }
        }
        let bounds = self.problem.constraints();
        for i in 0..y.len() {
            take(y[i], constraints[i], bounds.lower[i], bounds.upper[i]);
        }
        errors.stationarity /= pull.iter().fold(1.0, |largest: f64, pull| largest.max(pull.abs()));
        Ok(Verdict { objective, constraints, errors })
    }

    fn objective_gradient(&mut self) -> Vec<f64> {
        let kinds = &self.problem.groups().kinds;
        let weights: Vec<f64> = kinds.iter().map(|&kind| f64::from(kind == GroupKind::Objective)).collect();
        let mut gradient = vec![0.0; self.problem.variable_count()];
        self.evaluator.gradient(&weights, &mut gradient);
        gradient
    }

    /// `J'y`, and the rounding error of its sums, lest huge multipliers pass by a lucky cancellation.
    fn constraint_pull(&self, y: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut pull = vec![0.0; self.problem.variable_count()];
        let mut rounding = pull.clone();
        let (pattern, slopes) = (self.jacobian.pattern(), self.evaluator.group_slopes());
        for (&group, multiplier) in self.problem.constraints().groups.iter().zip(y) {
            let group = group as usize;
            for (&column, entry) in pattern[group].iter().zip(&self.jacobian.values()[pattern.range(group)]) {
                let term = entry * slopes[group] * multiplier;
                pull[column as usize] += term;
                rounding[column as usize] += 2.0 * f64::EPSILON * term.abs();
            }
        }
        (pull, rounding)
    }
}
