//! What data, `let` and `fix` do to variables, in the form of cards.

use sif_syntax::Span;

use crate::graph::{Id, Node, Op};
use crate::model::{Action, Assignment, Command};
use crate::rules::Outcome;
use crate::structure::domain::Domain;
use crate::value::Members;
use crate::workspace::{Cause, Workspace, expressions_of};

/// A start value, or a value to be fixed at, for some members of a variable.
pub(super) struct Change {
    pub(super) is_fixed: bool,
    pub(super) domain: Domain,
    pub(super) target: Id,
    pub(super) value: Id,
    pub(super) span: Span,
    /// The number of the outermost command that it belongs to.
    pub(super) command: usize,
}

/// The changes to a variable whose declaration starts it at `start`, and whether they give each member's value.
pub(super) fn changes(work: &mut Workspace, variable: usize, start: Id) -> Outcome<(Vec<Change>, bool)> {
    let values = &work.store.values[variable];
    if values.given.is_empty() && !values.is_assigned {
        return Ok((Vec::new(), false));
    }
    let (span, is_in_order) = (work.program.entities[variable].span, !values.cannot_replay);
    let commands: Vec<_> = work.program.commands.iter().filter(|it| it.changes(variable)).cloned().collect();
    let mut replay = Replay { work, variable, start, changes: Vec::new(), command: 0, span };
    if is_in_order && replay.all(&commands)? {
        return Ok((replay.changes, false));
    }
    let (obstacle, mut changes) = (replay.span, Vec::new());
    work.freeze_entity(variable, obstacle, Cause::Commands);
    for key in work.members(variable)?.iter() {
        let subscripts: Vec<_> = key.iter().map(|&part| work.constant(part)).collect();
        let (target, value) =
            (work.verbatim(Op::Var(variable), &subscripts), work.evaluator().member(variable, key, span)?);
        let (is_fixed, value) = (work.store.values[variable].fixed.contains(key), work.number(value));
        changes.push(Change { is_fixed, domain: Domain::default(), target, value, span, command: 0 });
    }
    Ok((changes, true))
}

/// Turns commands into changes. Each method gives false if cards in the same order would do something else.
struct Replay<'w> {
    work: &'w mut Workspace,
    variable: usize,
    start: Id,
    changes: Vec<Change>,
    command: usize,
    /// The assignment that was looked at last.
    span: Span,
}

impl Replay<'_> {
    fn all(&mut self, commands: &[Command]) -> Outcome<bool> {
        for command in commands {
            let first = self.changes.len();
            self.command += 1;
            if !self.one(command, &Domain::default())? || !self.keeps_order(first)? {
                return Ok(false);
            }
            let mut roots = Vec::new();
            expressions_of(command, &mut roots);
            // Cards see only the last values of parameters.
            let is_changed =
                |node: &Node| matches!(node.op, Op::Param(it) | Op::Set(it) if self.work.is_changed(it));
            if roots.iter().any(|&root| self.work.contains(root, is_changed)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn block(&mut self, commands: &[Command], domain: &Domain) -> Outcome<bool> {
        for command in commands {
            if command.changes(self.variable) && !self.one(command, domain)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn one(&mut self, command: &Command, domain: &Domain) -> Outcome<bool> {
        match *command {
            Command::Datum { ref key, value, span, .. } => {
                let (work, command) = (&mut *self.work, self.command);
                work.span = span;
                work.freeze(work.program.entities[self.variable].generator, Cause::Table);
                let subscripts: Vec<_> = key.iter().map(|&part| work.constant(part)).collect();
                let (target, value) =
                    (work.verbatim(Op::Var(self.variable), &subscripts), work.constant(value));
                self.changes.push(Change {
                    is_fixed: false,
                    domain: domain.clone(),
                    target,
                    value,
                    span,
                    command,
                });
                Ok(true)
            }
            Command::Assign(ref assignment) => self.assignment(assignment, domain),
            Command::For(generator, ref body) if !self.work[generator].varies => {
                let generator = self.work.normal(generator)?;
                let inner = domain.enter(self.work, generator).0;
                self.block(body, &inner)
            }
            Command::If(test, ref then, ref otherwise) if !self.work[test].varies => {
                let test = self.work.normal(test)?;
                let [holds, fails] = domain.halves(self.work, test);
                Ok(self.block(then, &holds)? && self.block(otherwise, &fails)?)
            }
            _ => Ok(false),
        }
    }

    fn assignment(&mut self, assignment: &Assignment, domain: &Domain) -> Outcome<bool> {
        let &Assignment { action, generator, span, .. } = assignment;
        self.span = span;
        let generator = self.work.normal(generator)?;
        let (domain, yielded) = domain.enter(self.work, generator);
        let Some(&target) = yielded.first() else { return Ok(true) };
        let value = match yielded.get(1) {
            Some(&value) => Some(value),
            None => self.present_value(target, &domain)?,
        };
        let reads_variables = |id: &Id| self.work[*id].varies;
        let Some(value) = value.filter(|value| !reads_variables(value)) else { return Ok(false) };
        let is_replayed = action != Action::Unfix && !domain.tests.iter().any(reads_variables);
        let (is_fixed, command) = (action == Action::Fix, self.command);
        self.changes.push(Change { is_fixed, domain, target, value, span, command });
        Ok(is_replayed)
    }

    /// The value at which a `fix` without one holds its members, if one formula gives it.
    fn present_value(&mut self, target: Id, domain: &Domain) -> Outcome<Option<Id>> {
        // The `let` just before a `fix` of the same members needs no card of its own.
        let is_own = |last: &mut Change| last.target == target && last.domain == *domain;
        if let Some(earlier) = self.changes.pop_if(is_own) {
            return Ok(Some(earlier.value));
        }
        let indices = self.work.program.entities[self.variable].indices.iter().copied();
        let pairs: Vec<_> = indices.zip(self.work[target].operands.iter().copied()).collect();
        let is_untouched = self.changes.iter().all(|it| it.is_fixed && it.value == self.start);
        is_untouched.then(|| self.work.substitute(self.start, &pairs)).transpose()
    }

    /// Whether the changes of one command, from `first` on, share their loops or else set no member twice.
    fn keeps_order(&mut self, first: usize) -> Outcome<bool> {
        let changes = self.changes.get(first..).unwrap_or_default();
        if changes.iter().all(|change| change.domain == changes[0].domain) {
            return Ok(true);
        }
        let (mut seen, mut count) = (Members::default(), 0);
        for Change { domain, target, .. } in changes {
            let members = domain.values(self.work, &self.work.operands(*target))?;
            count += members.len();
            seen.extend(members);
        }
        Ok(seen.len() == count)
    }
}
