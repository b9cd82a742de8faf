//! Element types and group types: their declarations and their functions.

mod coefficients;
mod context;
mod declarations;
mod flow;
mod individuals;
mod literals;
mod part;
pub(crate) mod rules;
mod statements;
mod symbols;

use sif_expr::Piece;
use sif_fortran::Library;
use sif_syntax::fortran::Routines;
use sif_syntax::{Finding, PartKind, Tree};

use crate::calculus::Calculus;
use crate::function::{Function, FunctionGraph, NoExpression};
use crate::{Limits, Name};

/// A kind of nonlinear element.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ElementType {
    /// The type's name.
    pub name: Name,
    /// The elemental variables.
    pub variables: Vec<Name>,
    /// The internal variables; empty if the function is written in the elemental ones.
    pub internal: Vec<Name>,
    /// The matrix that takes elemental to internal variables, row by row; empty if there are none.
    pub range: Vec<f64>,
    /// The parameters.
    pub parameters: Vec<Name>,
    pub(crate) function: Function,
}

impl ElementType {
    /// The number of variables that the function and its derivatives are written in.
    pub fn dimension(&self) -> usize {
        if self.internal.is_empty() { self.variables.len() } else { self.internal.len() }
    }

    /// The function as a readable formula, with texts in place of the elemental variables and the
    /// parameters. One that is long, or calls routines, is written as `NAME(arguments)`.
    pub fn formula(&self, variables: &[impl AsRef<str>], parameters: &[impl AsRef<str>]) -> String {
        let inputs = variables.iter().map(AsRef::as_ref).chain(parameters.iter().map(AsRef::as_ref));
        self.function.formula_of_texts(self.name, &inputs.collect::<Vec<_>>())
    }

    /// As [`ElementType::formula`], with the elemental variables and then the parameters printed for
    /// reading. Inputs with the same key are the same quantity.
    pub fn printed(&self, inputs: &[(usize, Piece)]) -> Piece {
        self.function.formula(self.name, inputs)
    }

    /// The function and its written derivatives, as a graph.
    pub fn graph(&self) -> Result<FunctionGraph, NoExpression> {
        self.function.graph()
    }

    /// A bound on the function's degree, if its cards show it to be a polynomial in the variables.
    pub fn degree(&self) -> Option<u32> {
        self.function.degree(self.variables.len())
    }

    /// `x² / 2`, for a diagonal entry of the QUADRATIC section.
    pub(crate) fn half_square() -> Self {
        Self::built_in("123456789S", &["X"], "0.5 * X * X")
    }

    /// `x · y`, for any other entry of the QUADRATIC section.
    pub(crate) fn product() -> Self {
        Self::built_in("123456789P", &["X", "Y"], "X * Y")
    }

    fn built_in(name: &str, variables: &[&str], value: &str) -> Self {
        Self {
            name: Name::truncated(name),
            variables: variables.iter().map(|name| Name::truncated(name)).collect(),
            internal: Vec::new(),
            range: Vec::new(),
            parameters: Vec::new(),
            function: part::built_in(variables, value).unwrap_or(Function::Undefined),
        }
    }
}

/// A kind of group function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupType {
    /// The type's name.
    pub name: Name,
    /// What the function calls its argument.
    pub variable: Name,
    /// The parameters.
    pub parameters: Vec<Name>,
    pub(crate) function: Function,
}

impl GroupType {
    /// As [`ElementType::printed`], with the argument first.
    pub fn printed(&self, inputs: &[(usize, Piece)]) -> Piece {
        self.function.formula(self.name, inputs)
    }

    /// As [`ElementType::graph`].
    pub fn graph(&self) -> Result<FunctionGraph, NoExpression> {
        self.function.graph()
    }

    /// As [`ElementType::degree`].
    pub fn degree(&self) -> Option<u32> {
        self.function.degree(1)
    }

    /// As [`ElementType::formula`], with a text for the argument.
    pub fn formula(&self, argument: &str, parameters: &[impl AsRef<str>]) -> String {
        let inputs = [argument].into_iter().chain(parameters.iter().map(AsRef::as_ref));
        self.function.formula_of_texts(self.name, &inputs.collect::<Vec<_>>())
    }
}

impl<'p> Calculus<'p> {
    /// `None` unless the type is written on cards that have a meaning.
    pub fn of_element(kind: &'p ElementType) -> Option<Self> {
        Self::new(&kind.function)
    }

    /// `None` unless the type is written on cards that have a meaning.
    pub fn of_group(kind: &'p GroupType) -> Option<Self> {
        Self::new(&kind.function)
    }
}

/// A file's types, with distinct names. One whose function has an error evaluates to NaN.
pub(crate) struct Types {
    pub(crate) elements: Vec<ElementType>,
    pub(crate) groups: Vec<GroupType>,
    pub(crate) findings: Vec<Finding>,
}

/// The mistakes in a file's types, function parts and trailing Fortran.
///
/// [`decode`](crate::decode) finds these too. This runs no loop, so it suits every keystroke.
pub fn function_findings(tree: &Tree, limits: &Limits) -> Vec<Finding> {
    read(tree, limits).findings
}

/// Reads ELEMENT TYPE, GROUP TYPE, both function parts and the trailing Fortran.
pub(crate) fn read(tree: &Tree, limits: &Limits) -> Types {
    let mut findings = Vec::new();
    let routines = Routines::parse(tree, limits.nesting);
    let (interfaces, of_routines) = sif_fortran::check_routines(tree, &routines);
    let library = Library::compile(&routines, limits.entities);
    let mut called = [Vec::new(), Vec::new()];
    let [elements, groups] = [PartKind::Elements, PartKind::Groups].map(|kind| {
        let declared = declarations::read(tree, kind, limits, &mut findings);
        let context = context::Context {
            tree,
            kind,
            limits,
            library: &library,
            interfaces: &interfaces,
            declared: &declared,
        };
        let functions =
            part::read(context, &mut findings, &mut called[usize::from(kind == PartKind::Groups)]);
        declared.into_values().zip(functions)
    });
    findings.extend(library.findings(&called.concat()));
    findings.extend(of_routines.reached(&library, [&called[0], &called[1]]));
    let elements = elements.map(|(declared, (function, range))| ElementType {
        name: Name::truncated(declared.name.text),
        variables: declarations::names(&declared.variables),
        internal: declarations::names(&declared.internal),
        range,
        parameters: declarations::names(&declared.parameters),
        function,
    });
    let groups = groups.map(|(declared, (function, _))| GroupType {
        name: Name::truncated(declared.name.text),
        variable: declarations::names(&declared.variables).first().copied().unwrap_or_default(),
        parameters: declarations::names(&declared.parameters),
        function,
    });
    Types { elements: elements.collect(), groups: groups.collect(), findings }
}
