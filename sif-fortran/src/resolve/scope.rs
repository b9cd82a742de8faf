//! The names that a routine, or a function part, can use.

use std::ops::{Index, IndexMut};

use foldhash::HashMap;
use sif_syntax::Span;
use sif_syntax::fortran::{Expression, Type};

use super::formula::{Formula, SymbolId};

/// A name and what it stands for.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// In upper case.
    pub name: String,
    /// Where it is declared, or else first used.
    pub span: Span,
    /// Its type, or that of its result.
    pub kind: Type,
    /// What it stands for.
    pub class: Class,
    /// Its place among the routine's dummy arguments.
    pub(crate) argument: Option<usize>,
}

/// The kinds of thing that a name can stand for.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the plain ones are as their names say")]
pub enum Class {
    Scalar,
    /// The lower and upper bound of each subscript; no upper bound for `*`.
    Array(Vec<(Formula, Option<Formula>)>),
    Constant(f64),
    Routine,
    /// An intrinsic function that is passed as an argument.
    Intrinsic,
    /// A statement function: its dummy arguments and its value.
    Statement(Vec<SymbolId>, Expression),
}

impl Symbol {
    /// A symbol that is no dummy argument.
    pub fn new(name: &str, span: Span, kind: Type, class: Class) -> Self {
        Self { name: name.to_owned(), span, kind, class, argument: None }
    }

    /// Whether a call by its name means it, and not the intrinsic function of that name.
    pub(crate) fn hides_intrinsic(&self) -> bool {
        self.argument.is_some()
            || matches!(self.class, Class::Array(_) | Class::Routine | Class::Statement(..))
    }

    /// The bounds of each subscript, if they are all constant.
    pub(crate) fn fixed_bounds(&self) -> Option<Vec<(f64, f64)>> {
        let Class::Array(bounds) = &self.class else { return Some(Vec::new()) };
        bounds.iter().map(|(lower, upper)| Some((lower.constant()?, upper.as_ref()?.constant()?))).collect()
    }

    /// The number of cells, if it is constant. As a double it cannot overflow.
    pub(crate) fn size(&self) -> Option<f64> {
        Some(self.fixed_bounds()?.iter().map(|(lower, upper)| (upper - lower + 1.0).max(0.0)).product())
    }
}

/// The symbols of a routine or a function part.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    symbols: Vec<Symbol>,
    by_name: HashMap<String, SymbolId>,
    /// The type that each first letter gives to a name that is not declared.
    pub(crate) implicit: [Option<Type>; 26],
}

impl Scope {
    /// Adds a symbol, which hides any other of its name.
    pub fn add(&mut self, symbol: Symbol) -> SymbolId {
        self.by_name.insert(symbol.name.clone(), self.symbols.len());
        self.symbols.push(symbol);
        self.symbols.len() - 1
    }

    /// Lets expressions call a symbol by a second name.
    pub fn alias(&mut self, name: String, symbol: SymbolId) {
        self.by_name.insert(name, symbol);
    }

    /// The symbol of this name.
    pub fn find(&self, name: &str) -> Option<SymbolId> {
        self.by_name.get(name).copied()
    }

    /// By id.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    pub(crate) fn implicit_type(&self, name: &str) -> Option<Type> {
        let letter = name.bytes().next()?.checked_sub(b'A')?;
        *self.implicit.get(usize::from(letter))?
    }

    /// The symbol of that name, which is made a scalar if it is new and its first letter gives it a type.
    pub(crate) fn find_or_imply(&mut self, name: &str, span: Span) -> Option<SymbolId> {
        self.find(name)
            .or_else(|| Some(self.add(Symbol::new(name, span, self.implicit_type(name)?, Class::Scalar))))
    }
}

impl Index<SymbolId> for Scope {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id]
    }
}

impl IndexMut<SymbolId> for Scope {
    fn index_mut(&mut self, id: SymbolId) -> &mut Symbol {
        &mut self.symbols[id]
    }
}
