//! The update between two minimisations of an augmented Lagrangian (Hestenes, 1969; Powell, 1969).
//!
//! The first-order estimates become the multipliers, and the penalty term is weighed more unless the violation
//! has fallen to its target.

/// What the weight of the penalty term is multiplied by when it grows.
pub(crate) const PENALTY_GROWTH: f64 = 10.0;

/// The violation that the next minimisation should reach.
pub(crate) struct PenaltyUpdate {
    pub(crate) target: f64,
    /// The share of one minimisation's violation that the next may leave.
    reduction: f64,
}

impl PenaltyUpdate {
    /// The first minimisation has no target.
    pub(crate) fn new(reduction: f64) -> Self {
        Self { target: f64::INFINITY, reduction }
    }

    /// A violation within `accuracy` meets any target.
    pub(crate) fn is_on_target(&self, violation: f64, accuracy: f64) -> bool {
        violation <= self.target.max(accuracy)
    }

    /// Takes in a minimisation's violation, and returns what to multiply the weight of the penalty term by.
    pub(crate) fn growth_after(&mut self, violation: f64, accuracy: f64) -> f64 {
        let growth = if self.is_on_target(violation, accuracy) { 1.0 } else { PENALTY_GROWTH };
        self.target = self.reduction * violation;
        growth
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_penalty_grows_while_the_violation_lingers_above_the_accuracy() {
        let mut update = PenaltyUpdate::new(0.25);
        let growths = [8.0, 4.0, 1.0, 1e-7, 1e-7].map(|violation| update.growth_after(violation, 1e-6));
        assert_eq!(growths, [1.0, PENALTY_GROWTH, 1.0, 1.0, 1.0]);
    }
}
