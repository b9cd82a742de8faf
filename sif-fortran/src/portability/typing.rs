//! Gives each node of an expression its kind, and its value where that is known.

use foldhash::HashMap;
use sif_expr::Binary;
use sif_syntax::fortran::{Expression, Node, NodeId, NodeKind, Operator, Type};
use sif_syntax::{Span, Tree};

use super::intrinsics;
use super::kind::{DOUBLE, INTEGER, Kind, Known, LOGICAL, SINGLE, Value};
use crate::integer::{INTEGER_RANGE, apply_to_integers};
use crate::resolve::declare::Declared;
use crate::resolve::formula::{Builder, Step, SymbolId};
use crate::resolve::intrinsic::{Intrinsic, intrinsic};
use crate::resolve::scope::{Class, Scope};

/// What the names of an expression stand for.
#[derive(Clone, Copy)]
pub(super) struct Environment<'e> {
    pub(super) tree: &'e Tree,
    pub(super) scope: &'e Scope,
    /// `None` on cards, where every real name is double precision.
    pub(super) routine: Option<&'e Declared>,
    /// The variables whose values are known here.
    pub(super) values: &'e HashMap<SymbolId, f64>,
}

impl Environment<'_> {
    pub(super) fn kind(&self, symbol: SymbolId) -> Kind {
        match (self.scope[symbol].kind, self.routine) {
            (own, Some(routine)) => Kind(own, routine.width(symbol)),
            (Type::Real, None) => DOUBLE,
            (own, None) => Kind(own, 4),
        }
    }

    /// The intrinsic function that a call means, if it means one.
    pub(super) fn intrinsic(&self, name: &str, count: usize) -> Option<Intrinsic> {
        let is_hidden = self.scope.find(name).is_some_and(|symbol| self.scope[symbol].hides_intrinsic());
        intrinsic(name, count).filter(|_| !is_hidden)
    }

    /// The kind of a real literal; `None` if its suffix names no kind.
    pub(super) fn literal_kind(&self, literal: &Node) -> Option<Kind> {
        let text = self.tree.slice(literal.span);
        let Some((digits, suffix)) = text.rsplit_once('_') else {
            return Some(match literal.kind {
                NodeKind::Real { is_single: true, .. } => SINGLE,
                _ if text.contains(['Q', 'q']) => Kind(Type::Real, 16),
                _ => DOUBLE,
            });
        };
        let suffix = suffix.replace(' ', "").to_ascii_uppercase();
        let named = || match self.scope[self.scope.find(&suffix)?].class {
            Class::Constant(width) => Some(width as u32),
            _ => None,
        };
        let is_valid = |width: &u32| [4, 8, 10, 16].contains(width) && !digits.contains(['D', 'd']);
        suffix.parse().ok().or_else(named).filter(is_valid).map(|width| Kind(Type::Real, width))
    }
}

/// How a node behaves otherwise once it is compiled.
pub(super) enum Difference {
    /// Single precision changes its value.
    Rounded,
    /// The same, for a bound that it is only compared with.
    RoundedBound,
    /// An intrinsic function refuses the kinds of its arguments.
    Kinds(String),
    /// The compiler cannot evaluate it, for this reason.
    Constant(&'static str),
    /// It is a constant that is too large or too small for single precision alone.
    SingleRange,
    /// The compiler cannot evaluate a negative constant to a real power.
    RealPower,
}

/// An expression with a value for each node.
pub(super) struct Typed<'e> {
    pub(super) environment: Environment<'e>,
    pub(super) expression: &'e Expression,
    pub(super) values: Vec<Value>,
    pub(super) differences: Vec<(NodeId, Difference)>,
}

impl<'e> Typed<'e> {
    /// `target` is the kind that an assignment converts the expression to.
    pub(super) fn new(
        environment: Environment<'e>,
        expression: &'e Expression,
        target: Option<Kind>,
    ) -> Self {
        let values = Vec::with_capacity(expression.nodes().len());
        let mut typed = Self { environment, expression, values, differences: Vec::new() };
        for node in expression.nodes() {
            let value = typed.node(node);
            typed.values.push(value);
        }
        typed.convert_root(target);
        typed
    }

    pub(super) fn root(&self) -> Value {
        self.values[self.values.len() - 1]
    }

    fn convert_root(&mut self, target: Option<Kind>) {
        let (id, root) = (self.values.len() - 1, self.root());
        let target = target.unwrap_or(root.kind);
        let known = root.known.map(|Known { ours, compiled }| Known {
            ours: if target.is_real() { ours } else { ours.trunc() },
            compiled: target.stored(compiled),
        });
        if root.is_reported {
            return;
        }
        if root.is_constant && known.is_some_and(|known| overflows(target, known.compiled)) {
            self.differences.push((id, Difference::Constant("it is too large for its target")));
        } else if known.map_or(target == SINGLE && !root.fits_single(), Known::differs) {
            self.differences.push((id, Difference::Rounded));
        }
    }

    /// Notes a difference at the node that is being typed.
    fn report(&mut self, kind: Kind, difference: Difference) -> Value {
        self.differences.push((self.values.len(), difference));
        Value { is_reported: true, ..Value::new(kind, None, false) }
    }

    fn node(&mut self, node: &Node) -> Value {
        match &node.kind {
            NodeKind::Integer(value) => Value::new(INTEGER, Some(Known::exact((*value).into())), true),
            NodeKind::Real { value, .. } => self.literal(node, *value),
            NodeKind::Logical(_) => Value::new(LOGICAL, None, true),
            NodeKind::Text => Value::new(Kind(Type::Character, 1), None, true),
            NodeKind::Name(name) => self.name(name),
            NodeKind::Bracket(inner) | NodeKind::Not(inner) => self.values[*inner],
            NodeKind::Negate(inner) => {
                let inner = self.values[*inner];
                Value {
                    known: inner.known.map(|it| Known { ours: -it.ours, compiled: -it.compiled }),
                    ..inner
                }
            }
            NodeKind::Binary(operator, left, right) => self.operator(*operator, [*left, *right]),
            NodeKind::Call { name, arguments, .. } => match self.environment.intrinsic(name, arguments.len())
            {
                Some(function) => self.intrinsic(name, function, arguments),
                None => self.finish(Value::new(self.name(name).kind, None, false), arguments, true),
            },
        }
    }

    fn literal(&mut self, node: &Node, value: f64) -> Value {
        let Some(kind) = self.environment.literal_kind(node) else {
            return self.report(DOUBLE, Difference::Constant("its suffix is no kind that it can have here"));
        };
        self.finish(
            Value::new(kind, Some(Known { ours: value, compiled: kind.stored(value) }), true),
            &[],
            true,
        )
    }

    fn name(&self, name: &str) -> Value {
        let Environment { scope, values, .. } = self.environment;
        let Some(symbol) = scope.find(name) else { return Value::new(DOUBLE, None, false) };
        let constant = if let Class::Constant(value) = scope[symbol].class { Some(value) } else { None };
        let known = constant.or_else(|| values.get(&symbol).copied()).map(Known::exact);
        Value::new(self.environment.kind(symbol), known, constant.is_some())
    }

    fn operator(&mut self, operator: Operator, operands: [NodeId; 2]) -> Value {
        let [a, b] = operands.map(|operand| self.values[operand]);
        let is_constant = a.is_constant && b.is_constant;
        let operation = match operator {
            Operator::Add => Binary::Add,
            Operator::Subtract => Binary::Subtract,
            Operator::Multiply => Binary::Multiply,
            Operator::Divide => Binary::Divide,
            Operator::Power => Binary::Power,
            Operator::Less | Operator::LessOrEqual | Operator::Greater | Operator::GreaterOrEqual => {
                let rounded = operands.into_iter().filter(|&operand| self.values[operand].differs());
                self.differences.extend(rounded.map(|operand| (operand, Difference::RoundedBound)));
                return Value::new(LOGICAL, None, is_constant);
            }
            _ => return self.finish(Value::new(LOGICAL, None, is_constant), &operands, true),
        };
        let kind = a.kind.promoted(b.kind);
        let apply = |a, b| match kind.is_real() {
            true => Some(operation.apply(a, b)),
            false => apply_to_integers(operation, a, b).ok(),
        };
        let known = a.known.zip(b.known).and_then(|(a, b)| {
            let compiled = apply(kind.stored(a.compiled), kind.stored(b.compiled))?;
            Some(Known { ours: apply(a.ours, b.ours)?, compiled: kind.stored(compiled) })
        });
        if let Some((base, second)) = a.known.zip(b.known).filter(|_| is_constant && kind.is_real()) {
            if operation == Binary::Power && b.kind.is_real() && base.compiled < 0.0 {
                return self.report(kind, Difference::RealPower);
            } else if operation == Binary::Divide && second.compiled == 0.0 {
                return self.report(kind, Difference::Constant("it divides by zero"));
            }
        }
        let is_exact = match operation {
            Binary::Multiply if a.is_power_of_two() || b.is_power_of_two() => true,
            Binary::Divide => b.is_power_of_two(),
            Binary::Power => {
                let is_small_whole = |it: Known| [0.0, 1.0, 2.0, 3.0].contains(&it.ours);
                (a.is_power_of_two() && !b.kind.is_real())
                    || (a.is_short && b.known.is_some_and(is_small_whole))
            }
            _ => a.is_short && b.is_short,
        };
        self.finish(Value::new(kind, known, is_constant), &operands, is_exact)
    }

    fn intrinsic(&mut self, name: &str, function: Intrinsic, nodes: &[NodeId]) -> Value {
        let arguments: Vec<_> = nodes.iter().map(|&node| self.values[node]).collect();
        // A call that cannot be evaluated is an error, which the resolver reports.
        let Some((result, ours)) = evaluate(name, function, &arguments, |known| known.ours) else {
            return Value { is_reported: true, ..Value::new(DOUBLE, None, false) };
        };
        let kind = intrinsics::result_kind(name, result, &arguments);
        if let Some(message) = mismatch(name, &arguments) {
            return self.report(if kind.is_real() { DOUBLE } else { kind }, Difference::Kinds(message));
        }
        let first = arguments[0];
        let property = intrinsics::single_property(name, first.known.map_or(0.0, |known| known.compiled));
        let compiled = match property.filter(|_| first.kind == SINGLE) {
            None if arguments.iter().any(|argument| argument.differs()) => {
                evaluate(name, function, &arguments, |known| known.compiled).and_then(|result| result.1)
            }
            property => property.or(ours),
        };
        let known =
            ours.zip(compiled).map(|(ours, compiled)| Known { ours, compiled: kind.stored(compiled) });
        let is_constant = function.is_inquiry() || arguments.iter().all(|argument| argument.is_constant);
        let value = Value::new(kind, known, is_constant);
        if let Some(reason) = intrinsics::domain_fault(name, &arguments, value) {
            let fits_double = ours.is_some_and(f64::is_normal) && kind == SINGLE;
            return self.report(
                kind,
                if fits_double { Difference::SingleRange } else { Difference::Constant(reason) },
            );
        }
        let fits = |argument: &Value| !argument.kind.is_real() || argument.fits_single();
        self.finish(value, nodes, intrinsics::is_exact(name) && arguments.iter().all(fits))
    }

    /// Judges a result. A known one carries its difference upwards, since it may yet cancel.
    ///
    /// `is_exact` says that the operation would need no rounding in single precision.
    fn finish(&mut self, mut value: Value, operands: &[NodeId], is_exact: bool) -> Value {
        if let Some(known) = value.known {
            return match value.is_constant && overflows(value.kind, known.compiled) {
                false => value,
                true if known.compiled.is_nan() => {
                    self.report(value.kind, Difference::Constant("it has no value"))
                }
                true if value.kind == SINGLE && known.ours.is_finite() => {
                    self.report(SINGLE, Difference::SingleRange)
                }
                true => self.report(value.kind, Difference::Constant("it overflows")),
            };
        }
        for &operand in operands {
            let own = self.values[operand];
            self.differences.extend(own.differs().then_some((operand, Difference::Rounded)));
            value.is_reported |= own.differs() || own.is_reported;
        }
        if value.kind == SINGLE && !is_exact && !value.is_reported {
            return self.report(SINGLE, Difference::Rounded);
        }
        let keeps_bits = |&operand: &NodeId| self.values[operand].is_short;
        value.is_short |= is_exact && operands.iter().all(keeps_bits) && self.is_arithmetic();
        value
    }

    /// Whether the node that is being typed is an operator or an intrinsic function.
    fn is_arithmetic(&self) -> bool {
        match &self.expression[self.values.len()].kind {
            NodeKind::Call { name, arguments, .. } => {
                self.environment.intrinsic(name, arguments.len()).is_some()
            }
            _ => true,
        }
    }
}

fn overflows(kind: Kind, value: f64) -> bool {
    !value.is_finite() || (kind == INTEGER && !INTEGER_RANGE.contains(&value))
}

/// The type of an intrinsic function's result, and its value if that follows from what is known.
fn evaluate(
    name: &str,
    function: Intrinsic,
    arguments: &[Value],
    side: fn(Known) -> f64,
) -> Option<(Type, Option<f64>)> {
    let (mut steps, span) = (Vec::new(), Span::default());
    let mut builder = Builder { steps: &mut steps, span };
    let operand = |argument: &Value| {
        let step = argument.known.map_or(Step::Symbol(0), |known| Step::Constant(side(known)));
        Some((builder.push(step, argument.kind.0).ok()?, span))
    };
    let operands = arguments.iter().map(operand).collect::<Option<Vec<_>>>()?;
    let result = function.apply(name, &operands, &mut builder).ok()?;
    Some((result.kind, builder.known(result.step)))
}

fn mismatch(name: &str, arguments: &[Value]) -> Option<String> {
    let mut kinds = arguments.iter().map(|argument| argument.kind).filter(|kind| kind.is_real());
    if let Some(wanted) = intrinsics::wanted(name) {
        let given = kinds.find(|&kind| kind != wanted)?;
        return Some(format!("gfortran refuses this: `{name}` takes {wanted}, and is given {given}"));
    }
    let first = kinds.next().filter(|_| intrinsics::needs_one_kind(name))?;
    let other = kinds.find(|&kind| kind != first)?;
    Some(format!("gfortran refuses this: one argument of `{name}` is {first}, and the other {other}"))
}
