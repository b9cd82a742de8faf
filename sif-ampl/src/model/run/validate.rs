//! Checks the data against their declarations, and that everything in the problem has a value.

use super::evaluate::Evaluator;
use crate::graph::{Id, Op};
use crate::model::entities::{Check, Command, Kind};
use crate::rules::{self, Outcome, fail};
use crate::value::{Key, Value};

/// What has no value breaks no restriction. If the problem needs it, that is reported there.
fn if_it_has_a_value<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(finding) if finding.rule != &rules::LIMIT => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl Evaluator<'_> {
    pub(super) fn validate_data(&mut self) -> Outcome<()> {
        let program = self.program;
        for command in &program.commands {
            if let Command::Datum { entity, key, span, .. } | Command::SetData { entity, key, span, .. } =
                command
            {
                let values = &self.store.values[*entity];
                if values.given.contains_key(key) || values.given_sets.contains_key(key) {
                    self.require_member(*entity, key, *span)?;
                }
            }
        }
        for (at, entity) in program.entities.iter().enumerate().filter(|it| !it.1.restrictions.is_empty()) {
            for key in if_it_has_a_value(self.members_with_values(at))?.unwrap_or_default() {
                if entity.kind == Kind::Param {
                    self.check_parameter(at, &key)?
                } else {
                    self.check_set(at, key)?
                }
            }
        }
        program.checks.iter().try_for_each(|check| self.check(check))
    }

    /// Of the members that share a constant default, one stands for all.
    fn members_with_values(&mut self, at: usize) -> Outcome<Vec<Key>> {
        let (entity, values) = (&self.program.entities[at], &self.store.values[at]);
        let formula = entity.definition.or(entity.default);
        if formula.is_some_and(|formula| self.graph.as_constant(formula).is_none()) {
            return Ok(self.members(at)?.iter().cloned().collect());
        }
        let mut keys: Vec<_> = values.given.keys().chain(values.given_sets.keys()).cloned().collect();
        // In order, so that the same mistake is reported each time.
        let order =
            |a: &Value, b: &Value| self.program.strings.compare(*a, *b).unwrap_or(std::cmp::Ordering::Equal);
        keys.sort_unstable_by(|a, b| {
            a.iter().zip(b).find(|(a, b)| a != b).map_or(std::cmp::Ordering::Equal, |(a, b)| order(a, b))
        });
        if formula.is_some() {
            self.walk(entity.generator, &mut |this, yielded| {
                let key = this.key(yielded)?;
                let is_given = this.store.values[at].given.contains_key(&key);
                keys.extend((!is_given).then_some(key));
                Ok(is_given)
            })?;
        }
        Ok(keys)
    }

    fn check_parameter(&mut self, at: usize, key: &[Value]) -> Outcome<()> {
        for &(test, span) in &self.program.entities[at].restrictions {
            if if_it_has_a_value(self.at(at, key, |this| this.holds(test)))? == Some(false) {
                let (name, value) = (self.program.member_name(at, key), self.member_value(at, key, span)?);
                let value = self.program.strings.text(value);
                return fail(
                    &rules::VALUE,
                    span,
                    format!("`{name}` is {value}, which breaks this restriction"),
                );
            }
        }
        Ok(())
    }

    fn check_set(&mut self, at: usize, key: Key) -> Outcome<()> {
        let entity = &self.program.entities[at];
        let members =
            if_it_has_a_value(self.named_set(at, key.clone(), entity.name_span))?.unwrap_or_default();
        for &(superset, span) in &entity.restrictions {
            for member in members.iter() {
                if if_it_has_a_value(self.at(at, &key, |this| this.contains(superset, member)))?
                    == Some(false)
                {
                    let (name, member) =
                        (self.program.member_name(at, &key), self.program.tuple_text(member));
                    return fail(
                        &rules::VALUE,
                        span,
                        format!("`{name}` has the member `{member}`, which is not in this set"),
                    );
                }
            }
        }
        Ok(())
    }

    pub(super) fn check(&mut self, check: &Check) -> Outcome<()> {
        self.each(check.generator, &mut |this, yielded| {
            if this.holds(yielded[0])? {
                return Ok(());
            }
            let value = |index: &Id| match this.graph[*index].op {
                Op::Index(number) if !this.program.index_names[number].is_empty() => {
                    let value = this.program.strings.text(this.store.indices[number]);
                    Some(format!("{} = {value}", this.program.index_names[number]))
                }
                _ => None,
            };
            let values: Vec<_> = this.graph[yielded[0]].free.iter().filter_map(value).collect();
            let place = if values.is_empty() { String::new() } else { format!(" for {}", values.join(", ")) };
            fail(&rules::VALUE, check.span, format!("{}{place}", check.message))
        })
    }

    pub(super) fn validate_problem(&mut self) -> Outcome<()> {
        let all = self.program.entities.iter().enumerate();
        let parts: Vec<_> = all.filter(|(_, entity)| entity.is_unknown() || entity.kind.is_row()).collect();
        let mut members = 0.0;
        for &(at, entity) in &parts {
            if self.store.values[at].members.is_none() {
                members += self.least_members(entity.generator);
                self.store.require_room(members, entity.name_span)?;
            }
            self.require_budget(entity.generator, &entity.formulas(), entity.name_span)?;
        }
        for (at, entity) in parts {
            let formulas = entity.formulas();
            for key in self.members(at)?.iter() {
                self.at(at, key, |this| {
                    formulas.iter().try_for_each(|&formula| this.number(formula).map(drop))
                })?;
                if entity.kind == Kind::Var && !self.member(at, key, entity.name_span)?.is_finite() {
                    let name = self.program.member_name(at, key);
                    return fail(
                        &rules::VALUE,
                        entity.name_span,
                        format!("the start value of `{name}` is not a finite number"),
                    );
                }
            }
        }
        Ok(())
    }
}
