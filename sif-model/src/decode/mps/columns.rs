//! COLUMNS: the variables, their coefficients, and the markers around integer ones.

use sif_syntax::{Card, Field, MARKER};

use super::program::{Program, entries, origin};
use crate::{Name, Term, rules};

impl Program<'_, '_> {
    pub(super) fn column_card(&mut self, card: Card) {
        if card.text(Field::F3) == MARKER {
            self.columns.is_integer = card.text(Field::F5) == "'INTORG'";
            return;
        }
        let Some(column) = self.current_column(card) else { return };
        for (field, value) in entries(card) {
            let Some(row) = self.row(card, field) else { continue };
            if self.rows[row].last_column.replace(column) == Some(column) {
                self.report_repeat(card, field, "a coefficient in this column");
            } else if self.is_finite(card, field, value) && value != 0.0 {
                self.coefficients.push((row as u32, Term { index: column as u32, factor: value }));
            }
        }
    }

    /// In the fixed layout, a blank name continues the column before.
    fn current_column(&mut self, card: Card) -> Option<usize> {
        let text = card.text(Field::F2);
        let name = Name::of_any_length(text);
        match self.columns.current {
            Some((current, column)) if current == name || text.is_empty() => return Some(column),
            None if text.is_empty() => {
                self.report(&rules::MISSING_NAME, card, Field::F2, "the column's name is missing".to_owned());
                return None;
            }
            _ => {}
        }
        let mut unique = name;
        while !self.add_column(&unique, card, self.columns.is_integer) {
            self.columns.repeats += 1;
            unique = Name::of_any_length(&format!("{name}#{}", self.columns.repeats));
        }
        if unique != name {
            let message =
                format!("`{name}` returns after another column, so this is a new variable, `{unique}`");
            self.report(&rules::MPS_REPEATED, card, Field::F2, message);
        }
        self.columns.current = Some((name, self.column_names.len() - 1));
        Some(self.column_names.len() - 1)
    }

    /// Says whether the name is new.
    fn add_column(&mut self, name: &Name, card: Card, is_integer: bool) -> bool {
        let (_, is_new) = self.column_names.declare(name, origin(card));
        if is_new {
            let variables = &mut self.problem.variables;
            variables.lower.push(0.0);
            variables.upper.push(f64::INFINITY);
            variables.integer.push(is_integer);
            self.origins.lower.push(None);
            self.origins.upper.push(None);
        }
        is_new
    }

    /// The column that a field names. Some writers leave one without coefficients out of COLUMNS.
    pub(super) fn column(&mut self, card: Card, field: Field) -> usize {
        let name = Name::of_any_length(card.text(field));
        self.column_names.find(&name).unwrap_or_else(|| {
            if !self.reporter.is_on_skipped_card(name.as_str()) {
                let message = format!("`{name}` is not declared in COLUMNS, so this card adds a variable");
                self.report(&rules::IMPLICIT_VARIABLE, card, field, message);
            }
            self.add_column(&name, card, false);
            self.column_names.len() - 1
        })
    }

    pub(super) fn finish_columns(&mut self) {
        self.finish_bounds();
        let (variables, count) = (&mut self.problem.variables, self.column_names.len());
        (variables.names, self.origins.variables) = self.column_names.take();
        (variables.start, variables.scales) = (vec![0.0; count], vec![1.0; count]);
        (variables.zero_one, self.origins.start) = (vec![false; count], vec![None; count]);
    }
}
