//! The rule by which a line search accepts a point: less infeasible, or better, than those before.

/// The shares of the infeasibility by which a point must be less infeasible, or better.
const INFEASIBILITY_MARGIN: f64 = 1e-5;
const MERIT_MARGIN: f64 = 1e-8;
/// The share of the predicted decrease that a step for the merit must achieve.
const SUFFICIENT_DECREASE: f64 = 1e-6;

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
    /// A point must beat each of these in one respect.
    corners: Vec<FilterPoint>,
    /// Below this infeasibility, a step that promises enough must lower the merit.
    nearly_feasible: f64,
    most_infeasible: f64,
}

impl Filter {
    pub(super) fn new(first_infeasibility: f64) -> Self {
        let unit = first_infeasibility.max(1.0);
        Self { corners: Vec::new(), nearly_feasible: 1e-4 * unit, most_infeasible: 1e4 * unit }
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

    /// Bars the way back to `point`.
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
        let explodes = trial.merit - from.merit > 1e5 * from.merit.abs().max(10.0);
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
        let mut shortest = INFEASIBILITY_MARGIN;
        if descent > 0.0 {
            shortest = shortest.min(MERIT_MARGIN * infeasibility / descent);
            if infeasibility <= self.nearly_feasible {
                shortest = shortest.min(infeasibility.powf(1.1) / descent.powf(2.3));
            }
        }
        (0.05 * shortest).max(1e-16)
    }
}

impl FilterPoint {
    fn with_margins(self) -> Self {
        Self {
            infeasibility: (1.0 - INFEASIBILITY_MARGIN) * self.infeasibility,
            merit: self.merit - MERIT_MARGIN * self.infeasibility,
        }
    }

    /// Differences of merit that mean nothing.
    pub(super) fn rounding(self) -> f64 {
        10.0 * f64::EPSILON * self.merit.abs()
    }
}

impl Origin {
    /// Whether the step promises more for the merit than there is infeasibility to remove.
    fn is_for_merit(self, length: f64) -> bool {
        self.slope < 0.0 && length * (-self.slope).powf(2.3) > self.point.infeasibility.powf(1.1)
    }

    fn is_decreased(self, length: f64, trial: FilterPoint) -> bool {
        trial.merit - self.point.merit <= SUFFICIENT_DECREASE * length * self.slope + self.point.rounding()
    }
}
