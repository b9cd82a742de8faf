//! The ordinary points at which a type's derivatives are compared.

use super::subject::{Domain, Subject};

/// The elemental variables and then the parameters.
#[derive(Clone)]
pub(super) struct Point {
    pub(super) values: Vec<f64>,
    /// The index of the use that it is drawn for.
    pub(super) owner: usize,
}

/// Seeded, so that the points are the same in every run.
struct Random(fastrand::Rng);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }
}

impl Domain {
    /// A fixed variable is moved like a free one, which keeps points off the kinks where such often lie.
    fn admits(&self, value: f64) -> bool {
        self.lower >= self.upper || (self.lower < value && value < self.upper)
    }

    /// A value inside the bounds. The styles take turns: near the start, of ordinary size, and of any size.
    fn draw(&self, style: usize, random: &mut Random) -> f64 {
        let start = if self.start.is_finite() { self.start.min(self.upper).max(self.lower) } else { 0.0 };
        let size = if start == 0.0 { 1.0 } else { start.abs() };
        let value = match style % 6 {
            _ if self.lower >= self.upper => start + size * random.between(0.01, 0.2),
            0 => start + size * random.between(-0.2, 0.2),
            1 => random.between(0.1, 1.0),
            2 => random.between(-2.0, 2.0),
            3 => start + size * random.between(-0.9, 0.9),
            4 => random.between(0.5, 4.0),
            _ => start + size * 10f64.powf(random.between(-1.0, 1.0)) * random.between(-1.0, 1.0),
        };
        let inward = (self.upper - self.lower).min(2.0 * size) * random.between(0.02, 0.98);
        let value = match value {
            _ if self.admits(value) => value,
            _ if value <= self.lower => self.lower + inward,
            _ => self.upper - inward,
        };
        // Few digits make a point easy to quote, and to try by hand.
        Some(sif_expr::rounded(value, 6)).filter(|&short| self.admits(short)).unwrap_or(value)
    }
}

/// Seeded points within the bounds, for each use in turn.
pub(super) fn choose(subject: &Subject, count: usize) -> Vec<Point> {
    let (mut random, uses) = (Random(fastrand::Rng::with_seed(0)), subject.uses.len());
    let draw = |number: usize| {
        let (owner, style) = (number % uses, number % uses + number / uses);
        let own = &subject.uses[owner];
        let variables = own.domains.iter().map(|domain| domain.draw(style, &mut random));
        Point { values: variables.chain(own.parameters.iter().copied()).collect(), owner }
    };
    (0..count).map(draw).collect()
}
