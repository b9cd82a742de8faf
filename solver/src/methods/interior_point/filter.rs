//! The rule by which a line search accepts a point: less infeasible, or better, than those before
//! (Fletcher and Leyffer, 2002).

use super::settings::SETTINGS;

/// What a point is judged by.
#[derive(Clone, Copy)]
pub(super) struct FilterPoint {
    pub(super) infeasibility: f64,
    pub(super) merit: f64,
}

/// Where a line search starts, and the slope of the merit along it.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) point: FilterPoint,
    pub(super) slope: f64,
}

pub(super) struct Filter {
    /// The filter's entries. A point must be no worse than each in infeasibility or in merit.
    corners: Vec<FilterPoint>,
    /// Below this infeasibility, a step that meets the switching condition must meet the Armijo condition.
    nearly_feasible: f64,
    most_infeasible: f64,
}

impl Filter {
    pub(super) fn new(first_infeasibility: f64) -> Self {
        let unit = first_infeasibility.max(1.0);
        Self {
            corners: Vec::new(),
            nearly_feasible: SETTINGS.nearly_feasible * unit,
            most_infeasible: SETTINGS.most_infeasible * unit,
        }
    }

    pub(super) fn clear(&mut self) {
        self.corners.clear();
    }

    /// Whether a point is no worse than those that the filter remembers.
    pub(super) fn admits(&self, point: FilterPoint) -> bool {
        let beats =
            |corner: &FilterPoint| point.infeasibility <= corner.infeasibility || point.merit <= corner.merit;
        point.infeasibility <= self.most_infeasible && self.corners.iter().all(beats)
    }

    /// Adds `point` to the filter, with its margins.
    pub(super) fn remember(&mut self, point: FilterPoint) {
        let corner = point.with_margins();
        self.corners.retain(|old| old.infeasibility < corner.infeasibility || old.merit < corner.merit);
        self.corners.push(corner);
    }

    /// Whether `trial`, a step of `length` from `origin`, improves enough on it.
    pub(super) fn is_progress(&self, origin: Origin, length: f64, trial: FilterPoint) -> bool {
        let from = origin.point;
        if origin.is_for_merit(length) && from.infeasibility <= self.nearly_feasible {
            return origin.is_decreased(length, trial);
        }
        let corner = from.with_margins();
        let explodes = trial.merit - from.merit > SETTINGS.largest_rise * from.merit.abs().max(10.0);
        !explodes
            && (trial.infeasibility < corner.infeasibility || trial.merit <= corner.merit + from.rounding())
    }

    /// Takes note of an accepted step.
    pub(super) fn record(&mut self, origin: Origin, length: f64, trial: FilterPoint) {
        if origin.point.infeasibility > 0.0
            && !(origin.is_for_merit(length) && origin.is_decreased(length, trial))
        {
            self.remember(origin.point);
        }
    }

    /// The step below which no acceptable point is to be expected.
    pub(super) fn shortest_step(&self, origin: Origin) -> f64 {
        let (infeasibility, descent) = (origin.point.infeasibility, -origin.slope);
        let mut shortest = SETTINGS.infeasibility_margin;
        if descent > 0.0 {
            shortest = shortest.min(SETTINGS.merit_margin * infeasibility / descent);
            if infeasibility <= self.nearly_feasible {
                shortest = shortest.min(
                    infeasibility.powf(SETTINGS.infeasibility_power) / descent.powf(SETTINGS.slope_power),
                );
            }
        }
        (SETTINGS.shortest_step_share * shortest).max(1e-16)
    }
}

impl FilterPoint {
    fn with_margins(self) -> Self {
        Self {
            infeasibility: (1.0 - SETTINGS.infeasibility_margin) * self.infeasibility,
            merit: self.merit - SETTINGS.merit_margin * self.infeasibility,
        }
    }

    /// The rounding error of the merit.
    pub(super) fn rounding(self) -> f64 {
        10.0 * f64::EPSILON * self.merit.abs()
    }
}

impl Origin {
    /// The switching condition: whether the predicted decrease of the merit is large beside the infeasibility.
    fn is_for_merit(self, length: f64) -> bool {
        self.slope < 0.0
            && length * (-self.slope).powf(SETTINGS.slope_power)
                > self.point.infeasibility.powf(SETTINGS.infeasibility_power)
    }

    fn is_decreased(self, length: f64, trial: FilterPoint) -> bool {
        trial.merit - self.point.merit
            <= SETTINGS.sufficient_decrease * length * self.slope + self.point.rounding()
    }
}
