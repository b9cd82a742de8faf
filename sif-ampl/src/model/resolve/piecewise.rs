//! Piecewise-linear terms, as the first slope times `x` plus a multiple of `max(x - b, 0)` for each breakpoint.

use sif_syntax::Span;

use super::resolver::Resolver;
use crate::graph::{Fold, Id, Op};
use crate::rules::{self, Outcome, fail};
use crate::syntax::{Expression, Form};
use crate::vocabulary::Builtin;

/// The argument of a term, and where the term is zero.
#[derive(Clone, Copy)]
struct Argument {
    value: Id,
    origin: Id,
    span: Span,
}

impl<'t> Resolver<'t> {
    /// `parts` are so many breakpoints, then the slopes, then the argument.
    pub(super) fn piecewise(
        &mut self,
        breakpoints: usize,
        parts: &[Expression<'t>],
        span: Span,
    ) -> Outcome<Id> {
        let (lists, argument) = (&parts[..parts.len() - 1], &parts[parts.len() - 1]);
        let (value, origin) = match (&argument.form, &argument.operands[..]) {
            (Form::Tuple, [value, origin]) => {
                (self.number(value)?, self.fixed_number(origin, "the zero of a term")?)
            }
            _ => (self.number(argument)?, self.literal(0.0)),
        };
        let argument = Argument { value, origin, span };
        let generators: Vec<_> = lists.iter().map(|item| self.list_item(item)).collect::<Outcome<_>>()?;
        let graph = &self.program.graph;
        let plain: Option<Vec<_>> =
            generators.iter().map(|&it| (graph[it].op == Op::Yield).then(|| graph[it].operands[0])).collect();
        let is_sound = |values: &Vec<Id>| {
            let rises =
                |pair: &[Id]| graph.literal(pair[0]).zip(graph.literal(pair[1])).is_some_and(|(a, b)| a <= b);
            values.len() == 2 * breakpoints + 1 && values[..breakpoints].windows(2).all(rises)
        };
        match plain.filter(is_sound) {
            Some(values) => self.written_out(values.split_at(breakpoints), argument),
            None => self.summed(generators.split_at(breakpoints), argument),
        }
    }

    /// A generator of the values that an item of a list stands for.
    fn list_item(&mut self, item: &Expression<'t>) -> Outcome<Id> {
        let outer = self.scope.len();
        let (generator, value) = match item.form {
            Form::Each => (self.indexing(&item.operands[0])?.0, &item.operands[1]),
            _ => (self.program.graph.leaf(Op::Yield), item),
        };
        let value = self.number(value)?;
        self.scope.truncate(outer);
        if self.program.graph[value].varies {
            return fail(&rules::NAME, item.span, "a breakpoint or a slope cannot depend on a variable");
        }
        Ok(self.program.graph.yielding(generator, &[value]))
    }

    fn written_out(&mut self, (breakpoints, slopes): (&[Id], &[Id]), argument: Argument) -> Outcome<Id> {
        let mut terms = vec![self.line(slopes[0], argument)?];
        for (&breakpoint, pair) in breakpoints.iter().zip(slopes.windows(2)) {
            terms.push(self.kink(breakpoint, [pair[0], pair[1]], argument)?);
        }
        self.make(argument.span, Op::Add, &terms)
    }

    /// For lists that only the data can count and check.
    fn summed(&mut self, (breakpoints, slopes): (&[Id], &[Id]), argument: Argument) -> Outcome<Id> {
        let (span, one) = (argument.span, self.literal(1.0));
        let (breakpoints, slopes) =
            (self.make(span, Op::Tuple, breakpoints)?, self.make(span, Op::Tuple, slopes)?);
        let count = self.make(span, Op::Builtin(Builtin::Breakpoints), &[breakpoints, slopes])?;
        let range = self.make(span, Op::Range, &[one, count, one])?;
        let (generator, indices) = self.over(range, span)?;
        let (own, next) = (indices[0], self.program.graph.plus(indices[0], 1.0));
        let mut nth = |list: Id, place: Id| self.make(span, Op::Builtin(Builtin::Nth), &[list, place]);
        let (first, breakpoint, pair) =
            (nth(slopes, one)?, nth(breakpoints, own)?, [nth(slopes, own)?, nth(slopes, next)?]);
        let kink = self.kink(breakpoint, pair, argument)?;
        let terms = [self.line(first, argument)?, self.fold(Fold::Sum, generator, kink, span)?];
        self.make(span, Op::Add, &terms)
    }

    fn line(&mut self, slope: Id, Argument { value, origin, span }: Argument) -> Outcome<Id> {
        let distance = self.minus(span, value, origin)?;
        self.make(span, Op::Mul, &[slope, distance])
    }

    /// What the change of slope at a breakpoint adds.
    fn kink(
        &mut self,
        breakpoint: Id,
        [before, after]: [Id; 2],
        Argument { value, origin, span }: Argument,
    ) -> Outcome<Id> {
        let mut hinge = |at: Id| {
            let operands = [self.minus(span, at, breakpoint)?, self.literal(0.0)];
            self.make(span, Op::Max, &operands)
        };
        let (at_value, at_origin) = (hinge(value)?, hinge(origin)?);
        self.program.hinges.insert(at_value);
        let factors = [self.minus(span, after, before)?, self.minus(span, at_value, at_origin)?];
        self.make(span, Op::Mul, &factors)
    }
}
