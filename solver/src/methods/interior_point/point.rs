//! A primal-dual point of a subproblem, and a step from it.

use super::model::{Functions, Model};
use super::settings::SETTINGS;
use super::subproblem::Subproblem;
use crate::linear::vector::{longest_step, norm_1, step_from, sum_of_logarithms};

#[derive(Clone)]
pub(super) struct Point {
    pub(super) unknowns: Vec<f64>,
    /// The distance to each bound. It is stored, because subtracting a large bound from its unknown would lose it to
    /// cancellation.
    pub(super) gaps: Vec<f64>,
    pub(super) multipliers: Vec<f64>,
    pub(super) bound_multipliers: Vec<f64>,
    pub(super) functions: Functions,
    /// What is left of each row's equation. In a relaxed subproblem the elastics have taken it up.
    pub(super) residuals: Vec<f64>,
    /// The sum of the residuals' magnitudes.
    pub(super) infeasibility: f64,
    /// The objective with the penalty on the elastics.
    cost: f64,
    /// The logarithmic barrier and the damping terms, before they are multiplied by the barrier parameter.
    barrier_terms: f64,
}

/// Changes to the parts of a [`Point`].
#[derive(Clone)]
pub(super) struct Step {
    pub(super) unknowns: Vec<f64>,
    pub(super) gaps: Vec<f64>,
    pub(super) multipliers: Vec<f64>,
    pub(super) bound_multipliers: Vec<f64>,
}

impl Step {
    pub(super) fn new(subproblem: &Subproblem) -> Self {
        Self {
            unknowns: vec![0.0; subproblem.unknown_count()],
            gaps: vec![0.0; subproblem.bounds.len()],
            multipliers: vec![0.0; subproblem.targets.len()],
            bound_multipliers: vec![0.0; subproblem.bounds.len()],
        }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.unknowns.copy_from_slice(&other.unknowns);
        self.gaps.copy_from_slice(&other.gaps);
        self.multipliers.copy_from_slice(&other.multipliers);
        self.bound_multipliers.copy_from_slice(&other.bound_multipliers);
    }

    /// The longest primal and dual steps that go no more than `fraction` of the way to a bound.
    pub(super) fn longest(&self, from: &Point, fraction: f64) -> (f64, f64) {
        let dual = longest_step(&from.bound_multipliers, &self.bound_multipliers, fraction);
        (longest_step(&from.gaps, &self.gaps, fraction), dual)
    }
}

impl Point {
    /// The point with these variables, and with slacks as near their rows' values as `push` allows.
    pub(super) fn new(subproblem: &Subproblem, variables: &[f64], functions: Functions, push: f64) -> Self {
        let slacks = subproblem
            .slacks
            .iter()
            .map(|slack| if slack.is_elastic { 0.0 } else { functions.rows[slack.row] });
        let mut unknowns: Vec<f64> = variables.iter().copied().chain(slacks).collect();
        subproblem.push_inside(&mut unknowns, push);
        let gaps = subproblem.bounds.iter().map(|bound| bound.sign * (unknowns[bound.unknown] - bound.value));
        let mut point = Self {
            gaps: gaps.map(|gap| gap.max(1e-30)).collect(),
            unknowns,
            multipliers: vec![0.0; subproblem.targets.len()],
            bound_multipliers: vec![1.0; subproblem.bounds.len()],
            functions,
            residuals: vec![0.0; subproblem.targets.len()],
            infeasibility: 0.0,
            cost: 0.0,
            barrier_terms: 0.0,
        };
        point.settle(subproblem);
        point
    }

    /// Copies the variables and the inequalities' slacks from `other`, whose subproblem may differ in its elastics.
    pub(super) fn adopt(&mut self, subproblem: &Subproblem, other: &Self) {
        let shared = subproblem.first_elastic();
        self.unknowns[..shared].copy_from_slice(&other.unknowns[..shared]);
        self.gaps.copy_from_slice(&other.gaps);
        self.functions.copy_from(&other.functions);
        self.settle(subproblem);
    }

    /// Becomes a copy of `other`, in the storage that it has.
    pub(super) fn copy_from(&mut self, subproblem: &Subproblem, other: &Self) {
        self.multipliers.copy_from_slice(&other.multipliers);
        self.bound_multipliers.copy_from_slice(&other.bound_multipliers);
        self.adopt(subproblem, other);
    }

    /// The barrier function.
    pub(super) fn merit(&self, barrier: f64) -> f64 {
        self.cost + barrier * self.barrier_terms
    }

    /// The sum of the products of the gaps and their multipliers.
    pub(super) fn complementarity(&self) -> f64 {
        self.gaps.iter().zip(&self.bound_multipliers).map(|(gap, multiplier)| gap * multiplier).sum()
    }

    /// Moves the unknowns `length` along `step` from `origin`. False if a function is not finite there.
    pub(super) fn move_unknowns(
        &mut self,
        model: &mut Model<'_>,
        subproblem: &Subproblem,
        origin: &Self,
        step: &Step,
        length: f64,
    ) -> bool {
        step_from(&mut self.unknowns, &origin.unknowns, length, &step.unknowns);
        step_from(&mut self.gaps, &origin.gaps, length, &step.gaps);
        for (bound, gap) in subproblem.bounds.iter().zip(&mut self.gaps) {
            // Keep the unknown and its gap consistent, by recomputing the less accurate from the other.
            let unknown = &mut self.unknowns[bound.unknown];
            let measured = bound.sign * (*unknown - bound.value);
            if measured > 1e-6 * bound.value.abs() {
                *gap = measured;
            } else if *gap <= 2e-6 * bound.value.abs() || measured <= 0.0 {
                *unknown = bound.value + bound.sign * *gap;
            }
        }
        let is_finite = model.evaluate(&self.unknowns, &mut self.functions);
        if is_finite {
            self.settle(subproblem);
        }
        is_finite
    }

    /// Moves the rows' multipliers by `length` and the bounds' by `dual_length` along `step`.
    pub(super) fn move_multipliers(
        &mut self,
        origin: &Self,
        step: &Step,
        length: f64,
        dual_length: f64,
        barrier: f64,
    ) {
        step_from(&mut self.multipliers, &origin.multipliers, length, &step.multipliers);
        step_from(
            &mut self.bound_multipliers,
            &origin.bound_multipliers,
            dual_length,
            &step.bound_multipliers,
        );
        for (multiplier, gap) in self.bound_multipliers.iter_mut().zip(&self.gaps) {
            let central = barrier / gap;
            *multiplier = multiplier
                .max(central / SETTINGS.multiplier_spread)
                .min(central * SETTINGS.multiplier_spread);
        }
    }

    /// Works out all that follows from the unknowns and the functions' values.
    pub(super) fn settle(&mut self, subproblem: &Subproblem) {
        step_from(&mut self.residuals, &self.functions.rows, -1.0, &subproblem.targets);
        for (slack, value) in subproblem.slacks.iter().zip(&self.unknowns[subproblem.width..]) {
            if !slack.is_elastic {
                self.residuals[slack.row] -= value;
            }
        }
        self.cost = subproblem.objective_weight * self.functions.objective;
        if let Some(relaxation) = &subproblem.relaxation {
            let elastics = &mut self.unknowns[subproblem.first_elastic()..];
            elastics.copy_from_slice(&self.residuals);
            self.residuals.fill(0.0);
            let penalty =
                |(elastic, estimate): (&f64, &f64)| elastic * (estimate + 0.5 * relaxation.penalty * elastic);
            self.cost += elastics.iter().zip(&relaxation.estimates).map(penalty).sum::<f64>();
        }
        self.infeasibility = norm_1(&self.residuals);
        let damping: f64 =
            subproblem.bounds.iter().zip(&self.gaps).map(|(bound, gap)| bound.damping * gap).sum();
        self.barrier_terms = damping - sum_of_logarithms(&self.gaps);
    }
}
