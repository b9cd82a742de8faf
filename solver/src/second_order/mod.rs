//! The second-order test of a converged point: is it a minimum, or a saddle with a way down?

mod matrix;
mod point;
mod settings;

use sif_model::{Derivatives, Nlp};

use self::matrix::{ReducedHessian, Unfinished};
use self::point::{Activity, Point};
use self::settings::SETTINGS;
use crate::linear::vector::{dot, max_abs, norm_inf, step_from};
use crate::run::Run;
use crate::{SecondOrder, Solution, Stop};

/// What the test has found.
pub(crate) struct Verdict {
    pub(crate) kind: SecondOrder,
    /// A feasible direction of negative curvature, whose largest relative entry is 1.
    pub(crate) way_down: Option<Vec<f64>>,
    /// At a degenerate point without one, the Newton step.
    pub(crate) newton_step: Option<Vec<f64>>,
    dependent: Vec<usize>,
    runaway: Vec<usize>,
}

impl Verdict {
    pub(crate) fn new(kind: SecondOrder) -> Self {
        Self { kind, way_down: None, newton_step: None, dependent: Vec::new(), runaway: Vec::new() }
    }

    pub(crate) fn record(self, solution: &mut Solution) {
        solution.second_order = Some(self.kind);
        (solution.dependent_constraints, solution.runaway_multipliers) = (self.dependent, self.runaway);
    }
}

/// Tests a converged point, unless a factorisation would take more than `most_multiplications`.
pub(crate) fn test(
    run: &Run<'_>,
    derivatives: Derivatives,
    solution: &Solution,
    most_multiplications: f64,
) -> Verdict {
    let mut nlp = Nlp::with_derivatives(run.problem, derivatives);
    nlp.set_cancel(run.stop.cancel.clone());
    let sign = run.options.sign();
    let point = run.stop.check().ok().and_then(|()| Point::new(&mut nlp, solution, sign));
    let Some(point) = point else { return Verdict::new(SecondOrder::Untested) };
    let mut test = Test { nlp, point, solution, sign, stop: run.stop, dependent: Vec::new() };
    let verdict =
        test.decide(most_multiplications).unwrap_or_else(|Unfinished| Verdict::new(SecondOrder::Untested));
    Verdict { dependent: test.dependent, runaway: test.point.runaway, ..verdict }
}

struct Test<'a> {
    nlp: Nlp<'a>,
    point: Point<'a>,
    solution: &'a Solution,
    sign: f64,
    stop: &'a Stop,
    dependent: Vec<usize>,
}

impl Test<'_> {
    /// The weakly active constraints are left free at first, so that a definite matrix proves a minimum. Those
    /// that block a direction of negative curvature are then held, as in an active-set method.
    fn decide(&mut self, most_multiplications: f64) -> Result<Verdict, Unfinished> {
        for round in 0..SETTINGS.most_cone_rounds {
            let Some(mut hessian) = ReducedHessian::new(&self.point, self.stop)? else { break };
            if hessian.multiplications() > most_multiplications {
                return Err(Unfinished);
            }
            let margins = |least: f64, error: &dyn Fn(f64) -> f64| -> Vec<f64> {
                let margin =
                    |(size, &residual): (&f64, &f64)| least * size + SETTINGS.error_margin * error(residual);
                hessian.magnitudes.iter().zip(&hessian.residuals).map(margin).collect()
            };
            let largest_error = norm_inf(&hessian.residuals).max(f64::EPSILON);
            let below = margins(-SETTINGS.least_positive, &|residual| -residual.abs());
            let above = margins(SETTINGS.least_negative, &|_| largest_error);
            let is_positive = round == 0 && hessian.is_definite(&below, self.stop)?;
            if is_positive || hessian.is_definite(&above, self.stop)? {
                if round > 0 {
                    break;
                }
                self.dependent = hessian.dependent_constraints();
                let descent: Vec<_> = hessian.residuals.iter().map(|residual| -residual).collect();
                let step = hessian.solve(&descent);
                let step = hessian.unscaled(&self.point, &step);
                return Ok(match is_positive && self.is_near_minimum(&step) {
                    true => Verdict::new(SecondOrder::Minimum),
                    false => Verdict { newton_step: Some(step), ..Verdict::new(SecondOrder::Degenerate) },
                });
            }
            let Some(direction) = self.negative_curvature(&mut hessian, &above)? else { break };
            if round == 0 {
                self.dependent = hessian.dependent_constraints();
            }
            let opposite: Vec<_> = direction.iter().map(|entry| -entry).collect();
            let excess =
                |blocking: &[Vec<(usize, f64)>; 2]| blocking.iter().flatten().map(|it| it.1).sum::<f64>();
            let [one, other] =
                [direction, opposite].map(|direction| (self.point.blocking(&direction), direction));
            let ([variables, constraints], direction) =
                if excess(&one.0) <= excess(&other.0) { one } else { other };
            if variables.is_empty() && constraints.is_empty() {
                // Curved constraints that are dependent have other multipliers too, which give other curvatures.
                let groups = &self.point.problem.constraints().groups;
                let is_linear = |&row: &usize| self.point.problem.is_linear_group(groups[row] as usize);
                let kind = if self.dependent.iter().all(is_linear) {
                    SecondOrder::Saddle
                } else {
                    SecondOrder::Degenerate
                };
                return Ok(Verdict { way_down: Some(direction), ..Verdict::new(kind) });
            }
            variables.iter().for_each(|&(j, _)| self.point.variables[j] = Activity::Strong);
            constraints.iter().for_each(|&(i, _)| self.point.constraints[i] = Activity::Strong);
        }
        Ok(Verdict::new(SecondOrder::Degenerate))
    }

    /// Whether the definite Hessian speaks for a solution nearby. Just before an inflection, or far out on a
    /// slope that flattens, the gradient is small and the curvature positive, and yet there is no minimum.
    fn is_near_minimum(&mut self, step: &[f64]) -> bool {
        let length = max_abs(step.iter().zip(&self.point.scales).map(|(entry, scale)| entry / scale));
        let (x, mut moved) = (&self.solution.x, vec![0.0; step.len()]);
        step_from(&mut moved, x, 1.0, step);
        let is_steady =
            |[here, there]: [f64; 2]| (there - here).abs() <= SETTINGS.curvature_drift * here.abs();
        self.solution.violation_effect.is_none()
            && length <= SETTINGS.longest_newton_step
            && (length <= f64::EPSILON || is_steady([x, &moved].map(|x| self.curvature(x, step))))
    }

    /// `d'Hd` for the Lagrangian's Hessian at `x`, computed without the matrix.
    fn curvature(&mut self, x: &[f64], direction: &[f64]) -> f64 {
        let mut product = vec![0.0; x.len()];
        let outcome = self.nlp.hessian_product(x, self.sign, &self.solution.y, direction, &mut product);
        let moving = product.iter().zip(direction).filter(|(_, entry)| **entry != 0.0);
        outcome.map_or(f64::NAN, |()| moving.map(|(product, entry)| product * entry).sum())
    }

    /// Inverse iteration, with about the least shift that makes the Hessian definite.
    fn negative_curvature(
        &mut self,
        hessian: &mut ReducedHessian,
        margins: &[f64],
    ) -> Result<Option<Vec<f64>>, Unfinished> {
        let magnitudes = hessian.magnitudes.clone();
        let shifts = |factor: f64| -> Vec<f64> {
            margins.iter().zip(&magnitudes).map(|(margin, size)| margin + factor * size).collect()
        };
        // By Gershgorin's theorem a factor over 1 is enough.
        let (mut too_small, mut enough) = (SETTINGS.least_negative, 2.0);
        while enough > 4.0 * too_small {
            let middle = (too_small * enough).sqrt();
            *(if hessian.is_definite(&shifts(middle), self.stop)? { &mut enough } else { &mut too_small }) =
                middle;
        }
        let shifts = shifts(enough);
        if !hessian.is_definite(&shifts, self.stop)? {
            return Ok(None);
        }
        let mut direction = hessian.random_direction(&self.point);
        for _ in 0..SETTINGS.most_inverse_iterations {
            let weighted: Vec<_> =
                direction.iter().zip(&shifts).map(|(entry, shift)| entry * shift).collect();
            direction = hessian.solve(&weighted);
            let size = norm_inf(&direction);
            direction.iter_mut().for_each(|entry| *entry /= size);
            let (squares, whole) = (
                direction.iter().map(|it| it * it).collect::<Vec<_>>(),
                hessian.unscaled(&self.point, &direction),
            );
            let is_negative =
                self.curvature(&self.solution.x, &whole) < -hessian.unit * dot(margins, &squares);
            if is_negative && hessian.is_tangent(&direction) {
                return Ok(Some(whole));
            }
        }
        Ok(None)
    }
}
