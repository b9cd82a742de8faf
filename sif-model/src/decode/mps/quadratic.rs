//! QUADOBJ, QSECTION, QMATRIX and QCMATRIX, whose entries become elements of a row.

use indexmap::IndexMap;
use sif_syntax::{Card, Field, Finding, GroupKind, MpsSection, Span};

use super::program::{Program, entries, origin};
use crate::decode::quadratic::{GROUP_NAME, Product, check_triangle};
use crate::{Name, rules};

/// How far two mirrored entries may differ, relative to their size, through the writer's rounding.
const SYMMETRY_TOLERANCE: f64 = 1e-6;

impl Program<'_, '_> {
    pub(super) fn matrix_card(&mut self, card: Card) {
        let first = self.column(card, Field::F2) as u32;
        for (field, factor) in entries(card) {
            let second = self.column(card, field) as u32;
            if self.is_finite(card, field, factor) && factor != 0.0 {
                self.products.push(Product {
                    variables: [first, second],
                    factor,
                    origin: origin(card),
                    field,
                });
            }
        }
    }

    /// Gives the products from `first` on, which one section has listed, their row and their true factors.
    pub(super) fn finish_matrix(&mut self, section: MpsSection, heading: (Span, Span), first: usize) {
        let mut products = self.products.split_off(first);
        let Some(row) = products.first().and_then(|product| self.matrix_row(section, heading, product))
        else {
            return;
        };
        if section == MpsSection::Triangle {
            check_triangle(&products, |column| self.column_names.name(column), self.reporter);
        } else {
            products = self.one_triangle(products, section);
        }
        if self.rows[row].kind != GroupKind::Objective || self.objective == Some(row) {
            self.products.extend(products);
            self.product_rows.resize(self.products.len(), row as u32);
        }
    }

    /// The row that the section's heading names; with no name, the objective.
    fn matrix_row(
        &mut self,
        section: MpsSection,
        (keyword, argument): (Span, Span),
        first: &Product,
    ) -> Option<usize> {
        let tree = self.reporter.tree;
        let is_for_any_row = section == MpsSection::ConstraintMatrix
            || tree.slice(keyword).eq_ignore_ascii_case("QSECTION") && !argument.is_empty();
        if !is_for_any_row {
            if self.objective.is_none() {
                self.add_row(&Name::truncated(GROUP_NAME), GroupKind::Objective, first.origin);
            }
            return self.objective;
        }
        let row = self.row_names.find(&Name::of_any_length(tree.slice(argument)));
        if row.is_none() {
            let message = format!("{} needs the name of a row that ROWS declares", tree.slice(keyword));
            self.reporter.push(Finding::new(&rules::UNKNOWN_NAME, keyword.cover(argument), message));
        }
        row
    }

    /// Merges each entry of a full matrix with its mirror image.
    fn one_triangle(&mut self, products: Vec<Product>, section: MpsSection) -> Vec<Product> {
        let mut pairs = IndexMap::<_, (Product, [f64; 2]), foldhash::fast::RandomState>::default();
        for product in products {
            let [row, column] = product.variables;
            let (_, sides) = pairs.entry((row.min(column), row.max(column))).or_insert((product, [0.0; 2]));
            sides[usize::from(row > column)] += product.factor;
        }
        let is_diagonal = |product: &Product| product.variables[0] == product.variables[1];
        let is_asymmetric = |(product, [upper, lower]): &&(Product, [f64; 2])| {
            !is_diagonal(product) && (upper - lower).abs() > SYMMETRY_TOLERANCE * upper.abs().max(lower.abs())
        };
        if let Some((product, _)) =
            pairs.values().find(is_asymmetric).filter(|_| section == MpsSection::Matrix)
        {
            let [row, column] = product.variables.map(|variable| self.column_names.name(variable as usize));
            self.reporter.report(&rules::MPS_VALUE, product.origin, product.field, |site| {
                site.finding(format!("QMATRIX has no equal entry for ({column}, {row})"))
                    .with_help("QMATRIX lists both triangles, and QUADOBJ one")
            });
        }
        // QMATRIX gives ½ x'Qx and QCMATRIX x'Qx. The element of a diagonal entry has the ½ in it.
        let weight = if section == MpsSection::Matrix { 0.5 } else { 1.0 };
        let merged = pairs.into_values().map(|(product, [upper, lower])| {
            let sum = if is_diagonal(&product) { 2.0 * upper } else { upper + lower };
            Product { factor: weight * sum, ..product }
        });
        merged.collect()
    }
}
