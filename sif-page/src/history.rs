//! The convergence history of a solve, kept short however long the solve runs.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use sif_solver::{Iteration, Method, Observer};

const MOST_POINTS: usize = 1000;

/// The figures of one iteration. One that is not finite is `None`.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The iterations of all methods so far.
    pub iteration: usize,
    /// The name of the method that made it.
    pub method: Cow<'static, str>,
    /// The objective.
    pub objective: Option<f64>,
    /// The largest violation of a constraint.
    pub infeasibility: Option<f64>,
    /// The method's measure of the distance from stationarity.
    pub optimality: Option<f64>,
}

impl From<&Iteration<'_>> for Point {
    fn from(iteration: &Iteration<'_>) -> Self {
        let [objective, infeasibility, optimality] =
            [iteration.objective, iteration.infeasibility, iteration.optimality]
                .map(|value| value.is_finite().then_some(value));
        let method = iteration.method.as_str().into();
        Self { iteration: iteration.total, method, objective, infeasibility, optimality }
    }
}

/// At most 1,000 evenly thinned points, with the first and the last of each method's turn.
#[derive(Clone, Debug, Default)]
pub struct History {
    kept: Vec<Point>,
    /// The latest point, unless it is kept.
    latest: Option<Point>,
    seen: usize,
    halvings: u32,
}

impl History {
    /// Adds the next point.
    pub fn push(&mut self, point: Point) {
        let takes_over = self.kept.last().is_none_or(|last| last.method != point.method);
        self.kept.extend(self.latest.take().filter(|_| takes_over));
        if self.kept.len() + 2 >= MOST_POINTS {
            self.halve();
        }
        if takes_over || self.seen.trailing_zeros() >= self.halvings {
            self.kept.push(point);
        } else {
            self.latest = Some(point);
        }
        self.seen += 1;
    }

    fn halve(&mut self) {
        let turns: Vec<_> = self.kept.chunk_by(|a, b| a.method == b.method).collect();
        // If the method changed very often, thin the points as one run: keeping the ends of each turn would free no
        // room.
        let turns = if turns.len() > MOST_POINTS / 8 { vec![&self.kept[..]] } else { turns };
        let thinned = turns.into_iter().flat_map(|turn| {
            let is_kept =
                move |&(index, _): &(usize, &Point)| index.is_multiple_of(2) || index + 1 == turn.len();
            turn.iter().enumerate().filter(is_kept).map(|(_, point)| point.clone())
        });
        self.kept = thinned.collect();
        self.halvings += 1;
    }

    /// An observer that records here, and passes everything on to `other`.
    pub fn beside<'a>(&'a mut self, other: &'a mut dyn Observer) -> impl Observer + 'a {
        Recorder { history: self, other }
    }

    /// The points, in order.
    pub fn into_points(mut self) -> Vec<Point> {
        self.kept.extend(self.latest);
        self.kept
    }
}

struct Recorder<'a> {
    history: &'a mut History,
    other: &'a mut dyn Observer,
}

impl Observer for Recorder<'_> {
    fn method_started(&mut self, method: Method, reason: &str) {
        self.other.method_started(method, reason);
    }

    fn iteration(&mut self, iteration: &Iteration<'_>) {
        self.history.push(iteration.into());
        self.other.iteration(iteration);
    }

    fn note(&mut self, text: &str) {
        self.other.note(text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn iterations_kept(method_of: impl Fn(usize) -> &'static str) -> Vec<usize> {
        let mut history = History::default();
        for iteration in 0..=54_321 {
            history.push(Point { iteration, method: method_of(iteration).into(), ..Point::default() });
        }
        history.into_points().iter().map(|point| point.iteration).collect()
    }

    #[test]
    fn a_long_history_keeps_the_ends_of_each_turn() {
        let kept = iterations_kept(|iteration| if (777..33_333).contains(&iteration) { "b" } else { "a" });
        assert!((MOST_POINTS / 2..=MOST_POINTS).contains(&kept.len()) && kept.is_sorted());
        assert!([0, 776, 777, 33_332, 33_333, 54_321].iter().all(|end| kept.contains(end)));
    }

    #[test]
    fn a_history_of_many_turns_stays_short() {
        let kept = iterations_kept(|iteration| ["a", "b"][iteration / 3 % 2]);
        assert!(kept.len() <= MOST_POINTS && kept.last() == Some(&54_321));
    }
}
