//! The attributes of variables and arcs.

use sif_syntax::Span;

use super::resolver::Resolver;
use crate::graph::{Fold, Id, Op};
use crate::model::entities::{Entity, Kind};
use crate::rules::{self, Outcome, fail};
use crate::syntax::Attribute;
use crate::vocabulary::{Builtin, Function};

impl<'t> Resolver<'t> {
    pub(super) fn variable(&mut self, at: usize, attributes: &[Attribute<'t>]) -> Outcome<()> {
        for Attribute { word, target, value } in attributes {
            match (word.text, target, value) {
                (_, Some(target), _) => self.coefficient(at, *word, target, value.as_ref())?,
                ("integer" | "binary", ..) => {
                    let entity = &mut self.program.entities[at];
                    (entity.is_integer, entity.is_binary) = (true, entity.is_binary || word.text == "binary");
                }
                (">=" | "<=", _, Some(value)) => {
                    let bound = self.fixed_number(value, "a bound")?;
                    self.tighten(at, word.text == ">=", bound, word.span)?;
                }
                ("in", _, Some(set)) => {
                    self.plain_domain(set).and_then(|id| self.confine(at, id, set.span))?
                }
                ("=" | "==" | ":=" | "default", _, Some(value)) => {
                    let value = self.number(value)?;
                    self.give_value(at, *word, !word.text.starts_with('='), value)?;
                }
                ("symbolic", ..) => {
                    return fail(
                        &rules::UNSUPPORTED,
                        word.span,
                        "`symbolic` is not supported: a variable is a number",
                    );
                }
                _ => return self.misplaced(at, *word),
            }
        }
        let entity = &self.program.entities[at];
        let is_restricted = entity.lower.or(entity.upper).is_some()
            || entity.is_integer
            || self.program.entities.len() > at + 1;
        match (entity.definition, entity.default) {
            (Some(_), _) if is_restricted => {
                let message = format!("`{}` is defined by `=`, so it takes no bound", entity.name);
                fail(&rules::NAME, entity.name_span, message)
            }
            (Some(definition), _) if self.program.uses([definition]).contains(&at) => {
                self.recurrence(at, definition)
            }
            (_, Some(start)) if self.program.graph[start].varies => self.start_from_variables(at, start),
            _ => Ok(()),
        }
    }

    pub(super) fn own_member(&mut self, at: usize) -> Outcome<Id> {
        let Entity { name_span, indices, .. } = &self.program.entities[at];
        self.make(*name_span, Op::Var(at), &indices.clone())
    }

    fn tighten(&mut self, at: usize, is_lower: bool, bound: Id, span: Span) -> Outcome<()> {
        let Entity { lower, upper, .. } = self.program.entities[at];
        let (earlier, op) = if is_lower { (lower, Op::Max) } else { (upper, Op::Min) };
        let bound = Some(earlier.map_or(Ok(bound), |earlier| self.make(span, op, &[earlier, bound]))?);
        let entity = &mut self.program.entities[at];
        *(if is_lower { &mut entity.lower } else { &mut entity.upper }) = bound;
        Ok(())
    }

    /// `var x in SET`.
    fn confine(&mut self, at: usize, set: Id, span: Span) -> Outcome<()> {
        let graph = &self.program.graph;
        let set = match (graph[set].op, &*graph[set].operands) {
            (Op::Set(named), []) => self.program.entities[named].definition.unwrap_or(set),
            _ => set,
        };
        let (operands, is_whole) =
            (graph.operands(set), |id: Id| graph.literal(id).is_some_and(|it| it.fract() == 0.0));
        let (is_integer, closed) = match graph[set].op {
            Op::Builtin(Builtin::Interval { is_integer, closed }) => (is_integer, closed),
            Op::Range if is_whole(operands[0]) && graph.is(operands[2], 1.0) => (true, [true; 2]),
            _ if graph.contains(set, |node| matches!(node.op, Op::Builtin(Builtin::Interval { .. }))) => {
                return fail(
                    &rules::UNSUPPORTED,
                    span,
                    "a union of intervals is not supported: a variable has one range",
                );
            }
            _ => return self.choose_among(at, set, span),
        };
        self.program.entities[at].is_integer |= is_integer;
        for (is_lower, end, is_closed) in [(true, operands[0], closed[0]), (false, operands[1], closed[1])] {
            // The first integer inside an open end. Of reals, an open end is as good as a closed one.
            let (outwards, step) = if is_lower { (Function::Floor, 1.0) } else { (Function::Ceiling, -1.0) };
            let is_infinite = self.program.graph.literal(end).is_some_and(f64::is_infinite);
            let bound = if is_integer && !is_closed && !is_infinite {
                self.make(span, Op::Function(outwards), &[end])
                    .map(|whole| self.program.graph.plus(whole, step))?
            } else {
                end
            };
            self.tighten(at, is_lower, bound, span)?;
        }
        Ok(())
    }

    /// A binary variable for each value of a list, of which one is 1.
    fn choose_among(&mut self, at: usize, set: Id, span: Span) -> Outcome<()> {
        let ((values, indices), own, one) = (self.over(set, span)?, self.own_member(at)?, self.literal(1.0));
        let (entity, picks) = (&self.program.entities[at], self.program.entities.len());
        let (outer, all) = (entity.generator, [&entity.indices[..], &indices].concat());
        let inner = self.program.graph.yielding(values, &all);
        let generator = self.program.graph.around(outer, inner);
        let part = self.add_part(at, "is", Kind::Var);
        (part.generator, part.indices, part.is_integer, part.is_binary) = (generator, all, true, true);
        let pick = self.own_member(picks)?;
        let weighted = self.make(span, Op::Mul, &[indices[0], pick])?;
        let (count, value) =
            (self.fold(Fold::Sum, values, pick, span)?, self.fold(Fold::Sum, values, weighted, span)?);
        self.add_equation(at, "one", [count, one], span)?;
        self.program.note("`var x in {...}` has a binary variable for each value.");
        self.add_equation(at, "in", [own, value], span)
    }

    fn add_equation(&mut self, owner: usize, suffix: &str, [a, b]: [Id; 2], span: Span) -> Outcome<()> {
        let (difference, zero) = (Some(self.minus(span, a, b)?), Some(self.literal(0.0)));
        let part = self.add_part(owner, suffix, Kind::Constraint);
        (part.lower, part.definition, part.upper) = (zero, difference, zero);
        Ok(())
    }

    /// A variable that is defined by its own earlier members cannot be put in, so an equation defines it.
    fn recurrence(&mut self, at: usize, definition: Id) -> Outcome<()> {
        let own = self.own_member(at)?;
        self.program.entities[at].definition = None;
        self.add_equation(at, "def", [own, definition], self.program.entities[at].span)?;
        self.program.note("`var x = ...` that uses its own members is a variable with an equation.");
        self.start_from_variables(at, definition)
    }

    /// Start values that depend on other start values are set member by member, after all commands.
    fn start_from_variables(&mut self, at: usize, start: Id) -> Outcome<()> {
        self.program.entities[at].default = None;
        self.program.late_starts.push((at, start));
        Ok(())
    }
}
