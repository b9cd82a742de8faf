//! What an MPS or QPS file means to LP and QP solvers. Where they differ, HiGHS is followed.

mod bounds;
mod columns;
mod program;
mod quadratic;
mod rows;

use sif_syntax::{Card, Field, MpsSection};

use super::registry::Registry;
use crate::cards::reporter::Reporter;
use crate::{DecodeError, DecodeOptions, Origins, Problem};
use program::{Cursor, Program};

/// The sections are read in this order, whatever their order in the file.
const STAGES: [&[MpsSection]; 4] = [
    &[MpsSection::Rows],
    &[MpsSection::Sense, MpsSection::ObjectiveName],
    &[MpsSection::Columns],
    &[
        MpsSection::Rhs,
        MpsSection::Ranges,
        MpsSection::Bounds,
        MpsSection::Triangle,
        MpsSection::Matrix,
        MpsSection::ConstraintMatrix,
    ],
];

pub(super) fn decode(
    options: &DecodeOptions,
    reporter: &mut Reporter,
) -> Result<(Problem, Origins), DecodeError> {
    let tree = reporter.tree;
    options.overrides(tree)?;
    let mut program = Program {
        reporter,
        options,
        problem: Problem { name: tree.name().to_owned(), ..Problem::default() },
        origins: Origins::default(),
        row_names: Registry::default(),
        rows: Vec::new(),
        objective: None,
        column_names: Registry::default(),
        columns: Cursor::default(),
        coefficients: Vec::new(),
        products: Vec::new(),
        product_rows: Vec::new(),
        vectors: indexmap::IndexSet::new(),
    };
    for stage in STAGES {
        for section in tree.sections() {
            let Some((kind, argument)) = section.mps().filter(|(kind, _)| stage.contains(kind)) else {
                continue;
            };
            let first_product = program.products.len();
            for card in tree.cards_of(section).filter(|card| !card.is_broken()) {
                if options.cancel.is_cancelled() {
                    return Err(DecodeError::Cancelled);
                }
                program.card(kind, card);
                if !program.check_size(card) {
                    return Ok((
                        Problem { name: program.problem.name, ..Problem::default() },
                        Origins::default(),
                    ));
                }
            }
            program.finish_matrix(kind, (section.keyword, argument), first_product);
        }
    }
    program.check_vectors()?;
    program.finish_columns();
    program.finish_rows();
    Ok((program.problem, program.origins))
}

impl<'t> Program<'_, 't> {
    fn card(&mut self, section: MpsSection, card: Card<'t>) {
        match section {
            MpsSection::Sense => {
                self.problem.is_maximized = card.text(Field::F2).to_ascii_uppercase().starts_with("MAX");
            }
            MpsSection::ObjectiveName => self.name_objective(card),
            MpsSection::Rows => self.declare_row(card),
            MpsSection::Columns => self.column_card(card),
            MpsSection::Rhs => self.right_hand_sides(card),
            MpsSection::Ranges => self.ranges(card),
            MpsSection::Bounds => self.bound(card),
            MpsSection::Triangle | MpsSection::Matrix | MpsSection::ConstraintMatrix => {
                self.matrix_card(card)
            }
            other => debug_assert!(false, "no meaning is given to {other:?}"),
        }
    }
}
