//! States what the proofs have assumed of the sizes.

use super::builder::Builder;
use crate::graph::Id;
use crate::structure::affine::Affine;

/// Values up to this are tried, to find the least that a size may have.
const MOST_TRIED: f64 = 40.0;
/// An assumption on several sizes goes without saying if it holds for so many of the smallest values of each.
const GRID: usize = 5;

impl Builder {
    /// The least value of each size, and the conditions that several sizes must meet together.
    pub(crate) fn assumed(&mut self) -> (Vec<f64>, Vec<Id>) {
        let smallest =
            |at: usize| self.samples[..self.trusted].iter().map(|it| it[at]).fold(f64::MAX, f64::min);
        let smallest: Vec<_> = (0..self.sizes.len()).map(smallest).collect();
        let mut least: Vec<_> = smallest.iter().map(|value| value.min(1.0)).collect();
        let mut shared = Vec::new();
        for row in std::mem::take(&mut self.assumptions) {
            let node = row.clone().node(&mut self.program.graph);
            match self.sizes_in(node)[..] {
                [at] => {
                    let start = smallest[at].min(MOST_TRIED);
                    let tried = (least[at] as i64..=start as i64).rev().map(|value| value as f64);
                    let failing = tried.into_iter().find(|&value| !self.holds_at(&row, &[(at, value)]));
                    least[at] =
                        failing.map_or(least[at], |it| if it == start { smallest[at] } else { it + 1.0 });
                }
                ref sizes => shared.push((row, sizes.to_vec())),
            }
        }
        let mut checks = Vec::new();
        while let Some((row, mut sizes)) = shared.pop() {
            // A row goes without saying if it holds wherever the others do.
            let others: Vec<_> = shared.iter().chain(&checks).cloned().collect();
            let own = sizes.clone();
            sizes.extend(others.iter().flat_map(|other: &(Affine, Vec<usize>)| &other.1));
            sizes.sort_by_key(|at| (!own.contains(at), *at));
            sizes.dedup();
            sizes.truncate(4);
            let holds = (0..GRID.pow(sizes.len() as u32)).all(|point| {
                let offset = |place: usize| (point / GRID.pow(place as u32) % GRID) as f64;
                let values: Vec<_> =
                    sizes.iter().enumerate().map(|(n, &at)| (at, least[at] + offset(n))).collect();
                self.holds_at(&row, &values) || others.iter().any(|other| !self.holds_at(&other.0, &values))
            });
            checks.extend((!holds).then_some((row, own)));
        }
        let mut test = |(row, _): (Affine, _)| {
            let (zero, form) = (self.number(0.0), row.node(&mut self.program.graph));
            self.at_most(zero, form)
        };
        (least, checks.into_iter().map(&mut test).collect())
    }

    fn holds_at(&mut self, row: &Affine, changes: &[(usize, f64)]) -> bool {
        let mut values: Vec<_> = self.sizes.iter().map(|size| size.written).collect();
        changes.iter().for_each(|&(at, value)| values[at] = value);
        let sample = self.sample(values);
        self.row_value(row, sample).is_none_or(|value| value >= 0.0)
    }
}
