//! Writes out a statement that keeps no loop and no arithmetic, in one pass over its domain.
//!
//! Most cards of a model with data are made here, in time proportional to their number.

use super::state::{Attempt, Lowering, MOST_LOOPS, Stop};
use crate::cards::statement::{Block, Card, Code, Statement, Word};
use crate::graph::{Id, Op};
use crate::names::Spelling;
use crate::value::{Value, is_integer, rounded};
use crate::workspace::Cause;

impl Lowering<'_> {
    /// Whether all cards of a statement whose outermost loop is written out hold only names and numbers.
    pub(super) fn is_table(&mut self, Statement { domain, card }: &Statement) -> bool {
        let work = &mut *self.work;
        let is_listed = |id: &Id| matches!(self.spellings.get(&work[*id].op), Some(Spelling::Listed(_)));
        let in_names: Vec<_> =
            card.expressions().filter(is_listed).flat_map(|id| work[id].free.to_vec()).collect();
        let may_loop = domain.levels[1..].iter().any(|level| {
            work.contains(level.set, |node| node.op == Op::Range)
                && level.indices.iter().any(|it| !in_names.contains(it))
        });
        // Of a much deeper nest, little could stay a loop. That is worth the time only if it keeps a size.
        let is_deep = domain.levels.len() > MOST_LOOPS + 1;
        let may_loop =
            may_loop && (!is_deep || domain.levels.iter().any(|level| work.offers(level.set) != 0));
        let is_known = |id: Id| work[id].free.iter().all(|&index| domain.binds(index));
        let is_closed = card.code != Code::Assign && card.expressions().all(is_known);
        is_closed
            && (self.unrolls || !may_loop)
            && card.expressions().all(|id| work.offers(id) & !work.frozen == 0)
    }

    pub(super) fn table(&mut self, Statement { domain, card }: Statement) -> Attempt<Vec<Block>> {
        let work = &mut *self.work;
        let (variable, number) = match card.value {
            Some(value) if matches!(work[value].op, Op::Var(_)) => (Some(value), None),
            value => (None, value),
        };
        let members: Vec<_> = card.members().chain(variable).collect();
        let subscripts: Vec<_> = members.iter().flat_map(|&member| work[member].operands.to_vec()).collect();
        let generator = domain.generator(work, &[]);
        if !work[generator].free.is_empty() {
            return Err(Stop::Blocked);
        }
        work.freeze(generator, Cause::Loop);
        if work.has_frozen_offer() {
            // This draft will be made again, with that parameter as a number.
            return Ok(Vec::new());
        }
        let is_datum = |id: Id| match work[id].op {
            Op::Param(entity) => !work.store.values[entity].given.is_empty(),
            _ => work.literal(id).is_some(),
        };
        let is_computed = number.is_some_and(|id| !is_datum(id));
        let (mut keys, mut numbers) = (Vec::<Value>::new(), Vec::new());
        work.evaluator().each(generator, &mut |evaluator, _| {
            let number = number.map(|id| evaluator.number(id)).transpose()?;
            if !number.is_some_and(|number| card.code.is_needless_for(number)) {
                keys.extend(evaluator.key(&subscripts)?);
                numbers.push(number.map(|number| if is_computed { without_noise(number) } else { number }));
            }
            Ok(())
        })?;
        let (mut keys, mut blocks, mut operands) =
            (keys.into_iter(), Vec::with_capacity(numbers.len()), Vec::new());
        for number in numbers {
            work.spend(card.span)?;
            let mut member = |id: Id| {
                operands.clear();
                operands.extend(keys.by_ref().take(work[id].operands.len()).map(|part| work.constant(part)));
                let op = work[id].op;
                work.verbatim(op, &operands)
            };
            let words = card.words.each_ref().map(|word| match word {
                Word::Member(id) => Word::Member(member(*id)),
                text => text.clone(),
            });
            let value = variable.map(member).or_else(|| number.map(|number| work.number(number)));
            blocks.push(Block::Card(Card { words, value, ..card }));
        }
        Ok(blocks)
    }
}

/// `90 * 1.4 / 1000` comes out one bit below 0.126, and would take three cards for the sake of that bit.
fn without_noise(number: f64) -> f64 {
    let short = if is_integer(number) { number } else { rounded(number) };
    if (short - number).abs() <= 2.0 * f64::EPSILON * number.abs() { short } else { number }
}
