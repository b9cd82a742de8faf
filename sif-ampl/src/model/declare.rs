//! Statements to entities and commands.

use sif_syntax::{Finding, Span};

use super::entities::{Action, Assignment, Command, Entity, Kind, Program};
use super::resolve::Resolver;
use crate::graph::{Id, Op};
use crate::outline::{Symbol, SymbolKind};
use crate::rules::{self, Outcome, fail};
use crate::syntax::{Attribute, Declaration, Expression, Form, Statement, Word};
use crate::vocabulary::Function;

/// The longest tuples that `dimen` can ask for, as in AMPL.
const MOST_DIMENSIONS: f64 = 20.0;

/// Each statement gives at most one finding, and is left out if it does.
pub(crate) fn resolve(statements: &[Statement], most_depth: usize) -> (Program, Vec<Symbol>, Vec<Finding>) {
    let mut resolver = Resolver { most_depth, ..Resolver::default() };
    for statement in statements {
        let mut commands = Vec::new();
        match resolver.statement(statement, &mut commands) {
            Ok(()) => resolver.program.commands.append(&mut commands),
            Err(finding) => {
                if let Statement::Declaration(declaration) = statement {
                    resolver.broken.insert(declaration.name.text);
                }
                if !resolver.is_excused {
                    resolver.findings.push(*finding);
                }
            }
        }
        resolver.scope.clear();
        resolver.is_excused = false;
    }
    (resolver.program, resolver.symbols, resolver.findings)
}

impl<'t> Resolver<'t> {
    fn statement(&mut self, statement: &Statement<'t>, commands: &mut Vec<Command>) -> Outcome<()> {
        let outer = self.scope.len();
        match statement {
            Statement::Declaration(declaration) => self.declare(declaration)?,
            Statement::Assignment { keyword, indexing, target, value } => {
                commands.push(Command::Assign(self.assignment(*keyword, indexing, target, value)?));
            }
            Statement::For(braces, body) => {
                commands.push(Command::For(self.indexing(braces)?.0, self.block(body)?))
            }
            Statement::If(test, then, otherwise) => {
                commands.push(Command::If(self.condition(test)?, self.block(then)?, self.block(otherwise)?));
            }
            Statement::Repeat { before: None, after: None, span, .. } => {
                return fail(
                    &rules::SYNTAX,
                    *span,
                    "this `repeat` has no `while` or `until`, and never ends",
                );
            }
            Statement::Repeat { before, body, after, .. } => {
                let always = self.program.graph.leaf(Op::Truth(true));
                let mut test =
                    |test: &Option<Expression<'t>>| test.as_ref().map_or(Ok(always), |it| self.condition(it));
                let (before, after) = (test(before)?, test(after)?);
                commands.push(Command::Repeat { before, body: self.block(body)?, after });
            }
            Statement::Data(keyword, tokens) => self.data(*keyword, tokens, commands)?,
            Statement::Broken(name) => self.broken.extend(name.map(|name| name.text)),
            Statement::PassedOver => {}
        }
        self.scope.truncate(outer);
        Ok(())
    }

    fn block(&mut self, statements: &[Statement<'t>]) -> Outcome<Vec<Command>> {
        let mut commands = Vec::new();
        statements.iter().try_for_each(|statement| self.statement(statement, &mut commands))?;
        Ok(commands)
    }

    fn optional_indexing(&mut self, braces: &Option<Expression<'t>>) -> Outcome<(Id, Vec<Id>)> {
        match braces {
            Some(braces) => self.indexing(braces),
            None => Ok((self.program.graph.leaf(Op::Yield), Vec::new())),
        }
    }

    fn assignment(
        &mut self,
        keyword: Word,
        indexing: &Option<Expression<'t>>,
        target: &Expression<'t>,
        value: &Option<Expression<'t>>,
    ) -> Outcome<Assignment> {
        let (generator, _) = self.optional_indexing(indexing)?;
        let action = match keyword.text {
            "let" => Action::Let,
            "fix" => Action::Fix,
            _ => Action::Unfix,
        };
        let (Form::Name(name), span) = (&target.form, target.span) else {
            return fail(&rules::SYNTAX, target.span, "a name is needed here");
        };
        let reference = self.reference(*name, &target.operands, span)?;
        let entity = match (self.program.graph[reference].op, action) {
            (Op::Var(entity), _) | (Op::Param(entity) | Op::Set(entity), Action::Let) => entity,
            _ => {
                return fail(&rules::NAME, span, format!("`{}` cannot change `{}`", keyword.text, name.text));
            }
        };
        if self.program.entities[entity].definition.is_some() {
            let message = format!("`{}` is defined by its declaration, and cannot be changed", name.text);
            return fail(&rules::NAME, span, message);
        }
        let value = match (value, self.program.entities[entity].kind) {
            (Some(value), Kind::Set(dimension)) => Some(self.set_of(dimension, value)?),
            (Some(value), _) => Some(self.number(value)?),
            (None, _) if action == Action::Let => {
                return fail(&rules::SYNTAX, span, "`let` needs `:=` and a value");
            }
            (None, _) => None,
        };
        let yielded: Vec<_> = std::iter::once(reference).chain(value).collect();
        Ok(Assignment { action, entity, generator: self.program.graph.yielding(generator, &yielded), span })
    }

    fn declare(&mut self, declaration: &Declaration<'t>) -> Outcome<()> {
        let Declaration { keyword, name, indexing, attributes, body, span } = declaration;
        if let Some(&(first, _)) = self.declared.get(name.text) {
            let finding = Finding::new(&rules::NAME, name.span, format!("`{}` is declared twice", name.text));
            return Err(Box::new(finding.with_related(self.program.entities[first].name_span, "first here")));
        }
        let (kind, symbol_kind) = match *keyword {
            "param" => (Kind::Param, SymbolKind::Parameter),
            "set" => (Kind::Set(1), SymbolKind::Set),
            "var" => (Kind::Var, SymbolKind::Variable),
            "minimize" => (Kind::Minimize, SymbolKind::Objective),
            "maximize" => (Kind::Maximize, SymbolKind::Objective),
            _ => (Kind::Constraint, SymbolKind::Constraint),
        };
        let (generator, indices) = self.optional_indexing(indexing)?;
        let at = self.program.entities.len();
        self.declared.insert(name.text, (at, self.symbols.len()));
        self.add_symbol(*name, symbol_kind, *span);
        let mut entity = Entity {
            kind,
            name: name.text.to_owned(),
            name_span: name.span,
            span: *span,
            value_span: attributes
                .iter()
                .find(|attribute| [":=", "=", "default"].contains(&attribute.word.text))
                .and_then(|attribute| Some(attribute.value.as_ref()?.span)),
            generator,
            indices,
            definition: None,
            default: None,
            lower: None,
            upper: None,
            restrictions: Vec::new(),
            is_integer: false,
            is_binary: false,
            domain_uses: self.uses([generator]),
            value_uses: Vec::new(),
        };
        // A parameter may be defined by its own earlier members.
        self.program.entities.push(entity.clone());
        attributes.iter().try_for_each(|attribute| self.attribute(at, &mut entity, attribute))?;
        match (body, indexing) {
            (Some(body), _) if kind == Kind::Constraint => self.constraint(&mut entity, body)?,
            (Some(_), Some(braces)) => {
                return fail(
                    &rules::UNSUPPORTED,
                    braces.span,
                    "an indexed objective is not supported: SIF has one",
                );
            }
            (Some(body), None) => entity.definition = Some(self.number(body)?),
            (None, _) => {}
        }
        entity.value_uses = self.uses([entity.definition, entity.default].into_iter().flatten());
        if kind != Kind::Param && entity.value_uses.contains(&at) {
            let message =
                format!("`{}` is defined by itself, which is supported only for parameters", name.text);
            return fail(&rules::UNSUPPORTED, name.span, message);
        }
        let is_plain = entity.lower.or(entity.upper).or(entity.default).is_none() && !entity.is_integer;
        if kind == Kind::Var && entity.definition.is_some() && !is_plain {
            let message = format!("`{}` is defined by `=`, so it takes no bound or start value", name.text);
            return fail(&rules::NAME, name.span, message);
        }
        self.program.entities[at] = entity;
        Ok(())
    }

    fn uses(&self, roots: impl IntoIterator<Item = Id>) -> Vec<usize> {
        let graph = &self.program.graph;
        let nodes = roots.into_iter().flat_map(|root| graph.all(root, |node| node.op.entity().is_some()));
        let mut entities: Vec<_> = nodes.filter_map(|id| graph[id].op.entity()).collect();
        entities.sort_unstable();
        entities.dedup();
        entities
    }

    fn fixed_number(&mut self, expression: &Expression<'t>, what: &str) -> Outcome<Id> {
        let id = self.number(expression)?;
        self.constant(id, expression.span, what)
    }

    fn attribute(&mut self, at: usize, entity: &mut Entity, attribute: &Attribute<'t>) -> Outcome<()> {
        let Word { text, span } = attribute.word;
        let (slot, id) = match (entity.kind, text, &attribute.value) {
            (Kind::Var, "integer" | "binary", _) => {
                (entity.is_integer, entity.is_binary) = (true, entity.is_binary || text == "binary");
                return Ok(());
            }
            (Kind::Param, "symbolic", _) | (Kind::Set(_), "ordered", _) => return Ok(()),
            (Kind::Var, ">=", Some(value)) => (&mut entity.lower, self.fixed_number(value, "a bound")?),
            (Kind::Var, "<=", Some(value)) => (&mut entity.upper, self.fixed_number(value, "a bound")?),
            (Kind::Var, "=", Some(value)) => (&mut entity.definition, self.number(value)?),
            (Kind::Var, ":=" | "default", Some(value)) => {
                (&mut entity.default, self.fixed_number(value, "a start value")?)
            }
            (Kind::Param, ":=" | "=", Some(value)) => {
                (&mut entity.definition, self.fixed_number(value, "a parameter")?)
            }
            (Kind::Param, "default", Some(value)) => {
                (&mut entity.default, self.fixed_number(value, "a parameter")?)
            }
            (
                Kind::Param,
                "integer" | "binary" | "in" | "<" | "<=" | "==" | "!=" | "<>" | ">=" | ">",
                value,
            ) => {
                let own = self.make(span, Op::Param(at), &entity.indices)?;
                let span = value.as_ref().map_or(span, |value| span.cover(value.span));
                entity.restrictions.push((self.restriction(own, text, value, span)?, span));
                return Ok(());
            }
            (Kind::Set(_), "dimen", Some(Expression { form: Form::Number(dimension), .. }))
                if (1.0..=MOST_DIMENSIONS).contains(dimension) =>
            {
                entity.kind = Kind::Set(*dimension as usize);
                return Ok(());
            }
            (Kind::Set(_), ":=" | "=" | "default" | "within" | "in", Some(value)) => {
                let (set, dimension) = self.set(value)?;
                if set != self.program.graph.leaf(Op::List) {
                    entity.kind = Kind::Set(dimension);
                }
                match text {
                    ":=" | "=" => (&mut entity.definition, set),
                    "default" => (&mut entity.default, set),
                    _ => return Ok(()),
                }
            }
            _ => {
                let message = format!("`{text}` is not supported in the declaration of `{}`", entity.name);
                return fail(&rules::UNSUPPORTED, span, message);
            }
        };
        if slot.replace(id).is_some() {
            return fail(&rules::SYNTAX, span, format!("`{}` has a `{text}` already", entity.name));
        }
        Ok(())
    }

    fn restriction(
        &mut self,
        own: Id,
        word: &str,
        value: &Option<Expression<'t>>,
        span: Span,
    ) -> Outcome<Id> {
        let operands = match (word, value) {
            ("in", Some(set)) => {
                return self.set_of(1, set).and_then(|set| self.make(span, Op::In, &[set, own]));
            }
            (_, Some(limit)) => [own, self.fixed_number(limit, "a restriction")?],
            ("binary", None) => [own, self.make(span, Op::Mul, &[own, own])?],
            (_, None) => [own, self.make(span, Op::Function(Function::Trunc), &[own])?],
        };
        self.compare(span, word, operands)
    }

    /// Brings a constraint to the form `lower <= definition <= upper`, with constant sides.
    fn constraint(&mut self, entity: &mut Entity, body: &Expression<'t>) -> Outcome<()> {
        let operators = match &body.form {
            Form::Tuple if body.operands.len() == 1 => return self.constraint(entity, &body.operands[0]),
            Form::Chain(operators) => &operators[..],
            _ => &[],
        };
        let (lower, middle, upper) = match (operators, &body.operands[..]) {
            ([relation @ ("<=" | ">=" | "=" | "==")], [left, right]) => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                let graph = &mut self.program.graph;
                let (middle, side, is_turned) = match (graph[left].varies, graph[right].varies) {
                    (_, false) => (left, right, false),
                    (false, true) => (right, left, true),
                    (true, true) => (graph.minus(left, right), graph.number(0.0), false),
                };
                let is_open = |sign: &str| *relation == sign;
                let (below, above) = if is_turned { (">=", "<=") } else { ("<=", ">=") };
                ((!is_open(below)).then_some(side), middle, (!is_open(above)).then_some(side))
            }
            (["<=", "<="], [lower, middle, upper]) | ([">=", ">="], [upper, middle, lower]) => {
                let what = "the outer sides of a double inequality";
                (
                    Some(self.fixed_number(lower, what)?),
                    self.number(middle)?,
                    Some(self.fixed_number(upper, what)?),
                )
            }
            _ => {
                let message =
                    "a constraint needs one `<=`, `>=` or `=`, or two inequalities that point the same way";
                return fail(&rules::SYNTAX, body.span, message);
            }
        };
        (entity.lower, entity.definition, entity.upper) = (lower, Some(middle), upper);
        Ok(())
    }
}
