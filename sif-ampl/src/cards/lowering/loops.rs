//! Turns statements into loops and cards. What no loop can express is unrolled.

use super::state::{Attempt, Lowering, MOST_LOOPS, Stop};
use crate::cards::cases::{cases, is_counted};
use crate::cards::statement::{Block, Statement, Trips, Word, merge};
use crate::cards::trips::{Narrowed, narrow};
use crate::graph::{Id, Op};
use crate::names::letters;
use crate::rules::{self, Outcome, fail};
use crate::structure::domain::{Domain, bindings};
use crate::workspace::Cause;

/// Indices that are longer in the formulas are renamed, since `X(I+1,J)` has ten characters to fit in.
const LONGEST_INDEX: usize = 2;
/// `I` is the ninth letter.
const FIRST_INDEX: usize = 9;

impl Lowering<'_> {
    /// The cards of a statement that stands in no loop.
    pub(in crate::cards) fn blocks(&mut self, statement: Statement) -> Outcome<Vec<Block>> {
        let span = statement.card.span;
        self.work.span = span;
        match self.statement(statement) {
            Ok(blocks) => Ok(blocks),
            Err(Stop::Failed(finding)) => Err(finding),
            Err(Stop::Blocked) => fail(&rules::UNSUPPORTED, span, "this cannot be written as cards"),
        }
    }

    pub(super) fn statement(&mut self, statement: Statement) -> Attempt<Vec<Block>> {
        let is_plain = self.unrolls || statement.domain.levels.is_empty() && self.facts.open.is_empty();
        if !is_plain {
            let (mut blocks, mut is_whole) = (Vec::new(), true);
            let cases = cases(self.work, &mut self.facts, statement.clone())?;
            // If one of several cases has no loop, unroll the whole statement: case by case would change its order.
            let may_unroll = cases.len() == 1;
            for case in cases {
                match self.nest(case, may_unroll) {
                    Ok(more) => merge(&mut blocks, more),
                    Err(Stop::Blocked) if !may_unroll => is_whole = false,
                    Err(stop) => return Err(stop),
                }
            }
            if is_whole {
                return Ok(blocks);
            }
            return self.unrolled(statement);
        }
        self.nest(statement, true)
    }

    /// Makes a loop of the outermost level, or unrolls it, and goes on inside.
    fn nest(&mut self, mut statement: Statement, may_unroll: bool) -> Attempt<Vec<Block>> {
        self.work.spend(statement.card.span)?;
        for test in std::mem::take(&mut statement.domain.tests) {
            if self.work[test].free.iter().any(|&index| statement.domain.binds(index)) {
                statement.domain.tests.push(test);
            } else if !self.decided(test)? {
                return Ok(Vec::new());
            }
        }
        let Some(level) = statement.domain.levels.first().cloned() else { return self.card(statement) };
        if !self.unrolls && is_counted(self.work, &level) {
            match self.counted(statement.clone(), may_unroll) {
                Err(Stop::Blocked) => {}
                done => return done,
            }
        } else if !may_unroll && self.work[level.set].op != Op::Range {
            return self.unrolled(statement);
        }
        if may_unroll { self.unrolled(statement) } else { Err(Stop::Blocked) }
    }

    /// The truth of a test, by proof or else by its present value, which freezes the sizes in it.
    pub(super) fn decided(&mut self, test: Id) -> Attempt<bool> {
        match self.facts.decide(self.work, test) {
            Some(holds) => Ok(holds),
            None => Ok(self.value(test)? != 0.0),
        }
    }

    /// The value of an expression that cards cannot compute.
    pub(super) fn value(&mut self, id: Id) -> Attempt<f64> {
        if self.work[id].free.is_empty() { Ok(self.work.value(id)?) } else { Err(Stop::Blocked) }
    }

    /// Removes the outermost level from a statement, with the tests that use no inner index.
    fn outermost(&self, statement: &mut Statement) -> Domain {
        let levels = statement.domain.levels.drain(..1).collect();
        let is_own = |test: &Id| !self.work[*test].free.iter().any(|&index| statement.domain.binds(index));
        let (tests, later) = statement.domain.tests.iter().copied().partition(is_own);
        statement.domain.tests = later;
        Domain { levels, tests }
    }

    fn unrolled(&mut self, mut statement: Statement) -> Attempt<Vec<Block>> {
        if statement.domain.levels.is_empty() {
            return Err(Stop::Blocked);
        }
        if self.is_table(&statement) {
            return self.table(statement);
        }
        let outer = self.outermost(&mut statement);
        let (indices, mut blocks) = (outer.indices(), Vec::new());
        let generator = outer.generator(self.work, &indices);
        if !self.work[generator].free.is_empty() {
            return Err(Stop::Blocked);
        }
        self.work.freeze(generator, Cause::Loop);
        for key in self.work.evaluator().collect(generator)? {
            let pairs = bindings(self.work, &indices, &key);
            let trip = statement.replace(self.work, &pairs);
            blocks.extend(self.statement(trip)?);
        }
        Ok(blocks)
    }

    /// Makes a `DO` loop of the outermost level.
    fn counted(&mut self, mut statement: Statement, may_unroll: bool) -> Attempt<Vec<Block>> {
        let outer = self.outermost(&mut statement);
        let (source, range) = (outer.levels[0].indices[0], outer.levels[0].set);
        let (mut trips, mut open) = match narrow(self.work, &mut self.facts, source, range, &outer.tests) {
            Narrowed::Empty => return Ok(Vec::new()),
            Narrowed::Impossible => return Err(Stop::Blocked),
            Narrowed::Trips(trips, open) => (trips, open),
        };
        if trips.first == trips.last {
            let only = statement.replace(self.work, &[(source, trips.first)]);
            return self.nest(only, may_unroll);
        }
        if self.facts.open.len() == MOST_LOOPS {
            return Err(Stop::Blocked);
        }
        let index = self.index_like(source);
        (trips.index, open.index) = (index, index);
        let inner = statement.replace(self.work, &[(source, index)]);
        self.facts.open.push(open);
        let body = self.nest(inner, may_unroll);
        self.facts.open.pop();
        let body = body?;
        if body.is_empty() {
            return Ok(body);
        }
        self.with_prelude(|this| {
            let (first, last, step) =
                (this.integer(trips.first)?, this.integer(trips.last)?, this.integer(trips.step)?);
            Ok(Some(Block::Loop(Trips { index, first, last, step }, body)))
        })
    }

    /// An index for a new loop, named as in the formulas if that name is short and free.
    fn index_like(&mut self, source: Id) -> Id {
        let own = Some(self.work.index_name(source).to_uppercase());
        let own = own.filter(|name| name.len() <= LONGEST_INDEX && name.starts_with(char::is_alphabetic));
        let mut names = own.into_iter().chain((FIRST_INDEX..).map(letters));
        loop {
            let name = names.next().unwrap_or_default();
            match self.indices.get(&name) {
                Some(&index) if self.facts.open.iter().all(|open| open.index != index) => return index,
                None if self.registry.take(&name, false) => {
                    let index = self.work.new_index(name.clone());
                    self.indices.insert(name, index);
                    return index;
                }
                _ => {}
            }
        }
    }

    /// The block that `make` gives, preceded by the loops that compute the sums in it.
    fn with_prelude(
        &mut self,
        make: impl FnOnce(&mut Self) -> Attempt<Option<Block>>,
    ) -> Attempt<Vec<Block>> {
        let outer = std::mem::take(&mut self.prelude);
        let block = make(self);
        let mut blocks = std::mem::replace(&mut self.prelude, outer);
        blocks.push(match block? {
            Some(block) => block,
            None => return Ok(Vec::new()),
        });
        Ok(blocks)
    }

    fn card(&mut self, Statement { mut card, .. }: Statement) -> Attempt<Vec<Block>> {
        self.with_prelude(|this| {
            if let Some(value) = card.value {
                let value = this.work.normal(value)?;
                let is_idle = card.words[0] == Word::Member(value);
                if is_idle || this.work.known(value).is_some_and(|value| card.code.is_needless_for(value)) {
                    return Ok(None);
                }
                card.value = Some(this.computable(value)?);
            }
            for word in &mut card.words {
                if let Word::Member(id) = word {
                    *id = this.member(*id)?;
                }
            }
            Ok(Some(Block::Card(card)))
        })
    }
}
