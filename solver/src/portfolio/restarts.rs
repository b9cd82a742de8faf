//! Further start points, for when the given one leads only to a local minimum of the violation or to a stall.

use sif_model::Problem;

use super::approach::Approach;
use super::incumbent::is_same_minimum;
use super::scatter::Scatter;
use super::settings::SETTINGS;
use crate::Start;

/// A multistart: which points to try, with which approach, and when to give up.
pub(super) struct Restarts {
    approaches: Vec<&'static Approach>,
    scatter: Scatter,
    pub(super) count: usize,
    pub(super) minima: Minima,
}

impl Restarts {
    /// The `approaches` take turns.
    pub(super) fn new(approaches: Vec<&'static Approach>) -> Self {
        Self { approaches, scatter: Scatter::new(), count: 0, minima: Minima::default() }
    }

    /// The next try. Each approach has two in three around `start`, and the third around the `best` point.
    pub(super) fn next(
        &mut self,
        problem: &Problem,
        start: &Start,
        best: &[f64],
    ) -> Option<(&'static Approach, Start)> {
        if self.count >= SETTINGS.most_restarts || self.minima.are_all_found() {
            return None;
        }
        let approach = self.approaches[self.count.checked_rem(self.approaches.len())?];
        let centre = if is_near_best(self.count, self.approaches.len()) { best } else { &start.x };
        let x = self.scatter.around(problem, centre, SETTINGS.spreads[self.count % SETTINGS.spreads.len()]);
        self.count += 1;
        Some((approach, Start { x, y: vec![0.0; start.y.len()], penalty: None }))
    }
}

fn is_near_best(count: usize, approaches: usize) -> bool {
    // With a multiple of three approaches, the turn of the best point must move on in each round.
    let shift = if approaches.is_multiple_of(3) { count / approaches } else { 0 };
    (count + shift) % 3 == 2
}

/// The local minima of the violation at which restarts have ended.
#[derive(Default)]
pub(super) struct Minima {
    distinct: Vec<f64>,
    visits: usize,
}

impl Minima {
    pub(super) fn add(&mut self, norm: f64) {
        self.visits += 1;
        if !self.distinct.iter().any(|&known| is_same_minimum(known, norm)) {
            self.distinct.push(norm);
        }
    }

    /// The Bayesian stopping rule of Boender and Rinnooy Kan (1987): less than half a minimum is expected
    /// to be missing. That takes 8 visits to one minimum, 17 to two, and 30 to three.
    fn are_all_found(&self) -> bool {
        let (found, visits) = (self.distinct.len() as f64, self.visits as f64);
        visits > found + 2.0 && found * (visits - 1.0) / (visits - found - 2.0) < found + 0.5
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_approach_restarts_near_the_best_point_once_in_three_rounds() {
        for approaches in 1..=6 {
            let near_best = |own: usize| {
                (0..3).filter(|round| is_near_best(round * approaches + own, approaches)).count()
            };
            assert!((0..approaches).all(|own| near_best(own) == 1), "{approaches}");
        }
    }

    #[test]
    fn the_more_minima_are_found_the_longer_the_search_goes_on() {
        let visits = |distinct: usize| {
            let mut minima = Minima::default();
            while !minima.are_all_found() {
                minima.add((1 + minima.visits % distinct) as f64);
            }
            minima.visits
        };
        assert_eq!([1, 2, 3].map(visits), [8, 17, 30]);
    }
}
