//! The model of the merit function around the current point, as a function of the scaled step `s`.
//!
//! It is `g's + s'Hs/2` plus one [`Term`] for each row `a` of a sparse matrix, a function of `a's`.
//! `H` holds the elements' curvature. The rows' rank-one matrices are never summed, so that a group
//! of many variables costs no more than its length.

use sif_model::Rows;

use crate::linear::SparseMatrix;
use crate::linear::vector::{clip, dot};

/// Half the weight times the squared distance of a row's value from an interval, less the tangent
/// at zero, which is part of `g`.
///
/// The interval is a point, and the term a plain square, except for an inequality. There it is the range of the slack
/// variable, which is thus minimised out for every step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Term {
    pub weight: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Term {
    pub(super) fn square(weight: f64) -> Self {
        Self { weight, lower: 0.0, upper: 0.0 }
    }

    #[inline]
    pub(super) fn has_slack(self) -> bool {
        self.lower < self.upper
    }

    #[inline]
    pub(super) fn curvature(self, value: f64) -> f64 {
        if self.lower < value && value < self.upper { 0.0 } else { self.weight }
    }

    #[inline]
    pub(super) fn slope(self, value: f64) -> f64 {
        self.weight * (value - self.taken_by_slack(value))
    }

    #[inline]
    pub(super) fn value(self, value: f64) -> f64 {
        let taken = self.taken_by_slack(value);
        self.weight * (0.5 * (value - taken).powi(2) + clip(0.0, self.lower, self.upper) * taken)
    }

    #[inline]
    fn taken_by_slack(self, value: f64) -> f64 {
        clip(value, self.lower, self.upper) - clip(0.0, self.lower, self.upper)
    }
}

/// An entry of the rows' matrix, seen from its column.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub row: u32,
    pub place: u32,
}

pub(super) struct Model {
    pub gradient: Vec<f64>,
    /// `H`, both triangles.
    pub elements: SparseMatrix,
    pub rows: SparseMatrix,
    pub terms: Vec<Term>,
    /// For each variable, the rows that have it.
    pub columns: Rows<Link>,
    /// The bounds on the step.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The point that is modelled.
    pub origin: Vec<f64>,
    /// What a unit step changes each variable by.
    pub scales: Vec<f64>,
}

impl Model {
    pub(super) fn new(elements: Rows<u32>, rows: Rows<u32>) -> Self {
        let size = elements.len();
        let links = (0..rows.len()).flat_map(|row| {
            let link = move |place: usize| Link { row: row as u32, place: place as u32 };
            rows[row].iter().copied().zip(rows.range(row).map(link))
        });
        Self {
            gradient: vec![0.0; size],
            columns: Rows::from_pairs(size, links),
            terms: vec![Term::default(); rows.len()],
            elements: SparseMatrix::with_pattern(elements),
            rows: SparseMatrix::with_pattern(rows),
            lower: vec![0.0; size],
            upper: vec![0.0; size],
            origin: vec![0.0; size],
            scales: vec![1.0; size],
        }
    }

    pub(super) fn size(&self) -> usize {
        self.gradient.len()
    }

    /// About how many multiplications a product with the Hessian takes, with the work around it.
    pub(super) fn product_cost(&self) -> f64 {
        let entries = self.elements.values.len() + 2 * self.rows.values.len();
        (entries + 6 * (self.size() + self.terms.len())) as f64
    }

    /// The Hessian on `face` times `vector`, which is zero off the face.
    pub(super) fn multiply(&self, face: &Face, vector: &[f64], product: &mut [f64]) {
        for (variable, entry) in product.iter_mut().enumerate() {
            *entry = if face.free[variable] { self.elements.row(variable).dot(vector) } else { 0.0 };
        }
        for (row, &weight) in face.weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            let row = self.rows.row(row);
            row.add_to(product, weight * row.dot(vector));
        }
        face.restrict(product);
    }

    /// The diagonal of the Hessian, with the rows weighted by `weights`.
    pub(super) fn diagonal(&self, weights: &[f64], diagonal: &mut [f64]) {
        for (variable, entry) in diagonal.iter_mut().enumerate() {
            let row = self.elements.row(variable);
            *entry = row.columns.binary_search(&(variable as u32)).map_or(0.0, |at| row.values[at]);
        }
        for (row, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            self.rows
                .row(row)
                .entries()
                .for_each(|(column, value)| diagonal[column] += weight * value * value);
        }
    }
}

/// A step, with what the model says of it.
pub(super) struct Step {
    pub change: Vec<f64>,
    /// Each row times the step.
    pub row_values: Vec<f64>,
    pub gradient: Vec<f64>,
    pub value: f64,
}

impl Step {
    pub(super) fn new(model: &Model) -> Self {
        let zeros = || vec![0.0; model.size()];
        Self { change: zeros(), row_values: vec![0.0; model.terms.len()], gradient: zeros(), value: 0.0 }
    }

    pub(super) fn clear(&mut self, model: &Model) {
        self.change.fill(0.0);
        self.row_values.fill(0.0);
        self.gradient.copy_from_slice(&model.gradient);
        self.value = 0.0;
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.change.copy_from_slice(&other.change);
        self.row_values.copy_from_slice(&other.row_values);
        self.gradient.copy_from_slice(&other.gradient);
        self.value = other.value;
    }

    /// Brings the rest up to date with `change`.
    pub(super) fn evaluate(&mut self, model: &Model) {
        let mut value = 0.0;
        for (variable, (entry, slope)) in self.gradient.iter_mut().zip(&model.gradient).enumerate() {
            let bend = model.elements.row(variable).dot(&self.change);
            value += self.change[variable] * (slope + 0.5 * bend);
            *entry = slope + bend;
        }
        for (row, (row_value, term)) in self.row_values.iter_mut().zip(&model.terms).enumerate() {
            let row = model.rows.row(row);
            *row_value = row.dot(&self.change);
            value += term.value(*row_value);
            let slope = term.slope(*row_value);
            if slope != 0.0 {
                row.add_to(&mut self.gradient, slope);
            }
        }
        self.value = value;
    }

    /// The value of the model plus `shift · |s|² / 2`.
    pub(super) fn shifted_value(&self, shift: f64) -> f64 {
        if shift == 0.0 { self.value } else { self.value + 0.5 * shift * dot(&self.change, &self.change) }
    }
}

/// A piece of the model on which it is one quadratic.
#[derive(Clone, PartialEq)]
pub(super) struct Face {
    /// The variables that may move.
    pub free: Vec<bool>,
    /// The curvature of each term: zero where a slack variable is free.
    pub weights: Vec<f64>,
}

impl Face {
    pub(super) fn new(model: &Model) -> Self {
        Self { free: vec![false; model.size()], weights: vec![0.0; model.terms.len()] }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.free.copy_from_slice(&other.free);
        self.weights.copy_from_slice(&other.weights);
    }

    /// Takes the terms' curvatures at `step` and the variables that `is_free`. Says if that is a change.
    pub(super) fn update(&mut self, model: &Model, step: &Step, is_free: impl Fn(usize) -> bool) -> bool {
        let mut changed = false;
        for (variable, free) in self.free.iter_mut().enumerate() {
            changed |= std::mem::replace(free, is_free(variable)) != *free;
        }
        for ((weight, term), &value) in self.weights.iter_mut().zip(&model.terms).zip(&step.row_values) {
            changed |= std::mem::replace(weight, term.curvature(value)) != *weight;
        }
        changed
    }

    /// Clears the entries of variables that are not free.
    pub(super) fn restrict(&self, vector: &mut [f64]) {
        vector.iter_mut().zip(&self.free).for_each(|(entry, &free)| *entry = if free { *entry } else { 0.0 });
    }
}
