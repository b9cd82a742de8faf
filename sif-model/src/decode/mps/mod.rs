//! What an MPS or QPS file means to LP and QP solvers. Where they differ, HiGHS is followed.

mod bounds;
mod columns;
mod quadratic;
mod rows;

use sif_syntax::{Card, Field, MpsSection, Namespace, Rule, SectionKind, Severity, parse_real};

use super::ENTRIES_PER_ENTITY;
use super::quadratic::Product;
use super::registry::Registry;
use crate::cards::reporter::Reporter;
use crate::{DecodeError, DecodeOptions, Name, Origin, Origins, Problem, Term, rules};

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

/// The problem as far as it has been read.
struct Program<'r, 't> {
    reporter: &'r mut Reporter<'t>,
    options: &'r DecodeOptions,
    problem: Problem,
    origins: Origins,
    row_names: Registry,
    rows: Vec<rows::Row>,
    objective: Option<usize>,
    column_names: Registry,
    columns: columns::Cursor,
    /// Each with its row.
    coefficients: Vec<(u32, Term)>,
    products: Vec<Product>,
    /// The row of each product.
    product_rows: Vec<u32>,
    /// The vectors that each section has named.
    vectors: indexmap::IndexSet<(SectionKind, &'t str)>,
}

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
        columns: columns::Cursor::default(),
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

fn origin(card: Card) -> Origin {
    Origin { card: card.id(), ..Origin::default() }
}

/// The fields that hold the card's one or two names, each with its value.
fn entries(card: Card) -> impl Iterator<Item = (Field, f64)> {
    let pairs = [(Field::F3, Field::F4), (Field::F5, Field::F6)].into_iter();
    pairs
        .filter(move |&(name, _)| !card.text(name).is_empty())
        .map(move |(name, value)| (name, parse_real(card.text(value)).unwrap_or_default()))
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

    fn report(&mut self, rule: &'static Rule, card: Card, field: Field, message: String) {
        self.reporter.report(rule, origin(card), field, |site| site.finding(message));
    }

    /// The row that a field names. An entry for a row that does not exist is dropped.
    fn row(&mut self, card: Card, field: Field) -> Option<usize> {
        let name = Name::of_any_length(card.text(field));
        let found = self.row_names.find(&name);
        if found.is_none() && !self.reporter.is_in_doubt(name.as_str()) {
            let close = self.reporter.suggest(name.as_str(), self.row_names.names());
            self.reporter.report(&rules::UNKNOWN_NAME, origin(card), field, |site| {
                let mut finding =
                    crate::fields::unknown(card, site.span, Namespace::Group, name.as_str(), close);
                finding.message = format!("ROWS does not declare `{name}`, so this entry is ignored");
                finding.with_severity(Severity::Warning)
            });
        }
        found
    }

    /// Whether a coefficient can be used.
    fn is_finite(&mut self, card: Card, field: Field, value: f64) -> bool {
        if !value.is_finite() {
            self.report(
                &rules::MPS_VALUE,
                card,
                field,
                format!("the coefficient of `{}` is infinite", card.text(field)),
            );
        }
        value.is_finite()
    }

    /// Whether a card's vector is in use: all are, unless the options choose one.
    fn is_in_use(&mut self, card: Card<'t>) -> bool {
        let (section, name) = (card.context().section, card.text(Field::F2));
        let is_new = self.vectors.last() != Some(&(section, name)) && self.vectors.insert((section, name));
        if let Some((_, wanted)) = self.options.vectors.iter().rfind(|(other, _)| *other == section) {
            return name == wanted;
        }
        let first = || self.vectors.iter().find(|(other, _)| *other == section).map(|&(_, first)| first);
        if let Some(first) = is_new.then(first).flatten().filter(|first| *first != name) {
            let message = format!("`{name}` is another vector than `{first}`; the cards of both count");
            self.report(&rules::MPS_REPEATED, card, Field::F2, message);
        }
        true
    }

    fn check_vectors(&self) -> Result<(), DecodeError> {
        for (section, wanted) in &self.options.vectors {
            let named = self.vectors.iter().filter(|(other, _)| other == section).map(|&(_, name)| name);
            super::vectors::check_found(*section, wanted, named)?;
        }
        Ok(())
    }

    fn check_size(&mut self, card: Card) -> bool {
        let limit = self.options.limits.entities;
        let entities = self.rows.len() + self.column_names.len() + self.products.len();
        let fits = entities <= limit && self.coefficients.len() / ENTRIES_PER_ENTITY <= limit;
        if !fits {
            let message = format!(
                "the problem is over the limit of {limit} rows and columns; `--max-entities` raises it"
            );
            self.report(&rules::TOO_LARGE, card, Field::F2, message);
        }
        fits
    }
}
