//! The declarations of types, and the ELEMENTS and GROUPS parts.

use foldhash::HashMap;
use indexmap::IndexSet;
use sif_expr::{Binary, Unary};
use sif_model::calculus::{Composer, Operand};
use sif_syntax::PartKind;

use super::naming::type_names;
use super::page::Page;
use crate::graph::{Graph, Id, Op};
use crate::model::Program;
use crate::rules::{self, Outcome, fail};
use crate::structure::{Structure, Type};
use crate::value::spelled;

/// The names in a type.
pub(super) struct Signature {
    pub(super) name: String,
    pub(super) variables: Vec<String>,
    internal: Vec<String>,
    pub(super) parameters: Vec<String>,
}

pub(super) struct Signatures {
    pub(super) elements: Vec<Signature>,
    pub(super) groups: Vec<Signature>,
}

fn numbered(letter: &str, count: usize) -> Vec<String> {
    (1..=count)
        .map(|number| if count == 1 { letter.to_owned() } else { format!("{letter}{number}") })
        .collect()
}

impl Signatures {
    pub(super) fn new(program: &Program, structure: &Structure) -> Self {
        let sign = |types: &[Type], is_group: bool| {
            let signature = |(kind, name): (&Type, String)| Signature {
                name,
                variables: numbered(if is_group { "GVAR" } else { "V" }, kind.variables),
                internal: numbered("U", kind.internal.len()),
                parameters: numbered("P", kind.parameters),
            };
            types.iter().zip(type_names(program, types, is_group)).map(signature).collect()
        };
        Self { elements: sign(&structure.element_types, false), groups: sign(&structure.group_types, true) }
    }
}

/// The cards of ELEMENT TYPE or GROUP TYPE.
pub(super) fn declarations(types: &[Type], signatures: &[Signature], part: PartKind) -> Page {
    let mut page = Page::default();
    for (kind, Signature { name, variables, internal, parameters }) in types.iter().zip(signatures) {
        let codes = if part == PartKind::Groups { ["GV", "", "GP"] } else { ["EV", "IV", "EP"] };
        for (code, names) in codes.into_iter().zip([variables, internal, parameters]) {
            for pair in names.chunks(2) {
                page.card(
                    [code, name, &pair[0], "", pair.get(1).map_or("", String::as_str), ""],
                    Some(kind.span),
                );
            }
        }
    }
    page
}

/// The ELEMENTS or the GROUPS part; nothing if there are no types.
pub(super) fn part(
    graph: &Graph,
    types: &[Type],
    signatures: &[Signature],
    part: PartKind,
    name: &str,
) -> Outcome<Page> {
    let (mut page, mut individuals, mut temporaries) = (Page::default(), Page::default(), IndexSet::new());
    for (kind, signature) in types.iter().zip(signatures) {
        let variables = if kind.internal.is_empty() { &signature.variables } else { &signature.internal };
        let composer = Composer::new(variables, &signature.parameters);
        let mut translator =
            Translator { graph, composer, dimension: variables.len(), done: HashMap::default() };
        let Some(cards) =
            translator.operand(kind.function).and_then(|value| translator.composer.cards(value, part))
        else {
            let message = format!(
                "the derivatives of this function of {} variables cannot be written",
                variables.len()
            );
            return fail(
                &rules::LIMIT,
                kind.span,
                message + "; give its parts variables of their own, with constraints",
            );
        };
        individuals.card(["T", &signature.name, "", "", "", ""], Some(kind.span));
        for (internal, combination) in signature.internal.iter().zip(&kind.internal) {
            for &(variable, multiple) in combination {
                individuals
                    .entry(["R", internal, &signature.variables[variable], &spelled(multiple)], kind.span);
            }
        }
        individuals.lines.extend(cards.lines.into_iter().map(|line| (line, Some(kind.span))));
        individuals.gap();
        temporaries.extend(cards.declarations);
    }
    if types.is_empty() {
        return Ok(page);
    }
    page.heading(if part == PartKind::Groups { "GROUPS" } else { "ELEMENTS" }, name);
    if !temporaries.is_empty() {
        page.heading("TEMPORARIES", "");
        temporaries.sort_by_key(|card| card.starts_with(" M"));
        temporaries.into_iter().for_each(|card| page.line(card));
    }
    page.heading("INDIVIDUALS", "");
    page.append(individuals);
    page.line("ENDATA");
    Ok(page)
}

/// Whether the functions have second derivatives wherever they have values.
pub(super) fn is_smooth(graph: &Graph, types: &[Type]) -> bool {
    let has_kink = |node: &crate::graph::Node| match node.op {
        Op::Function(function) => node.varies && (function.is_stepwise() || function == Unary::Abs),
        op => node.varies && matches!(op, Op::If | Op::Min | Op::Max | Op::Mod | Op::Quotient),
    };
    !types.iter().any(|kind| graph.contains(kind.function, has_kink))
}

struct Translator<'t> {
    graph: &'t Graph,
    composer: Composer,
    dimension: usize,
    done: HashMap<Id, Operand>,
}

impl Translator<'_> {
    fn operand(&mut self, id: Id) -> Option<Operand> {
        if let Some(&done) = self.done.get(&id) {
            return Some(done);
        }
        let node = &self.graph[id];
        let operands: Vec<_> =
            node.operands.iter().map(|&operand| self.operand(operand)).collect::<Option<_>>()?;
        let composer = &mut self.composer;
        let operand = match (node.op, &operands[..]) {
            (Op::Number(bits), _) => composer.number(f64::from_bits(bits)),
            (Op::Truth(holds), _) => composer.number(f64::from(holds)),
            (Op::Input(index), _) => composer.input(index),
            (Op::Slot(index), _) => composer.input(self.dimension + index),
            (Op::If, &[test, then, otherwise]) => composer.select(test, then, otherwise),
            (Op::Quotient, &[a, b]) => {
                let ratio = composer.binary(Binary::Divide, a, b);
                composer.unary(Unary::Truncate, ratio)
            }
            (Op::Function(function @ (Unary::Floor | Unary::Ceiling)), &[x]) => {
                // Fortran's FLOOR and CEILING give integers, and SIFDecode cuts the second name short.
                let whole = composer.unary(Unary::Truncate, x);
                let (low, high, step) =
                    if function == Unary::Floor { (x, whole, -1.0) } else { (whole, x, 1.0) };
                let (step, is_off) = (composer.number(step), composer.binary(Binary::Less, low, high));
                let next = composer.binary(Binary::Add, whole, step);
                composer.select(is_off, next, whole)
            }
            (Op::Function(function), &[a]) => composer.unary(function, a),
            (Op::Neg, &[a]) => composer.unary(Unary::Negate, a),
            (Op::Not, &[a]) => composer.unary(Unary::Not, a),
            (op, _) => {
                let operator = binary(op)?;
                operands.into_iter().reduce(|a, b| composer.binary(operator, a, b))?
            }
        };
        self.done.insert(id, operand);
        Some(operand)
    }
}

fn binary(op: Op) -> Option<Binary> {
    Some(match op {
        Op::Add => Binary::Add,
        Op::Mul => Binary::Multiply,
        Op::Div => Binary::Divide,
        Op::Pow => Binary::Power,
        Op::Mod => Binary::Remainder,
        Op::Min => Binary::Min,
        Op::Max => Binary::Max,
        Op::Atan2 => Binary::Atan2,
        Op::Less => Binary::Less,
        Op::LessEq => Binary::LessOrEqual,
        Op::Equal => Binary::Equal,
        Op::And => Binary::And,
        Op::Or => Binary::Or,
        _ => return None,
    })
}
