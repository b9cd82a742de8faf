//! Calls of functions.

use sif_syntax::{Finding, Span, nearest};

use super::indexing::bare_name;
use super::resolver::Resolver;
use crate::graph::{Id, Op};
use crate::rules::{self, Outcome, fail};
use crate::syntax::{Expression, Word};
use crate::vocabulary::{Builtin, Function, LOGICAL_CONSTRAINT, RANDOM_FUNCTIONS, function_named, functions};

impl<'t> Resolver<'t> {
    pub(super) fn call(&mut self, name: Word<'t>, arguments: &[Expression<'t>], span: Span) -> Outcome<Id> {
        let function = function_named(name.text);
        let op = match (function, name.text, arguments) {
            (Some(Function::Round), _, [number]) if self.is_mathprog => {
                return self.number(number).and_then(|number| self.whole(Function::Round, number, span));
            }
            (Some(function), _, [_]) => Op::Function(function),
            (Some(function @ (Function::Round | Function::Truncate)), _, [number, places]) => {
                return self.with_places(function, number, places, span);
            }
            (_, "min", [_, ..]) => Op::Min,
            (_, "max", [_, ..]) => Op::Max,
            (_, "atan" | "atan2", [_, _]) => Op::Atan2,
            (_, "card", [set]) => {
                return self.set(set).and_then(|(set, _)| self.make(span, Op::Card, &[set]));
            }
            (_, "arity", [set]) => return self.set(set).map(|(_, dimension)| self.literal(dimension as f64)),
            (_, "indexarity", [only]) if let Some(name) = bare_name(only) => {
                return self
                    .entity(name)
                    .map(|at| self.literal(self.program.entities[at].indices.len() as f64));
            }
            (_, "first" | "last", [_])
            | (_, "member", [_, _])
            | (_, "ord" | "ord0", [_] | [_, _])
            | (_, "next" | "nextw" | "prev" | "prevw", [_] | [_, _] | [_, _, _]) => {
                return self.of_ordered_set(name.text, arguments, span);
            }
            _ => return self.other_call(name, arguments, span),
        };
        let operands = self.numbers(arguments)?;
        self.make(span, op, &operands)
    }

    fn other_call(
        &mut self,
        Word { text, span: name_span }: Word,
        arguments: &[Expression<'t>],
        span: Span,
    ) -> Outcome<Id> {
        let builtin = match (text, arguments.len()) {
            ("precision", 2) => Builtin::Precision,
            ("length", 1) => Builtin::Length,
            ("substr", 2 | 3) => Builtin::Substr,
            ("num", 1) => Builtin::Num,
            ("num0", 1) => Builtin::Num0,
            ("ichar", 1) => Builtin::Ichar,
            ("char", 1) => Builtin::Char,
            ("sprintf", 1..) => Builtin::Sprintf,
            ("match", 2) => Builtin::Match,
            ("sub", 3) => Builtin::Sub,
            ("gsub", 3) => Builtin::Gsub,
            ("time" | "ctime" | "gmtime" | "time2str" | "str2time", _) => Builtin::Clock,
            (_, count) if functions().any(|known| known == text) => {
                return fail(&rules::SYNTAX, name_span, format!("`{text}` cannot take {count} arguments"));
            }
            _ if self.declared.contains_key(text) => {
                return fail(
                    &rules::NAME,
                    name_span,
                    format!("`{text}` is no function; subscripts stand in square brackets"),
                );
            }
            _ if let Some(at) = RANDOM_FUNCTIONS.iter().position(|&name| name == text) => {
                let mut operands = self.numbers(arguments)?;
                operands.retain(|&operand| !self.program.graph[operand].varies);
                return self.make(name_span, Op::Builtin(Builtin::Random(at)), &operands);
            }
            _ => {
                self.is_excused |= self.broken.contains(text);
                return Err(Box::new(unknown_function(text, name_span)));
            }
        };
        self.builtin(builtin, arguments, span)
    }

    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Expression<'t>],
        span: Span,
    ) -> Outcome<Id> {
        let operands = self.numbers(arguments)?;
        let id = self.make(span, Op::Builtin(builtin), &operands)?;
        self.constant(id, span, "this function")
    }

    /// MathProg rounds a half upwards, and AMPL away from zero.
    fn whole(&mut self, function: Function, number: Id, span: Span) -> Outcome<Id> {
        if function != Function::Round || !self.is_mathprog {
            return self.make(span, Op::Function(function), &[number]);
        }
        let shifted = self.program.graph.plus(number, 0.5);
        self.make(span, Op::Function(Function::Floor), &[shifted])
    }

    /// AMPL cuts the decimal digits of a constant. MathProg scales it, as we must for a variable.
    fn with_places(
        &mut self,
        function: Function,
        number: &Expression<'t>,
        places: &Expression<'t>,
        span: Span,
    ) -> Outcome<Id> {
        let (number, places, ten) = (self.number(number)?, self.number(places)?, self.literal(10.0));
        if !self.is_mathprog && !self.program.graph[number].varies && !self.program.graph[places].varies {
            let builtin = if function == Function::Round { Builtin::RoundTo } else { Builtin::TruncTo };
            return self.make(span, Op::Builtin(builtin), &[number, places]);
        }
        let unit = self.make(span, Op::Pow, &[ten, places])?;
        let scaled = self.make(span, Op::Mul, &[number, unit])?;
        let whole = self.whole(function, scaled, span)?;
        self.make(span, Op::Div, &[whole, unit])
    }

    fn of_ordered_set(&mut self, name: &str, arguments: &[Expression<'t>], span: Span) -> Outcome<Id> {
        let is_end = ["first", "last"].contains(&name);
        let set = match arguments.get(usize::from(!is_end)) {
            Some(set) => self.set_of(1, set)?,
            None => self.set_of_index(name, &arguments[0])?,
        };
        let (one, start) = (self.literal(1.0), self.start_of_range(set));
        let first = match name {
            "first" => one,
            "last" => self.make(span, Op::Card, &[set])?,
            _ => self.fixed_number(&arguments[0], "a member of a set")?,
        };
        // In a range these are arithmetic, which loops on cards can do.
        let (builtin, operands) = match (name, start) {
            ("first", Some(start)) => return Ok(start),
            ("last", Some(start)) => {
                let end = self.make(span, Op::Add, &[start, first])?;
                return self.minus(span, end, one);
            }
            ("ord", Some(start)) if arguments.len() == 1 => {
                let offset = self.minus(span, first, start)?;
                return self.make(span, Op::Add, &[offset, one]);
            }
            ("first" | "last" | "member", _) => (Builtin::Member, vec![set, first]),
            ("ord", _) => (Builtin::Ord, vec![set, first]),
            ("ord0", _) => (Builtin::Ord0, vec![set, first]),
            _ => {
                let steps = arguments.get(2).map_or(Ok(one), |steps| self.fixed_number(steps, "a step"))?;
                let steps =
                    if name.starts_with("prev") { self.make(span, Op::Neg, &[steps])? } else { steps };
                let wraps = name.ends_with('w')
                    || self.program.graph[set]
                        .op
                        .entity()
                        .is_some_and(|at| self.program.entities[at].is_circular);
                if start.is_some() && !wraps {
                    return self.make(span, Op::Add, &[first, steps]);
                }
                (Builtin::Next { wraps }, vec![set, first, steps])
            }
        };
        self.make(span, Op::Builtin(builtin), &operands)
    }

    fn set_of_index(&self, function: &str, index: &Expression<'t>) -> Outcome<Id> {
        let set = bare_name(index).and_then(|name| self.binding(name.text)).map(|binding| binding.set);
        set.filter(|&set| self.program.dimension(set) == Some(1)).map_or_else(
            || {
                fail(
                    &rules::NAME,
                    index.span,
                    format!("this is not the index of a plain set, so `{function}` needs the set as well"),
                )
            },
            Ok,
        )
    }

    /// The first member of a set that is a range with step 1, whatever the data.
    fn start_of_range(&self, set: Id) -> Option<Id> {
        let graph = &self.program.graph;
        let set = match (graph[set].op, &*graph[set].operands) {
            (Op::Set(at), []) => self.program.entities[at].definition?,
            _ => set,
        };
        (graph[set].op == Op::Range && graph.is(graph[set].operands[2], 1.0)).then(|| graph[set].operands[0])
    }
}

fn unknown_function(name: &str, span: Span) -> Finding {
    let refusal =
        |why: &str| Finding::new(&rules::UNSUPPORTED, span, format!("`{name}` is not supported: {why}"));
    if ["alldiff", "numberof", "count"].contains(&name) {
        return refusal(LOGICAL_CONSTRAINT);
    }
    let mut finding =
        Finding::new(&rules::UNSUPPORTED, span, format!("the function `{name}` is not supported"));
    finding.help = nearest(name, functions()).map(|close| format!("did you mean `{close}`?"));
    finding
}
