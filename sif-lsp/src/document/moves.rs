//! Maps the lines of one version of a text to those of a later one, across any number of edits.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use similar::{Algorithm, capture_diff_slices_deadline};

/// After this time the diff settles for a coarser answer.
const DIFF_TIME: Duration = Duration::from_millis(200);

/// Pairs of an old line and a new one, counted from 0. Each holds for the lines after it, up to the next pair.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Moves(Vec<(usize, usize)>);

impl Moves {
    pub(crate) fn between(old: &str, new: &str) -> Self {
        if old == new {
            return Self::default();
        }
        let [old, new] =
            [old, new].map(|text| text.lines().flat_map(|line| line.split('\r')).collect::<Vec<_>>());
        let deadline = Some(Instant::now() + DIFF_TIME);
        let (mut moves, mut last) = (Vec::new(), (0, 0));
        let (mut from, mut to) = (0, 0);
        for change in capture_diff_slices_deadline(Algorithm::Patience, &old, &new, deadline) {
            if !change.old_range().is_empty() && from + last.1 != to + last.0 {
                last = (from, to);
                moves.push(last);
            }
            (from, to) = (from + change.old_range().len(), to + change.new_range().len());
        }
        Self(moves)
    }

    /// Where a line is now. One that was removed leads to the line that followed it.
    pub(crate) fn line(&self, old: usize) -> usize {
        let next = self.0.partition_point(|&(from, _)| from <= old);
        let (from, to) = next.checked_sub(1).map_or((0, 0), |last| self.0[last]);
        (to + old - from).min(self.0.get(next).map_or(usize::MAX, |&(_, to)| to))
    }
}

#[test]
fn lines_move_through_insertions_changes_and_removals() {
    let moves = Moves::between("a\nb\nc\nd\ne\nf\n", "new\nnew\na\nB\nc\nf\nnew\n");
    assert_eq!([0, 1, 2, 3, 4, 5].map(|line| moves.line(line)), [2, 3, 4, 5, 5, 5]);
}
