//! The functions of element and group types, as formulas of the indexed model.

use sif_expr::{Binary, Node, Unary};
use sif_model::expression::NoExpression;
use sif_model::{FunctionGraph, Name, Problem};

use sif_syntax::{CardId, CardKind, Field, PartKind, Tree};

use super::error::FormulaError;
use super::symbolic::Builder;
use crate::graph::{Id, Op};
use crate::vocabulary::Function;

/// A type's function of `Op::Input` and `Op::Slot` nodes; `None` for a type that has no formula and no use.
pub(super) struct Formula(Option<Id>);

impl Formula {
    pub(super) fn applied(&self, builder: &mut Builder, inputs: &[Id], parameters: &[Id]) -> Id {
        let Some(value) = self.0 else { return builder.number(f64::NAN) };
        let inputs = inputs.iter().enumerate().map(|(at, &input)| (Op::Input(at), input));
        let parameters = parameters.iter().enumerate().map(|(at, &value)| (Op::Slot(at), value));
        let pairs: Vec<_> = inputs.chain(parameters).map(|(op, new)| (builder.node(op, &[]), new)).collect();
        builder.substitute(value, &pairs)
    }
}

pub(super) struct Functions {
    pub(super) elements: Vec<Formula>,
    pub(super) groups: Vec<Formula>,
}

impl Functions {
    pub(super) fn new(builder: &mut Builder, tree: &Tree, problem: &Problem) -> Result<Self, FormulaError> {
        let mut formula = |part,
                           name: &Name,
                           graph: Result<FunctionGraph, NoExpression>,
                           inputs,
                           is_used: &dyn Fn() -> bool| {
            match graph.and_then(|graph| translated(builder, &graph, inputs)) {
                Ok(value) => {
                    builder.hints.entry(value).or_insert_with(|| name.as_str().into());
                    Ok(Formula(Some(value)))
                }
                Err(reason) if is_used() => Err(FormulaError::Type {
                    part,
                    name: name.to_string(),
                    reason,
                    card: definition(tree, part, name),
                }),
                Err(_) => Ok(Formula(None)),
            }
        };
        let elements = problem.element_types().iter().zip(0..).map(|(kind, at)| {
            let is_used = || problem.elements().types.contains(&at);
            formula("element", &kind.name, kind.graph(), kind.variables.len(), &is_used)
        });
        let elements = elements.collect::<Result<_, _>>()?;
        let groups = problem.group_types().iter().zip(0..).map(|(kind, at)| {
            formula("group", &kind.name, kind.graph(), 1, &|| problem.groups().types.contains(&Some(at)))
        });
        Ok(Self { elements, groups: groups.collect::<Result<_, _>>()? })
    }
}

fn definition(tree: &Tree, part: &str, name: &Name) -> Option<CardId> {
    let part = if part == "group" { PartKind::Groups } else { PartKind::Elements };
    let mut cards =
        tree.cards().filter(|card| card.kind() == Some(CardKind::Definition) && card.context().part == part);
    cards.find(|card| *name == card.text(Field::F2)).map(|card| card.id())
}

/// The first `inputs` inputs of the graph are variables, and the rest parameters.
fn translated(builder: &mut Builder, function: &FunctionGraph, inputs: usize) -> Result<Id, NoExpression> {
    // `None` is a temporary without a value, which only a branch that is not taken can hold.
    let mut new: Vec<Option<Id>> = vec![None; function.graph.len()];
    for id in function.graph.reachable([function.value], |_| false) {
        new[id] = match function.graph.node(id) {
            Node::Constant(bits) => Some(builder.number(f64::from_bits(bits))),
            Node::Input(at) => {
                Some(builder.node(if at < inputs { Op::Input(at) } else { Op::Slot(at - inputs) }, &[]))
            }
            Node::Unknown => None,
            Node::Alias(_, a) => new[a].inspect(|&value| {
                builder.hints.extend(function.names.get(&id).map(|name| (value, name.as_str().into())));
            }),
            Node::Unary(operator, a) => new[a].map(|a| unary(builder, operator, a)).transpose()?,
            Node::Binary(operator, a, b) => {
                new[a].zip(new[b]).map(|(a, b)| binary(builder, operator, a, b)).transpose()?
            }
            Node::Select(test, a, b) => match (new[test], new[a], new[b]) {
                (Some(test), Some(a), Some(b)) => Some(select(builder, test, a, b)),
                (_, a, b) => a.or(b),
            },
        };
    }
    new[function.value].ok_or(NoExpression::SharedState)
}

/// A logical constant is a number in a type's graph.
fn condition(builder: &mut Builder, id: Id) -> Id {
    builder.literal(id).map_or(id, |value| builder.node(Op::Truth(value != 0.0), &[]))
}

fn select(builder: &mut Builder, test: Id, a: Id, b: Id) -> Id {
    let test = condition(builder, test);
    if builder[test].op == Op::Not {
        return select(builder, builder[test].operands[0], b, a);
    }
    // An `I` card and an `E` card with one condition are one choice.
    let branch = |id: Id, at: usize| {
        if builder[id].op == Op::If && builder[id].operands[0] == test {
            builder[id].operands[at]
        } else {
            id
        }
    };
    let (a, b) = (branch(a, 1), branch(b, 2));
    if !builder[a].op.is_logical() && !builder[b].op.is_logical() {
        return builder.choice(test, a, b);
    }
    let sides = [(test, a), (builder.not(test), b)].map(|(test, value)| {
        let value = condition(builder, value);
        builder.all(&[test, value])
    });
    builder.build(Op::Or, &sides)
}

fn unary(builder: &mut Builder, operator: Unary, a: Id) -> Result<Id, NoExpression> {
    Ok(match operator {
        Unary::Negate => builder.negative(a),
        Unary::Not => {
            let a = condition(builder, a);
            builder.not(a)
        }
        Unary::Signum => {
            let [zero, one, minus] = [0.0, 1.0, -1.0].map(|value| builder.number(value));
            let test = builder.at_most(zero, a);
            builder.choice(test, one, minus)
        }
        _ if operator.ampl().is_some() => builder.call(operator, a),
        _ => return Err(NoExpression::Intrinsic(operator.name())),
    })
}

fn binary(builder: &mut Builder, operator: Binary, a: Id, b: Id) -> Result<Id, NoExpression> {
    let op = match operator {
        Binary::Add => Op::Add,
        Binary::Subtract => return Ok(builder.difference(a, b)),
        Binary::Multiply | Binary::Weighted => Op::Mul,
        Binary::Divide => Op::Div,
        Binary::Power => Op::Pow,
        Binary::Remainder => Op::Mod,
        Binary::Atan2 => Op::Atan2,
        Binary::Max => Op::Max,
        Binary::Min => Op::Min,
        Binary::Less => Op::Less,
        Binary::LessOrEqual => Op::LessEq,
        Binary::Equal => Op::Equal,
        Binary::NotEqual => {
            let equal = builder.equal(a, b);
            return Ok(builder.not(equal));
        }
        Binary::And | Binary::Or => {
            let operands = [a, b].map(|it| condition(builder, it));
            return Ok(builder.build(if operator == Binary::And { Op::And } else { Op::Or }, &operands));
        }
        Binary::Modulo => {
            let ratio = builder.ratio(a, b);
            let whole = builder.call(Function::Floor, ratio);
            let multiple = builder.product(b, whole);
            return Ok(builder.difference(a, multiple));
        }
        Binary::Hypot => {
            let squares = [a, b].map(|it| builder.product(it, it));
            let sum = builder.sum(&squares);
            return Ok(builder.call(Function::Sqrt, sum));
        }
        _ => return Err(NoExpression::Intrinsic(operator.name())),
    };
    Ok(builder.build(op, &[a, b]))
}
