//! The matrix `A'WA + E` in a pattern that is found once. `A` holds the gradients of the groups'
//! arguments, `W` the outer functions' curvatures, and `E` is a sum of the elements' Hessians.

use std::ops::Range;

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};
use sif_model::{ArgumentHessian, ArgumentJacobian, GroupKind, Problem, Rows};

use crate::linear::vector::{add_multiple, finite_or_zero};
use crate::linear::{PatternBuilder, SymmetricMatrix, TooLarge};

/// A panel is at least this many consecutive groups that have the same variables, and at least this many of those.
const LEAST_PANEL: usize = 8;
/// The groups of a panel that are multiplied at a time, so that they stay in the cache.
const SLICE: usize = 256;
/// The most products of two entries of `A` that are summed one by one.
const MOST_PRODUCTS: f64 = 2e8;

pub(super) struct NormalMatrix {
    pub(super) matrix: SymmetricMatrix,
    /// `E`, which the caller updates.
    pub(super) elements: ArgumentHessian,
    panels: Vec<Panel>,
    /// For each variable, the curved groups outside panels that it enters, with its place in `A`.
    in_groups: Rows<(u32, u32)>,
    /// For each variable, the panels that it enters, with its column there.
    in_panels: Rows<(u32, u32)>,
    /// One row of the matrix, by column. It is zero between rows.
    sums: Vec<f64>,
    weighted: Vec<f64>,
}

/// Groups whose gradients form a dense matrix, as the data points of a fit do.
struct Panel {
    groups: Range<usize>,
    /// Its part of `A'WA`, by rows.
    product: Vec<f64>,
}

impl NormalMatrix {
    pub(super) fn new(problem: &Problem, pattern: &Rows<u32>) -> Result<Self, TooLarge> {
        let (runs, loose) = find_panels(problem, pattern);
        let firsts = runs.iter().map(|run| run.start).chain(loose.iter().copied());
        if firsts.map(|group| 0.5 * (pattern[group].len() as f64).powi(2)).sum::<f64>() > MOST_PRODUCTS {
            return Err(TooLarge);
        }
        let size = problem.variable_count();
        let in_groups = loose.iter().flat_map(|&group| {
            pattern.range(group).map(move |place| (pattern.entries()[place], (group as u32, place as u32)))
        });
        let in_panels = runs.iter().zip(0..).flat_map(|(run, panel)| {
            pattern[run.start].iter().zip(0..).map(move |(&variable, column)| (variable, (panel, column)))
        });
        let (in_groups, in_panels) = (Rows::from_pairs(size, in_groups), Rows::from_pairs(size, in_panels));
        let elements = ArgumentHessian::without_zeros(problem);

        let mut rows = PatternBuilder::new(size);
        for row in 0..size {
            let of_groups = in_groups[row].iter().map(|&(group, place)| {
                &pattern.entries()[pattern.range(group as usize).start..place as usize]
            });
            let of_panels = in_panels[row]
                .iter()
                .map(|&(panel, column)| &pattern[runs[panel as usize].start][..column as usize]);
            for others in of_groups.chain(of_panels).chain([&elements.pattern()[row]]) {
                rows.add(others.iter().copied());
            }
            rows.end_row()?;
        }
        let panel =
            |groups: Range<usize>| Panel { product: vec![0.0; pattern[groups.start].len().pow(2)], groups };
        Ok(Self {
            matrix: rows.finish(),
            elements,
            panels: runs.into_iter().map(panel).collect(),
            in_groups,
            in_panels,
            sums: vec![0.0; size],
            weighted: Vec::new(),
        })
    }

    /// Sets the matrix for these `curvatures`, with `E` as it was last updated.
    pub(super) fn assemble(&mut self, jacobian: &ArgumentJacobian, curvatures: &[f64]) {
        self.panels.iter_mut().for_each(|panel| panel.multiply(jacobian, curvatures, &mut self.weighted));
        let (pattern, gradients, sums) = (jacobian.pattern(), jacobian.values(), &mut self.sums[..]);
        for row in 0..self.matrix.size() {
            let mut add = |columns: &[u32], factor: f64, entries: &[f64]| {
                let (first, last) = (columns[0] as usize, columns[columns.len() - 1] as usize);
                if last - first < columns.len() {
                    return add_multiple(&mut sums[first..=last], factor, entries);
                }
                columns
                    .iter()
                    .zip(entries)
                    .for_each(|(&column, entry)| sums[column as usize] += factor * entry);
            };
            for &(group, place) in &self.in_groups[row] {
                let places = pattern.range(group as usize).start..place as usize + 1;
                let factor = curvatures[group as usize] * gradients[place as usize];
                if factor != 0.0 {
                    add(&pattern.entries()[places.clone()], factor, &gradients[places]);
                }
            }
            for &(panel, column) in &self.in_panels[row] {
                let Panel { groups, product } = &self.panels[panel as usize];
                let columns = &pattern[groups.start];
                add(&columns[..=column as usize], 1.0, &product[column as usize * columns.len()..]);
            }
            let elements = self.elements.pattern();
            for (&column, entry) in elements[row].iter().zip(&self.elements.values()[elements.range(row)]) {
                sums[column as usize] += finite_or_zero(*entry);
            }
            let (columns, values) = self.matrix.row_mut(row);
            for (value, &column) in values.iter_mut().zip(columns) {
                *value = std::mem::take(&mut sums[column as usize]);
            }
        }
    }
}

impl Panel {
    fn multiply(&mut self, jacobian: &ArgumentJacobian, curvatures: &[f64], weighted: &mut Vec<f64>) {
        let width = jacobian.pattern()[self.groups.start].len();
        self.product.fill(0.0);
        for first in self.groups.clone().step_by(SLICE) {
            let count = SLICE.min(self.groups.end - first);
            let gradients = &jacobian.values()[jacobian.pattern().range(first).start..][..count * width];
            weighted.clear();
            for (gradient, curvature) in gradients.chunks_exact(width).zip(&curvatures[first..]) {
                weighted.extend(gradient.iter().map(|entry| curvature * entry));
            }
            let full = BlockStructure::Rectangular;
            triangular::matmul(
                MatMut::from_column_major_slice_mut(&mut self.product, width, width),
                BlockStructure::TriangularUpper,
                Accum::Add,
                MatRef::from_column_major_slice(weighted, width, count),
                full,
                MatRef::from_row_major_slice(gradients, count, width),
                full,
                1.0,
                Par::Seq,
            );
        }
    }
}

/// The groups whose outer functions can be curved: the constraints, and those with a type.
pub(crate) fn curved_groups(problem: &Problem) -> impl Iterator<Item = usize> + Clone {
    let groups = problem.groups();
    (0..problem.group_count())
        .filter(|&group| groups.types[group].is_some() || groups.kinds[group] != GroupKind::Objective)
}

/// Sorts the curved groups into panels and the rest.
fn find_panels(problem: &Problem, pattern: &Rows<u32>) -> (Vec<Range<usize>>, Vec<usize>) {
    let curved: Vec<usize> = curved_groups(problem).collect();
    let (mut panels, mut loose) = (Vec::new(), Vec::new());
    for run in curved.chunk_by(|&one, &next| next == one + 1 && pattern[one] == pattern[next]) {
        if run.len().min(pattern[run[0]].len()) >= LEAST_PANEL {
            panels.push(run[0]..run[0] + run.len());
        } else {
            loose.extend(run);
        }
    }
    (panels, loose)
}
