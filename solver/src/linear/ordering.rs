//! The order in which a matrix's unknowns are eliminated.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::amd;

use super::{MOST_FACTOR_ENTRIES, SymmetricMatrix, TooLarge};
use crate::Stop;

/// An order of elimination that keeps the factors sparse.
#[derive(Clone)]
pub(crate) struct Ordering {
    /// The unknown that is eliminated at each step.
    pub(crate) unknowns: Vec<u32>,
    /// The step at which each unknown is eliminated.
    pub(super) steps: Vec<u32>,
    /// What a factorisation is expected to take.
    pub(crate) multiplications: f64,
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

    /// Orders the unknowns by approximate minimum degree.
    pub(crate) fn ordering(&self) -> Result<Ordering, TooLarge> {
        let degrees = self.degrees();
        let dense = dense_degree(&degrees);
        let (mut unknowns, mut steps) = (vec![0; self.size()], vec![0; self.size()]);
        let mut scratch = MemBuffer::try_new(amd::order_scratch::<u32>(self.size(), self.columns.len()))
            .map_err(|_| TooLarge)?;
        let (pattern, stack) = (self.upper_pattern(), MemStack::new(&mut scratch));
        let control = amd::Control { dense: dense / (self.size() as f64).sqrt(), aggressive: true };
        let work = amd::order(&mut unknowns, &mut steps, pattern, control, stack).map_err(|_| TooLarge)?;
        if work.n_div > MOST_FACTOR_ENTRIES {
            return Err(TooLarge);
        }
        // The dense unknowns come last, in no useful order. Many dense rows should go before few dense columns.
        // In reverse order, a row of the matrix is a column of the front.
        let degree = |unknown: &u32| degrees[*unknown as usize];
        let first_dense = unknowns.iter().rposition(|unknown| f64::from(degree(unknown)) <= dense);
        unknowns[first_dense.map_or(0, |last| last + 1)..]
            .sort_by_key(|unknown| (degree(unknown), std::cmp::Reverse(*unknown)));
        unknowns.iter().zip(0..).for_each(|(&unknown, step)| steps[unknown as usize] = step);
        Ok(Ordering { unknowns, steps, multiplications: work.n_mult_subs_ldl + work.n_div })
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
