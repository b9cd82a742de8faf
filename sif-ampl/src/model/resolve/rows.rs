//! Objectives and constraints: their sides, complementarity, and the terms that variables add to them.

use sif_syntax::Span;

use super::expressions::TO_COME;
use super::resolver::{Context, Resolver};
use crate::graph::{Fold, Id, Op};
use crate::model::entities::{Check, Kind};
use crate::rules::{self, Outcome, fail};
use crate::syntax::{Declaration, Expression, Form, Target, Word};
use crate::value::INFINITE;
use crate::vocabulary::LOGICAL_CONSTRAINT;

/// One, two or three expressions, from the least to the greatest.
enum Relation {
    Free(Id),
    Equal(Id, Id),
    AtMost(Id, Id),
    Between(Id, Id, Id),
}

impl<'t> Resolver<'t> {
    pub(super) fn row(&mut self, at: usize, declaration: &Declaration<'t>) -> Outcome<()> {
        let Declaration { keyword, name, attributes, body, .. } = declaration;
        let is_constraint = self.program.entities[at].kind == Kind::Constraint;
        for attribute in attributes {
            if !is_constraint || ![":=", "default"].contains(&attribute.word.text) {
                return self.misplaced(at, attribute.word);
            }
            self.warn(attribute.word.span, "the start value of a multiplier is passed over");
        }
        self.context = Context::Row;
        let (to_come, zero) = (self.make(name.span, TO_COME, &[])?, self.literal(0.0));
        match (&body[..], *keyword) {
            ([], "minimize" | "maximize") => self.program.entities[at].definition = Some(to_come),
            ([only], "minimize" | "maximize") => {
                self.program.entities[at].definition = Some(self.number(only)?)
            }
            ([], "node") => self.constrain(at, Relation::Equal(to_come, zero), name.span)?,
            ([only], _) => {
                self.relation(only).and_then(|relation| self.constrain(at, relation, only.span))?
            }
            ([left, right], "subject") => {
                let sides = (self.relation(left)?, self.relation(right)?);
                return self.complementarity(at, sides, left.span.cover(right.span));
            }
            _ => {
                return fail(
                    &rules::SYNTAX,
                    name.span,
                    format!("`{}` needs one formula, after `:`", name.text),
                );
            }
        }
        let is_open = |body: Id| self.program.graph.contains(body, |node| node.op == TO_COME);
        if self.program.entities[at].definition.is_some_and(is_open) {
            self.columns.insert(at, Vec::new());
        }
        Ok(())
    }

    fn relation(&mut self, body: &Expression<'t>) -> Outcome<Relation> {
        let refusal = |what: &str| {
            fail(
                &rules::UNSUPPORTED,
                body.span,
                format!("`{what}` is not supported here: {LOGICAL_CONSTRAINT}"),
            )
        };
        let operators = match &body.form {
            Form::Tuple if body.operands.len() == 1 => return self.relation(&body.operands[0]),
            Form::Not => return refusal("not"),
            Form::Iterated(word) if ["exists", "forall"].contains(&word.text) => return refusal(word.text),
            Form::Chain(operators) => &operators[..],
            _ => &[],
        };
        let logical = ["and", "&&", "or", "||", "<", ">", "!=", "<>", "in", "not in"];
        if let Some(operator) = operators.iter().find(|operator| logical.contains(operator)) {
            return refusal(operator);
        }
        if !operators.first().is_some_and(|operator| ["<=", ">=", "=", "=="].contains(operator)) {
            return Ok(Relation::Free(self.number(body)?));
        }
        // `c: if a then x >= 1` compares the whole `if`, and so would force 0 >= 1 where `a` is false.
        if let Expression { form: Form::If, operands, .. } = &body.operands[0]
            && let [test, _] = &operands[..]
            && self.condition(test).map(|test| self.program.graph[test].varies)?
        {
            return refusal("if");
        }
        Ok(match (operators, &self.numbers(&body.operands)?[..]) {
            (["=" | "=="], &[a, b]) => Relation::Equal(a, b),
            (["<="], &[a, b]) | ([">="], &[b, a]) if operators[0] == "<=" || !self.both_vary(a, b) => {
                Relation::AtMost(a, b)
            }
            // The left side less the right, as it is written.
            ([">="], &[a, b]) => Relation::AtMost(self.literal(0.0), self.minus(body.span, a, b)?),
            (["<=", "<="], &[a, b, c]) | ([">=", ">="], &[c, b, a]) => Relation::Between(a, b, c),
            _ => return not_a_constraint(body.span),
        })
    }

    fn both_vary(&self, a: Id, b: Id) -> bool {
        self.program.graph[a].varies && self.program.graph[b].varies
    }

    /// Brings a constraint to the form `lower <= definition <= upper`, with constant sides.
    fn constrain(&mut self, at: usize, relation: Relation, span: Span) -> Outcome<()> {
        let zero = self.literal(0.0);
        let varies = |id: Id| self.program.graph[id].varies;
        let (lower, middle, upper) = match relation {
            Relation::Free(_) => return not_a_constraint(span),
            Relation::Equal(middle, side) | Relation::Equal(side, middle) if !varies(side) => {
                (Some(side), middle, Some(side))
            }
            Relation::Equal(a, b) => (Some(zero), self.minus(span, a, b)?, Some(zero)),
            Relation::AtMost(middle, side) if !varies(side) => (None, middle, Some(side)),
            Relation::AtMost(side, middle) if !varies(side) => (Some(side), middle, None),
            Relation::AtMost(a, b) => (None, self.minus(span, a, b)?, Some(zero)),
            Relation::Between(lower, middle, upper) => {
                let side =
                    |id: Id| self.constant(id, span, "the outer sides of a double inequality").map(Some);
                (side(lower)?, middle, side(upper)?)
            }
        };
        let entity = &mut self.program.entities[at];
        (entity.lower, entity.definition, entity.upper) = (lower, Some(middle), upper);
        Ok(())
    }

    /// Both sides hold, and the product of their slacks is at most 0.
    fn complementarity(&mut self, at: usize, sides: (Relation, Relation), span: Span) -> Outcome<()> {
        use Relation::{AtMost, Between, Equal, Free};
        let (zero, one) = (self.literal(0.0), self.literal(1.0));
        let (product, parts) = match sides {
            (Equal(a, b), Free(_)) | (Free(_), Equal(a, b)) => return self.constrain(at, Equal(a, b), span),
            (AtMost(a, b), AtMost(c, d)) => {
                let slacks = [self.slack(a, b, one, span)?, self.slack(c, d, one, span)?];
                (self.make(span, Op::Mul, &slacks)?, vec![("L", AtMost(a, b)), ("R", AtMost(c, d))])
            }
            (Between(lower, middle, upper), Free(other)) | (Free(other), Between(lower, middle, upper)) => {
                let (below, above) =
                    (self.slack(lower, middle, one, span)?, self.slack(middle, upper, one, span)?);
                let at_upper = self.make(span, Op::Mul, &[above, other])?;
                let parts = vec![
                    ("L", AtMost(lower, middle)),
                    ("U", AtMost(middle, upper)),
                    ("R", AtMost(zero, at_upper)),
                ];
                (self.make(span, Op::Mul, &[below, other])?, parts)
            }
            _ => {
                return fail(
                    &rules::SYNTAX,
                    span,
                    "the two sides of `complements` need two inequalities between them, or one `=`",
                );
            }
        };
        if self.program.graph.contains(product, |node| node.op == TO_COME) {
            return fail(&rules::UNSUPPORTED, span, "`to_come` is not supported beside `complements`");
        }
        self.constrain(at, AtMost(product, zero), span)?;
        self.program.note("`a >= 0 complements b >= 0` is written as a >= 0, b >= 0 and a*b <= 0.");
        parts.into_iter().try_for_each(|(suffix, relation)| {
            self.add_part(at, suffix, Kind::Constraint);
            self.constrain(self.program.entities.len() - 1, relation, span)
        })
    }

    /// `greater - lesser`; or `instead` where a constant side is infinite, since the inequality is never tight.
    fn slack(&mut self, lesser: Id, greater: Id, instead: Id, span: Span) -> Outcome<Id> {
        let mut slack = self.minus(span, greater, lesser)?;
        let (least, most) = (self.literal(-INFINITE), self.literal(INFINITE));
        for (side, operands) in [(lesser, [least, lesser]), (greater, [greater, most])] {
            if !self.program.graph[side].varies {
                let is_finite = self.make(span, Op::Less, &operands)?;
                slack = self.make(span, Op::If, &[is_finite, slack, instead])?;
            }
        }
        Ok(slack)
    }

    /// `coeff`, `cover`, `obj`, `from` or `to`, in the declaration of a variable.
    pub(super) fn coefficient(
        &mut self,
        variable: usize,
        word: Word,
        target: &Target<'t>,
        value: Option<&Expression<'t>>,
    ) -> Outcome<()> {
        let (outer, span) = (self.scope.len(), target.span);
        let own = self.optional_indexing(&target.indexing)?.0;
        let row = self.entity(target.name)?;
        if !self.columns.contains_key(&row) {
            let message =
                format!("`{}` takes no terms: it has no `to_come`, `net_in` or `net_out`", target.name.text);
            return fail(&rules::NAME, target.name.span, message);
        }
        let subscripts = self.subscripts(row, &target.subscripts, span)?;
        let factor = match (word.text, value) {
            ("coeff" | "obj", None) => {
                return fail(&rules::SYNTAX, span, format!("`{}` needs a value here", word.text));
            }
            (_, Some(value)) => self.fixed_number(value, "a coefficient")?,
            (_, None) => self.literal(1.0),
        };
        self.scope.truncate(outer);
        let factor = if word.text == "from" { self.make(span, Op::Neg, &[factor])? } else { factor };
        let (generator, member) = (self.program.entities[variable].generator, self.own_member(variable)?);
        let everywhere = self.program.graph.around(generator, own);

        let (of_row, indices) =
            (self.program.entities[row].generator, self.program.entities[row].indices.clone());
        if !indices.is_empty() {
            let members = self.make(span, Op::Collect, &[of_row])?;
            let exists = self.make(span, Op::In, &[&[members], &subscripts[..]].concat())?;
            let generator = self.program.graph.yielding(everywhere, &[exists]);
            self.program.checks.push(Check {
                generator,
                span,
                message: format!("`{}` has no such member", target.name.text),
            });
        }
        let mut selected = self.program.graph.leaf(Op::Yield);
        for (subscript, index) in subscripts.into_iter().zip(indices).rev() {
            let is_own = self.make(span, Op::Equal, &[subscript, index])?;
            selected = self.make(span, Op::When, &[is_own, selected])?;
        }
        let (generator, term) =
            (self.program.graph.around(everywhere, selected), self.make(span, Op::Mul, &[factor, member])?);
        let sum = if self.program.graph[generator].op == Op::Yield {
            term
        } else {
            self.fold(Fold::Sum, generator, term, span)?
        };
        self.columns[&row].push(sum);
        Ok(())
    }

    /// Puts the terms that variables have added in place of each `to_come`.
    pub(super) fn close_columns(&mut self) {
        for (row, terms) in std::mem::take(&mut self.columns) {
            let (graph, entity) = (&mut self.program.graph, &mut self.program.entities[row]);
            graph.span = entity.span;
            let pair = (graph.leaf(TO_COME), graph.make(Op::Add, &terms));
            entity.definition = entity.definition.map(|body| graph.replace(body, &[pair]));
            self.program.note_uses(row);
        }
    }
}

fn not_a_constraint<T>(span: Span) -> Outcome<T> {
    fail(
        &rules::SYNTAX,
        span,
        "a constraint needs one `<=`, `>=` or `=`, or two inequalities that point the same way",
    )
}
