//! BOUNDS. Unlike in SIF, a card never changes the bound that it does not name.

use sif_syntax::{Card, Field, parse_real};

use super::program::{Program, origin};
use crate::decode::bounds::report_crossed;
use crate::decode::vectors::bound_value;
use crate::rules;

impl<'t> Program<'_, 't> {
    pub(super) fn bound(&mut self, card: Card<'t>) {
        if !self.is_in_use(card) {
            return;
        }
        let value = parse_real(card.text(Field::F4)).map(bound_value);
        let code = card.text(Field::F1).to_ascii_uppercase();
        let (lower, upper) = match code.as_str() {
            "LO" | "LI" => (value, None),
            "UP" | "UI" => (None, value),
            "FX" => (value, value),
            "BV" => (Some(0.0), Some(1.0)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            _ => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
        };
        if lower == Some(f64::INFINITY) || upper == Some(f64::NEG_INFINITY) {
            let message = format!("no value of `{}` meets this bound", card.text(Field::F3));
            return self.report(&rules::MPS_VALUE, card, Field::F4, message);
        }
        let column = self.column(card, Field::F3);
        let (variables, origins) = (&mut self.problem.variables, &mut self.origins);
        // Gurobi writes a fixed binary as `FX` and then `BV`, which only says that it is an integer.
        let bounds = [variables.lower[column], variables.upper[column]];
        if code == "BV" && origins.upper[column].is_some() && matches!(bounds, [0.0, 0.0] | [1.0, 1.0]) {
            variables.integer[column] = true;
            return;
        }
        if lower.and(origins.lower[column]).is_some() {
            return self.report_repeat(card, Field::F3, "a lower bound");
        }
        if upper.and(origins.upper[column]).is_some() {
            return self.report_repeat(card, Field::F3, "an upper bound");
        }
        variables.integer[column] |= matches!(code.as_str(), "LI" | "UI" | "BV");
        if let Some(lower) = lower {
            (variables.lower[column], origins.lower[column]) = (lower, Some(origin(card)));
        }
        if let Some(upper) = upper {
            (variables.upper[column], origins.upper[column]) = (upper, Some(origin(card)));
        }
    }

    pub(super) fn finish_bounds(&mut self) {
        let (variables, origins) = (&mut self.problem.variables, &mut self.origins);
        for (column, name) in self.column_names.names().enumerate() {
            let bounds = [variables.lower[column], variables.upper[column]];
            let cards = [origins.lower[column], origins.upper[column]];
            match cards.into_iter().flatten().max_by_key(|origin| origin.card) {
                Some(last) if bounds[0] > bounds[1] => {
                    report_crossed(name, bounds, last, cards[0].is_some(), self.reporter)
                }
                // A marked column is binary until a card gives it any bound.
                None if variables.integer[column] => {
                    (variables.upper[column], origins.upper[column]) =
                        (1.0, Some(self.column_names.origin(column)));
                }
                _ => {}
            }
        }
    }
}
