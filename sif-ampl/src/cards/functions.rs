//! The declarations of types, and the ELEMENTS and GROUPS parts.

use foldhash::HashMap;
use indexmap::IndexSet;
use sif_model::calculus::{Composer, Operand};
use sif_syntax::PartKind;

use super::page::Page;
use crate::graph::{Graph, Id, Op};
use crate::names::Registry;
use crate::rules::{self, Outcome, fail};
use crate::structure::{Structure, Type};
use crate::value::spelled;
use crate::vocabulary::Function;

/// SIFDecode reads no more of a group type's name.
const LONGEST_NAME: usize = 8;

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
    pub(super) fn new(graph: &Graph, structure: &Structure) -> Self {
        let sign = |types: &[Type], is_group: bool| {
            let mut registry = Registry::default();
            let signature = |kind: &Type| Signature {
                name: registry
                    .claim(&type_name(graph, kind, is_group), LONGEST_NAME, false)
                    .unwrap_or_default(),
                variables: numbered(if is_group { "GVAR" } else { "V" }, kind.variables),
                internal: numbered("U", kind.internal.len()),
                parameters: numbered("P", kind.parameters),
            };
            types.iter().map(signature).collect()
        };
        Self { elements: sign(&structure.element_types, false), groups: sign(&structure.group_types, true) }
    }
}

fn type_name(graph: &Graph, kind: &Type, is_group: bool) -> String {
    let is_polynomial = !graph.contains(kind.function, |node| match node.op {
        Op::Pow => !graph.literal(node.operands[1]).is_some_and(|power| power > 0.0 && power.fract() == 0.0),
        op => node.varies && !matches!(op, Op::Input(_) | Op::Add | Op::Neg | Op::Mul),
    });
    let name = match description(graph, kind.function, is_group, 2) {
        name if is_polynomial
            && kind.variables == 1
            && graph[kind.function].op != Op::Pow
            && !name.starts_with('W') =>
        {
            "POLY".to_owned()
        }
        name if name == "XX" => "PROD".to_owned(),
        name => name,
    };
    if kind.internal.is_empty() { name } else { format!("I{name}") }
}

/// A name that tells what a function is like, such as `SQ`, `PROD3`, `XEXP` or `L2`.
fn description(graph: &Graph, id: Id, is_group: bool, depth: usize) -> String {
    let (op, operands) = (graph[id].op, &*graph[id].operands);
    let varying: Vec<_> = operands.iter().copied().filter(|&operand| graph[operand].varies).collect();
    let inner = |id: Id| description(graph, id, is_group, depth.saturating_sub(1));
    let is_plain = |id: Id| matches!(graph[id].op, Op::Input(_) | Op::Add) || depth == 0;
    let factors = graph.all(id, |node| node.varies).into_iter().map(|it| graph[it].op);
    match (op, &varying[..]) {
        (Op::Input(_), _) => "X".to_owned(),
        (Op::Function(function), _) => function.row().name.to_uppercase(),
        (Op::Pow, _) => {
            let power = match graph.literal(operands[1]) {
                Some(power) if is_group && power.fract() == 0.0 && power > 0.0 => format!("L{power}"),
                Some(2.0) => "SQ".to_owned(),
                Some(3.0) => "CUBE".to_owned(),
                Some(power) if (4.0..100.0).contains(&power) && power.fract() == 0.0 => format!("POW{power}"),
                _ => "POW".to_owned(),
            };
            if is_plain(varying[0]) { power } else { power + &inner(varying[0]) }
        }
        (Op::Div, &[only]) if only == operands[1] => {
            if is_plain(only) {
                "INV".to_owned()
            } else {
                format!("INV{}", inner(only))
            }
        }
        (Op::Mul, &[only]) if is_group => format!("W{}", description(graph, only, is_group, depth)),
        (Op::Neg | Op::Mul | Op::Div | Op::Add, &[only]) if depth > 0 => inner(only),
        (Op::Mul, _) if factors.clone().all(|op| matches!(op, Op::Mul | Op::Input(_))) => {
            match factors.filter(|op| *op != Op::Mul).count() {
                ..=2 => "PROD".to_owned(),
                count => format!("PROD{count}"),
            }
        }
        (Op::Mul, &[a, b]) if depth > 0 => inner(a) + &inner(b),
        (Op::Mul, _) => "PR".to_owned(),
        (Op::Div, _) => "RATIO".to_owned(),
        (Op::Add, _) => "SUM".to_owned(),
        (Op::If, _) => "PIECES".to_owned(),
        _ => format!("{op:?}").to_uppercase(),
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
        Op::Function(function) => node.varies && (function.is_rounding() || function == Function::Abs),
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
        let mut operands: Vec<_> =
            node.operands.iter().map(|&operand| self.operand(operand)).collect::<Option<_>>()?;
        let name = match node.op {
            Op::Number(bits) => return Some(self.composer.number(f64::from_bits(bits))),
            Op::Truth(holds) => return Some(self.composer.number(f64::from(holds))),
            Op::Input(index) => return Some(self.composer.input(index)),
            Op::Slot(index) => return Some(self.composer.input(self.dimension + index)),
            Op::Quotient => {
                operands = vec![self.composer.apply("/", &operands)?];
                "AINT"
            }
            Op::If => {
                operands.rotate_left(1);
                "MERGE"
            }
            Op::Function(function @ (Function::Floor | Function::Ceil)) => {
                // Fortran's FLOOR and CEILING give integers, and SIFDecode cuts the second name short.
                let (x, whole) = (operands[0], self.composer.apply("AINT", &operands)?);
                let (sides, step) =
                    if function == Function::Floor { ([x, whole], -1.0) } else { ([whole, x], 1.0) };
                let step = self.composer.number(step);
                operands = vec![
                    self.composer.apply("+", &[whole, step])?,
                    whole,
                    self.composer.apply(".LT.", &sides)?,
                ];
                "MERGE"
            }
            Op::Function(function) => function.row().in_fortran,
            Op::Add => "+",
            Op::Neg => "-",
            Op::Mul => "*",
            Op::Div => "/",
            Op::Pow => "**",
            Op::Mod => "MOD",
            Op::Min => "MIN",
            Op::Max => "MAX",
            Op::Atan2 => "ATAN2",
            Op::Less => ".LT.",
            Op::LessEq => ".LE.",
            Op::Equal => ".EQ.",
            Op::Not => ".NOT.",
            Op::And => ".AND.",
            Op::Or => ".OR.",
            _ => return None,
        };
        let operand = self.composer.apply(name, &operands)?;
        self.done.insert(id, operand);
        Some(operand)
    }
}
