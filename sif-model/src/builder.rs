//! Builds a [`Problem`] from Rust closures, with no SIF file.

use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use foldhash::HashSet;
use sif_syntax::GroupKind;

use crate::function::Function;
use crate::{ElementType, GroupType, Name, Problem, Rows, Term};

/// Builds a [`Problem`] from Rust closures.
///
/// A handle is valid only for the builder that returned it.
///
/// ```
/// use sif_model::{Derivatives, Evaluator, Order, ProblemBuilder};
///
/// // Rosenbrock's function, 100 (y − x²)² + (x − 1)², on the unit disc.
/// let mut builder = ProblemBuilder::new("VALLEY");
/// let x = builder.variable("X").start(-1.0).id();
/// let y = builder.variable("Y").bounds(0.0..).start(2.0).id();
/// let square = builder.element_type("SQUARE", |[v], []| (v * v, [2.0 * v], [[2.0]]));
/// let x_squared = builder.element(square, [x], []);
/// let y_squared = builder.element(square, [y], []);
/// let squared = builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0));
/// builder.objective("FLOOR").linear(y, 1.0).element(x_squared, -1.0).function(squared, []).scale(0.01);
/// builder.objective("SLOPE").linear(x, 1.0).constant(1.0).function(squared, []);
/// builder.constraint("DISC", ..=1.0).element(x_squared, 1.0).element(y_squared, 1.0);
/// let problem = builder.build()?;
///
/// let mut evaluator = Evaluator::new(&problem, Derivatives::AsWritten);
/// evaluator.evaluate(&problem.variables().start, Order::Value)?;
/// assert_eq!(evaluator.objective(), 104.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ProblemBuilder {
    problem: Problem,
    groups: Vec<GroupBuilder>,
    first_error: Option<BuildError>,
}

/// Why a problem cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A name is longer than [`Name::CAPACITY`].
    #[error("the name `{0}` is longer than {max} bytes", max = Name::CAPACITY)]
    LongName(String),
    /// Two variables, or two groups, have one name.
    #[error("the name `{0}` is given twice")]
    RepeatedName(Name),
    /// A variable or constraint has bounds that no number meets.
    #[error("no number lies within the bounds of `{0}`")]
    EmptyBounds(Name),
    /// A constraint has neither bound.
    #[error("the constraint `{0}` has no bound")]
    NoBound(Name),
    /// A scale is zero or not finite.
    #[error("the scale of `{0}` must be finite and not zero")]
    BadScale(Name),
}

/// A variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableId(u32);

impl VariableId {
    /// The variable's place in a point.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ElementId(u32);

/// An element type of `N` variables and `P` parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ElementTypeId<const N: usize, const P: usize>(u32);

/// A group type of `P` parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GroupTypeId<const P: usize>(u32);

impl ProblemBuilder {
    /// Starts an empty problem.
    pub fn new(name: &str) -> Self {
        Self { problem: Problem { name: name.to_owned(), ..Problem::default() }, ..Self::default() }
    }

    /// Adds a variable. Unlike in SIF it is free until it is given bounds. It starts at 0.
    pub fn variable(&mut self, name: &str) -> VariableBuilder<'_> {
        let name = self.name(name);
        let variables = &mut self.problem.variables;
        variables.names.push(name);
        variables.lower.push(f64::NEG_INFINITY);
        variables.upper.push(f64::INFINITY);
        variables.start.push(0.0);
        variables.scales.push(1.0);
        variables.integer.push(false);
        variables.zero_one.push(false);
        VariableBuilder { index: variables.names.len() - 1, variables }
    }

    /// Adds an element type. From the variables and the parameters, `function` returns the value,
    /// the gradient and the Hessian, of which the lower triangle is read.
    pub fn element_type<const N: usize, const P: usize>(
        &mut self,
        name: &str,
        function: impl Fn([f64; N], [f64; P]) -> (f64, [f64; N], [[f64; N]; N]) + Send + Sync + 'static,
    ) -> ElementTypeId<N, P> {
        let closure = move |inputs: &[f64], outputs: &mut [f64]| {
            let (value, gradient, hessian) =
                function(std::array::from_fn(|i| inputs[i]), std::array::from_fn(|i| inputs[N + i]));
            let lower = hessian.iter().enumerate().flat_map(|(i, row)| &row[..=i]);
            let results = [&value].into_iter().chain(&gradient).chain(lower);
            outputs.iter_mut().zip(results).for_each(|(output, result)| *output = *result);
        };
        let kind = ElementType {
            name: self.name(name),
            variables: numbered("V", N),
            internal: Vec::new(),
            range: Vec::new(),
            parameters: numbered("P", P),
            function: Function::Closure(Arc::new(closure)),
        };
        self.problem.element_types.push(kind);
        ElementTypeId(self.problem.element_types.len() as u32 - 1)
    }

    /// Adds an element. The elements are named `E1`, `E2` and so on.
    pub fn element<const N: usize, const P: usize>(
        &mut self,
        kind: ElementTypeId<N, P>,
        variables: [VariableId; N],
        parameters: [f64; P],
    ) -> ElementId {
        let elements = &mut self.problem.elements;
        let index = elements.names.len() as u32;
        elements.names.push(Name::truncated(&format!("E{}", index + 1)));
        elements.types.push(kind.0);
        elements.variables.push(variables.map(|variable| variable.0));
        elements.parameters.push(parameters);
        ElementId(index)
    }

    /// Adds a group type. From the argument and the parameters, `function` returns the value and
    /// its first and second derivative.
    pub fn group_type<const P: usize>(
        &mut self,
        name: &str,
        function: impl Fn(f64, [f64; P]) -> (f64, f64, f64) + Send + Sync + 'static,
    ) -> GroupTypeId<P> {
        let closure = move |inputs: &[f64], outputs: &mut [f64]| {
            let (value, slope, curvature) = function(inputs[0], std::array::from_fn(|i| inputs[1 + i]));
            outputs.copy_from_slice(&[value, slope, curvature]);
        };
        let kind = GroupType {
            name: self.name(name),
            variable: Name::truncated("T"),
            parameters: numbered("P", P),
            function: Function::Closure(Arc::new(closure)),
        };
        self.problem.group_types.push(kind);
        GroupTypeId(self.problem.group_types.len() as u32 - 1)
    }

    /// Adds a group to the objective.
    pub fn objective(&mut self, name: &str) -> &mut GroupBuilder {
        self.group(name, None)
    }

    /// Adds a group whose value must lie within `bounds`: `0.0..`, `..=1.0`, or `2.0..=2.0` for an
    /// equation. Both ends count as included.
    pub fn constraint(&mut self, name: &str, bounds: impl RangeBounds<f64>) -> &mut GroupBuilder {
        self.group(name, Some(ends(&bounds)))
    }

    /// Adds a group whose value must be zero.
    pub fn equation(&mut self, name: &str) -> &mut GroupBuilder {
        self.constraint(name, 0.0..=0.0)
    }

    /// The finished problem.
    pub fn build(self) -> Result<Problem, BuildError> {
        let mut problem = self.problem;
        self.first_error.map_or(Ok(()), Err)?;
        for group in self.groups {
            group.add_to(&mut problem)?;
        }
        let variables = &problem.variables;
        for (index, &name) in variables.names.iter().enumerate() {
            check_bounds(name, variables.lower[index], variables.upper[index])?;
            check_scale(name, variables.scales[index])?;
        }
        check_distinct(&variables.names)?;
        check_distinct(&problem.groups.names)?;
        Ok(problem)
    }

    fn group(&mut self, name: &str, bounds: Option<(f64, f64)>) -> &mut GroupBuilder {
        let name = self.name(name);
        self.groups.push_mut(GroupBuilder {
            name,
            bounds,
            kind: None,
            parameters: Vec::new(),
            constant: 0.0,
            scale: 1.0,
            multiplier: 0.0,
            linear: Vec::new(),
            elements: Vec::new(),
        })
    }

    fn name(&mut self, text: &str) -> Name {
        Name::new(text).unwrap_or_else(|| {
            self.first_error.get_or_insert_with(|| BuildError::LongName(text.to_owned()));
            Name::default()
        })
    }
}

/// Describes a new variable.
#[derive(Debug)]
pub struct VariableBuilder<'b> {
    variables: &'b mut crate::Variables,
    index: usize,
}

impl VariableBuilder<'_> {
    /// Sets the bounds: `0.0..`, `..=1.0` or `0.0..=1.0`. Both ends count as included.
    pub fn bounds(self, bounds: impl RangeBounds<f64>) -> Self {
        (self.variables.lower[self.index], self.variables.upper[self.index]) = ends(&bounds);
        self
    }

    /// Sets the start value.
    pub fn start(self, value: f64) -> Self {
        self.variables.start[self.index] = value;
        self
    }

    /// Sets the variable's typical size.
    pub fn scale(self, scale: f64) -> Self {
        self.variables.scales[self.index] = scale;
        self
    }

    /// The handle by which elements and groups refer to the variable.
    pub fn id(self) -> VariableId {
        VariableId(self.index as u32)
    }
}

/// Describes a new group, whose value is `function(Σ linear + Σ elements − constant) / scale`.
#[derive(Clone, Debug)]
pub struct GroupBuilder {
    name: Name,
    bounds: Option<(f64, f64)>,
    kind: Option<u32>,
    parameters: Vec<f64>,
    constant: f64,
    scale: f64,
    multiplier: f64,
    linear: Vec<Term>,
    elements: Vec<Term>,
}

impl GroupBuilder {
    /// Adds `coefficient · variable` to the argument.
    pub fn linear(&mut self, variable: VariableId, coefficient: f64) -> &mut Self {
        self.linear.push(Term { index: variable.0, factor: coefficient });
        self
    }

    /// Adds `weight · element` to the argument.
    pub fn element(&mut self, element: ElementId, weight: f64) -> &mut Self {
        self.elements.push(Term { index: element.0, factor: weight });
        self
    }

    /// Sets what is subtracted from the argument.
    pub fn constant(&mut self, constant: f64) -> &mut Self {
        self.constant = constant;
        self
    }

    /// Sets the function that is applied to the argument, in place of the identity.
    pub fn function<const P: usize>(&mut self, kind: GroupTypeId<P>, parameters: [f64; P]) -> &mut Self {
        (self.kind, self.parameters) = (Some(kind.0), parameters.to_vec());
        self
    }

    /// Sets what the value is divided by.
    pub fn scale(&mut self, scale: f64) -> &mut Self {
        self.scale = scale;
        self
    }

    /// Sets the start value of a constraint's multiplier. An objective group has none.
    pub fn multiplier(&mut self, multiplier: f64) -> &mut Self {
        self.multiplier = multiplier;
        self
    }

    fn add_to(self, problem: &mut Problem) -> Result<(), BuildError> {
        check_scale(self.name, self.scale)?;
        let groups = &mut problem.groups;
        let mut kind = GroupKind::Objective;
        if let Some((lower, upper)) = self.bounds {
            check_bounds(self.name, lower, upper)?;
            kind = match (lower.is_finite(), upper.is_finite()) {
                _ if lower == upper => GroupKind::Equal,
                (true, _) => GroupKind::AtLeast,
                (false, true) => GroupKind::AtMost,
                (false, false) => return Err(BuildError::NoBound(self.name)),
            };
            let constraints = &mut problem.constraints;
            constraints.groups.push(groups.names.len() as u32);
            constraints.lower.push(lower);
            constraints.upper.push(upper);
            constraints.multipliers.push(self.multiplier);
        }
        groups.names.push(self.name);
        groups.kinds.push(kind);
        groups.types.push(self.kind);
        groups.constants.push(self.constant);
        groups.scales.push(self.scale);
        push_summed(&mut groups.linear, self.linear);
        groups.elements.push(self.elements);
        groups.parameters.push(self.parameters);
        Ok(())
    }
}

fn push_summed(rows: &mut Rows<Term>, mut terms: Vec<Term>) {
    terms.sort_by_key(|term| term.index);
    let sum =
        |same: &[Term]| Term { index: same[0].index, factor: same.iter().map(|term| term.factor).sum() };
    rows.push(terms.chunk_by(|a, b| a.index == b.index).map(sum));
}

fn numbered(prefix: &str, count: usize) -> Vec<Name> {
    (1..=count).map(|number| Name::truncated(&format!("{prefix}{number}"))).collect()
}

fn ends(bounds: &impl RangeBounds<f64>) -> (f64, f64) {
    let end = |bound: Bound<&f64>, absent| match bound {
        Bound::Included(&value) | Bound::Excluded(&value) => value,
        Bound::Unbounded => absent,
    };
    (end(bounds.start_bound(), f64::NEG_INFINITY), end(bounds.end_bound(), f64::INFINITY))
}

fn check_bounds(name: Name, lower: f64, upper: f64) -> Result<(), BuildError> {
    let is_met = lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY;
    if is_met { Ok(()) } else { Err(BuildError::EmptyBounds(name)) }
}

fn check_scale(name: Name, scale: f64) -> Result<(), BuildError> {
    if scale.is_finite() && scale != 0.0 { Ok(()) } else { Err(BuildError::BadScale(name)) }
}

fn check_distinct(names: &[Name]) -> Result<(), BuildError> {
    let mut seen = HashSet::default();
    names.iter().find(|name| !seen.insert(*name)).map_or(Ok(()), |&name| Err(BuildError::RepeatedName(name)))
}
