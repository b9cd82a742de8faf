//! Carries out data and commands, and then checks that everything in the problem has a value.

use std::sync::Arc;

use sif_syntax::Span;

use super::entities::{Action, Assignment, Command, Kind};
use super::evaluate::Evaluator;
use crate::graph::Id;
use crate::rules::{self, Outcome, fail};

impl Evaluator<'_> {
    /// Brings the store to the state in which the problem would be solved.
    pub(crate) fn instantiate(&mut self) -> Outcome<()> {
        let program = self.program;
        self.run(&program.commands)?;
        for command in &program.commands {
            if let Command::Datum { entity, key, span, .. } = command {
                self.require_member(*entity, key, *span)?;
            }
        }
        (0..program.entities.len()).try_for_each(|entity| self.validate(entity))
    }

    fn run(&mut self, commands: &[Command]) -> Outcome<()> {
        commands.iter().try_for_each(|command| self.command(command))
    }

    fn command(&mut self, command: &Command) -> Outcome<()> {
        match command {
            Command::Assign(assignment) => self.assign(assignment)?,
            Command::For(generator, body) => {
                let indices = self.graph.yielded(*generator);
                self.collect(*generator)?
                    .iter()
                    .try_for_each(|key| self.with(&indices, key, |this| this.run(body)))?;
            }
            Command::If(test, then, otherwise) => {
                let branch = if self.holds(*test)? { then } else { otherwise };
                self.run(branch)?;
            }
            Command::Repeat { before, body, after } => {
                while self.holds(*before)? {
                    self.run(body)?;
                    if !self.holds(*after)? {
                        break;
                    }
                }
            }
            Command::Datum { entity, key, value, span } => {
                let earlier = self.store.values[*entity].given.insert(key.clone(), *value);
                let values = &self.store.values[*entity];
                if earlier.is_some() && !values.is_assigned {
                    let name = self.program.member_name(*entity, key);
                    return fail(&rules::VALUE, *span, format!("`{name}` is given twice"));
                }
                if values.is_assigned || values.is_read {
                    self.forget_users(*entity, *span)?;
                }
            }
            Command::SetData { entity, key, members } => {
                self.store.values[*entity]
                    .given_sets
                    .insert(key.clone(), Arc::new(members.iter().cloned().collect()));
                self.forget_users(*entity, self.program.entities[*entity].name_span)?;
            }
        }
        Ok(())
    }

    /// All values are computed before any is assigned.
    fn assign(&mut self, &Assignment { action, entity, generator, span }: &Assignment) -> Outcome<()> {
        let is_set = matches!(self.program.entities[entity].kind, Kind::Set(_));
        let (mut numbers, mut sets) = (Vec::new(), Vec::new());
        self.each(generator, &mut |this, yielded| {
            let graph = this.graph;
            let (key, value) = (this.key(&graph[yielded[0]].operands)?, yielded[yielded.len() - 1]);
            this.require_member(entity, &key, span)?;
            if is_set {
                sets.push((key, this.set(value)?));
            } else {
                numbers.push((key, this.value(value)?));
            }
            Ok(())
        })?;
        let values = &mut self.store.values[entity];
        values.is_assigned = true;
        values.given_sets.extend(sets);
        for (key, value) in numbers {
            match action {
                Action::Let => values.cannot_replay |= values.fixed.contains(&key),
                Action::Fix => drop(values.fixed.insert(key.clone())),
                Action::Unfix => values.cannot_replay |= values.fixed.remove(&key),
            }
            values.given.insert(key, value);
        }
        self.forget_users(entity, span)
    }

    /// Drops what was computed from an entity that has changed.
    fn forget_users(&mut self, entity: usize, span: Span) -> Outcome<()> {
        self.store.values[entity].is_read = false;
        self.store.forget_expressions();
        let mut changed = vec![entity];
        for (at, later) in self.program.entities.iter().enumerate().skip(entity) {
            self.store.step(span)?;
            let is_hit = |uses: &[usize]| uses.iter().any(|used| changed.binary_search(used).is_ok());
            let (is_resized, values) = (is_hit(&later.domain_uses), &mut self.store.values[at]);
            if is_resized || is_hit(&later.value_uses) {
                values.members.take_if(|_| is_resized);
                values.computed.clear();
                values.computed_sets.clear();
                changed.push(at);
            }
        }
        Ok(())
    }

    fn validate(&mut self, at: usize) -> Outcome<()> {
        let entity = &self.program.entities[at];
        let formulas: Vec<Id> = match entity.kind {
            Kind::Param => return self.check_restrictions(at),
            Kind::Var if entity.is_unknown() => [entity.lower, entity.upper].into_iter().flatten().collect(),
            Kind::Set(_) | Kind::Var => return Ok(()),
            Kind::Minimize | Kind::Maximize | Kind::Constraint => {
                [entity.lower, entity.definition, entity.upper].into_iter().flatten().collect()
            }
        };
        self.require_budget(entity.generator, &formulas, entity.name_span)?;
        for key in self.members(at)?.iter() {
            for &formula in &formulas {
                self.at(at, key, |this| this.number(formula))?;
            }
            if entity.kind == Kind::Var && !self.member(at, key, entity.name_span)?.is_finite() {
                let name = self.program.member_name(at, key);
                return fail(
                    &rules::VALUE,
                    entity.name_span,
                    format!("the start value of `{name}` is not a finite number"),
                );
            }
        }
        Ok(())
    }

    fn check_restrictions(&mut self, at: usize) -> Outcome<()> {
        let entity = &self.program.entities[at];
        for &(test, span) in &entity.restrictions {
            for key in self.members(at)?.iter() {
                let has_value = entity.definition.or(entity.default).is_some()
                    || self.store.values[at].given.contains_key(key);
                if has_value && !self.at(at, key, |this| this.holds(test))? {
                    let (name, value) =
                        (self.program.member_name(at, key), self.member_value(at, key, span)?);
                    let value = self.program.strings.text(value);
                    return fail(
                        &rules::VALUE,
                        span,
                        format!("`{name}` is {value}, which breaks this restriction"),
                    );
                }
            }
        }
        Ok(())
    }
}
