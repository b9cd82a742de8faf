//! A model with its data: the variables and constraints, and their values straight from the formulas.

use std::collections::BTreeMap;
use std::sync::Arc;

use sif_model::DecodeOptions;
use sif_syntax::{Edit, Finding, Span, parse_real};

use crate::graph::Id;
use crate::head::Text;
use crate::model::{Command, Entity, Evaluator, Kind, Program, instantiate};
use crate::names::ProblemNames;
use crate::rules::{self, Outcome, fail};
use crate::stack::on_deep_stack;
use crate::value::{INFINITE, Value};
use crate::workspace::Workspace;

/// One variable of the problem.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// As in the formulas: `x[3]`.
    pub name: String,
    /// As on the cards that are written from them: `X3`.
    pub sif_name: String,
    /// Its declaration.
    pub span: Span,
    /// The lower bound, which may be infinite.
    pub lower: f64,
    /// The upper bound, which may be infinite.
    pub upper: f64,
    /// The start value.
    pub start: f64,
}

/// One constraint. Its value is that of the side that has variables, or the left less the right if both have.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint {
    /// As in the formulas: `c[3]`.
    pub name: String,
    /// As on the cards that are written from them: `C3`.
    pub sif_name: String,
    /// Its declaration.
    pub span: Span,
    /// The least value allowed, which may be infinite. If both are infinite, no card is written.
    pub lower: f64,
    /// The greatest value allowed, which may be infinite.
    pub upper: f64,
}

/// The first objective, which is the one that counts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Objective {
    /// As in the formulas.
    pub name: String,
    /// Its declaration.
    pub span: Span,
    /// If so, the cards have its negative.
    pub is_maximized: bool,
}

/// The values of the formulas at one point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// As it is written, so not negated for a maximum; 0 if there is none.
    pub objective: f64,
    /// In the order of [`Instance::constraints`].
    pub constraints: Vec<f64>,
}

/// A model whose data and commands have been carried out.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) text: Arc<Text>,
    /// By the parameters that the options set: what would give the text their values.
    pub(crate) edits: BTreeMap<usize, Edit>,
    pub(crate) options: DecodeOptions,
    pub(crate) work: Workspace,
    pub(crate) names: ProblemNames,
    pub(crate) variables: Vec<Variable>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) warnings: Vec<Finding>,
}

impl Instance {
    pub(crate) fn new(text: Arc<Text>, mut program: Program, options: &DecodeOptions) -> Outcome<Self> {
        let mut edits = BTreeMap::new();
        for (name, value) in &options.parameters {
            edits.extend(set_parameter(&mut program, name, value)?);
        }
        let store = instantiate(&mut program, options)?;
        let mut warnings = std::mem::take(&mut program.warnings);
        warnings.sort_by_key(|warning| warning.span.start);
        let mut work = Workspace::new(program, store, &options.limits);
        let names = ProblemNames::new(&mut work)?;
        let (mut variables, mut constraints, mut evaluator) = (Vec::new(), Vec::new(), work.evaluator());
        for (at, entity) in evaluator.program.entities.iter().enumerate() {
            let Some(spelling) = names.of_entity.get(&at) else { continue };
            for key in evaluator.members(at)?.iter() {
                let (name, sif_name, span) =
                    (evaluator.program.member_name(at, key), spelling.name(key), entity.span);
                let (mut lower, mut upper) = evaluator.at(at, key, |evaluator| sides(evaluator, entity))?;
                if entity.kind == Kind::Constraint {
                    constraints.push(Constraint { name, sif_name, span, lower, upper });
                    continue;
                }
                let start = evaluator.member(at, key, span)?;
                if evaluator.store.values[at].fixed.contains(key) {
                    (lower, upper) = (start, start);
                }
                variables.push(Variable { name, sif_name, span, lower, upper, start });
            }
        }
        Ok(Self { text, edits, options: options.clone(), work, names, variables, constraints, warnings })
    }

    /// The variables, in the order of their declarations. Defined variables are not among them.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The constraints, in the order of their declarations.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// What the user should know of how the model was read, such as commands that were passed over.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// The objective, if there is one.
    pub fn objective(&self) -> Option<Objective> {
        let Entity { name, span, kind, .. } = self.work.program.objective()?;
        Some(Objective { name: name.clone(), span: *span, is_maximized: *kind == Kind::Maximize })
    }

    /// The value of a scalar parameter.
    pub fn value_of(&self, name: &str) -> Option<f64> {
        let at =
            self.work.program.entities.iter().position(|it| it.kind == Kind::Param && it.name == name)?;
        let values = &self.work.store.values[at];
        values.given.get(&[][..]).or_else(|| values.computed.get(&[][..]))?.number()
    }

    /// Evaluates the formulas. `x` is in the order of [`Instance::variables`]; where it ends, start values count.
    pub fn evaluate(&self, x: &[f64]) -> Result<Point, Box<Finding>> {
        on_deep_stack(|| {
            let (program, mut store, mut x) =
                (&self.work.program, self.work.store.clone(), x.iter().copied().map(Value::Number));
            store.renew_budget();
            let mut evaluator = Evaluator::new(program, &mut store);
            let mut constraints = Vec::with_capacity(self.constraints.len());
            for (at, entity) in program.entities.iter().enumerate().filter(|it| it.1.kind == Kind::Var) {
                evaluator.store.values[at].computed.clear();
                if entity.is_unknown() {
                    let members = evaluator.members(at)?;
                    evaluator.store.values[at].given.extend(members.iter().cloned().zip(&mut x));
                }
            }
            for (at, entity) in program.entities.iter().enumerate() {
                if let (Kind::Constraint, Some(body)) = (entity.kind, entity.definition) {
                    for key in evaluator.members(at)?.iter() {
                        constraints.push(evaluator.at(at, key, |evaluator| evaluator.number(body))?);
                    }
                }
            }
            let objective = program.objective().and_then(|entity| entity.definition);
            Ok(Point { objective: objective.map_or(Ok(0.0), |body| evaluator.number(body))?, constraints })
        })
    }
}

/// The bounds of the member whose indices are set.
fn sides(evaluator: &mut Evaluator, entity: &Entity) -> Outcome<(f64, f64)> {
    let mut side = |side: Option<Id>, absent: f64| {
        let value = side.map_or(Ok(absent), |side| evaluator.number(side))?;
        if value * absent.signum() <= -INFINITE {
            return fail(
                &rules::VALUE,
                entity.name_span,
                format!("no value of `{}` can meet a bound of {value:e}", entity.name),
            );
        }
        Ok(if value.abs() >= INFINITE { absent } else { value })
    };
    let (lower, upper) = (side(entity.lower, f64::NEG_INFINITY)?, side(entity.upper, f64::INFINITY)?);
    Ok(if entity.is_binary { (lower.max(0.0), upper.min(1.0)) } else { (lower, upper) })
}

/// Gives a scalar another value, as if its declaration had it.
fn set_parameter(program: &mut Program, name: &str, text: &str) -> Outcome<Option<(usize, Edit)>> {
    let is_scalar = |entity: &Entity| entity.kind == Kind::Param && entity.indices.is_empty();
    let find = |is_named: &dyn Fn(&str) -> bool| {
        program.entities.iter().position(|it| is_scalar(it) && is_named(&it.name))
    };
    let Some(at) = find(&|own| own == name).or_else(|| find(&|own| own.eq_ignore_ascii_case(name))) else {
        return Ok(None);
    };
    let entity = &mut program.entities[at];
    let Some(value) = parse_real(text).filter(|_| text.contains(char::is_alphanumeric)) else {
        return fail(
            &rules::VALUE,
            entity.name_span,
            format!("the parameter `{name}` needs a number, not `{text}`"),
        );
    };
    *(if entity.definition.is_some() { &mut entity.definition } else { &mut entity.default }) =
        Some(program.graph.number(value));
    entity.value_uses.clear();
    let mut place = entity.value_span;
    program.commands.retain(|command| match *command {
        Command::Datum { entity, span, .. } if entity == at => {
            place = Some(span);
            false
        }
        _ => true,
    });
    let before_end = Span { start: entity.span.end - 1, end: entity.span.end - 1 };
    let edit = place.map_or_else(
        || Edit::new(before_end, format!(" := {value}")),
        |span| Edit::new(span, value.to_string()),
    );
    Ok(Some((at, edit)))
}
