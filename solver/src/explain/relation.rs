//! A constraint as its formula reads.

use std::fmt;

use sif_model::Problem;
use sif_model::derivative::distinct_number;

/// A value and its bounds. It is displayed as `20 <= 10` or `0 <= 1.5 <= 2`, whether that holds or not.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Relation {
    /// The value.
    pub value: f64,
    /// Its lower bound, which may be infinite.
    pub lower: f64,
    /// Its upper bound, likewise.
    pub upper: f64,
}

impl Relation {
    /// A value between two bounds.
    pub fn new(value: f64, lower: f64, upper: f64) -> Self {
        Self { value, lower, upper }
    }

    /// A constraint whose group has `value`. Its constant is moved to the bounds, unless the group has a function or
    /// a scale.
    pub fn of_constraint(problem: &Problem, constraint: usize, value: f64) -> Self {
        let (groups, constraints) = (problem.groups(), problem.constraints());
        let group = constraints.groups[constraint] as usize;
        let is_plain = groups.types[group].is_none() && groups.scales[group] == 1.0;
        let constant = if is_plain { groups.constants[group] } else { 0.0 };
        Self::new(
            value + constant,
            constraints.lower[constraint] + constant,
            constraints.upper[constraint] + constant,
        )
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, lower, upper } = *self;
        // A violation that matters must not be rounded out of sight.
        let nearest = value.max(lower).min(upper);
        let is_apart = (value - nearest).abs() > crate::optimality::PROMISED_TOLERANCE;
        let show = |number: f64| match number {
            _ if number.is_nan() => "undefined".to_owned(),
            _ if is_apart && number == value => distinct_number(value, nearest),
            _ if is_apart && number == nearest => distinct_number(nearest, value),
            _ => distinct_number(number, number),
        };
        match (lower.is_finite(), upper.is_finite()) {
            _ if lower == upper => write!(formatter, "{} = {}", show(value), show(lower)),
            (true, true) => write!(formatter, "{} <= {} <= {}", show(lower), show(value), show(upper)),
            (true, false) => write!(formatter, "{} >= {}", show(value), show(lower)),
            (false, true) => write!(formatter, "{} <= {}", show(value), show(upper)),
            (false, false) => formatter.write_str(&show(value)),
        }
    }
}
