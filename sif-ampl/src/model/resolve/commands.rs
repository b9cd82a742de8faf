//! The commands that change values or choose the parts of the problem.

use sif_syntax::Span;

use super::resolver::{Context, Resolver};
use crate::graph::{Id, Op};
use crate::model::entities::{Action, Assignment, Check, Command, Control, Kind};
use crate::rules::{self, Outcome, fail};
use crate::syntax::script::Statement;
use crate::syntax::token::{Class, Token};
use crate::syntax::{Expression, Target, Word};
use crate::vocabulary::Builtin;

impl<'t> Resolver<'t> {
    /// The entity of a target, a generator over its members, and their subscripts. A bare name means them all.
    fn target(&mut self, target: &Target<'t>) -> Outcome<(usize, Id, Vec<Id>)> {
        let generator = self.optional_indexing(&target.indexing)?.0;
        let at = self.entity(target.name)?;
        if target.subscripts.is_empty() {
            let entity = &self.program.entities[at];
            return Ok((at, self.program.graph.around(generator, entity.generator), entity.indices.clone()));
        }
        Ok((at, generator, self.subscripts(at, &target.subscripts, target.span)?))
    }

    pub(super) fn assignment(
        &mut self,
        keyword: Word,
        target: &Target<'t>,
        value: Option<&Expression<'t>>,
        commands: &mut Vec<Command>,
    ) -> Outcome<()> {
        self.context = Context::Command;
        let ((entity, generator, subscripts), span) = (self.target(target)?, target.span);
        let (declared, name) = (&self.program.entities[entity], target.name.text);
        let (kind, is_defined) = (declared.kind, declared.definition.is_some());
        let (action, op) = match (keyword.text, kind) {
            ("let", Kind::Param) => (Action::Let, Op::Param(entity)),
            ("let", Kind::Set(_)) => (Action::Let, Op::Set(entity)),
            ("let", Kind::Var) => (Action::Let, Op::Var(entity)),
            ("let", Kind::Constraint) => {
                self.warn(span, "the start value of a multiplier is passed over");
                return Ok(());
            }
            ("fix", Kind::Var) => (Action::Fix, Op::Var(entity)),
            ("unfix", Kind::Var) => (Action::Unfix, Op::Var(entity)),
            ("drop", _) if kind.is_row() && value.is_none() => (Action::Drop, Op::Tuple),
            ("restore", _) if kind.is_row() && value.is_none() => (Action::Restore, Op::Tuple),
            ("objective", Kind::Minimize | Kind::Maximize) if value.is_none() => {
                let all = self.program.entities.iter().enumerate().filter(|it| it.1.kind.is_objective());
                commands.extend(
                    all.map(|(entity, _)| Command::Control(Control::Mark { entity, is_dropped: true })),
                );
                (Action::Restore, Op::Tuple)
            }
            _ => return fail(&rules::NAME, span, format!("`{}` cannot be used on `{name}`", keyword.text)),
        };
        if kind.is_row() && target.indexing.is_none() && target.subscripts.is_empty() {
            commands.push(Command::Control(Control::Mark { entity, is_dropped: action == Action::Drop }));
            return Ok(());
        }
        if is_defined && !kind.is_row() {
            return fail(
                &rules::NAME,
                span,
                format!("`{name}` is defined by its declaration, and cannot be changed"),
            );
        }
        let value = match (value, kind) {
            (Some(value), Kind::Set(dimension)) => Some(self.set_of(dimension, value)?),
            (Some(value), _) => Some(self.number(value)?),
            (None, _) => None,
        };
        if action == Action::Let {
            self.subscripts_are_given(entity, target)?;
            let Some(value) = value else {
                return fail(&rules::SYNTAX, span, "`let` needs `:=` and a value");
            };
            // A script may note the time for its report. The parameter then has no value.
            if kind == Kind::Param
                && self.program.graph.contains(value, |node| node.op == Op::Builtin(Builtin::Clock))
            {
                commands.push(Command::Control(Control::Reset { entity, keeps_values: false }));
                return Ok(());
            }
        }
        self.assigned.insert(entity);
        let yielded: Vec<_> = std::iter::once(self.make(span, op, &subscripts)?).chain(value).collect();
        let generator = self.program.graph.yielding(generator, &yielded);
        commands.push(Command::Assign(Assignment { action, entity, generator, span }));
        Ok(())
    }

    fn subscripts_are_given(&mut self, entity: usize, target: &Target<'t>) -> Outcome<()> {
        if target.subscripts.is_empty() {
            self.subscripts(entity, &[], target.span).map(drop)
        } else {
            Ok(())
        }
    }

    /// `None` if it tests variables, which have only start values before a `solve`.
    pub(super) fn check(
        &mut self,
        indexing: &Option<Expression<'t>>,
        test: &Expression<'t>,
    ) -> Outcome<Option<Check>> {
        self.context = Context::Command;
        let (generator, holds) = (self.optional_indexing(indexing)?.0, self.condition(test)?);
        let generator = self.program.graph.yielding(generator, &[holds]);
        if self.program.graph[generator].varies {
            self.warn(test.span, "this check is passed over, since it tests variables");
            return Ok(None);
        }
        Ok(Some(Check { generator, span: test.span, message: "this check fails".to_owned() }))
    }

    pub(super) fn declare_problem(&mut self, name: Word<'t>, items: &[Target<'t>]) -> Outcome<Command> {
        let mut parts = Vec::new();
        for item in items {
            let (entity, generator, subscripts) = self.target(item)?;
            self.scope.clear();
            let kind = self.program.entities[entity].kind;
            if kind != Kind::Var && !kind.is_row() {
                return fail(
                    &rules::NAME,
                    item.span,
                    "a problem lists variables, objectives and constraints",
                );
            }
            parts.push((entity, self.program.graph.yielding(generator, &subscripts)));
        }
        self.program.problems.push(parts);
        if self.problems.insert(name.text, self.program.problems.len()).is_some() {
            return fail(&rules::NAME, name.span, format!("`{}` is declared twice", name.text));
        }
        self.choose_problem(name.text, name.span)
    }

    pub(super) fn choose_problem(&mut self, name: &str, span: Span) -> Outcome<Command> {
        self.problem = match self.problems.get(name) {
            Some(&problem) => problem,
            None if name == "Initial" => 0,
            None => return fail(&rules::NAME, span, format!("there is no problem `{name}`")),
        };
        Ok(Command::Control(Control::Choose(self.problem)))
    }

    /// The entities that a command names from its token `start` on.
    fn named(&mut self, statement: &Statement<'t>, start: usize) -> Outcome<Vec<usize>> {
        let names =
            statement.tokens.iter().skip(start).filter(|token| ![",", ";", "}"].contains(&token.text));
        let entity = |token: &Token| match token.class {
            Class::Word => self.entity(Word { text: token.text, span: token.span }),
            _ => fail(&rules::SYNTAX, token.span, format!("expected a name, found `{}`", token.text)),
        };
        names.map(entity).collect()
    }

    /// `reset data` or `update data`, of some names or of all.
    pub(super) fn reset_data(
        &mut self,
        statement: &Statement<'t>,
        commands: &mut Vec<Command>,
    ) -> Outcome<()> {
        let (mut entities, keeps_values) = (self.named(statement, 2)?, statement.keyword == "update");
        if entities.is_empty() {
            entities.extend(0..self.program.entities.len());
        }
        for entity in entities {
            if !keeps_values
                && !self.may_be_solved
                && let Some(default) = self.declared_defaults.remove(&entity)
            {
                self.program.entities[entity].default = default;
                self.program.note_uses(entity);
            }
            self.assigned.insert(entity);
            commands.push(Command::Control(Control::Reset { entity, keeps_values }));
        }
        Ok(())
    }

    /// `delete` or `purge`.
    pub(super) fn delete(&mut self, statement: &Statement<'t>) -> Outcome<()> {
        self.named(statement, 1)?.into_iter().try_for_each(|at| self.remove_row(at, statement))
    }

    pub(super) fn remove_row(&mut self, at: usize, statement: &Statement<'t>) -> Outcome<()> {
        let entity = &self.program.entities[at];
        if !entity.kind.is_row() {
            let message = format!("`{}` is supported only for objectives and constraints", statement.keyword);
            return fail(&rules::UNSUPPORTED, statement.tokens[0].span, message);
        }
        self.declared.remove(entity.name.as_str());
        let all = self.program.entities.iter_mut().enumerate();
        all.filter(|(own, entity)| *own == at || entity.owner == Some(at))
            .for_each(|(_, entity)| entity.kind = Kind::Unused);
        Ok(())
    }
}
