//! The order in which a matrix's unknowns are eliminated.

mod dissection;
mod graph;
mod separator;

use std::cmp::Reverse;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::amd;
use sif_model::Rows;

use self::graph::{Edge, Graph};
use super::elimination_tree::EliminationTree;
use super::{MOST_FACTOR_ENTRIES, SymmetricMatrix, TooLarge};
use crate::Stop;

/// Nested dissection is tried if a factorisation takes this many multiplications per matrix entry. It costs about
/// 15,000 per entry itself, which some twenty factorisations then repay.
const DISSECTION_FROM: f64 = 2000.0;
/// It is not tried with more entries than this in the average row: such graphs have no small separators.
const DISSECTION_UP_TO: usize = 100;
/// A matrix with this share of its entries has dense factors in any order.
const DENSE_SHARE: f64 = 0.7;

/// An order of elimination that keeps the factors sparse.
#[derive(Clone)]
pub(crate) struct Ordering {
    /// The unknown that is eliminated at each step.
    pub(crate) unknowns: Vec<u32>,
    /// The step at which each unknown is eliminated.
    pub(super) steps: Vec<u32>,
    /// What a factorisation is expected to take.
    pub(crate) multiplications: f64,
    /// The entries that the factor is expected to have below its diagonal.
    pub(crate) factor_entries: f64,
}

impl Ordering {
    fn new(unknowns: Vec<u32>, factor_entries: f64, multiplications: f64) -> Self {
        let mut steps = vec![0; unknowns.len()];
        unknowns.iter().zip(0..).for_each(|(&unknown, step)| steps[unknown as usize] = step);
        Self { unknowns, steps, multiplications, factor_entries }
    }
}

/// Orders the dense unknowns, which are eliminated last, by rising degree: many dense rows go before a few dense
/// columns. Ties go in reverse order, which makes a row of the matrix a column of the factor.
fn sort_dense(unknowns: &mut [u32], degrees: &[u32]) {
    unknowns.sort_by_key(|&unknown| (degrees[unknown as usize], Reverse(unknown)));
}

impl SymmetricMatrix {
    /// As [`SymmetricMatrix::ordering`], but a long one is abandoned if the solve must end.
    pub(crate) fn ordering_until(&self, stop: &Stop) -> Result<Ordering, TooLarge> {
        if self.columns.len() < 200_000 {
            return self.ordering();
        }
        let pattern = Self { starts: self.starts.clone(), columns: self.columns.clone(), values: Vec::new() };
        stop.wait_for(move || pattern.ordering()).unwrap_or(Err(TooLarge))
    }

    /// Orders the unknowns by approximate minimum degree, or by nested dissection if that takes less work.
    pub(super) fn ordering(&self) -> Result<Ordering, TooLarge> {
        let mut ordering = self.minimum_degree()?;
        let entries = self.columns.len();
        if ordering.multiplications > DISSECTION_FROM * entries as f64
            && entries <= DISSECTION_UP_TO * self.size()
            && let Some(dissected) = self.nested_dissection(ordering.multiplications)
        {
            ordering = dissected;
        }
        if ordering.factor_entries > MOST_FACTOR_ENTRIES { Err(TooLarge) } else { Ok(ordering) }
    }

    pub(super) fn minimum_degree(&self) -> Result<Ordering, TooLarge> {
        let (degrees, size) = (self.degrees(), self.size() as f64);
        let mut unknowns: Vec<u32> = (0..self.size() as u32).collect();
        if self.columns.len() as f64 >= DENSE_SHARE * 0.5 * size * (size + 1.0) {
            sort_dense(&mut unknowns, &degrees);
            return Ok(Ordering::new(unknowns, 0.5 * size * (size - 1.0), size.powi(3) / 6.0));
        }
        let dense = dense_degree(&degrees);
        let mut scratch = MemBuffer::try_new(amd::order_scratch::<u32>(self.size(), self.columns.len()))
            .map_err(|_| TooLarge)?;
        let (pattern, stack) = (self.upper_pattern(), MemStack::new(&mut scratch));
        let control = amd::Control { dense: dense / size.sqrt(), aggressive: true };
        let work = amd::order(&mut unknowns, &mut vec![0; self.size()], pattern, control, stack)
            .map_err(|_| TooLarge)?;
        let last_sparse = unknowns.iter().rposition(|&unknown| f64::from(degrees[unknown as usize]) <= dense);
        sort_dense(&mut unknowns[last_sparse.map_or(0, |last| last + 1)..], &degrees);
        Ok(Ordering::new(unknowns, work.n_div, work.n_mult_subs_ldl + work.n_div))
    }

    /// An ordering by nested dissection, if it takes fewer multiplications than `to_beat`.
    pub(super) fn nested_dissection(&self, to_beat: f64) -> Option<Ordering> {
        let degrees = self.degrees();
        let dense_degree = dense_degree(&degrees);
        let (mut dense, sparse): (Vec<u32>, Vec<u32>) =
            (0..self.size() as u32).partition(|&unknown| f64::from(degrees[unknown as usize]) > dense_degree);
        if sparse.is_empty() {
            return None;
        }
        let graph = if dense.is_empty() { self.graph() } else { self.graph().induced(&sparse) };
        // The first separator becomes a dense block, whose factors alone take a sixth of its size cubed.
        let order = dissection::order(&graph, (6.0 * to_beat).cbrt() - dense.len() as f64)?;
        sort_dense(&mut dense, &degrees);
        let unknowns = order.iter().map(|&vertex| sparse[vertex as usize]).chain(dense).collect();
        let ordering = Ordering::new(unknowns, 0.0, 0.0);
        let (factor_entries, multiplications) = EliminationTree::new(self, &ordering.steps).work();
        (multiplications < to_beat).then_some(Ordering { multiplications, factor_entries, ..ordering })
    }

    fn graph(&self) -> Graph {
        let ends = self.positions().filter(|(i, j)| i != j).flat_map(|(i, j)| [(i, j), (j, i)]);
        let edges = Rows::from_pairs(self.size(), ends.map(|(from, to)| (from, Edge { to, weight: 1 })));
        Graph { edges, weights: vec![1; self.size()] }
    }

    /// For each unknown, the number of others that it shares an entry with.
    fn degrees(&self) -> Vec<u32> {
        let mut degrees: Vec<u32> = self.starts.windows(2).map(|ends| ends[1] - ends[0]).collect();
        self.columns.iter().for_each(|&column| degrees[column as usize] += 1);
        degrees.iter_mut().for_each(|degree| *degree -= 2);
        degrees
    }
}

/// The degree above which an unknown is simply ordered last. The ordering takes time in the
/// square of each degree, so a few hundred long rows would hold it up for seconds.
fn dense_degree(degrees: &[u32]) -> f64 {
    const LONG: f64 = 200.0;
    const MOST_LAST: usize = 2000;
    let usual = 10.0 * (degrees.len() as f64).sqrt();
    if degrees.len() < 20 * MOST_LAST {
        return usual;
    }
    let long = degrees.iter().map(|&degree| f64::from(degree)).filter(|&degree| degree > LONG);
    let delay: f64 = long.clone().filter(|&degree| degree < usual).map(|degree| degree * degree).sum();
    if long.count() <= MOST_LAST && delay > 5e7 { LONG } else { usual }
}
