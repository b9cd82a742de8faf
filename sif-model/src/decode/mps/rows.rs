//! ROWS, OBJNAME, RHS and RANGES, and the groups that the rows become.

use sif_syntax::{Card, Field, GroupKind, Namespace};

use super::program::{Program, Row, entries, origin};
use crate::decode::quadratic::add_elements;
use crate::decode::vectors::bound_value;
use crate::{Name, Origin, Rows, rules};

impl Row {
    /// The bounds on the row's value less its right-hand side.
    fn bounds(&self) -> (f64, f64) {
        match (self.kind, self.range) {
            (GroupKind::AtLeast, range) => (0.0, range.map_or(f64::INFINITY, f64::abs)),
            (GroupKind::AtMost, range) => (-range.map_or(f64::INFINITY, f64::abs), 0.0),
            (_, Some(range)) => (range.min(0.0), range.max(0.0)),
            (_, None) => (0.0, 0.0),
        }
    }
}

impl<'t> Program<'_, 't> {
    pub(super) fn declare_row(&mut self, card: Card) {
        let kind = match card.text(Field::F1) {
            "E" | "e" => GroupKind::Equal,
            "G" | "g" => GroupKind::AtLeast,
            "L" | "l" => GroupKind::AtMost,
            _ => GroupKind::Objective,
        };
        let name = Name::of_any_length(card.text(Field::F2));
        if !self.add_row(&name, kind, origin(card)) {
            let message = format!("the row `{name}` is declared already, so this card is ignored");
            self.report(&rules::MPS_REPEATED, card, Field::F2, message);
        }
    }

    /// Says whether the name is new.
    pub(super) fn add_row(&mut self, name: &Name, kind: GroupKind, origin: Origin) -> bool {
        let (index, is_new) = self.row_names.declare(name, origin);
        if is_new {
            self.rows.push(Row { kind, right_hand_side: None, range: None, last_column: None });
            self.objective = self.objective.or((kind == GroupKind::Objective).then_some(index));
        }
        is_new
    }

    pub(super) fn name_objective(&mut self, card: Card) {
        let name = Name::of_any_length(card.text(Field::F2));
        match self.row_names.require(Namespace::Group, &name, (origin(card), Field::F2), self.reporter) {
            Some(row) if self.rows[row].kind == GroupKind::Objective => self.objective = Some(row),
            Some(_) => self.report(&rules::MPS_VALUE, card, Field::F2, format!("`{name}` is not an `N` row")),
            None => {}
        }
    }

    pub(super) fn right_hand_sides(&mut self, card: Card<'t>) {
        if !self.is_in_use(card) {
            return;
        }
        for (field, value) in entries(card) {
            let Some(row) = self.row(card, field) else { continue };
            if self.rows[row].right_hand_side.is_some() {
                self.report_repeat(card, field, "a right-hand side");
            } else {
                self.rows[row].right_hand_side = Some((value, origin(card)));
            }
        }
    }

    pub(super) fn ranges(&mut self, card: Card<'t>) {
        if !self.is_in_use(card) {
            return;
        }
        for (field, value) in entries(card) {
            let Some(row) = self.row(card, field) else { continue };
            if self.rows[row].kind == GroupKind::Objective {
                let message = format!("`{}` is an `N` row, so its range is ignored", card.text(field));
                self.report(&rules::IGNORED_RANGE, card, field, message);
            } else if self.rows[row].range.is_some() {
                self.report_repeat(card, field, "a range");
            } else {
                self.rows[row].range = Some(bound_value(value));
            }
        }
    }

    pub(super) fn report_repeat(&mut self, card: Card, field: Field, what: &str) {
        let message = format!("`{}` has {what} already, so this one is ignored", card.text(field));
        self.report(&rules::MPS_REPEATED, card, field, message);
    }

    /// The constant of a row's group; `None` if the row bounds nothing, and so has no group.
    fn constant(&mut self, index: usize) -> Option<f64> {
        let (row, name, declared) =
            (&self.rows[index], self.row_names.name(index), self.row_names.origin(index));
        if row.kind == GroupKind::Objective && self.objective != Some(index) {
            self.reporter.report(&rules::MPS_FREE_ROW, declared, Field::F2, |site| {
                site.finding(format!("`{name}` is not the objective, and is dropped"))
            });
            return None;
        }
        let (value, given) = row.right_hand_side.unwrap_or((0.0, declared));
        let is_free = match (row.kind, bound_value(value)) {
            (GroupKind::Objective, _) if value.is_finite() => return Some(value),
            (_, bound) if bound.is_finite() => return Some(value),
            (GroupKind::AtLeast, _) => value < 0.0,
            (GroupKind::AtMost, _) => value > 0.0,
            (GroupKind::Equal | GroupKind::Objective, _) => false,
        };
        if !is_free || row.range.is_some_and(f64::is_finite) {
            self.reporter.report(&rules::MPS_VALUE, given, Field::F3, |site| {
                site.finding(format!(
                    "the right-hand side of `{name}` is infinite, so no point meets the row"
                ))
            });
        }
        None
    }

    pub(super) fn finish_rows(&mut self) {
        let linear =
            Rows::from_pairs(self.rows.len(), std::mem::take(&mut self.coefficients).iter().copied());
        let weighted = match self.products[..] {
            [] => Vec::new(),
            _ => add_elements(&self.products, &mut self.problem, &mut self.origins),
        };
        let elements = Rows::from_pairs(self.rows.len(), self.product_rows.iter().copied().zip(weighted));
        for index in 0..self.rows.len() {
            let Some(constant) = self.constant(index) else { continue };
            let (row, groups) = (&self.rows[index], &mut self.problem.groups);
            let (lower, upper) = row.bounds();
            groups.kinds.push(match row.kind {
                GroupKind::Objective => GroupKind::Objective,
                _ if lower == upper => GroupKind::Equal,
                _ if lower == 0.0 => GroupKind::AtLeast,
                _ => GroupKind::AtMost,
            });
            if row.kind != GroupKind::Objective {
                let constraints = &mut self.problem.constraints;
                constraints.groups.push(groups.names.len() as u32);
                constraints.lower.push(lower);
                constraints.upper.push(upper);
                constraints.multipliers.push(0.0);
            }
            groups.names.push(self.row_names.name(index));
            groups.types.push(None);
            groups.constants.push(constant);
            groups.scales.push(1.0);
            groups.linear.push(linear[index].iter().copied());
            groups.elements.push(elements[index].iter().copied());
            groups.parameters.push([]);
            self.origins.groups.push(self.row_names.origin(index));
        }
    }
}
