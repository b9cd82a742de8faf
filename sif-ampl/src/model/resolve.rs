//! Looks up the names of an expression, and checks that numbers, conditions and sets stand where they can.

use foldhash::{HashMap, HashSet};
use sif_syntax::{Finding, Span, nearest};

use super::entities::{Kind, Program};
use crate::graph::{Fold, Id, Op};
use crate::outline::{Symbol, SymbolKind};
use crate::rules::{self, Outcome, fail};
use crate::syntax::{Expression, Form, Word};
use crate::value;
use crate::vocabulary::{FUNCTIONS, Function, OTHER_FUNCTIONS, functions};

/// Beyond so many mistakes, no near names are looked for.
const MOST_SUGGESTIONS: usize = 20;

#[derive(Default)]
pub(super) struct Resolver<'t> {
    pub(super) program: Program,
    pub(super) symbols: Vec<Symbol>,
    pub(super) findings: Vec<Finding>,
    /// The entity and the symbol of each declared name.
    pub(super) declared: HashMap<&'t str, (usize, usize)>,
    /// Names whose declarations have mistakes. Their uses raise nothing more.
    pub(super) broken: HashSet<&'t str>,
    /// Whether the present statement uses one of those.
    pub(super) is_excused: bool,
    /// The indices in scope, with their symbols.
    pub(super) scope: Vec<(&'t str, Id, usize)>,
    pub(super) most_depth: usize,
}

impl<'t> Resolver<'t> {
    pub(super) fn make(&mut self, span: Span, op: Op, operands: &[Id]) -> Outcome<Id> {
        self.program.graph.span = span;
        let id = self.program.graph.make(op, operands);
        if self.program.graph[id].depth > self.most_depth {
            return fail(
                &rules::LIMIT,
                span,
                format!("more than {} operations are nested here", self.most_depth),
            );
        }
        Ok(id)
    }

    pub(super) fn string(&mut self, text: &str) -> value::Value {
        self.program.strings.intern(text)
    }

    pub(super) fn number(&mut self, expression: &Expression<'t>) -> Outcome<Id> {
        let id = self.any(expression)?;
        self.as_number(id, expression.span)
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
        let [one, zero] = [1.0, 0.0].map(|number| self.program.graph.number(number));
        self.make(span, Op::If, &[id, one, zero])
    }

    pub(super) fn condition(&mut self, expression: &Expression<'t>) -> Outcome<Id> {
        let id = self.any(expression)?;
        if self.program.graph[id].op.is_logical() {
            return Ok(id);
        }
        let operands = [self.as_number(id, expression.span)?, self.program.graph.number(0.0)];
        self.compare(expression.span, "!=", operands)
    }

    pub(super) fn set(&mut self, expression: &Expression<'t>) -> Outcome<(Id, usize)> {
        let id = self.any(expression)?;
        match self.program.dimension(id) {
            Some(dimension) => Ok((self.constant(id, expression.span, "a set")?, dimension)),
            None => fail(&rules::NAME, expression.span, "a set is needed here, such as `1..N`"),
        }
    }

    pub(super) fn constant(&self, id: Id, span: Span, what: &str) -> Outcome<Id> {
        if self.program.graph[id].varies {
            return fail(&rules::NAME, span, format!("{what} cannot depend on a variable"));
        }
        Ok(id)
    }

    fn numbers(&mut self, expressions: &[Expression<'t>]) -> Outcome<Vec<Id>> {
        expressions.iter().map(|expression| self.number(expression)).collect()
    }

    /// The values of a tuple, or the one value of anything else.
    fn tuple(&mut self, id: Id, span: Span) -> Outcome<Vec<Id>> {
        let node = &self.program.graph[id];
        if node.op == Op::Tuple { Ok(node.operands.to_vec()) } else { Ok(vec![self.as_number(id, span)?]) }
    }

    fn any(&mut self, expression: &Expression<'t>) -> Outcome<Id> {
        let Expression { form, operands, span } = expression;
        let (op, operands) = match (form, &operands[..]) {
            (Form::Number(number), _) => (Op::Number(value::bits(*number)), Vec::new()),
            (Form::Text(text), _) => {
                let value = self.string(text);
                return Ok(self.program.graph.constant(value));
            }
            (Form::Name(name), subscripts) => return self.reference(*name, subscripts, *span),
            (Form::Call(name), arguments) => self.call(*name, arguments)?,
            (Form::Tuple, [only]) => return self.any(only),
            (Form::Tuple, all) => (Op::Tuple, self.numbers(all)?),
            (Form::Braces { .. }, _) => return self.braces(expression),
            (Form::Iterated(word), parts) => return self.iterated(*word, &parts[0], &parts[1], *span),
            (Form::If, parts) => (Op::If, self.choice(parts)?),
            (Form::Negative, operand) => (Op::Neg, self.numbers(operand)?),
            (Form::Not, operand) => (Op::Not, vec![self.condition(&operand[0])?]),
            (Form::Range, parts) => {
                let mut parts = self.numbers(parts)?;
                parts.resize(3, self.program.graph.number(1.0));
                (Op::Range, parts)
            }
            (Form::Chain(operators), operands) => return self.chain(operators, operands, *span),
        };
        self.make(*span, op, &operands)
    }

    /// The entity of a name, which is noted as an occurrence.
    pub(super) fn entity(&mut self, name: Word<'t>) -> Outcome<usize> {
        self.is_excused |= self.broken.contains(name.text);
        if let Some(&(entity, symbol)) = self.declared.get(name.text) {
            self.symbols[symbol].occurrences.push(name.span);
            return Ok(entity);
        }
        let mut finding = Finding::new(&rules::NAME, name.span, format!("`{}` is not declared", name.text));
        if self.findings.len() < MOST_SUGGESTIONS && !self.is_excused {
            let entities = self.program.entities.iter().map(|entity| entity.name.as_str());
            let known = self.scope.iter().map(|index| index.0).chain(entities);
            finding.help = nearest(name.text, known).map(|close| format!("did you mean `{close}`?"));
        }
        Err(Box::new(finding))
    }

    pub(super) fn reference(
        &mut self,
        name: Word<'t>,
        subscripts: &[Expression<'t>],
        span: Span,
    ) -> Outcome<Id> {
        if let Some(&(_, index, symbol)) = self.scope.iter().rfind(|index| index.0 == name.text) {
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
        let entity = self.entity(name)?;
        let (kind, wanted) =
            (self.program.entities[entity].kind, self.program.entities[entity].indices.len());
        let op = match kind {
            Kind::Param => Op::Param(entity),
            Kind::Set(_) => Op::Set(entity),
            Kind::Var => Op::Var(entity),
            Kind::Minimize | Kind::Maximize | Kind::Constraint => {
                let message =
                    format!("`{}` is an objective or a constraint, and has no value here", name.text);
                return fail(&rules::NAME, name.span, message);
            }
        };
        if subscripts.len() != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let message =
                format!("`{}` takes {wanted} subscript{plural}, not {}", name.text, subscripts.len());
            return fail(&rules::NAME, span, message);
        }
        let operands = self.numbers(subscripts)?;
        for (&operand, subscript) in operands.iter().zip(subscripts) {
            self.constant(operand, subscript.span, "a subscript")?;
        }
        self.make(span, op, &operands)
    }

    fn call(&mut self, name: Word<'t>, arguments: &[Expression<'t>]) -> Outcome<(Op, Vec<Id>)> {
        let function = FUNCTIONS.iter().find(|row| row.name == name.text).map(|row| row.function);
        let op = match (function, name.text, arguments) {
            (Some(function), _, [_]) => Op::Function(function),
            (Some(function @ (Function::Round | Function::Trunc)), _, [number, places]) => {
                let operands = [self.program.graph.number(10.0), self.number(places)?];
                let (unit, number) = (self.make(name.span, Op::Pow, &operands)?, self.number(number)?);
                let scaled = self.make(name.span, Op::Mul, &[number, unit])?;
                return Ok((Op::Div, vec![self.make(name.span, Op::Function(function), &[scaled])?, unit]));
            }
            (_, "min", [_, ..]) => Op::Min,
            (_, "max", [_, ..]) => Op::Max,
            (_, "atan2", [_, _]) => Op::Atan2,
            (_, "card", [set]) => return Ok((Op::Card, vec![self.set(set)?.0])),
            (_, text, _) if function.is_some() || OTHER_FUNCTIONS.contains(&text) => {
                return fail(
                    &rules::SYNTAX,
                    name.span,
                    format!("`{text}` cannot take {} arguments", arguments.len()),
                );
            }
            (_, text, _) if self.declared.contains_key(text) => {
                let message = format!("`{text}` is no function; subscripts stand in square brackets");
                return fail(&rules::NAME, name.span, message);
            }
            (_, text, _) => {
                let message = format!("the function `{text}` is not supported");
                let mut finding = Finding::new(&rules::UNSUPPORTED, name.span, message);
                finding.help = nearest(text, functions()).map(|close| format!("did you mean `{close}`?"));
                return Err(Box::new(finding));
            }
        };
        Ok((op, self.numbers(arguments)?))
    }

    fn choice(&mut self, parts: &[Expression<'t>]) -> Outcome<Vec<Id>> {
        let (test, then) = (self.condition(&parts[0])?, self.any(&parts[1])?);
        let (then, otherwise) = match (self.program.dimension(then), parts.get(2)) {
            (Some(dimension), Some(otherwise)) => (then, self.set_of(dimension, otherwise)?),
            (Some(_), None) => (then, self.program.graph.leaf(Op::List)),
            (None, Some(otherwise)) => (self.as_number(then, parts[1].span)?, self.number(otherwise)?),
            (None, None) => (self.as_number(then, parts[1].span)?, self.program.graph.number(0.0)),
        };
        Ok(vec![test, then, otherwise])
    }

    pub(super) fn set_of(&mut self, dimension: usize, expression: &Expression<'t>) -> Outcome<Id> {
        let (set, found) = self.set(expression)?;
        if found != dimension && set != self.program.graph.leaf(Op::List) {
            let message = format!("the members of this set have {found} parts, where {dimension} are needed");
            return fail(&rules::NAME, expression.span, message);
        }
        Ok(set)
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

    fn chain(&mut self, operators: &[&str], operands: &[Expression<'t>], span: Span) -> Outcome<Id> {
        match operators {
            ["+" | "-" | "less", ..] => return self.sum(operators, operands, span),
            [operator @ ("in" | "not")] => {
                let member = self.any(&operands[0])?;
                let mut parts = self.tuple(self.constant(member, span, "a member of a set")?, span)?;
                parts.insert(0, self.set_of(parts.len(), &operands[1])?);
                let test = self.make(span, Op::In, &parts)?;
                return if *operator == "in" { Ok(test) } else { self.make(span, Op::Not, &[test]) };
            }
            _ if operators.iter().any(|operator| ["in", "not"].contains(operator)) => {
                return fail(
                    &rules::SYNTAX,
                    span,
                    "`in` cannot be chained with comparisons; join them by `and`",
                );
            }
            _ => {}
        }
        let mut left = match operators[0] {
            "and" | "&&" | "or" | "||" => self.condition(&operands[0])?,
            "union" | "diff" | "symdiff" | "inter" | "cross" => self.set(&operands[0])?.0,
            _ => self.number(&operands[0])?,
        };
        let mut whole = None;
        for (&operator, right) in operators.iter().zip(&operands[1..]) {
            let (span, dimension) =
                (operands[0].span.cover(right.span), self.program.dimension(left).unwrap_or(1));
            let (op, right) = match operator {
                "and" | "&&" => (Op::And, self.condition(right)?),
                "or" | "||" => (Op::Or, self.condition(right)?),
                "union" => (Op::Union, self.set_of(dimension, right)?),
                "diff" => (Op::Diff, self.set_of(dimension, right)?),
                "inter" => (Op::Inter, self.set_of(dimension, right)?),
                "cross" => (Op::Cross, self.set(right)?.0),
                "symdiff" => {
                    let (first, second) = (left, self.set_of(dimension, right)?);
                    left = self.make(span, Op::Diff, &[first, second])?;
                    (Op::Union, self.make(span, Op::Diff, &[second, first])?)
                }
                "*" => (Op::Mul, self.number(right)?),
                "/" => (Op::Div, self.number(right)?),
                "div" => (Op::Quotient, self.number(right)?),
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

    fn sum(&mut self, operators: &[&str], operands: &[Expression<'t>], span: Span) -> Outcome<Id> {
        let mut terms = vec![self.number(&operands[0])?];
        for (&operator, operand) in operators.iter().zip(&operands[1..]) {
            let term = self.number(operand)?;
            terms.push(if operator == "+" { term } else { self.make(operand.span, Op::Neg, &[term])? });
            if operator == "less" {
                let operands = [self.make(span, Op::Add, &terms)?, self.program.graph.number(0.0)];
                terms = vec![self.make(span, Op::Max, &operands)?];
            }
        }
        self.make(span, Op::Add, &terms)
    }

    fn iterated(
        &mut self,
        word: Word,
        braces: &Expression<'t>,
        body: &Expression<'t>,
        span: Span,
    ) -> Outcome<Id> {
        let outer = self.scope.len();
        let (generator, _) = self.indexing(braces)?;
        let (op, values) = match word.text {
            "sum" => (Op::Fold(Fold::Sum), vec![self.number(body)?]),
            "prod" => (Op::Fold(Fold::Product), vec![self.number(body)?]),
            "min" => (Op::Fold(Fold::Min), vec![self.number(body)?]),
            "max" => (Op::Fold(Fold::Max), vec![self.number(body)?]),
            "setof" => (Op::Collect, self.any(body).and_then(|member| self.tuple(member, body.span))?),
            _ => {
                let test =
                    self.condition(body).and_then(|test| self.constant(test, body.span, "this condition"))?;
                let sought = if word.text == "forall" { self.make(span, Op::Not, &[test])? } else { test };
                (Op::Fold(Fold::Exists), vec![sought])
            }
        };
        self.scope.truncate(outer);
        let generator = self.program.graph.yielding(generator, &values);
        let whole = self.make(span, op, &[generator])?;
        if word.text == "forall" { self.make(span, Op::Not, &[whole]) } else { Ok(whole) }
    }

    /// Braces as a set.
    fn braces(&mut self, braces: &Expression<'t>) -> Outcome<Id> {
        let outer = self.scope.len();
        let (generator, indices) = self.indexing(braces)?;
        self.scope.truncate(outer);
        let node = &self.program.graph[generator];
        let is_plain = node.op == Op::For
            && self.program.graph[node.operands[1]].op == Op::Yield
            && node.operands[2..] == indices[..];
        if is_plain { Ok(node.operands[0]) } else { self.make(braces.span, Op::Collect, &[generator]) }
    }

    /// A generator over braces, and the indices that it yields. They stay in scope.
    pub(super) fn indexing(&mut self, braces: &Expression<'t>) -> Outcome<(Id, Vec<Id>)> {
        let has_condition = matches!(braces.form, Form::Braces { has_condition: true });
        let (members, condition) =
            braces.operands.split_at(braces.operands.len() - usize::from(has_condition));
        let (mut levels, mut indices, mut listed) = (Vec::new(), Vec::new(), Vec::new());
        for member in members {
            let (names, set) = match binding(member) {
                Some(names) => (names.clone(), self.set_of(names.len(), &member.operands[1])?),
                None => {
                    (Vec::new(), self.any(member).and_then(|id| self.constant(id, member.span, "a set"))?)
                }
            };
            match self.program.dimension(set) {
                Some(dimension) => {
                    self.bind(set, dimension, &names, member.span, (&mut levels, &mut indices))?
                }
                None => listed.push(self.tuple(set, member.span)?),
            }
        }
        if !listed.is_empty() || members.is_empty() {
            let dimension = listed.first().map_or(1, Vec::len);
            if listed.len() < members.len() || listed.iter().any(|tuple| tuple.len() != dimension) {
                return fail(&rules::NAME, braces.span, "braces hold either sets, or members of one length");
            }
            let tuples: Vec<_> =
                listed.iter().map(|tuple| self.program.graph.verbatim(Op::Tuple, tuple)).collect();
            let list = self.make(braces.span, Op::List, &tuples)?;
            self.bind(list, dimension, &[], braces.span, (&mut levels, &mut indices))?;
        }
        for test in condition {
            let id = self.condition(test)?;
            levels.push((Op::When, vec![self.constant(id, test.span, "the condition of a set")?]));
        }
        let mut generator = self.make(braces.span, Op::Yield, &indices)?;
        for (op, mut operands) in levels.into_iter().rev() {
            operands.insert(1, generator);
            generator = self.make(braces.span, op, &operands)?;
        }
        Ok((generator, indices))
    }

    /// Adds a level that runs over a set. In a tuple, an index that is in scope already selects a slice.
    fn bind(
        &mut self,
        set: Id,
        dimension: usize,
        names: &[Word<'t>],
        span: Span,
        (levels, indices): (&mut Vec<(Op, Vec<Id>)>, &mut Vec<Id>),
    ) -> Outcome<()> {
        let (mut operands, mut slices) = (vec![set], Vec::new());
        for place in 0..dimension {
            let name = names.get(place);
            let index = self.make(span, Op::Index(self.program.index_names.len()), &[])?;
            self.program.index_names.push(name.map_or("", |name| name.text).to_owned());
            operands.push(index);
            match name {
                Some(&name) if dimension > 1 && self.scope.iter().any(|outer| outer.0 == name.text) => {
                    let outer = self.reference(name, &[], name.span)?;
                    slices.push((Op::When, vec![self.make(span, Op::Equal, &[index, outer])?]));
                    continue;
                }
                Some(name) => {
                    self.scope.push((name.text, index, self.symbols.len()));
                    self.add_symbol(*name, SymbolKind::Index, span);
                }
                None => {}
            }
            indices.push(index);
        }
        levels.push((Op::For, operands));
        levels.extend(slices);
        Ok(())
    }

    pub(super) fn add_symbol(&mut self, name: Word, kind: SymbolKind, declaration: Span) {
        self.symbols.push(Symbol {
            name: name.text.to_owned(),
            kind,
            declaration,
            occurrences: vec![name.span],
        });
    }
}

/// The names that `i in S` or `(i, j) in S` binds.
fn binding<'t>(member: &Expression<'t>) -> Option<Vec<Word<'t>>> {
    let name = |expression: &Expression<'t>| match expression.form {
        Form::Name(name) if expression.operands.is_empty() => Some(name),
        _ => None,
    };
    let left =
        member.operands.first().filter(|_| matches!(&member.form, Form::Chain(all) if all[..] == ["in"]))?;
    match left.form {
        Form::Tuple if !left.operands.is_empty() => left.operands.iter().map(name).collect(),
        _ => Some(vec![name(left)?]),
    }
}
