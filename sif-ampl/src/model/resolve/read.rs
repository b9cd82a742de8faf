//! `read`, which takes unformatted values. They follow the command, or are left over from an earlier one.

use super::items::Items;
use super::resolver::Resolver;
use crate::graph::Op;
use crate::model::entities::{Action, Assignment, Command, Control, Kind};
use crate::rules::{self, Outcome, fail};
use crate::syntax::script::redirection;
use crate::syntax::token::{Tokens, span_of};
use crate::syntax::{Grammar, Parsed, Wanted};
use crate::vocabulary::Builtin;

impl<'t> Resolver<'t> {
    pub(super) fn read(
        &mut self,
        grammar: &Grammar<'t>,
        (own, values): (Tokens<'t>, Tokens<'t>),
        is_outermost: bool,
        commands: &mut Vec<Command>,
    ) -> Outcome<()> {
        if let Some(at) = redirection(own) {
            let message = "`read` is supported only by `sif-check import`, from a file in the model's folder";
            return fail(&rules::UNSUPPORTED, span_of(&own[at..own.len() - 1]), message);
        }
        if !values.is_empty() && !is_outermost {
            return fail(
                &rules::SYNTAX,
                values[0].span,
                "the values of `read` cannot stand inside a command",
            );
        }
        let (mut items, mut input) =
            (Items::new(values, ";", &self.program.strings, own[0].span)?, Vec::new());
        while !items.is_done() {
            input.push(items.value()?);
        }
        if !input.is_empty() {
            commands.push(Command::Control(Control::Input(input)));
        }
        if let Parsed::Read(wanted) = grammar.statement(own)? {
            commands.extend(self.reads(&wanted)?);
        }
        Ok(())
    }

    fn reads(&mut self, all: &[Wanted<'t>]) -> Outcome<Vec<Command>> {
        all.iter().map(|wanted| self.read_one(wanted)).collect()
    }

    fn read_one(&mut self, wanted: &Wanted<'t>) -> Outcome<Command> {
        let target = match wanted {
            Wanted::Member(target) => target,
            Wanted::Each(braces, inner) => {
                let outer = self.scope.len();
                let each = Command::For(self.indexing(braces)?.0, self.reads(inner)?);
                self.scope.truncate(outer);
                return Ok(each);
            }
        };
        let (entity, span) = (self.entity(target.name)?, target.span);
        let op = match (self.program.entities[entity].kind, self.program.entities[entity].definition) {
            (Kind::Param, None) => Op::Param(entity),
            (Kind::Var, None) => Op::Var(entity),
            _ => {
                return fail(
                    &rules::NAME,
                    span,
                    format!("`read` cannot give `{}` a value", target.name.text),
                );
            }
        };
        let subscripts = self.subscripts(entity, &target.subscripts, span)?;
        // The member is an operand of the input, so that each has a node and a place of its own.
        let member = self.make(span, op, &subscripts)?;
        let operands = [member, self.make(span, Op::Builtin(Builtin::Input), &[member])?];
        self.assigned.insert(entity);
        Ok(Command::Assign(Assignment {
            action: Action::Let,
            entity,
            generator: self.make(span, Op::Yield, &operands)?,
            span,
        }))
    }
}
