//! The points at which two functions are compared. They are the same in every run.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

/// How a point is drawn.
#[derive(Clone, Copy)]
pub(super) enum Style {
    /// Within this share of the start value's size, where functions are meant to have values.
    Start(f64),
    /// Between two numbers, or as near as the bounds allow.
    Between(f64, f64),
    /// Near the start, with the fixed variables moved like the others.
    Unfixed,
}

/// Near the origin no term drowns another. Far from it, functions such as `MAX(X - 500, 0)` wake up.
pub(super) const STYLES: [Style; 20] = [
    Style::Start(0.1),
    Style::Between(0.1, 1.0),
    Style::Start(0.9),
    Style::Between(-2.0, 2.0),
    Style::Start(1e-5),
    Style::Unfixed,
    Style::Between(2.0, 20.0),
    Style::Between(-20.0, -2.0),
    Style::Between(-20.0, 20.0),
    Style::Between(100.0, 1e3),
    Style::Between(-1e3, -100.0),
    Style::Between(-1e3, 1e3),
    Style::Between(-1.0, -0.1),
    Style::Between(1e-4, 1e-2),
    Style::Between(-8.0, 8.0),
    Style::Between(-100.0, 100.0),
    Style::Start(3.0),
    Style::Between(1e5, 1e6),
    Style::Between(-1e6, -1e5),
    Style::Between(-1e6, 1e6),
];

/// The first styles, which stay near the start or the origin.
pub(super) const NEAR: usize = 5;

/// A number in [0, 1) for one coordinate of one point.
pub(super) fn unit(point: usize, coordinate: usize) -> f64 {
    (FixedState::with_seed(0).hash_one((point, coordinate)) >> 11) as f64 / (1_u64 << 53) as f64
}

impl Style {
    /// Whether the variables are of a size at which functions neither vanish nor level off.
    pub(super) fn is_moderate(self) -> bool {
        matches!(self, Self::Between(least, most) if least >= -2.0 && most <= 2.0 && most - least > 0.5)
    }

    /// A value within the bounds, from a number in [0, 1).
    pub(super) fn draw(self, [lower, upper]: [f64; 2], start: f64, unit: f64) -> f64 {
        let between = |least: f64, most: f64| least + unit * (most - least);
        let start = start.min(upper).max(lower);
        let size = start.abs().max(1.0);
        let (value, reach) = match self {
            Self::Unfixed if lower == upper => return start + size * between(0.01, 0.1),
            Self::Unfixed => (start + size * between(-0.1, 0.1), size),
            Self::Start(share) => (start + size * between(-share, share), size * share),
            Self::Between(least, most) => (between(least, most), most - least),
        };
        let inward = (upper - lower).clamp(0.0, reach) * between(0.02, 0.98);
        match value {
            _ if value <= lower => lower + inward,
            _ if value >= upper => upper - inward,
            _ => value,
        }
    }
}
