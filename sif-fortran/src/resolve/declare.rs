//! A routine's declarations, gathered into its scope.

use foldhash::{HashMap, HashSet};
use sif_syntax::fortran::{
    Action, DataTarget, Declaration, Entity, Expression, Identifier, LoopControl, NodeKind, Routine,
    RoutineKind, Specification, Statement, StatementKind, Type,
};

use super::formula::{Formula, Step, SymbolId};
use super::intrinsic::is_intrinsic;
use super::scope::{Class, Scope, Symbol};
use crate::checked::{Checked, refuse};
use crate::rules;

/// The members of a `COMMON` block, as one routine lists them.
pub(crate) struct Block {
    pub(crate) name: String,
    pub(crate) members: Vec<SymbolId>,
}

#[derive(Default)]
pub(crate) struct Declared {
    pub(crate) scope: Scope,
    pub(crate) blocks: Vec<Block>,
    /// What statements mention, beyond declaring it.
    pub(crate) used: HashSet<SymbolId>,
    /// The index of the first statement after the statement functions.
    pub(crate) first_executed: usize,
    /// In bytes, by name and by first letter.
    widths: HashMap<String, u32>,
    implicit_widths: HashMap<u8, u32>,
    /// The names in `INTRINSIC` statements.
    intrinsics: HashSet<String>,
}

pub(crate) fn declarations(routine: &Routine) -> impl Iterator<Item = &Declaration> {
    routine.statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Declaration(declaration) => Some(declaration),
        _ => None,
    })
}

/// Gives every name that the routine mentions its symbol.
pub(crate) fn declare(routine: &Routine) -> Checked<Declared> {
    let mut declared = Declared { scope: typed_scope(routine), ..Declared::default() };
    routine.specifications.iter().for_each(|specification| declared.specify(specification));
    for (index, argument) in routine.arguments.iter().enumerate() {
        let symbol = declared.untyped(argument);
        declared.scope[symbol].argument = Some(index);
    }
    if let RoutineKind::Function(_) = routine.kind {
        declared.symbol(&routine.identifier)?;
    }
    declarations(routine).try_for_each(|declaration| declared.constants(declaration))?;
    declarations(routine).try_for_each(|declaration| declared.shapes(declaration))?;
    declared.statement_functions(&routine.statements)?;
    routine.statements.iter().for_each(|statement| declared.imply(&statement.kind));
    for specification in &routine.specifications {
        if let Specification::LoopedData(targets, _) = specification {
            declared.imply_targets(targets);
        } else if let Specification::FirstValue(Identifier { name, .. }, _) = specification {
            declared.used.extend(declared.scope.find(name));
        }
    }
    let mut seen = HashSet::default();
    for symbol in declared.blocks.iter().flat_map(|block| &block.members) {
        let Symbol { name, span, argument, .. } = &declared.scope[*symbol];
        if argument.is_some() || !seen.insert(symbol) {
            return refuse(
                &rules::ROUTINE,
                *span,
                format!("`{name}` is in COMMON, and is an argument or in COMMON again"),
            );
        }
    }
    Ok(declared)
}

/// Types come first, since a name may be used in one declaration before another types it.
fn typed_scope(routine: &Routine) -> Scope {
    let mut scope = Scope::default();
    let usual = |letter| Some(if (b'I'..=b'N').contains(&letter) { Type::Integer } else { Type::Real });
    scope.implicit = std::array::from_fn(|index| usual(b'A' + index as u8));
    let mut typed = Vec::new();
    if let RoutineKind::Function(Some(kind)) = routine.kind {
        typed.push((&routine.identifier, kind));
    }
    for declaration in declarations(routine) {
        match declaration {
            Declaration::Implicit(ranges) if ranges.is_empty() => scope.implicit = [None; 26],
            Declaration::Implicit(ranges) => {
                for (kind, letters) in ranges {
                    letters
                        .clone()
                        .for_each(|letter| scope.implicit[usize::from(letter - b'A')] = Some(*kind));
                }
            }
            Declaration::Entities(Some(kind), entities) => {
                typed.extend(entities.iter().map(|entity| (&entity.identifier, *kind)));
            }
            _ => {}
        }
    }
    for (Identifier { name, span }, kind) in typed {
        if scope.find(name).is_none() {
            scope.add(Symbol::new(name, *span, kind, Class::Scalar));
        }
    }
    scope
}

impl Declared {
    /// The bytes that a compiler gives each of a symbol's values.
    pub(crate) fn width(&self, symbol: SymbolId) -> u32 {
        let name = &self.scope[symbol].name;
        let width = self.widths.get(name).or_else(|| self.implicit_widths.get(name.as_bytes().first()?));
        width.map_or(4, |&width| width.max(1))
    }

    fn specify(&mut self, specification: &Specification) {
        if let Specification::Width(name, width) = specification {
            self.widths.insert(name.clone(), *width);
        } else if let Specification::ImplicitWidth(letters, width) = specification {
            self.implicit_widths.extend(letters.clone().map(|letter| (letter, *width)));
        } else if let Specification::Intrinsic(names) = specification {
            self.intrinsics
                .extend(names.iter().map(|own| own.name.clone()).filter(|name| is_intrinsic(name)));
        }
    }

    /// A statement function looks like an assignment to an array that is not declared, and comes first.
    fn statement_functions(&mut self, statements: &[Statement]) -> Checked<()> {
        for (index, statement) in statements.iter().enumerate() {
            let (target, value) = match &statement.kind {
                StatementKind::Declaration(_) | StatementKind::Action(Action::Nothing) => continue,
                StatementKind::Action(Action::Assign(target, value)) => (target, value),
                _ => break,
            };
            let NodeKind::Call { name, name_span, arguments } = &target.root().kind else { break };
            let symbol = self.symbol(&Identifier { name: name.clone(), span: *name_span })?;
            let dummy = |&node: &usize| match &target[node].kind {
                NodeKind::Name(name) => Some(Identifier { name: name.clone(), span: target[node].span }),
                _ => None,
            };
            let is_free = matches!(self.scope[symbol], Symbol { class: Class::Scalar, argument: None, .. });
            let Some(dummies) = arguments.iter().map(dummy).collect::<Option<Vec<_>>>().filter(|_| is_free)
            else {
                break;
            };
            let dummies = dummies.iter().map(|dummy| self.symbol(dummy)).collect::<Checked<_>>()?;
            self.scope[symbol].class = Class::Statement(dummies, value.clone());
            self.first_executed = index + 1;
        }
        Ok(())
    }

    fn imply_targets(&mut self, targets: &[DataTarget]) {
        for target in targets {
            if let DataTarget::Place(place) = target {
                self.imply_names([place]);
            } else if let DataTarget::Loop { targets, .. } = target {
                self.imply_targets(targets);
            }
        }
    }

    fn symbol(&mut self, Identifier { name, span }: &Identifier) -> Checked<SymbolId> {
        let symbol = self.scope.find_or_imply(name, *span);
        symbol.map_or_else(|| refuse(&rules::UNKNOWN_NAME, *span, format!("`{name}` has no type")), Ok)
    }

    /// The symbol of a name that may be a subroutine, and so needs no type.
    fn untyped(&mut self, Identifier { name, span }: &Identifier) -> SymbolId {
        let symbol = self.scope.find_or_imply(name, *span);
        symbol.unwrap_or_else(|| self.scope.add(Symbol::new(name, *span, Type::Real, Class::Scalar)))
    }

    fn formula(&mut self, expression: &Expression, kind: Type) -> Checked<Formula> {
        self.imply_names([expression]);
        Formula::resolve(expression, &self.scope)?.converted(kind)
    }

    fn constants(&mut self, declaration: &Declaration) -> Checked<()> {
        let Declaration::Constants(constants) = declaration else { return Ok(()) };
        for (identifier, expression) in constants {
            let symbol = self.symbol(identifier)?;
            let formula = self.formula(expression, self.scope[symbol].kind)?;
            let Some(value) = formula.constant() else {
                return refuse(&rules::ROUTINE, formula.span(), "the value of a PARAMETER must be constant");
            };
            self.scope[symbol].class = Class::Constant(value);
        }
        Ok(())
    }

    fn shapes(&mut self, declaration: &Declaration) -> Checked<()> {
        match declaration {
            Declaration::Entities(_, entities) => {
                entities.iter().try_for_each(|entity| self.entity(entity).map(drop))?
            }
            Declaration::External(routines) => {
                for routine in routines {
                    let symbol = self.untyped(routine);
                    self.scope[symbol].class = Class::Routine;
                }
            }
            Declaration::Common(blocks) => {
                for (name, entities) in blocks.iter().filter(|(_, entities)| !entities.is_empty()) {
                    let members =
                        entities.iter().map(|entity| self.entity(entity)).collect::<Checked<Vec<_>>>()?;
                    match self.blocks.iter_mut().find(|block| block.name == *name) {
                        Some(block) => block.members.extend(members),
                        None => self.blocks.push(Block { name: name.clone(), members }),
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn entity(&mut self, entity: &Entity) -> Checked<SymbolId> {
        let symbol = self.symbol(&entity.identifier)?;
        let mut bound = |bound: &Option<Expression>| {
            bound.as_ref().map(|bound| self.formula(bound, Type::Integer)).transpose()
        };
        let one = || Formula::of_step(Step::Constant(1.0), entity.identifier.span, Type::Integer);
        let bounds = entity
            .dimensions
            .iter()
            .map(|axis| Ok((bound(&axis.lower)?.unwrap_or_else(one), bound(&axis.upper)?)));
        let bounds = bounds.collect::<Checked<Vec<_>>>()?;
        if !bounds.is_empty() {
            self.scope[symbol].class = Class::Array(bounds);
        }
        Ok(symbol)
    }

    /// Declares the names that a statement uses without a declaration.
    fn imply(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::Action(action) => self.imply_action(action),
            StatementKind::If(condition, action) => {
                self.imply_names([condition]);
                self.imply_action(action);
            }
            StatementKind::IfThen(condition)
            | StatementKind::ElseIf(condition)
            | StatementKind::Do(_, LoopControl::While(condition)) => self.imply_names([condition]),
            StatementKind::Do(_, LoopControl::Counted { index, first, last, step }) => {
                self.used.extend(self.scope.find_or_imply(&index.name, index.span));
                self.imply_names([first, last].into_iter().chain(step));
            }
            StatementKind::Declaration(Declaration::Data(sets)) => {
                self.imply_names(sets.iter().flat_map(|set| &set.targets));
            }
            _ => {}
        }
    }

    fn imply_action(&mut self, action: &Action) {
        match action {
            Action::Assign(target, value) => self.imply_names([target, value]),
            Action::ComputedGoTo(_, value) | Action::ArithmeticIf(value, _) => self.imply_names([value]),
            Action::Call(call) => {
                if let NodeKind::Name(name) | NodeKind::Call { name, .. } = &call.root().kind {
                    let symbol = self.untyped(&Identifier { name: name.clone(), span: call.root().span });
                    self.scope[symbol].class = Class::Routine;
                }
                self.imply_names([call]);
            }
            _ => {}
        }
    }

    fn imply_names<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>) {
        for node in expressions.into_iter().flat_map(Expression::nodes) {
            let symbol = match &node.kind {
                NodeKind::Name(name) if self.intrinsics.contains(name) => {
                    let symbol = self.untyped(&Identifier { name: name.clone(), span: node.span });
                    self.scope[symbol].class = Class::Intrinsic;
                    Some(symbol)
                }
                NodeKind::Name(name) => self.scope.find_or_imply(name, node.span),
                NodeKind::Call { name, name_span, .. } if !is_intrinsic(name) => {
                    self.scope.find_or_imply(name, *name_span)
                }
                NodeKind::Call { name, .. } => self.scope.find(name),
                _ => None,
            };
            self.used.extend(symbol);
        }
    }
}
