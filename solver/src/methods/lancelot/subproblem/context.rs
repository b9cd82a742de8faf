//! What all ways of solving the subproblem are given, work on and return.

use super::path::PathSearch;
use super::region::Region;
use crate::Stop;
use crate::methods::lancelot::Options;
use crate::methods::lancelot::model::{Face, Model, Step};

/// Why the search for a step ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Interior,
    Boundary,
    NegativeCurvature,
    Unfinished,
}

impl Ending {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Interior => "interior",
            Self::Boundary => "boundary",
            Self::NegativeCurvature => "negative curvature",
            Self::Unfinished => "unfinished",
        }
    }
}

/// What stays the same throughout one subproblem.
pub(super) struct Context<'a> {
    pub model: &'a Model,
    pub region: Region,
    pub options: &'a Options,
    pub stop: &'a Stop,
    /// The two-norm of the projected gradient.
    pub projected_gradient: f64,
    /// The merit function's distance from stationarity, in the problem's own terms.
    pub optimality: f64,
}

impl Context<'_> {
    /// The curvature under which a step down the gradient would be as long as the radius.
    pub(super) fn pressure(&self) -> f64 {
        self.projected_gradient / self.region.radius
    }

    /// The model's gradient at which to stop, tight enough for superlinear convergence.
    pub(super) fn tolerance(&self) -> f64 {
        self.projected_gradient * self.projected_gradient.sqrt().min(0.01)
    }
}

/// The step so far, and what is needed to move it.
pub(super) struct Workspace {
    pub step: Step,
    pub trial: Step,
    pub face: Face,
    pub search: PathSearch,
}

impl Workspace {
    /// Makes the face that of the step. Says whether it changed.
    pub(super) fn hold_bounds(&mut self, model: &Model, region: Region) -> bool {
        self.face.update(model, &self.step, |j| region.is_inside(model, j, self.step.change[j]))
    }

    /// The same, but with the variables free that the shifted gradient pulls off their bounds.
    pub(super) fn release_bounds(&mut self, model: &Model, region: Region, shift: f64) -> bool {
        let Step { change, gradient, .. } = &self.step;
        self.face.update(model, &self.step, |j| {
            region.has_room(model, j, change[j], -gradient[j] - shift * change[j])
        })
    }

    pub(super) fn free_gradient_norm(&self) -> f64 {
        let slopes = self.step.gradient.iter().zip(&self.face.free);
        slopes.map(|(slope, &free)| if free { slope * slope } else { 0.0 }).sum::<f64>().sqrt()
    }

    pub(super) fn projected_gradient_norm(&self, model: &Model, region: Region, shift: f64) -> f64 {
        let square = |(variable, (slope, &change)): (usize, (&f64, &f64))| {
            let slope = slope + shift * change;
            if region.has_room(model, variable, change, -slope) { slope * slope } else { 0.0 }
        };
        self.step.gradient.iter().zip(&self.step.change).enumerate().map(square).sum::<f64>().sqrt()
    }
}
