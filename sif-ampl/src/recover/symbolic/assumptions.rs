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
        for (row, sizes) in shared {
            let points = GRID.pow(sizes.len().min(4) as u32);
            let holds = (0..points).all(|point| {
                let offset = |place: usize| (point / GRID.pow(place.min(4) as u32) % GRID) as f64;
                let values: Vec<_> =
                    sizes.iter().enumerate().map(|(n, &at)| (at, least[at] + offset(n))).collect();
                self.holds_at(&row, &values)
            });
            if !holds {
                let (zero, form) = (self.number(0.0), row.node(&mut self.program.graph));
                checks.push(self.at_most(zero, form));
            }
        }
        (least, checks)
    }

    fn holds_at(&mut self, row: &Affine, changes: &[(usize, f64)]) -> bool {
        let mut values: Vec<_> = self.sizes.iter().map(|size| size.written).collect();
        changes.iter().for_each(|&(at, value)| values[at] = value);
        let sample = self.sample(values);
        self.row_value(row, sample).is_none_or(|value| value >= 0.0)
    }
}
