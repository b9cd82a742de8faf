//! The BOUNDS and START POINT sections, from declarations, data and commands.

use sif_syntax::{DEFAULT, Span};

use super::commands::{Change, changes};
use super::sections::{Sections, sort_by_owner, statement};
use super::statement::{Block, Code, Needless, Statement, merge};
use crate::graph::{Id, Op};
use crate::model::Entity;
use crate::rules::Outcome;
use crate::structure::domain::Domain;
use crate::workspace::Workspace;

const LOWER: Code = Code::Data(["LO", "XL", "ZL"], Needless::Infinite);
const UPPER: Code = Code::Data(["UP", "XU", "ZU"], Needless::Infinite);
const FIXED: Code = Code::Data(["FX", "XX", "ZX"], Needless::Never);
const FREE: Code = Code::Data(["FR", "XR", "XR"], Needless::Never);
const START: Code = Code::Data(["V", "XV", "ZV"], Needless::Zero);

impl Sections<'_, '_> {
    /// Values from a table are written on these cards directly. `may_override` lets a later card undo an earlier one.
    fn vector_blocks(&mut self, statement: Statement, may_override: bool) -> Outcome<Vec<Block>> {
        let work = &*self.lowering.work;
        let is_entry = |value: Id| matches!(work[value].op, Op::Param(entity) if work.is_table(entity));
        let unrolls = self.lowering.unrolls || statement.card.value.is_some_and(is_entry);
        let outer = std::mem::replace(&mut self.lowering.unrolls, unrolls);
        let blocks =
            if may_override { self.lowering.overriding(statement) } else { self.lowering.blocks(statement) };
        self.lowering.unrolls = outer;
        blocks
    }

    /// The value that all variables share, if they do.
    fn common(&self, values: impl IntoIterator<Item = Id>) -> Option<Id> {
        let mut values = values.into_iter();
        values
            .next()
            .filter(|&first| self.lowering.work[first].free.is_empty() && values.all(|value| value == first))
    }

    /// The BOUNDS and the START POINT. `has_zero_width` tells that some variable has both bounds at 0.
    pub(super) fn vectors(&mut self, has_zero_width: bool) -> Outcome<[Vec<Block>; 2]> {
        let (unknowns, everywhere, vector) = (self.unknowns()?, Domain::default(), self.vector);
        let work = &mut *self.lowering.work;
        let rows: Vec<_> =
            unknowns.iter().map(|(.., entity)| declared_values(work, entity)).collect::<Outcome<_>>()?;
        let (zero, span) =
            (work.number(0.0), unknowns.first().map_or_else(Span::default, |first| first.2.span));
        let [lower, upper, start] = [0, 1, 2].map(|at| self.common(rows.iter().map(|row| row[at])));
        // By a rule from MPS, an upper bound of 0 removes a lower bound of 0, so that one is set afterwards.
        let has_zero_width = has_zero_width && unknowns.iter().any(|(.., entity)| entity.upper.is_some());
        let lower =
            lower.filter(|&it| !has_zero_width || self.lowering.work.known(it).is_some_and(|it| it != 0.0));
        let (mut bounds, mut starts) = (Vec::new(), Vec::new());
        let is_free = lower
            .is_none_or(|lower| self.lowering.work.known(lower).is_some_and(|it| LOWER.is_needless_for(it)));
        let defaults = [
            (FREE, is_free.then_some(None)),
            (LOWER, lower.filter(|&it| it != zero).map(Some)),
            (UPPER, upper.map(Some)),
        ];
        for (code, value) in defaults.into_iter().filter(|_| !unknowns.is_empty()) {
            if let Some(value) = value {
                bounds.extend(self.lowering.blocks(statement(
                    &everywhere,
                    code,
                    vector,
                    DEFAULT,
                    value,
                    span,
                ))?);
            }
        }
        if start.is_some() {
            starts.extend(self.lowering.blocks(statement(
                &everywhere,
                START,
                vector,
                DEFAULT,
                start,
                span,
            ))?);
        }
        for ((domain, variable, entity), &[own_lower, own_upper, own_start]) in unknowns.iter().zip(&rows) {
            let card =
                |code: Code, value: Id| statement(domain, code, vector, *variable, Some(value), entity.span);
            let mut own = match (lower, upper) {
                (None, None) if own_lower == own_upper => vec![card(FIXED, own_lower)],
                _ => [
                    lower.is_none().then(|| card(LOWER, own_lower)),
                    upper.is_none().then(|| card(UPPER, own_upper)),
                ]
                .into_iter()
                .flatten()
                .collect(),
            };
            if has_zero_width {
                own.reverse();
            }
            let mut cards = Vec::new();
            for statement in own {
                merge(&mut cards, self.vector_blocks(statement, false)?);
            }
            sort_by_owner(&mut cards);
            merge(&mut bounds, cards);
            let at = self.lowering.work[*variable].op.entity().unwrap_or_default();
            let (changes, is_complete) = changes(self.lowering.work, at, own_start)?;
            if start.is_none() && !is_complete {
                merge(&mut starts, self.vector_blocks(card(START, own_start), true)?);
            }
            // A zero needs no card unless it undoes another value.
            let is_from_zero = if is_complete {
                start.is_none_or(|it| it == zero)
            } else {
                own_start == zero && changes.iter().all(|it| it.is_fixed || it.value == zero)
            };
            let start_code = if is_from_zero { START } else { START.always() };
            // The commands of one `for` share its loop, which keeps their order.
            for of_one_command in changes.chunk_by(|a, b| a.command == b.command) {
                let mut own = [Vec::new(), Vec::new()];
                for Change { is_fixed, domain, target, value, span, .. } in of_one_command {
                    let code = if *is_fixed { FIXED } else { start_code };
                    let card = statement(domain, code, vector, *target, Some(*value), *span);
                    merge(&mut own[usize::from(*is_fixed)], self.vector_blocks(card, false)?);
                }
                starts.append(&mut own[0]);
                bounds.append(&mut own[1]);
            }
        }
        Ok([bounds, starts])
    }
}

/// The lower bound, the upper bound and the start value of a declaration.
fn declared_values(work: &mut Workspace, entity: &Entity) -> Outcome<[Id; 3]> {
    let mut value = |given: Option<Id>, absent: f64, (op, of_binary): (Op, f64)| {
        let limit = entity.is_binary.then(|| work.number(of_binary));
        let all: Vec<_> = given.into_iter().chain(limit).collect();
        let id = if all.is_empty() { work.number(absent) } else { work.make(op, &all) };
        work.normal(id)
    };
    let (lower, upper) = (
        value(entity.lower, f64::NEG_INFINITY, (Op::Max, 0.0))?,
        value(entity.upper, f64::INFINITY, (Op::Min, 1.0))?,
    );
    let zero = work.number(0.0);
    Ok([lower, upper, work.normal(entity.default.unwrap_or(zero))?])
}
