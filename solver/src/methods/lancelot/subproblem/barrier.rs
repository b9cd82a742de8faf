//! An interior-point guess at the active bounds, for when projected Newton steps do not settle them.
//!
//! A few predictor-corrector steps follow the central path of the shifted model. Their number
//! hardly depends on how many bounds change. The unknowns are the variables, and then one slack
//! for each row, which is eliminated from the linear systems.

use super::context::Context;
use crate::Status;
use crate::linear::vector::{clip, max_abs};
use crate::methods::lancelot::linear::{ExactFactors, Factors};
use crate::methods::lancelot::model::{Face, Model, Step};
use crate::methods::lancelot::settings::SETTINGS;

/// One finite bound on one unknown.
struct Bound {
    unknown: usize,
    /// 1 for a lower bound, -1 for an upper one.
    side: f64,
    room: f64,
    multiplier: f64,
    /// What the product of room and multiplier is steered to, and the multiplier's change.
    target: f64,
    change: f64,
}

pub(super) struct Barrier<'a> {
    context: &'a Context<'a>,
    factors: &'a mut ExactFactors,
    pub shift: f64,
    pub factorizations: usize,
    bounds: Vec<Bound>,
    unknowns: Vec<f64>,
    gradient: Vec<f64>,
    /// The barrier's curvature in each unknown.
    stiffness: Vec<f64>,
    direction: Vec<f64>,
    face: Face,
}

impl<'a> Barrier<'a> {
    /// Starts from `step`, moved up to `margin` away from the bounds.
    pub(super) fn new(
        context: &'a Context<'a>,
        factors: &'a mut ExactFactors,
        shift: f64,
        step: &Step,
        margin: f64,
    ) -> Self {
        let model = context.model;
        let variables = step
            .change
            .iter()
            .enumerate()
            .map(|(j, &change)| (change, model.lower[j], model.upper[j], margin));
        let slacks = model.terms.iter().zip(&step.row_values).enumerate().map(|(row, (term, &value))| {
            (
                value,
                term.lower,
                term.upper,
                margin * max_abs(model.rows.row(row).values.iter().copied()).max(1e-8),
            )
        });
        let (mut unknowns, mut bounds) = (Vec::new(), Vec::new());
        for (unknown, (value, lower, upper, margin)) in variables.chain(slacks).enumerate() {
            let margin = margin.min(0.25 * (upper - lower));
            let value = clip(value, lower + margin, upper - margin);
            let sides = [(1.0, value - lower), (-1.0, upper - value)]
                .into_iter()
                .filter(|(_, room)| lower < upper && *room < 1e15);
            bounds.extend(sides.map(|(side, room)| Bound {
                unknown,
                side,
                room: room.max(margin),
                multiplier: 0.0,
                target: 0.0,
                change: 0.0,
            }));
            unknowns.push(value);
        }
        let mut face = Face::new(model);
        face.free.iter_mut().enumerate().for_each(|(j, free)| *free = model.lower[j] < model.upper[j]);
        let zeros = || vec![0.0; unknowns.len()];
        let (gradient, stiffness, direction) = (zeros(), zeros(), zeros());
        Self {
            context,
            factors,
            shift,
            factorizations: 0,
            bounds,
            unknowns,
            gradient,
            stiffness,
            direction,
            face,
        }
    }

    /// Leaves in `step` the end of the path, with the variables that head for a bound put on it.
    pub(super) fn follow_path(&mut self, step: &mut Step) -> Result<(), Status> {
        let mut value = self.differentiate();
        self.choose_multipliers();
        for _ in 0..SETTINGS.most_barrier_steps {
            let gap = self.gap_after(0.0);
            if gap <= SETTINGS.barrier_gap * -value || !gap.is_normal() || !self.factorize()? {
                break;
            }
            self.bounds.iter_mut().for_each(|bound| bound.target = 0.0);
            let reach = self.compute_direction();
            let centre =
                (self.gap_after(reach.min(1.0)) / gap).min(1.0).powi(3) * gap / self.bounds.len() as f64;
            for bound in &mut self.bounds {
                bound.target = centre - bound.side * self.direction[bound.unknown] * bound.change;
            }
            let length = (SETTINGS.boundary_fraction * self.compute_direction()).min(1.0);
            self.advance(length);
            value = self.differentiate();
        }
        self.settle(step);
        Ok(())
    }

    /// Fills the gradient of the shifted model, and returns its value.
    fn differentiate(&mut self) -> f64 {
        let model = self.context.model;
        let (change, slacks) = self.unknowns.split_at(model.size());
        let (gradient, slack_gradient) = self.gradient.split_at_mut(model.size());
        let mut value = 0.0;
        for (variable, (entry, slope)) in gradient.iter_mut().zip(&model.gradient).enumerate() {
            let bend = model.elements.row(variable).dot(change) + self.shift * change[variable];
            value += change[variable] * (slope + 0.5 * bend);
            *entry = slope + bend;
        }
        for (row, (term, slack)) in model.terms.iter().zip(slacks).enumerate() {
            let (entries, at_origin) = (model.rows.row(row), clip(0.0, term.lower, term.upper));
            let row_value = entries.dot(change);
            entries.add_to(gradient, term.weight * (row_value - slack + at_origin));
            slack_gradient[row] = term.weight * (slack - row_value);
            value += term.value(row_value);
        }
        value
    }

    /// Initial multipliers that balance the gradient, with no complementarity product far below the mean.
    fn choose_multipliers(&mut self) {
        let pressure = |bound: &Bound| (bound.side * self.gradient[bound.unknown]).max(0.0);
        let typical_room = self.context.region.radius;
        let work: f64 = self
            .bounds
            .iter()
            .map(|bound| self.gradient[bound.unknown].abs() * bound.room.min(typical_room))
            .sum();
        let mean = work / self.bounds.len() as f64;
        for bound in &mut self.bounds {
            bound.multiplier = pressure(bound).min(100.0 * mean / bound.room) + mean / bound.room;
        }
    }

    fn gap_after(&self, length: f64) -> f64 {
        let product = |bound: &Bound| {
            (bound.room + length * bound.side * self.direction[bound.unknown])
                * (bound.multiplier + length * bound.change)
        };
        self.bounds.iter().map(product).sum()
    }

    /// False if the matrix is not positive definite under the shift, nor under one a little larger.
    fn factorize(&mut self) -> Result<bool, Status> {
        let (model, stop) = (self.context.model, self.context.stop);
        self.stiffness.fill(0.0);
        self.bounds.iter().for_each(|bound| self.stiffness[bound.unknown] += bound.multiplier / bound.room);
        let (of_variables, of_slacks) = self.stiffness.split_at(model.size());
        for ((weight, term), stiffness) in self.face.weights.iter_mut().zip(&model.terms).zip(of_slacks) {
            *weight = if term.has_slack() {
                term.weight * stiffness / (term.weight + stiffness)
            } else {
                term.weight
            };
        }
        self.factors.assemble(model, &self.face, stop)?;
        self.factors.add_to_diagonal(of_variables);
        for _ in 0..4 {
            self.factorizations += 1;
            if self.factors.factorize(self.shift, stop)? {
                return Ok(true);
            }
            self.shift = (10.0 * self.shift).max(0.01 * self.context.pressure());
            self.differentiate();
        }
        Ok(false)
    }

    /// Finds the Newton direction towards the targets. Returns the length at which it meets a bound.
    fn compute_direction(&mut self) -> f64 {
        let model = self.context.model;
        self.direction.iter_mut().zip(&self.gradient).for_each(|(entry, slope)| *entry = -slope);
        self.bounds
            .iter()
            .for_each(|bound| self.direction[bound.unknown] += bound.side * bound.target / bound.room);
        let (change, slacks) = self.direction.split_at_mut(model.size());
        let stiffness = &self.stiffness[model.size()..];
        for (row, (term, slack)) in model.terms.iter().zip(slacks.iter_mut()).enumerate() {
            *slack = if term.has_slack() { *slack / (term.weight + stiffness[row]) } else { 0.0 };
            model.rows.row(row).add_to(change, term.weight * *slack);
        }
        self.face.restrict(change);
        self.factors.solve(change);
        for (row, (term, slack)) in
            model.terms.iter().zip(slacks).enumerate().filter(|(_, (term, _))| term.has_slack())
        {
            *slack += term.weight * model.rows.row(row).dot(change) / (term.weight + stiffness[row]);
        }
        let mut fastest: f64 = 0.0;
        for bound in &mut self.bounds {
            let widening = bound.side * self.direction[bound.unknown];
            bound.change = (bound.target - bound.multiplier * widening) / bound.room - bound.multiplier;
            fastest = fastest.max(-widening / bound.room).max(-bound.change / bound.multiplier);
        }
        fastest.recip()
    }

    fn advance(&mut self, length: f64) {
        self.unknowns.iter_mut().zip(&self.direction).for_each(|(unknown, rate)| *unknown += length * rate);
        for bound in &mut self.bounds {
            bound.room += length * bound.side * self.direction[bound.unknown];
            bound.multiplier += length * bound.change;
        }
    }

    /// A bound is active if its multiplier would push the variable, on its own, all the way to it.
    fn settle(&mut self, step: &mut Step) {
        let model: &Model = self.context.model;
        let curvatures = &mut self.stiffness[..model.size()];
        model.diagonal(&self.face.weights, curvatures);
        for (j, (change, &unknown)) in step.change.iter_mut().zip(&self.unknowns).enumerate() {
            *change = clip(unknown, model.lower[j], model.upper[j]);
        }
        for bound in self.bounds.iter().filter(|bound| bound.unknown < model.size()) {
            let j = bound.unknown;
            if bound.multiplier > 0.1 * bound.room * (curvatures[j].abs() + self.shift) {
                step.change[j] = if bound.side > 0.0 { model.lower[j] } else { model.upper[j] };
            }
        }
        step.evaluate(model);
    }
}
