//! An MPS problem as far as it has been read, and what the readers of its sections share.

use sif_syntax::{Card, Field, GroupKind, Namespace, Rule, SectionKind, Severity, parse_real};

use crate::cards::reporter::Reporter;
use crate::decode::draft::ENTRIES_PER_ENTITY;
use crate::decode::quadratic::Product;
use crate::decode::registry::Registry;
use crate::{DecodeError, DecodeOptions, Name, Origin, Origins, Problem, Term, rules};

pub(super) struct Row {
    pub(super) kind: GroupKind,
    pub(super) right_hand_side: Option<(f64, Origin)>,
    pub(super) range: Option<f64>,
    /// The last column that had an entry in the row.
    pub(super) last_column: Option<usize>,
}

/// Where the reading of COLUMNS stands.
#[derive(Default)]
pub(super) struct Cursor {
    /// The name on the last card, and its variable.
    pub(super) current: Option<(Name, usize)>,
    pub(super) is_integer: bool,
    pub(super) repeats: usize,
}

/// The problem as far as it has been read.
pub(super) struct Program<'r, 't> {
    pub(super) reporter: &'r mut Reporter<'t>,
    pub(super) options: &'r DecodeOptions,
    pub(super) problem: Problem,
    pub(super) origins: Origins,
    pub(super) row_names: Registry,
    pub(super) rows: Vec<Row>,
    pub(super) objective: Option<usize>,
    pub(super) column_names: Registry,
    pub(super) columns: Cursor,
    /// Each with its row.
    pub(super) coefficients: Vec<(u32, Term)>,
    pub(super) products: Vec<Product>,
    /// The row of each product.
    pub(super) product_rows: Vec<u32>,
    /// The vectors that each section has named.
    pub(super) vectors: indexmap::IndexSet<(SectionKind, &'t str)>,
}

pub(super) fn origin(card: Card) -> Origin {
    Origin { card: card.id(), ..Origin::default() }
}

/// The fields that hold the card's one or two names, each with its value.
pub(super) fn entries(card: Card) -> impl Iterator<Item = (Field, f64)> {
    let pairs = [(Field::F3, Field::F4), (Field::F5, Field::F6)].into_iter();
    pairs
        .filter(move |&(name, _)| !card.text(name).is_empty())
        .map(move |(name, value)| (name, parse_real(card.text(value)).unwrap_or_default()))
}

impl<'t> Program<'_, 't> {
    pub(super) fn report(&mut self, rule: &'static Rule, card: Card, field: Field, message: String) {
        self.reporter.report(rule, origin(card), field, |site| site.finding(message));
    }

    /// The row that a field names. An entry for a row that does not exist is dropped.
    pub(super) fn row(&mut self, card: Card, field: Field) -> Option<usize> {
        let name = Name::of_any_length(card.text(field));
        let found = self.row_names.find(&name);
        if found.is_none() && !self.reporter.is_on_skipped_card(name.as_str()) {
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
    pub(super) fn is_finite(&mut self, card: Card, field: Field, value: f64) -> bool {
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
    pub(super) fn is_in_use(&mut self, card: Card<'t>) -> bool {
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

    pub(super) fn check_vectors(&self) -> Result<(), DecodeError> {
        for (section, wanted) in &self.options.vectors {
            let named = self.vectors.iter().filter(|(other, _)| other == section).map(|&(_, name)| name);
            crate::decode::vectors::check_found(*section, wanted, named)?;
        }
        Ok(())
    }

    pub(super) fn check_size(&mut self, card: Card) -> bool {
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
