//! The BOUNDS and START POINT sections, from declarations, data and commands.

use sif_syntax::{DEFAULT, Span};

use super::sections::{Sections, statement};
use super::statement::{Block, Code, Needless, Statement, merge};
use crate::graph::{Id, Node, Op};
use crate::model::{Action, Assignment, Command, Entity};
use crate::rules::Outcome;
use crate::structure::domain::Domain;
use crate::workspace::{Workspace, expressions_of};

const LOWER: Code = Code::Data(["LO", "XL", "ZL"], Needless::Infinite);
const UPPER: Code = Code::Data(["UP", "XU", "ZU"], Needless::Infinite);
const FIXED: Code = Code::Data(["FX", "XX", "ZX"], Needless::Never);
const FREE: Code = Code::Data(["FR", "XR", "XR"], Needless::Never);
const START: Code = Code::Data(["V", "XV", "ZV"], Needless::Zero);

/// What `let` or `fix` does to an array of variables.
struct Change {
    action: Action,
    domain: Domain,
    target: Id,
    value: Id,
    span: Span,
}

impl Sections<'_, '_> {
    /// Values from a table stand on the cards themselves.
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
        // By a rule from MPS, an upper bound of 0 removes a lower bound of 0 that was there before it.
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
            for statement in own {
                merge(&mut bounds, self.vector_blocks(statement, false)?);
            }
            let at = self.lowering.work[*variable].op.entity().unwrap_or_default();
            let (changes, is_complete) = changes(self.lowering.work, at)?;
            if start.is_none() && !is_complete {
                merge(&mut starts, self.vector_blocks(card(START, own_start), true)?);
            }
            // A zero needs no card unless it undoes another value.
            let is_from_zero = if is_complete {
                start.is_none_or(|it| it == zero)
            } else {
                own_start == zero && changes.iter().all(|it| it.value == zero)
            };
            for Change { action, domain, target, value, span } in changes {
                let card = |code: Code| statement(&domain, code, vector, target, Some(value), span);
                starts.extend(
                    self.vector_blocks(card(if is_from_zero { START } else { START.always() }), false)?,
                );
                if action == Action::Fix {
                    bounds.extend(self.vector_blocks(card(FIXED), false)?);
                }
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

/// What data and commands do to a variable, and whether that gives every member its one start value.
fn changes(work: &mut Workspace, variable: usize) -> Outcome<(Vec<Change>, bool)> {
    let values = &work.store.values[variable];
    if values.given.is_empty() && !values.is_assigned {
        return Ok((Vec::new(), false));
    }
    let (mut changes, commands) = (Vec::new(), work.program.commands.clone());
    let is_replayed = !work.store.values[variable].cannot_replay
        && replay(work, &commands, &Domain::default(), variable, &mut changes)?;
    if is_replayed {
        return Ok((changes, false));
    }
    work.freeze_entity(variable);
    let (span, mut changes) = (work.program.entities[variable].span, Vec::new());
    for key in work.members(variable)?.iter() {
        let subscripts: Vec<_> = key.iter().map(|&part| work.constant(part)).collect();
        let (target, value) =
            (work.verbatim(Op::Var(variable), &subscripts), work.evaluator().member(variable, key, span)?);
        let action = if work.store.values[variable].fixed.contains(key) { Action::Fix } else { Action::Let };
        changes.push(Change { action, domain: Domain::default(), target, value: work.number(value), span });
    }
    Ok((changes, true))
}

/// Collects the commands on a variable, if cards in the same order do the same; false if they would not.
fn replay(
    work: &mut Workspace,
    commands: &[Command],
    domain: &Domain,
    variable: usize,
    changes: &mut Vec<Change>,
) -> Outcome<bool> {
    for command in commands.iter().filter(|command| command.changes(variable)) {
        let mut roots = Vec::new();
        expressions_of(command, &mut roots);
        // Cards see only the last values of parameters, and no values of variables.
        let is_unsteady = |node: &Node| matches!(node.op, Op::Param(it) | Op::Set(it) if work.is_changed(it));
        if roots.iter().any(|&root| work.contains(root, is_unsteady)) {
            return Ok(false);
        }
        let is_replayed = match *command {
            Command::Datum { ref key, value, span, .. } => {
                work.freeze(work.program.entities[variable].generator);
                let subscripts: Vec<_> = key.iter().map(|&part| work.constant(part)).collect();
                let (target, value) = (work.verbatim(Op::Var(variable), &subscripts), work.constant(value));
                changes.push(Change { action: Action::Let, domain: domain.clone(), target, value, span });
                true
            }
            Command::Assign(Assignment { action, generator, span, .. }) => {
                let is_constant = matches!(*work.yielded(generator), [_, value] if !work[value].varies);
                let generator = work.normal(generator)?;
                let (domain, yielded) = domain.enter(work, generator);
                if let [target, value] = yielded[..] {
                    changes.push(Change { action, domain, target, value, span });
                }
                is_constant && action != Action::Unfix
            }
            // One command in a loop keeps its order; several would be parted into a loop each.
            Command::For(generator, ref body)
                if body.iter().filter(|it| it.changes(variable)).count() == 1 =>
            {
                let generator = work.normal(generator)?;
                let inner = domain.enter(work, generator).0;
                replay(work, body, &inner, variable, changes)?
            }
            _ => false,
        };
        if !is_replayed {
            return Ok(false);
        }
    }
    Ok(true)
}
