//! The matrix of the Newton equations, assembled into a pattern that is found once.
//!
//! Its unknowns are the free variables, the rows' multipliers, and one for each *wide* group. A
//! group with gradient `a` and curvature `κ` adds `κ a a'` to the Hessian. For a wide group that
//! term is not formed: it is what eliminating the row `(√|κ| a', −sign κ)` would leave.

use sif_model::{ArgumentHessian, Rows};

use super::model::{FIXED, Functions, Model, free_entries};
use super::settings::SETTINGS;
use crate::linear::SymmetricMatrix;
use crate::linear::vector::finite_or_zero;

pub(super) struct KktMatrix {
    pub(super) matrix: SymmetricMatrix,
    /// The Hessian's diagonal, to which the barrier's and the regularisation are added.
    pub(super) hessian_diagonal: Vec<f64>,
    /// The correct inertia: the number of negative eigenvalues for which the step is a descent direction.
    pub(super) wanted_negatives: usize,
    elements: ArgumentHessian,
    /// Where `elements` keeps those of its entries that belong to free variables.
    element_sources: Vec<u32>,
    narrow: CurvedGroups,
    wide: CurvedGroups,
    /// The places in the matrix of the Jacobian's, the elements', the narrow and the wide groups' entries.
    places: Vec<u32>,
    weights: Vec<f64>,
    factors: Vec<f64>,
}

/// Groups with a nonlinear function, and where the free entries of their arguments' gradients are kept.
#[derive(Default)]
struct CurvedGroups {
    groups: Vec<usize>,
    sources: Rows<u32>,
}

impl CurvedGroups {
    fn iter(&self) -> impl Iterator<Item = (usize, &[u32])> {
        self.groups.iter().copied().zip(self.sources.iter())
    }
}

impl KktMatrix {
    pub(super) fn new(model: &Model<'_>) -> Self {
        let (problem, width) = (model.problem, model.width());
        let mut entries = Vec::new();
        for (columns, row) in model.jacobian_pattern.iter().zip(width as u32..) {
            entries.extend(columns.iter().map(|&column| (row, column)));
        }
        let elements = ArgumentHessian::without_zeros(problem);
        let mut element_sources = Vec::new();
        for (&variable, row) in model.variables.iter().zip(0..) {
            for (&other, source) in
                elements.pattern()[variable].iter().zip(elements.pattern().range(variable))
            {
                if model.columns[other as usize] != FIXED {
                    entries.push((row, model.columns[other as usize]));
                    element_sources.push(source as u32);
                }
            }
        }
        let (narrow, wide) = curved_groups(model);
        let column_of =
            |&source: &u32| model.columns[model.arguments.pattern().entries()[source as usize] as usize];
        for (_, sources) in narrow.iter() {
            for (at, source) in sources.iter().enumerate() {
                entries.extend(sources[..=at].iter().map(|other| (column_of(source), column_of(other))));
            }
        }
        let first_wide = width + model.rows.len();
        for ((_, sources), row) in wide.iter().zip(first_wide as u32..) {
            entries.extend(sources.iter().map(|source| (row, column_of(source))));
        }
        let (matrix, places) = SymmetricMatrix::with_entries(first_wide + wide.groups.len(), &entries);
        Self {
            matrix,
            hessian_diagonal: vec![0.0; width],
            wanted_negatives: 0,
            elements,
            element_sources,
            narrow,
            wide,
            places,
            weights: vec![0.0; problem.group_count()],
            factors: vec![0.0; problem.group_count()],
        }
    }

    /// Assembles the Jacobian and the Lagrangian's Hessian where the model was last differentiated.
    pub(super) fn assemble(
        &mut self,
        model: &Model<'_>,
        functions: &Functions,
        objective_weight: f64,
        multipliers: &[f64],
    ) {
        model.group_weights(objective_weight, multipliers, &mut self.weights);
        for ((factor, weight), slope) in
            self.factors.iter_mut().zip(&self.weights).zip(model.evaluator.group_slopes())
        {
            *factor = finite_or_zero(weight * slope);
        }
        self.elements.update(&model.evaluator, &self.factors);
        let (gradients, curvatures) = (model.arguments.values(), model.evaluator.group_curvatures());

        self.matrix.values.fill(0.0);
        let mut places = self.places.iter();
        let mut add = |value: f64| {
            if let Some(&place) = places.next() {
                self.matrix.values[place as usize] += value;
            }
        };
        functions.jacobian.iter().copied().for_each(&mut add);
        let elements = self.elements.values();
        self.element_sources.iter().for_each(|&source| add(finite_or_zero(elements[source as usize])));
        for (group, sources) in self.narrow.iter() {
            let curvature = finite_or_zero(self.weights[group] * curvatures[group]);
            for (at, &source) in sources.iter().enumerate() {
                let factor = curvature * gradients[source as usize];
                sources[..=at].iter().for_each(|&other| add(factor * gradients[other as usize]));
            }
        }
        for (group, sources) in self.wide.iter() {
            let root = finite_or_zero(self.weights[group] * curvatures[group]).abs().sqrt();
            sources.iter().for_each(|&source| add(root * gradients[source as usize]));
        }

        self.wanted_negatives = model.rows.len();
        for (&group, unknown) in self.wide.groups.iter().zip(model.width() + model.rows.len()..) {
            let is_convex = finite_or_zero(self.weights[group] * curvatures[group]) >= 0.0;
            self.matrix.set_diagonal(unknown, if is_convex { -1.0 } else { 1.0 });
            self.wanted_negatives += usize::from(is_convex);
        }
        for (column, entry) in self.hessian_diagonal.iter_mut().enumerate() {
            *entry = self.matrix.diagonal(column);
        }
    }
}

/// The narrow and the wide groups.
fn curved_groups(model: &Model<'_>) -> (CurvedGroups, CurvedGroups) {
    let (mut narrow, mut wide) = (CurvedGroups::default(), CurvedGroups::default());
    for (group, _) in model.problem.groups().types.iter().enumerate().filter(|(_, kind)| kind.is_some()) {
        let sources = free_entries(&model.arguments, &model.columns, group).map(|(_, source)| source as u32);
        let kind =
            if sources.clone().count() > SETTINGS.widest_formed_group { &mut wide } else { &mut narrow };
        kind.groups.push(group);
        kind.sources.push(sources);
    }
    (narrow, wide)
}
