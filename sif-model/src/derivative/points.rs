//! The points at which a type's derivatives are compared.

use super::subject::{Domain, Subject};
use crate::Cancel;

/// The points that are drawn before looking for branches that none of them has reached.
const DRAWS: usize = 32;
/// The points wanted on each side of a branch.
const POINTS_PER_SIDE: usize = 2;
const SEARCHES_PER_SIDE: usize = 6;
/// The most searches times the size of the function.
const SEARCH_WORK: usize = 100_000;
const NEWTON_STEPS: usize = 12;
/// The most branches that are searched for, and the most variables that one search moves.
const MOST_BRANCHES: usize = 32;
const MOST_MOVED: usize = 8;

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

/// Seeded points within the bounds, on both sides of each branch where that can be reached.
pub(super) fn choose(subject: &Subject, cancel: &Cancel) -> Vec<Point> {
    let (mut random, uses) = (Random(fastrand::Rng::with_seed(0)), subject.uses.len());
    let draw = |number: usize| {
        let (owner, style) = (number % uses, number % uses + number / uses);
        let own = &subject.uses[owner];
        let variables = own.domains.iter().map(|domain| domain.draw(style, &mut random));
        Point { values: variables.chain(own.parameters.iter().copied()).collect(), owner }
    };
    let mut points: Vec<_> = (0..DRAWS.max(2 * uses)).map(draw).collect();
    let mut margins: Vec<_> = points.iter().map(|point| subject.calculus.margins(&point.values)).collect();
    let sides = (0..margins[0].len().min(MOST_BRANCHES)).flat_map(|branch| [(branch, -1.0), (branch, 1.0)]);
    let mut searches = 0..SEARCH_WORK / (subject.calculus.size() + 1);
    for (branch, side) in sides.take_while(|_| !cancel.is_cancelled()) {
        for attempt in 0..SEARCHES_PER_SIDE {
            if margins.iter().filter(|margins| margins[branch] * side > 0.0).count() >= POINTS_PER_SIDE
                || searches.next().is_none()
            {
                break;
            }
            if let Some(point) = cross(subject, points[attempt].clone(), branch, side, &mut random) {
                margins.push(subject.calculus.margins(&point.values));
                points.push(point);
            }
        }
    }
    points
}

/// Moves a point until a branch's margin has the sign of `side`, by Newton steps in one variable at a time.
fn cross(
    subject: &Subject,
    mut point: Point,
    branch: usize,
    side: f64,
    random: &mut Random,
) -> Option<Point> {
    let domains = &subject.uses[point.owner].domains;
    let margin = |values: &[f64]| subject.calculus.margins(values)[branch] * side;
    let first = (random.0.f64() * domains.len() as f64) as usize;
    for slot in (0..NEWTON_STEPS)
        .flat_map(|_| first..first + domains.len().min(MOST_MOVED))
        .map(|slot| slot % domains.len())
    {
        let (domain, value, here) = (domains[slot], point.values[slot], margin(&point.values));
        let step = 1e-6 * value.abs().max(1e-6);
        point.values[slot] = value + step;
        let newton = here * step / (here - margin(&point.values));
        point.values[slot] = value;
        if !newton.is_finite() || domain.lower >= domain.upper {
            continue;
        }
        // Overshooting lands inside the other side, not on the kink.
        let target = value + newton * random.between(1.05, 1.6);
        let bound = if newton < 0.0 { domain.lower } else { domain.upper };
        point.values[slot] =
            if domain.admits(target) { target } else { bound + (value - bound) * random.between(0.1, 0.3) };
        if margin(&point.values) > 0.0 {
            return Some(point);
        }
    }
    None
}
