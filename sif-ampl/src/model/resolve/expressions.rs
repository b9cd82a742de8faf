//! Expressions to nodes, with a check that numbers, conditions and sets stand where they can.

use sif_syntax::Span;

use super::resolver::{Context, Resolver};
use crate::graph::{Id, Op};
use crate::model::entities::Kind;
use crate::rules::{self, Outcome, fail};
use crate::syntax::token::unquoted;
use crate::syntax::{Expression, Form, Word};
use crate::vocabulary::{Builtin, Function, NO_SUFFIXES};

/// Stands in a row for the terms that later variables add to it.
pub(super) const TO_COME: Op = Op::Input(0);

impl<'t> Resolver<'t> {
    /// A number or a string.
    pub(super) fn number(&mut self, expression: &Expression<'t>) -> Outcome<Id> {
        let id = self.any(expression)?;
        self.as_number(id, expression.span)
    }

    pub(super) fn fixed_number(&mut self, expression: &Expression<'t>, what: &str) -> Outcome<Id> {
        let id = self.number(expression)?;
        self.constant(id, expression.span, what)
    }

    pub(super) fn numbers(&mut self, expressions: &[Expression<'t>]) -> Outcome<Vec<Id>> {
        expressions.iter().map(|expression| self.number(expression)).collect()
    }

    fn as_number(&mut self, id: Id, span: Span) -> Outcome<Id> {
        let op = self.program.graph[id].op;
        if self.program.dimension(id).is_some() || op == Op::Tuple {
            let what = if op == Op::Tuple { "tuple" } else { "set" };
            return fail(&rules::NAME, span, format!("a number is needed here, and this is a {what}"));
        }
        if !op.is_logical() {
            return Ok(id);
        }
        let [one, zero] = [1.0, 0.0].map(|number| self.literal(number));
        self.make(span, Op::If, &[id, one, zero])
    }

    pub(super) fn condition(&mut self, expression: &Expression<'t>) -> Outcome<Id> {
        let id = self.any(expression)?;
        if self.program.graph[id].op.is_logical() {
            return Ok(id);
        }
        let operands = [self.as_number(id, expression.span)?, self.literal(0.0)];
        self.compare(expression.span, "!=", operands)
    }

    pub(super) fn set(&mut self, expression: &Expression<'t>) -> Outcome<(Id, usize)> {
        let id = self.any(expression)?;
        match self.program.dimension(id) {
            Some(dimension) => Ok((self.constant(id, expression.span, "a set")?, dimension)),
            None => fail(&rules::NAME, expression.span, "a set is needed here, such as `1..N`"),
        }
    }

    pub(super) fn set_of(&mut self, dimension: usize, expression: &Expression<'t>) -> Outcome<Id> {
        let (set, found) = self.set(expression)?;
        if found != dimension && !self.program.is_empty_list(set) {
            let message = format!("the members of this set have {found} parts, where {dimension} are needed");
            return fail(&rules::NAME, expression.span, message);
        }
        Ok(set)
    }

    /// A set that goes with another. `{}` goes with any.
    fn set_like(&mut self, other: Id, expression: &Expression<'t>) -> Outcome<Id> {
        match self.program.dimension(other).filter(|_| !self.program.is_empty_list(other)) {
            Some(dimension) => self.set_of(dimension, expression),
            None => Ok(self.set(expression)?.0),
        }
    }

    /// The values of a tuple, or the one value of anything else.
    pub(super) fn tuple(&mut self, id: Id, span: Span) -> Outcome<Vec<Id>> {
        let node = &self.program.graph[id];
        if node.op == Op::Tuple { Ok(node.operands.to_vec()) } else { Ok(vec![self.as_number(id, span)?]) }
    }

    pub(super) fn any(&mut self, expression: &Expression<'t>) -> Outcome<Id> {
        let &Expression { ref form, ref operands, span } = expression;
        let (op, operands) = match (form, &operands[..]) {
            (Form::Number(number), _) => (Op::Number(crate::value::bits(*number)), Vec::new()),
            (Form::Text(text), _) => return Ok(self.string(&unquoted(text))),
            (Form::Name(name), subscripts) => return self.reference(*name, subscripts, span),
            (Form::Interval(Some(name), [true, true]), subscripts)
                if self.declared.contains_key(name.text) =>
            {
                return self.reference(*name, subscripts, span);
            }
            (Form::Interval(word, closed), ends) => {
                return self.interval(word.is_some_and(|word| word.text == "integer"), *closed, ends, span);
            }
            (Form::Call(name), arguments) => return self.call(*name, arguments, span),
            (Form::Tuple, []) => return fail(&rules::SYNTAX, span, "these brackets are empty"),
            (Form::Tuple, [only]) => return self.any(only),
            (Form::Tuple, all) => (Op::Tuple, self.numbers(all)?),
            (Form::Braces { .. } | Form::Each, _) => return self.braces(expression),
            (Form::Iterated(word), parts) => return self.iterated(*word, &parts[0], &parts[1], span),
            (Form::Piecewise { breakpoints }, parts) => return self.piecewise(*breakpoints, parts, span),
            (Form::If, [_]) => return fail(&rules::SYNTAX, span, "this `if` has no `then`"),
            (Form::If, parts) => (Op::If, self.choice(parts)?),
            (Form::Negative, operand) => (Op::Neg, self.numbers(operand)?),
            (Form::Not, operand) => (Op::Not, vec![self.condition(&operand[0])?]),
            (Form::Range, parts) => {
                let mut parts = self.numbers(parts)?;
                parts.resize(3, self.literal(1.0));
                (Op::Range, parts)
            }
            (Form::Chain(operators), operands) => return self.chain(operators, operands, span),
        };
        self.make(span, op, &operands)
    }

    pub(super) fn interval(
        &mut self,
        is_integer: bool,
        closed: [bool; 2],
        ends: &[Expression<'t>],
        span: Span,
    ) -> Outcome<Id> {
        if ends.len() != 2 {
            return fail(
                &rules::SYNTAX,
                span,
                "square brackets hold subscripts, or the two ends of an interval",
            );
        }
        let ends = self.numbers(ends)?;
        let interval = self.make(span, Op::Builtin(Builtin::Interval { is_integer, closed }), &ends)?;
        self.constant(interval, span, "an interval")
    }

    pub(super) fn reference(
        &mut self,
        name: Word<'t>,
        subscripts: &[Expression<'t>],
        span: Span,
    ) -> Outcome<Id> {
        if let Some((index, symbol)) = self.binding(name.text).map(|binding| (binding.index, binding.symbol))
        {
            self.symbols[symbol].occurrences.push(name.span);
            if !subscripts.is_empty() {
                return fail(
                    &rules::NAME,
                    span,
                    format!("`{}` is an index, and takes no subscript", name.text),
                );
            }
            return Ok(index);
        }
        if !self.declared.contains_key(name.text)
            && !self.broken.contains(name.text)
            && let Some(id) = self.predefined(name)?
        {
            return Ok(id);
        }
        let at = self.entity(name)?;
        let subscripts = self.subscripts(at, subscripts, span)?;
        let entity = &self.program.entities[at];
        let op = match (entity.kind, entity.definition) {
            (Kind::Param, _) => Op::Param(at),
            (Kind::Set(_), _) => Op::Set(at),
            (Kind::Var, _) => Op::Var(at),
            (Kind::Minimize | Kind::Maximize, Some(body)) if !self.columns.contains_key(&at) => {
                let pairs: Vec<_> = entity.indices.iter().copied().zip(subscripts).collect();
                return Ok(self.program.graph.replace(body, &pairs));
            }
            _ => {
                let message =
                    format!("`{}` is an objective or a constraint, and has no value here", name.text);
                return fail(&rules::NAME, name.span, message);
            }
        };
        self.make(span, op, &subscripts)
    }

    pub(super) fn subscripts(
        &mut self,
        entity: usize,
        subscripts: &[Expression<'t>],
        span: Span,
    ) -> Outcome<Vec<Id>> {
        let (name, wanted) =
            (&self.program.entities[entity].name, self.program.entities[entity].indices.len());
        if subscripts.len() != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            return fail(
                &rules::NAME,
                span,
                format!("`{name}` takes {wanted} subscript{plural}, not {}", subscripts.len()),
            );
        }
        subscripts.iter().map(|subscript| self.fixed_number(subscript, "a subscript")).collect()
    }

    /// A name that AMPL knows unless the model declares it.
    fn predefined(&mut self, Word { text, span }: Word) -> Outcome<Option<Id>> {
        let everywhere = [f64::NEG_INFINITY, f64::INFINITY];
        Ok(Some(match text {
            "to_come" | "net_in" | "net_out" if self.context == Context::Row => {
                let terms = self.make(span, TO_COME, &[])?;
                if text == "net_out" { self.make(span, Op::Neg, &[terms])? } else { terms }
            }
            "Reals" | "Integers" => {
                let interval = Builtin::Interval { is_integer: text == "Integers", closed: [true; 2] };
                let ends = everywhere.map(|end| self.literal(end));
                self.make(span, Op::Builtin(interval), &ends)?
            }
            "ASCII" | "Display" => self.make(span, Op::Builtin(Builtin::Everything), &[])?,
            // Their values before the first `solve`.
            "solve_result" => self.string("?"),
            "solve_message" => self.string(""),
            "solve_result_num" | "solve_exitcode" => self.literal(-1.0),
            _ if text.starts_with('_') && text.ends_with("_time") => {
                self.make(span, Op::Builtin(Builtin::Clock), &[])?
            }
            "_var" | "_con" | "_obj" | "_nvars" | "_ncons" | "_nobjs" | "_varname" | "_conname"
            | "Initial" => {
                let why = if text == "Initial" { NO_SUFFIXES } else { "use the model's own names" };
                return fail(&rules::UNSUPPORTED, span, format!("`{text}` is not supported: {why}"));
            }
            _ => return Ok(None),
        }))
    }

    fn choice(&mut self, parts: &[Expression<'t>]) -> Outcome<Vec<Id>> {
        let (test, then) = (self.condition(&parts[0])?, self.any(&parts[1])?);
        let (then, otherwise) = match (self.program.dimension(then), parts.get(2)) {
            (Some(_), Some(otherwise)) => (then, self.set_like(then, otherwise)?),
            (Some(_), None) => (then, self.program.graph.leaf(Op::List)),
            (None, Some(otherwise)) => (self.as_number(then, parts[1].span)?, self.number(otherwise)?),
            (None, None) => (self.as_number(then, parts[1].span)?, self.literal(0.0)),
        };
        Ok(vec![test, then, otherwise])
    }

    pub(super) fn compare(&mut self, span: Span, operator: &str, [a, b]: [Id; 2]) -> Outcome<Id> {
        match operator {
            "<" => self.make(span, Op::Less, &[a, b]),
            "<=" => self.make(span, Op::LessEq, &[a, b]),
            ">" => self.make(span, Op::Less, &[b, a]),
            ">=" => self.make(span, Op::LessEq, &[b, a]),
            "!=" | "<>" => {
                self.make(span, Op::Equal, &[a, b]).and_then(|equal| self.make(span, Op::Not, &[equal]))
            }
            _ => self.make(span, Op::Equal, &[a, b]),
        }
    }

    fn membership(&mut self, operator: &str, [left, right]: [&Expression<'t>; 2], span: Span) -> Outcome<Id> {
        let test = if operator.ends_with("within") {
            let part = self.set(left)?.0;
            let whole = self.set_like(part, right)?;
            self.is_subset(part, whole, span)?
        } else {
            let member = self.any(left)?;
            let mut parts = self.tuple(self.constant(member, span, "a member of a set")?, span)?;
            parts.insert(0, self.set_of(parts.len(), right)?);
            self.make(span, Op::In, &parts)?
        };
        if operator.starts_with("not") { self.make(span, Op::Not, &[test]) } else { Ok(test) }
    }

    fn chain(&mut self, operators: &[&str], operands: &[Expression<'t>], span: Span) -> Outcome<Id> {
        let is_membership = |operator: &&str| ["in", "not in", "within", "not within"].contains(operator);
        let mut left = match operators {
            ["+" | "-" | "less", ..] => return self.sum(operators, operands, span),
            ["&", ..] => return self.builtin(Builtin::Concat, operands, span),
            [operator] if is_membership(operator) => {
                return self.membership(operator, [&operands[0], &operands[1]], span);
            }
            _ if operators.iter().any(is_membership) => {
                return fail(
                    &rules::SYNTAX,
                    span,
                    "`in` cannot be chained with comparisons; join them by `and`",
                );
            }
            ["and" | "&&" | "or" | "||", ..] => self.condition(&operands[0])?,
            ["union" | "diff" | "symdiff" | "inter" | "cross", ..] => self.set(&operands[0])?.0,
            _ => self.number(&operands[0])?,
        };
        let mut whole = None;
        for (&operator, right) in operators.iter().zip(&operands[1..]) {
            let span = operands[0].span.cover(right.span);
            let (op, right) = match operator {
                "and" | "&&" => (Op::And, self.condition(right)?),
                "or" | "||" => (Op::Or, self.condition(right)?),
                "union" => (Op::Union, self.set_like(left, right)?),
                "diff" => (Op::Diff, self.set_like(left, right)?),
                "inter" => (Op::Inter, self.set_like(left, right)?),
                "cross" => (Op::Cross, self.set(right)?.0),
                "symdiff" => {
                    let (first, second) = (left, self.set_like(left, right)?);
                    left = self.make(span, Op::Diff, &[first, second])?;
                    (Op::Union, self.make(span, Op::Diff, &[second, first])?)
                }
                "*" => (Op::Mul, self.number(right)?),
                "/" => (Op::Div, self.number(right)?),
                "div" => (Op::Quotient, self.number(right)?),
                "mod" if self.is_mathprog => {
                    let divisor = self.number(right)?;
                    (Op::Add, self.floored_multiple(left, divisor, span)?)
                }
                "mod" => (Op::Mod, self.number(right)?),
                "^" | "**" => (Op::Pow, self.number(right)?),
                comparison => {
                    let right = self.number(right)?;
                    let test =
                        self.compare(span, comparison, [std::mem::replace(&mut left, right), right])?;
                    whole =
                        Some(whole.map_or(Ok(test), |earlier| self.make(span, Op::And, &[earlier, test]))?);
                    continue;
                }
            };
            left = self.make(span, op, &[left, right])?;
        }
        Ok(whole.unwrap_or(left))
    }

    /// `-b * floor(a / b)`. MathProg's `a mod b` is `a` plus this, and so has the sign of `b`.
    fn floored_multiple(&mut self, a: Id, b: Id, span: Span) -> Outcome<Id> {
        let ratio = self.make(span, Op::Div, &[a, b])?;
        let whole = self.make(span, Op::Function(Function::Floor), &[ratio])?;
        let multiple = self.make(span, Op::Mul, &[b, whole])?;
        self.make(span, Op::Neg, &[multiple])
    }

    fn sum(&mut self, operators: &[&str], operands: &[Expression<'t>], span: Span) -> Outcome<Id> {
        let mut terms = vec![self.number(&operands[0])?];
        for (&operator, operand) in operators.iter().zip(&operands[1..]) {
            let term = self.number(operand)?;
            terms.push(if operator == "+" { term } else { self.make(operand.span, Op::Neg, &[term])? });
            if operator == "less" {
                let operands = [self.make(span, Op::Add, &terms)?, self.literal(0.0)];
                terms = vec![self.make(span, Op::Max, &operands)?];
            }
        }
        self.make(span, Op::Add, &terms)
    }
}
