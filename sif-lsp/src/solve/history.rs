//! The convergence history of a solve, kept short however long the solve runs.

use crate::extension::Point;

const MOST_POINTS: usize = 1000;

/// Evenly thinned points. The first and the latest are always among them.
#[derive(Default)]
pub(super) struct History {
    kept: Vec<Point>,
    latest: Option<Point>,
    seen: usize,
    halvings: u32,
}

impl History {
    pub(super) fn push(&mut self, point: Point) {
        if self.kept.len() + 1 >= MOST_POINTS {
            self.kept = self.kept.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
        let is_kept = self.seen.is_multiple_of(1 << self.halvings);
        self.kept.extend(is_kept.then_some(point));
        self.latest = (!is_kept).then_some(point);
        self.seen += 1;
    }

    pub(super) fn into_points(mut self) -> Vec<Point> {
        self.kept.extend(self.latest);
        self.kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_history_keeps_its_ends() {
        let mut history = History::default();
        for iteration in 0..=54_321 {
            history.push(Point { iteration, objective: None, infeasibility: None, optimality: None });
        }
        let points = history.into_points();
        assert!((MOST_POINTS / 2..=MOST_POINTS).contains(&points.len()));
        assert_eq!((points[0].iteration, points[points.len() - 1].iteration), (0, 54_321));
    }
}
