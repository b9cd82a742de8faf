//! The derivatives at a first-order point, and which bounds and constraints are active there.

use sif_model::{ArgumentHessian, ArgumentJacobian, GroupKind, Nlp, Order, Problem};

use super::settings::SETTINGS;
use crate::Solution;
use crate::linear::vector::{max_abs, norm_inf};

/// How a variable or a constraint stands to its bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Activity {
    Inactive,
    /// On a bound with a multiplier of about zero. Feasible directions have this sign.
    Weak(f64),
    /// An equation, or on a bound with a multiplier: directions of the critical cone keep it as it is.
    Strong,
}

/// Variables are measured in units of `max(1, |x|)`, which are their `scales`.
pub(super) struct Point<'a> {
    pub(super) problem: &'a Problem,
    pub(super) scales: Vec<f64>,
    /// The gradient of the Lagrangian.
    pub(super) gradient: Vec<f64>,
    pub(super) arguments: ArgumentJacobian,
    /// The elements' part of the Lagrangian's Hessian.
    pub(super) elements: ArgumentHessian,
    /// The derivative of each group's value by its argument.
    pub(super) slopes: Vec<f64>,
    /// The second derivative of the Lagrangian by each group's argument.
    pub(super) curvatures: Vec<f64>,
    pub(super) variables: Vec<Activity>,
    pub(super) constraints: Vec<Activity>,
    /// The constraints whose multipliers are so large that they balance each other, and not the objective.
    pub(super) runaway: Vec<usize>,
}

impl<'a> Point<'a> {
    /// `None` if the problem's code fails there. `sign` turns the objective into what is minimised.
    pub(super) fn new(nlp: &mut Nlp<'a>, solution: &Solution, sign: f64) -> Option<Self> {
        let (problem, x, y) = (nlp.problem(), &solution.x, &solution.y);
        let (mut of_objective, mut gradient) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        nlp.evaluate(x, Order::Hessian).ok()?;
        nlp.gradient(x, &mut of_objective).ok()?;
        nlp.lagrangian_gradient(x, sign, y, &mut gradient).ok()?;

        let (rows, evaluator) = (problem.constraints(), &*nlp.evaluator());
        let weight = |kind: &GroupKind| if *kind == GroupKind::Objective { sign } else { 0.0 };
        let mut weights: Vec<_> = problem.groups().kinds.iter().map(weight).collect();
        rows.groups.iter().zip(y).for_each(|(&group, &y)| weights[group as usize] = y);
        let weighted = |values: &[f64]| -> Vec<f64> {
            weights
                .iter()
                .zip(values)
                .map(|(&weight, value)| if weight == 0.0 { 0.0 } else { weight * value })
                .collect()
        };
        let (mut arguments, mut elements) =
            (ArgumentJacobian::new(problem), ArgumentHessian::without_zeros(problem));
        arguments.update(evaluator);
        elements.update(evaluator, &weighted(evaluator.group_slopes()));
        let mut point = Self {
            problem,
            scales: x.iter().map(|x| x.abs().max(1.0)).collect(),
            gradient,
            arguments,
            elements,
            slopes: evaluator.group_slopes().to_vec(),
            curvatures: weighted(evaluator.group_curvatures()),
            variables: Vec::new(),
            constraints: Vec::new(),
            runaway: Vec::new(),
        };
        point.classify(solution, norm_inf(&of_objective).max(1.0));
        Some(point)
    }

    /// `unit` is the size of the objective's gradient, against which multipliers count.
    fn classify(&mut self, solution: &Solution, unit: f64) {
        let (bounds, rows) = (self.problem.variables(), self.problem.constraints());
        let variable = |(j, &x): (usize, &f64)| {
            let rooms = [x - bounds.lower[j], bounds.upper[j] - x].map(|room| room / self.scales[j]);
            activity(rooms, -self.gradient[j] / unit)
        };
        self.variables = solution.x.iter().enumerate().map(variable).collect();
        for (i, (&value, &y)) in solution.constraints.iter().zip(&solution.y).enumerate() {
            let length = max_abs(self.constraint_gradient(i).map(|(_, entry)| entry));
            let reach = max_abs(self.constraint_gradient(i).map(|(j, entry)| entry * self.scales[j]));
            let rooms = [value - rows.lower[i], rows.upper[i] - value];
            let is_equation = rows.lower[i] == rows.upper[i];
            self.constraints.push(match is_equation {
                true => Activity::Strong,
                false => activity(rooms.map(|room| room / reach.max(f64::MIN_POSITIVE)), y * length / unit),
            });
            if y.abs() * length > SETTINGS.runaway_multiplier * unit {
                self.runaway.push(i);
            }
        }
    }

    /// The gradient of a group's argument, as variables and entries.
    pub(super) fn argument_gradient(&self, group: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (columns, places) = (&self.arguments.pattern()[group], self.arguments.pattern().range(group));
        columns.iter().map(|&column| column as usize).zip(self.arguments.values()[places].iter().copied())
    }

    pub(super) fn constraint_gradient(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let group = self.problem.constraints().groups[row] as usize;
        self.argument_gradient(group).map(move |(column, entry)| (column, self.slopes[group] * entry))
    }

    /// The weakly active variables and constraints that `direction` leaves on the wrong side, each with how fast.
    pub(super) fn blocking(&self, direction: &[f64]) -> [Vec<(usize, f64)>; 2] {
        let least = SETTINGS.direction_tolerance;
        let of_variable = |j: usize| direction[j] / self.scales[j];
        let of_constraint = |i: usize| {
            let reach = max_abs(self.constraint_gradient(i).map(|(j, entry)| entry * self.scales[j]));
            self.constraint_gradient(i).map(|(j, entry)| entry * direction[j]).sum::<f64>() / reach
        };
        let blocked = |activities: &[Activity], change: &dyn Fn(usize) -> f64| {
            let outwards = |(at, activity): (usize, &Activity)| match activity {
                Activity::Weak(inwards) => {
                    Some((at, -inwards * change(at))).filter(|&(_, rate)| rate > least)
                }
                _ => None,
            };
            activities.iter().enumerate().filter_map(outwards).collect()
        };
        [blocked(&self.variables, &of_variable), blocked(&self.constraints, &of_constraint)]
    }
}

/// From the distances to the lower and the upper bound, and a multiplier that is positive at the upper one.
///
/// A barrier method ends with the product of distance and multiplier small, and both are small where the
/// bound is weakly active. So each is judged against the other.
fn activity([below, above]: [f64; 2], multiplier: f64) -> Activity {
    let (room, inwards) = if below <= above { (below, 1.0) } else { (above, -1.0) };
    let (pressure, contrast) = (-inwards * multiplier, SETTINGS.complementarity_contrast);
    if below + above <= SETTINGS.direction_tolerance
        || pressure > (contrast * room).max(SETTINGS.least_multiplier)
    {
        Activity::Strong
    } else if room <= SETTINGS.least_room || room <= contrast * pressure && room <= SETTINGS.least_room.sqrt()
    {
        Activity::Weak(inwards)
    } else {
        Activity::Inactive
    }
}
