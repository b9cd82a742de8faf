//! Declarations to entities, and the attributes of sets and parameters.

use sif_syntax::{Finding, Span};

use super::resolver::Resolver;
use crate::graph::{Id, Op};
use crate::model::entities::{Entity, Kind};
use crate::outline::SymbolKind;
use crate::rules::{self, Outcome, fail};
use crate::syntax::{Attribute, Declaration, Expression, Form, Word};
use crate::vocabulary::{Builtin, Function};

/// The longest tuples that `dimen` can ask for, as in AMPL.
const MOST_DIMENSIONS: f64 = 20.0;

impl<'t> Resolver<'t> {
    pub(super) fn declare(&mut self, declaration: &Declaration<'t>) -> Outcome<()> {
        let Declaration { keyword, name, indexing, attributes, span, .. } = declaration;
        if let Some(first) = self.declaration(name.text) {
            let finding = Finding::new(&rules::NAME, name.span, format!("`{}` is declared twice", name.text));
            return Err(Box::new(finding.with_related(first.name_span, "first here")));
        }
        let (kind, symbol_kind) = match *keyword {
            "param" => (Kind::Param, SymbolKind::Parameter),
            "set" => (Kind::Set(1), SymbolKind::Set),
            "var" | "arc" => (Kind::Var, SymbolKind::Variable),
            "minimize" => (Kind::Minimize, SymbolKind::Objective),
            "maximize" => (Kind::Maximize, SymbolKind::Objective),
            _ => (Kind::Constraint, SymbolKind::Constraint),
        };
        let (generator, indices) = self.optional_indexing(indexing)?;
        let at = self.program.entities.len();
        self.declared.insert(name.text, (at, self.symbols.len()));
        self.add_symbol(*name, symbol_kind, *span);
        let value = attributes.iter().find(|attribute| [":=", "=", "default"].contains(&attribute.word.text));
        // It is declared from here on, since it may be defined by its own earlier members.
        self.program.entities.push(Entity {
            name_span: name.span,
            value_span: value.and_then(|attribute| Some(attribute.value.as_ref()?.span)),
            span: *span,
            problem: self.problem,
            ..Entity::new(kind, name.text.to_owned(), generator, indices)
        });
        match kind {
            Kind::Param => {
                attributes.iter().try_for_each(|attribute| self.parameter_attribute(at, attribute))?
            }
            Kind::Set(_) => self.set_attributes(at, attributes)?,
            Kind::Var => self.variable(at, attributes)?,
            _ => self.row(at, declaration)?,
        }
        for at in at..self.program.entities.len() {
            self.program.note_uses(at);
        }
        Ok(())
    }

    /// Gives an entity its definition or its default. It cannot have both.
    pub(super) fn give_value(&mut self, at: usize, word: Word, is_default: bool, value: Id) -> Outcome<()> {
        let entity = &mut self.program.entities[at];
        if entity.definition.or(entity.default).is_some() {
            return fail(&rules::SYNTAX, word.span, format!("`{}` has a value already", entity.name));
        }
        *(if is_default { &mut entity.default } else { &mut entity.definition }) = Some(value);
        Ok(())
    }

    pub(super) fn misplaced<T>(&self, at: usize, Word { text, span }: Word) -> Outcome<T> {
        let name = &self.program.entities[at].name;
        fail(&rules::SYNTAX, span, format!("`{text}` cannot stand in the declaration of `{name}`"))
    }

    /// The set after `in`, `within` or `by`, where an interval needs no keyword.
    pub(super) fn domain(&mut self, expression: &Expression<'t>) -> Outcome<(Id, usize)> {
        match (&expression.form, &expression.operands[..]) {
            (Form::Tuple, ends @ [_, _]) => Ok((self.interval(false, [false; 2], ends, expression.span)?, 1)),
            _ => self.set(expression),
        }
    }

    pub(super) fn plain_domain(&mut self, expression: &Expression<'t>) -> Outcome<Id> {
        match self.domain(expression)? {
            (set, 1) => Ok(set),
            _ => fail(&rules::NAME, expression.span, "a set of single values is needed here, not of tuples"),
        }
    }

    fn parameter_attribute(
        &mut self,
        at: usize,
        Attribute { word, value, .. }: &Attribute<'t>,
    ) -> Outcome<()> {
        let span = value.as_ref().map_or(word.span, |value| word.span.cover(value.span));
        let own =
            |this: &mut Self| this.make(word.span, Op::Param(at), &this.program.entities[at].indices.clone());
        let (relation, other) = match (word.text, value) {
            ("symbolic", _) => {
                self.program.entities[at].is_symbolic = true;
                return Ok(());
            }
            (":=" | "=" | "default", Some(value)) => {
                let value = self.fixed_number(value, "a parameter")?;
                return self.give_value(at, *word, word.text == "default", value);
            }
            ("in" | "within", Some(set)) => {
                let operands = [self.plain_domain(set)?, own(self)?];
                return self.make(span, Op::In, &operands).map(|test| self.restrict(at, test, span));
            }
            ("<" | "<=" | "==" | "!=" | "<>" | ">=" | ">", Some(limit)) => {
                (word.text, self.fixed_number(limit, "a restriction")?)
            }
            ("binary" | "logical", _) => {
                ("=", own(self).and_then(|own| self.make(span, Op::Mul, &[own, own]))?)
            }
            ("integer", _) => {
                ("=", own(self).and_then(|own| self.make(span, Op::Function(Function::Truncate), &[own]))?)
            }
            _ => return self.misplaced(at, *word),
        };
        let operands = [own(self)?, other];
        self.compare(span, relation, operands).map(|test| self.restrict(at, test, span))
    }

    fn restrict(&mut self, at: usize, restriction: Id, span: Span) {
        self.program.entities[at].restrictions.push((restriction, span));
    }

    fn set_attributes(&mut self, at: usize, attributes: &[Attribute<'t>]) -> Outcome<()> {
        // The dimension comes first, since a recursive definition needs it.
        let mut attributes: Vec<_> = attributes.iter().collect();
        attributes.sort_by_key(|attribute| !["dimen", "within", "in"].contains(&attribute.word.text));
        let mut stated = None;
        for Attribute { word, value, .. } in attributes {
            let (dimension, span) = match (word.text, value) {
                ("ordered" | "circular", _) => {
                    self.program.entities[at].is_circular |= word.text == "circular";
                    continue;
                }
                ("by" | "reversed", Some(order)) => {
                    self.program.entities[at].order =
                        Some((self.plain_domain(order)?, word.text == "reversed"));
                    (1, order.span)
                }
                ("dimen", Some(Expression { form: Form::Number(dimension), span, .. }))
                    if (1.0..=MOST_DIMENSIONS).contains(dimension) && dimension.fract() == 0.0 =>
                {
                    (*dimension as usize, *span)
                }
                ("dimen", _) => {
                    return fail(&rules::SYNTAX, word.span, "`dimen` takes a number from 1 to 20");
                }
                (":=" | "=" | "default" | "within" | "in", Some(value)) => {
                    let is_superset = ["within", "in"].contains(&word.text);
                    let (set, dimension) = if is_superset { self.domain(value)? } else { self.set(value)? };
                    if is_superset {
                        self.restrict(at, set, word.span.cover(value.span));
                    } else {
                        self.give_value(at, *word, word.text == "default", set)?;
                    }
                    if self.program.is_empty_list(set) {
                        continue;
                    }
                    (dimension, value.span)
                }
                _ => return self.misplaced(at, *word),
            };
            if let Some(earlier) = stated.replace(dimension).filter(|&earlier| earlier != dimension) {
                return fail(
                    &rules::NAME,
                    span,
                    format!("these members have {dimension} parts, where {earlier} are needed"),
                );
            }
            self.program.entities[at].kind = Kind::Set(dimension);
        }
        let Entity { order, definition, default, span, .. } = self.program.entities[at];
        if let Some((order, is_reversed)) = order {
            let mut sorted =
                |set: Id| self.make(span, Op::Builtin(Builtin::Sorted { is_reversed }), &[set, order]);
            let values = (definition.map(&mut sorted).transpose()?, default.map(&mut sorted).transpose()?);
            let entity = &mut self.program.entities[at];
            (entity.definition, entity.default) = values;
        }
        Ok(())
    }
}
