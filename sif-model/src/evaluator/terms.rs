//! The groups' linear terms, or their uses of elements, as a matrix that is quick to multiply by.
//!
//! Most rows are very short. Sorted by length, they run in loops without an unpredictable branch.

use crate::{Rows, Term};

/// Rows up to this length get a loop of their own.
const SHORT: usize = 6;

/// The rows of one length, or all long ones.
#[derive(Default)]
struct Bucket {
    rows: Vec<u32>,
    /// Only for long rows.
    lengths: Vec<u32>,
    columns: Vec<u32>,
    factors: Vec<f64>,
}

pub(super) struct Terms {
    short: [Bucket; SHORT],
    long: Bucket,
}

/// Calls a method of each short bucket with the length of its rows.
macro_rules! for_short {
    ($terms:expr, $method:ident($($argument:expr),*)) => {{
        let [one, two, three, four, five, six] = &$terms.short;
        one.$method::<1>($($argument),*);
        two.$method::<2>($($argument),*);
        three.$method::<3>($($argument),*);
        four.$method::<4>($($argument),*);
        five.$method::<5>($($argument),*);
        six.$method::<6>($($argument),*);
    }};
}

impl Terms {
    /// `column` says where a term's value is found.
    pub(super) fn new(rows: &Rows<Term>, column: impl Fn(u32) -> u32) -> Self {
        let mut terms = Self { short: Default::default(), long: Bucket::default() };
        for (row, index) in rows.iter().zip(0..).filter(|(row, _)| !row.is_empty()) {
            let bucket = terms.short.get_mut(row.len() - 1).unwrap_or(&mut terms.long);
            bucket.rows.push(index);
            bucket.lengths.extend((row.len() > SHORT).then_some(row.len() as u32));
            bucket.columns.extend(row.iter().map(|term| column(term.index)));
            bucket.factors.extend(row.iter().map(|term| term.factor));
        }
        terms
    }

    /// `out += matrix · x`
    pub(super) fn add_product(&self, x: &[f64], out: &mut [f64]) {
        for_short!(self, add_product(x, out));
        for (row, columns, factors) in self.long.long_rows() {
            let (columns, factors) = (columns.as_chunks::<4>(), factors.as_chunks::<4>());
            let sum: f64 =
                columns.0.iter().zip(factors.0).map(|(columns, factors)| dot(0.0, columns, factors, x)).sum();
            let last = columns.1.iter().zip(factors.1).map(|(&column, factor)| factor * x[column as usize]);
            out[row] += sum + last.sum::<f64>();
        }
    }

    /// `out += matrix' · weights`
    pub(super) fn add_transposed_product(&self, weights: &[f64], out: &mut [f64]) {
        for_short!(self, add_transposed_product(weights, out));
        self.long
            .long_rows()
            .for_each(|(row, columns, factors)| scatter(weights[row], columns, factors, out));
    }
}

impl Bucket {
    #[inline(always)]
    fn short_rows<const N: usize>(&self) -> impl Iterator<Item = (&u32, (&[u32; N], &[f64; N]))> {
        self.rows.iter().zip(self.columns.as_chunks().0.iter().zip(self.factors.as_chunks().0))
    }

    #[inline(always)]
    fn long_rows(&self) -> impl Iterator<Item = (usize, &[u32], &[f64])> {
        let mut end = 0;
        self.rows.iter().zip(&self.lengths).map(move |(&row, &length)| {
            let entries = end..end + length as usize;
            end = entries.end;
            (row as usize, &self.columns[entries.clone()], &self.factors[entries])
        })
    }

    #[inline]
    fn add_product<const N: usize>(&self, x: &[f64], out: &mut [f64]) {
        for (&row, (columns, factors)) in self.short_rows::<N>() {
            out[row as usize] = dot(out[row as usize], columns, factors, x);
        }
    }

    #[inline]
    fn add_transposed_product<const N: usize>(&self, weights: &[f64], out: &mut [f64]) {
        for (&row, (columns, factors)) in self.short_rows::<N>() {
            let weight = weights[row as usize];
            (0..N).for_each(|k| out[columns[k] as usize] += weight * factors[k]);
        }
    }
}

#[inline(always)]
fn dot<const N: usize>(start: f64, columns: &[u32; N], factors: &[f64; N], x: &[f64]) -> f64 {
    (0..N).fold(start, |sum, k| sum + factors[k] * x[columns[k] as usize])
}

#[inline(always)]
fn scatter(weight: f64, columns: &[u32], factors: &[f64], out: &mut [f64]) {
    for (&column, factor) in columns.iter().zip(factors) {
        out[column as usize] += weight * factor;
    }
}
