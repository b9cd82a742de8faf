//! Braces to generators, and the operators that run over them.

use sif_syntax::Span;

use super::resolver::{Binding, Resolver};
use crate::graph::{Fold, Id, Op};
use crate::model::entities::Kind;
use crate::outline::SymbolKind;
use crate::rules::{self, Outcome, fail};
use crate::syntax::{Expression, Form, Word};

/// A generator that is being built: each `For` and `When` without its inner generator, and what it yields.
#[derive(Default)]
struct Levels {
    levels: Vec<(Op, Vec<Id>)>,
    indices: Vec<Id>,
}

impl<'t> Resolver<'t> {
    pub(super) fn new_index(&mut self, name: &str, span: Span) -> Outcome<Id> {
        self.program.index_names.push(name.to_owned());
        self.make(span, Op::Index(self.program.index_names.len() - 1), &[])
    }

    /// A generator over a set, and its indices, which have no names.
    pub(super) fn over(&mut self, set: Id, span: Span) -> Outcome<(Id, Vec<Id>)> {
        let mut levels = Levels::default();
        self.bind(set, self.program.dimension(set).unwrap_or(1), None, span, &mut levels)?;
        self.generator(levels, span)
    }

    pub(super) fn fold(&mut self, fold: Fold, generator: Id, value: Id, span: Span) -> Outcome<Id> {
        let generator = self.program.graph.yielding(generator, &[value]);
        self.make(span, Op::Fold(fold), &[generator])
    }

    fn for_all(&mut self, generator: Id, test: Id, span: Span) -> Outcome<Id> {
        let fails = self.make(span, Op::Not, &[test])?;
        let has_exception = self.fold(Fold::Exists, generator, fails, span)?;
        self.make(span, Op::Not, &[has_exception])
    }

    pub(super) fn is_subset(&mut self, part: Id, whole: Id, span: Span) -> Outcome<Id> {
        let (generator, indices) = self.over(part, span)?;
        let is_member = self.make(span, Op::In, &[&[whole], &indices[..]].concat())?;
        self.for_all(generator, is_member, span)
    }

    pub(super) fn iterated(
        &mut self,
        word: Word,
        braces: &Expression<'t>,
        body: &Expression<'t>,
        span: Span,
    ) -> Outcome<Id> {
        let outer = self.scope.len();
        let (generator, _) = self.indexing(braces)?;
        let whole = match word.text {
            "setof" => {
                let member = self.any(body).and_then(|member| self.tuple(member, body.span))?;
                let generator = self.program.graph.yielding(generator, &member);
                self.collected(generator, span)
            }
            "union" | "inter" => self.of_sets(word.text == "inter", generator, body, span),
            "exists" | "forall" => {
                let test =
                    self.condition(body).and_then(|test| self.constant(test, body.span, "this condition"))?;
                if word.text == "forall" {
                    self.for_all(generator, test, span)
                } else {
                    self.fold(Fold::Exists, generator, test, span)
                }
            }
            text => {
                let fold = match text {
                    "sum" => Fold::Sum,
                    "min" => Fold::Min,
                    "max" => Fold::Max,
                    _ => Fold::Product,
                };
                self.number(body).and_then(|value| self.fold(fold, generator, value, span))
            }
        };
        self.scope.truncate(outer);
        whole
    }

    /// The set of what a generator yields. One that can yield nothing has no dimension, like `{}`.
    fn collected(&mut self, generator: Id, span: Span) -> Outcome<Id> {
        let is_void = self.program.graph.yielded(generator).is_empty();
        if is_void { self.make(span, Op::List, &[]) } else { self.make(span, Op::Collect, &[generator]) }
    }

    /// The union of some sets, or those of its members that are in all of them.
    fn of_sets(
        &mut self,
        is_intersection: bool,
        generator: Id,
        body: &Expression<'t>,
        span: Span,
    ) -> Outcome<Id> {
        let set = self.set(body)?.0;
        let members = self.over(set, span)?.0;
        let members = self.program.graph.around(generator, members);
        let union = self.collected(members, span)?;
        if !is_intersection {
            return Ok(union);
        }
        let (candidates, indices) = self.over(union, span)?;
        let is_member = self.make(span, Op::In, &[&[set], &indices[..]].concat())?;
        let operands = [self.for_all(generator, is_member, span)?, self.make(span, Op::Yield, &indices)?];
        let kept = self.make(span, Op::When, &operands)?;
        let kept = self.program.graph.around(candidates, kept);
        self.collected(kept, span)
    }

    /// Braces as a set.
    pub(super) fn braces(&mut self, braces: &Expression<'t>) -> Outcome<Id> {
        let outer = self.scope.len();
        let (generator, indices) = self.indexing(braces)?;
        self.scope.truncate(outer);
        if indices.is_empty() {
            return fail(&rules::NAME, braces.span, "these braces have no index, so they are not a set");
        }
        let node = &self.program.graph[generator];
        let is_plain = node.op == Op::For
            && self.program.graph[node.operands[1]].op == Op::Yield
            && node.operands[2..] == indices[..];
        if is_plain { Ok(node.operands[0]) } else { self.collected(generator, braces.span) }
    }

    pub(super) fn optional_indexing(&mut self, braces: &Option<Expression<'t>>) -> Outcome<(Id, Vec<Id>)> {
        match braces {
            Some(braces) => self.indexing(braces),
            None => Ok((self.program.graph.leaf(Op::Yield), Vec::new())),
        }
    }

    /// A generator over braces, and the indices that it yields. They stay in scope.
    pub(super) fn indexing(&mut self, braces: &Expression<'t>) -> Outcome<(Id, Vec<Id>)> {
        let has_condition = matches!(braces.form, Form::Braces { has_condition: true });
        let (members, condition) = match &braces.operands[..] {
            [Expression { form: Form::If, operands, .. }] if operands.len() == 1 => (None, &operands[..]),
            all => {
                let (members, condition) = all.split_at(all.len() - usize::from(has_condition));
                (Some(members), condition)
            }
        };
        let mut levels = Levels::default();
        members.map_or(Ok(()), |members| self.bind_all(members, braces.span, &mut levels))?;
        for test in condition {
            let id = self.condition(test)?;
            levels.levels.push((Op::When, vec![self.constant(id, test.span, "the condition of a set")?]));
        }
        self.generator(levels, braces.span)
    }

    fn generator(&mut self, Levels { levels, indices }: Levels, span: Span) -> Outcome<(Id, Vec<Id>)> {
        let mut generator = self.make(span, Op::Yield, &indices)?;
        for (op, mut operands) in levels.into_iter().rev() {
            operands.insert(1, generator);
            generator = self.make(span, op, &operands)?;
        }
        Ok((generator, indices))
    }

    fn bind_all(&mut self, members: &[Expression<'t>], span: Span, levels: &mut Levels) -> Outcome<()> {
        let mut listed = Vec::new();
        for member in members {
            if let Some(dummy) = dummy_member(member) {
                let dimension = dummy.operands.len().max(1);
                let set = self.set_of(dimension, &member.operands[1])?;
                self.bind(set, dimension, Some(dummy), member.span, levels)?;
                continue;
            }
            let set = self.any(member).and_then(|id| self.constant(id, member.span, "a set"))?;
            match self.program.dimension(set) {
                Some(dimension) => self.bind(set, dimension, None, member.span, levels)?,
                None => listed.push(self.tuple(set, member.span)?),
            }
        }
        if listed.is_empty() && !members.is_empty() {
            return Ok(());
        }
        let dimension = listed.first().map_or(1, Vec::len);
        if listed.len() < members.len() || listed.iter().any(|tuple| tuple.len() != dimension) {
            return fail(&rules::NAME, span, "braces hold either sets, or members of one length");
        }
        let tuples: Vec<_> =
            listed.iter().map(|tuple| self.program.graph.verbatim(Op::Tuple, tuple)).collect();
        let list = self.make(span, Op::List, &tuples)?;
        self.bind(list, dimension, None, span, levels)
    }

    /// Adds a level that runs over a set. In a tuple, whatever has a value already selects a slice.
    fn bind(
        &mut self,
        set: Id,
        dimension: usize,
        dummy: Option<&Expression<'t>>,
        span: Span,
        levels: &mut Levels,
    ) -> Outcome<()> {
        let (mut operands, mut slices) = (vec![set], Vec::new());
        for place in 0..dimension {
            let part = dummy.map(|dummy| dummy.operands.get(place).unwrap_or(dummy));
            let is_in_tuple = dummy.is_some_and(|dummy| matches!(dummy.form, Form::Tuple));
            let name = part.and_then(bare_name).filter(|name| !is_in_tuple || !self.has_value(name.text));
            let index = self.new_index(part.and_then(bare_name).map_or("", |name| name.text), span)?;
            operands.push(index);
            if let Some(name) = name {
                self.scope.push(Binding { name: name.text, index, symbol: self.symbols.len(), set });
                self.add_symbol(name, SymbolKind::Index, span);
            } else if let Some(part) = part {
                let value = self.fixed_number(part, "a slice")?;
                slices.push((Op::When, vec![self.make(span, Op::Equal, &[index, value])?]));
                continue;
            }
            levels.indices.push(index);
        }
        levels.levels.push((Op::For, operands));
        levels.levels.extend(slices);
        Ok(())
    }

    fn has_value(&self, name: &str) -> bool {
        self.binding(name).is_some()
            || self
                .declaration(name)
                .is_some_and(|entity| entity.kind == Kind::Param && entity.indices.is_empty())
    }
}

pub(super) fn bare_name<'t>(expression: &Expression<'t>) -> Option<Word<'t>> {
    match expression.form {
        Form::Name(name) if expression.operands.is_empty() => Some(name),
        _ => None,
    }
}

/// The left side of `i in S` or `(i, j) in S`.
fn dummy_member<'e, 't>(member: &'e Expression<'t>) -> Option<&'e Expression<'t>> {
    let left =
        member.operands.first().filter(|_| matches!(&member.form, Form::Chain(all) if all[..] == ["in"]))?;
    let is_tuple = matches!(left.form, Form::Tuple) && !left.operands.is_empty();
    (is_tuple || bare_name(left).is_some()).then_some(left)
}
