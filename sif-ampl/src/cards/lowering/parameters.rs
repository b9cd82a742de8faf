//! Defines the model's parameters on cards, each when it is first needed.

use super::state::{Attempt, Definition, Lowering, Stop};
use crate::cards::statement::{Block, Card, Statement};
use crate::graph::{Id, Op};
use crate::model::Kind;
use crate::names::{Spelling, spelling_of};
use crate::rules::Outcome;
use crate::structure::domain::Domain;
use crate::workspace::Cause;

impl Lowering<'_> {
    /// Scalars keep their spelling, since `--param` takes it. Those on offer choose first.
    pub(super) fn name_scalars(&mut self) {
        let entities = self.work.program.entities.iter().enumerate();
        let mut scalars: Vec<_> =
            entities.filter(|it| it.1.kind == Kind::Param && it.1.indices.is_empty()).collect();
        scalars.sort_by_key(|&(at, _)| self.work.offer[at] == 0);
        for (at, entity) in scalars {
            self.spellings.insert(Op::Param(at), Spelling::Indexed(self.registry.claim_plain(&entity.name)));
        }
    }

    pub(super) fn outside_loops<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (
            std::mem::take(&mut self.facts.open),
            std::mem::replace(&mut self.unrolls, false),
            self.work.span,
        );
        let result = work(self);
        (self.facts.open, self.unrolls, self.work.span) = outer;
        result
    }

    /// Makes sure that cards define a parameter.
    pub(super) fn require(&mut self, entity: usize) -> Attempt<()> {
        let target = Op::Param(entity);
        if !self.spellings.contains_key(&target) {
            let spelling = spelling_of(self.work, entity, &mut self.registry)?;
            if !matches!(spelling, Spelling::Indexed(_)) {
                self.work.freeze_names(entity);
            }
            self.spellings.insert(target, spelling);
        }
        if matches!(self.spellings[&target], Spelling::Listed(_)) {
            return Err(Stop::Blocked);
        }
        if !self.required.contains_key(&entity) {
            self.required.insert(entity, false);
            let blocks = self.outside_loops(|this| this.definition(entity))?;
            self.required.insert(entity, true);
            self.definitions.push(Definition { target, after: entity, blocks });
        }
        Ok(())
    }

    /// The loops of a parameter's formula where they give its values, then a card for each value from data.
    fn definition(&mut self, at: usize) -> Outcome<Vec<Block>> {
        let (entity, members) = (self.work.program.entities[at].clone(), self.work.members(at)?);
        let (target, span) = (self.work.verbatim(Op::Param(at), &entity.indices), entity.span);
        // A member without a value does no harm while nothing reads it.
        let mut evaluator = self.work.evaluator();
        let values: Vec<_> = members.iter().map(|key| evaluator.member(at, key, span).ok()).collect();
        let is_sound = values.iter().all(|value| value.is_some_and(f64::is_finite));
        let (is_given, formula) =
            (!self.work.store.values[at].given.is_empty(), entity.definition.or(entity.default));
        let is_recurrence = entity.value_uses.contains(&at);
        let is_ordered = entity.indices.len() == 1 && !is_given && !self.work.store.values[at].looks_ahead;
        let is_overridden = members.len() <= 2 * self.work.store.values[at].given.len();
        let mut blocks = Vec::new();
        if let Some(formula) =
            formula.filter(|_| is_sound && !is_overridden && (!is_recurrence || is_ordered))
        {
            let (generator, formula) = (self.work.normal(entity.generator)?, self.work.normal(formula)?);
            let statement = Statement {
                domain: Domain::of(self.work, generator).0,
                card: Card::assignment(target, formula, span),
            };
            blocks = if is_recurrence { self.recurrence(statement)? } else { self.overriding(statement)? };
        }
        let has_formula = !blocks.is_empty() || members.is_empty();
        if (is_given || !has_formula) && self.work.offer[at] == 0 {
            self.work.freeze_entity(at, span, Cause::Table);
        }
        for (key, value) in members.iter().zip(values) {
            if let Some(value) =
                value.filter(|_| !has_formula || self.work.store.values[at].given.contains_key(key))
            {
                self.work.spend(span)?;
                let subscripts: Vec<_> = key.iter().map(|&part| self.work.constant(part)).collect();
                let (target, value) =
                    (self.work.verbatim(Op::Param(at), &subscripts), self.work.number(value));
                blocks.push(Block::Card(Card::assignment(target, value, span)));
            }
        }
        Ok(blocks)
    }

    /// Writes `if ... else NUMBER` as that number for all members, followed by the exceptions, which override it.
    pub(in crate::cards) fn overriding(&mut self, statement: Statement) -> Outcome<Vec<Block>> {
        let (mut exceptions, mut domain, mut rest) =
            (Vec::new(), statement.domain.clone(), statement.card.value);
        while let Some(&[test, then, otherwise]) =
            rest.filter(|&it| self.work[it].op == Op::If).map(|it| self.work.operands(it)).as_deref()
        {
            let [holds, fails] = domain.halves(self.work, test);
            exceptions.push(Statement {
                domain: holds,
                card: Card { value: Some(then), ..statement.card.clone() },
            });
            (domain, rest) = (fails, Some(otherwise));
        }
        let Some(common) = rest.filter(|&it| self.work.literal(it).is_some()) else {
            return self.blocks(statement);
        };
        let is_needless =
            self.work.literal(common).is_some_and(|value| statement.card.code.is_needless_for(value));
        let mut blocks =
            self.blocks(Statement { card: Card { value: Some(common), ..statement.card }, ..statement })?;
        for mut exception in exceptions {
            if !is_needless {
                exception.card.code = exception.card.code.always();
            }
            blocks.extend(self.blocks(exception)?);
        }
        Ok(blocks)
    }

    /// The loops of a recurrence, sorted so that each member is set before it is read; none if that cannot be.
    fn recurrence(&mut self, statement: Statement) -> Outcome<Vec<Block>> {
        let (mut pieces, mut pending) = (Vec::new(), Vec::new());
        let is_upwards = matches!(&statement.domain.levels[..], [only]
            if self.work[only.set].op == Op::Range && self.work.is(self.work[only.set].operands[2], 1.0));
        for block in if is_upwards { self.blocks(statement)? } else { Vec::new() } {
            let first = self.first_subscript(&block);
            if matches!(block, Block::Loop(trips, _) if first.is_some() && !self.work.is(trips.step, 1.0)) {
                return Ok(Vec::new());
            }
            pending.push(block);
            if let Some(first) = first {
                pieces.push((self.work.evaluator().number(first)?, std::mem::take(&mut pending)));
            }
        }
        pieces.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(pieces.into_iter().flat_map(|piece| piece.1).collect())
    }

    /// The subscript of the first member that a block sets; `None` if the block only accumulates a sum.
    fn first_subscript(&self, block: &Block) -> Option<Id> {
        match block {
            Block::Loop(trips, body) => {
                body.iter().find_map(|inner| self.first_subscript(inner)).map(|_| trips.first)
            }
            Block::Card(card) => {
                let target = card.members().find(|&it| matches!(self.work[it].op, Op::Param(_)))?;
                self.work[target].operands.first().copied()
            }
            Block::Comment(_) => None,
        }
    }
}
