//! Where a step may go: the bounds, cut down by the trust region.

use crate::linear::vector::{clip, dot, norm_inf, two_norm};
use crate::methods::lancelot::TrustRegion;
use crate::methods::lancelot::model::Model;

#[derive(Clone, Copy, Debug)]
pub(in crate::methods::lancelot) struct Region {
    pub shape: TrustRegion,
    pub radius: f64,
}

impl Region {
    pub(in crate::methods::lancelot) fn norm(self, step: &[f64]) -> f64 {
        match self.shape {
            TrustRegion::Box => norm_inf(step),
            TrustRegion::Ball => two_norm(step),
        }
    }

    pub(super) fn widened(self, factor: f64) -> Self {
        Self { radius: factor * self.radius, ..self }
    }

    pub(super) fn is_reached_by(self, step: &[f64]) -> bool {
        self.norm(step) >= (1.0 - 1e-10) * self.radius
    }

    /// The multiple of `direction` that takes `step` to the edge of the trust region.
    pub(super) fn distance_to_edge(self, step: &[f64], direction: &[f64]) -> f64 {
        if self.shape == TrustRegion::Ball {
            return self.distance_to_sphere(dot(step, step), dot(step, direction), dot(direction, direction));
        }
        let moving = step.iter().zip(direction).filter(|(_, rate)| **rate != 0.0);
        moving
            .map(|(change, &rate)| (self.radius.copysign(rate) - change) / rate)
            .fold(f64::INFINITY, f64::min)
    }

    /// The same for a ball, from the squared lengths of step and direction, and their product.
    pub(super) fn distance_to_sphere(self, length: f64, outwards: f64, speed: f64) -> f64 {
        let room = (self.radius.powi(2) - length).max(0.0);
        let root = (outwards.powi(2) + speed * room).sqrt();
        if outwards > 0.0 { room / (outwards + root) } else { (root - outwards) / speed }.max(0.0)
    }

    /// The bounds on one variable's step. A box tightens them; a ball does not.
    #[inline]
    pub(super) fn limits(self, model: &Model, variable: usize) -> (f64, f64) {
        let (lower, upper) = (model.lower[variable], model.upper[variable]);
        match self.shape {
            TrustRegion::Box => (lower.max(-self.radius), upper.min(self.radius)),
            TrustRegion::Ball => (lower, upper),
        }
    }

    #[inline]
    pub(super) fn project(self, model: &Model, variable: usize, change: f64) -> f64 {
        let (lower, upper) = self.limits(model, variable);
        clip(change, lower, upper)
    }

    #[inline]
    pub(super) fn is_inside(self, model: &Model, variable: usize, change: f64) -> bool {
        let (lower, upper) = self.limits(model, variable);
        lower < change && change < upper
    }

    /// Whether a variable has room to move the way that `direction` points.
    #[inline]
    pub(super) fn has_room(self, model: &Model, variable: usize, change: f64, direction: f64) -> bool {
        let (lower, upper) = self.limits(model, variable);
        (lower < change || direction > 0.0) && (change < upper || direction < 0.0)
    }
}
