//! Names for groups, elements and types, made of the author's names and of what their formulas compute.

use foldhash::{HashMap, HashSet};
use sif_syntax::Span;

use crate::graph::{Id, Op};
use crate::model::Program;
use crate::names::{Array, ProblemNames, Registry, Spelling, WIDTH, longest_stem, shortened};
use crate::rules::Outcome;
use crate::structure::domain::Domain;
use crate::structure::{Structure, Type, has_minus};
use crate::workspace::{Cause, Workspace};

/// SIFDecode reads no more of a group type's name.
const LONGEST_GROUP_TYPE: usize = 8;
/// A longer formula in `X`, `Y` and `Z` is harder to read than a word for it.
const LONGEST_TYPE_FORMULA: usize = 6;

/// The spelling of each variable, group and element.
pub(super) fn spellings(
    work: &mut Workspace,
    structure: &Structure,
    names: &ProblemNames,
) -> Outcome<HashMap<Op, Spelling>> {
    let mut spellings: HashMap<_, _> =
        names.of_entity.iter().map(|(&at, it)| (Op::Var(at), it.clone())).collect();
    for (at, group) in structure.groups.iter().enumerate() {
        let own = group.entity.and_then(|entity| names.of_entity.get(&entity));
        spellings.extend(own.map(|own| (Op::Group(at), own.clone())));
    }
    name_objective(work, structure, names.groups.clone(), &mut spellings)?;
    name_elements(work, structure, &mut spellings)?;
    Ok(spellings)
}

/// The objective `f` has the group `F`. Its terms with groups of their own are `F(I)`, or `F1(I)`, `F2` and so on.
fn name_objective(
    work: &mut Workspace,
    Structure { groups, .. }: &Structure,
    mut registry: Registry,
    spellings: &mut HashMap<Op, Spelling>,
) -> Outcome<()> {
    let name = work.program.objective().map_or_else(String::new, |it| it.name.to_ascii_uppercase());
    let unnamed = (0..groups.len()).filter(|&at| !spellings.contains_key(&Op::Group(at)));
    let (terms, rest): (Vec<_>, Vec<_>) = unnamed.partition(|&at| groups[at].entity.is_none());
    let has_arrays = terms.iter().any(|&at| !groups[at].domain.levels.is_empty());
    // With as many digits in each, no array's name is the start of another's.
    let digits = if has_arrays { terms.len().to_string().len() } else { 1 };
    let mut is_stem = false;
    for (number, &at) in (1..).zip(&terms) {
        let is_only = terms.len() == 1 && (has_arrays || rest.is_empty());
        let wanted = if is_only { name.clone() } else { format!("{name}{number:0digits$}") };
        let spelling = spell(work, &wanted, &groups[at].domain, groups[at].span, &mut registry)?;
        is_stem |= matches!(&spelling, Spelling::Indexed(stem) if *stem == name);
        spellings.insert(Op::Group(at), spelling);
    }
    for at in rest {
        let own = if is_stem { name.clone() } else { registry.claim_plain(&name) };
        spellings.insert(Op::Group(at), Spelling::Indexed(own));
    }
    Ok(())
}

fn name_elements(
    work: &mut Workspace,
    structure: &Structure,
    spellings: &mut HashMap<Op, Spelling>,
) -> Outcome<()> {
    let mut all = Vec::new();
    for (element, _) in &structure.elements {
        let arity = element.domain.indices().len();
        let (room, program) = (longest_stem(arity, element.domain.is_scalable(work)), &work.program);
        let (kind, owner) = (kind(program, element.body), owner(program, element.span));
        let first = program.graph.all(element.body, |node| matches!(node.op, Op::Var(_)));
        let first = first.first().map_or_else(String::new, |&variable| formula(program, variable));
        let others = if arity == 0 {
            vec![format!("{kind}.{owner}")]
        } else {
            vec![shortened(&kind, if kind.len() > room { 3 } else { room }), kind.clone() + &first, owner]
        };
        all.push(Candidates::new(
            [vec![formula(program, element.body)], others].concat(),
            &kind,
            room,
            arity > 0,
        ));
    }
    let mut registry = Registry::default();
    for (at, (name, (element, _))) in choose(&all).iter().zip(&structure.elements).enumerate() {
        spellings.insert(Op::Element(at), spell(work, name, &element.domain, element.span, &mut registry)?);
    }
    Ok(())
}

fn spell(
    work: &mut Workspace,
    name: &str,
    domain: &Domain,
    span: Span,
    registry: &mut Registry,
) -> Outcome<Spelling> {
    let indices = domain.indices();
    if indices.is_empty() {
        return Ok(Spelling::Indexed(registry.claim_plain(name)));
    }
    let (members, is_scalable) = (domain.values(work, &indices)?, domain.is_scalable(work));
    let array = Array { name, arity: indices.len(), members: &members, is_scalable, is_variable: false };
    let spelling = array.spelling(registry, &work.program);
    if !matches!(spelling, Spelling::Indexed(_)) {
        work.span = span;
        domain.freeze(work, Cause::Subscripts);
    }
    Ok(spelling)
}

/// A name for each type: `SQ`, `PROD3`, `X/YSQ`, `L2`, or `RATIO.COST` for a long one in the formula `cost`.
pub(super) fn type_names(program: &Program, types: &[Type], are_groups: bool) -> Vec<String> {
    let (graph, room) = (&program.graph, if are_groups { LONGEST_GROUP_TYPE } else { WIDTH });
    let candidates = |own: &Type| {
        let (kind, formula) = (kind(program, own.function), formula(program, own.function));
        let operations = graph.all(own.function, |node| node.varies && !matches!(node.op, Op::Input(_)));
        let powers: Vec<_> = operations.iter().filter(|&&it| graph[it].op == Op::Pow).collect();
        let is_product = operations.iter().all(|&it| graph[it].op == Op::Mul);
        let usual = match powers[..] {
            [&power]
                if are_groups && operations.iter().all(|&it| it == power || is_multiple(program, it)) =>
            {
                let exponent =
                    graph.literal(graph[power].operands[1]).filter(|it| *it > 0.0 && it.fract() == 0.0);
                exponent.map(|exponent| format!("{}L{exponent}", if operations.len() > 1 { "W" } else { "" }))
            }
            _ if is_product && own.variables > 2 && own.internal.is_empty() => {
                Some(format!("PROD{}", own.variables))
            }
            _ => (is_product || operations.len() == 1).then(|| kind.clone()),
        };
        let usual = usual.map(|name| if own.internal.is_empty() { name } else { format!("I{name}") });
        let owned = shortened(&format!("{kind}.{}", owner(program, own.span)), room);
        let formula = Some(formula).filter(|formula| formula.len() <= LONGEST_TYPE_FORMULA);
        Candidates::new(
            usual.into_iter().chain(formula).chain([kind.clone(), owned]).collect(),
            &kind,
            room,
            false,
        )
    };
    let mut registry = Registry::default();
    let names = choose(&types.iter().map(candidates).collect::<Vec<_>>());
    names.iter().map(|name| registry.claim(name, room, false).unwrap_or_default()).collect()
}

/// The names that something could have, the best first.
struct Candidates {
    names: Vec<String>,
    /// What is numbered if it shares all of them with others.
    stem: String,
    is_array: bool,
}

impl Candidates {
    fn new(mut names: Vec<String>, kind: &str, room: usize, is_array: bool) -> Self {
        names.retain(|name| (1..=room).contains(&name.len()));
        let has_room = |name: &&String| name.len() + if is_array { 0 } else { 1 } < room;
        let stem = names.first().filter(has_room).map_or(kind, String::as_str).to_owned();
        Self { names, stem, is_array }
    }
}

/// Goes through the candidates rank by rank, and grants a name that only one asks for. The rest are numbered.
fn choose<'w>(all: &'w [Candidates]) -> Vec<String> {
    let (mut chosen, mut taken) = (vec![None; all.len()], HashSet::default());
    for rank in 0..all.iter().map(|own| own.names.len()).max().unwrap_or(0) {
        let mut claimants = HashMap::<&String, Vec<usize>>::default();
        for (at, own) in all.iter().enumerate().filter(|it| chosen[it.0].is_none()) {
            own.names.get(rank).inspect(|name| claimants.entry(name).or_default().push(at));
        }
        for (name, claimants) in claimants {
            if let (true, &[only]) = (taken.insert(name), &claimants[..]) {
                chosen[only] = Some(name.clone());
            }
        }
    }
    let (mut totals, mut numbers) = (HashMap::<_, usize>::default(), HashMap::<_, usize>::default());
    all.iter()
        .zip(&chosen)
        .filter(|it| it.1.is_none())
        .for_each(|it| *totals.entry(&it.0.stem).or_default() += 1);
    let numbered = |(own, chosen): (&'w Candidates, Option<String>)| {
        chosen.unwrap_or_else(|| {
            let (stem, total) = (&own.stem, totals[&own.stem]);
            let number = numbers.entry(stem).and_modify(|number| *number += 1).or_insert(1);
            match own.is_array {
                _ if total == 1 && !taken.contains(stem) => stem.clone(),
                true => format!("{stem}{number:00$}", total.to_string().len()),
                false => format!("{stem}.{number}"),
            }
        })
    };
    all.iter().zip(chosen).map(numbered).collect()
}

/// The name of the declaration in which a span lies.
fn owner(program: &Program, span: Span) -> String {
    let before = program.entities.partition_point(|entity| entity.span.start <= span.start);
    program.entities[..before].last().map_or_else(String::new, |entity| entity.name.to_ascii_uppercase())
}

fn varying_operands(program: &Program, id: Id) -> Vec<Id> {
    program.graph[id].operands.iter().copied().filter(|&operand| program.graph[operand].varies).collect()
}

/// Whether a node only multiplies one part by a constant.
fn is_multiple(program: &Program, id: Id) -> bool {
    matches!(program.graph[id].op, Op::Mul | Op::Neg) && varying_operands(program, id).len() == 1
}

/// A word for the outermost operation on variables.
fn kind(program: &Program, id: Id) -> String {
    let (graph, varying) = (&program.graph, varying_operands(program, id));
    let word = match (graph[id].op, &varying[..]) {
        (Op::Function(function), _) => return function.name().to_uppercase(),
        (Op::Div, &[only]) if only == graph[id].operands[1] => "INV",
        (Op::Neg | Op::Mul | Op::Div | Op::Add, &[only]) => return kind(program, only),
        (Op::Pow, _) => match graph.literal(graph[id].operands[1]) {
            Some(2.0) => "SQ",
            Some(3.0) => "CUBE",
            Some(power) if (4.0..10.0).contains(&power) && power.fract() == 0.0 => {
                return format!("POW{power}");
            }
            _ => "POW",
        },
        (Op::Mul, _) => "PROD",
        (Op::Div | Op::Quotient, _) => "RATIO",
        (Op::Add, _) => "SUM",
        (Op::If, _) => "PIECES",
        (Op::Min, _) => "MIN",
        (Op::Max, _) => "MAX",
        (Op::Mod, _) => "MOD",
        (Op::Atan2, _) => "ANGLE",
        _ => "FUN",
    };
    word.to_owned()
}

/// The formula without its constants, as far as a name could hold it: `X1X2`, `YSQ`, `SINX-Y`, `1/R`.
fn formula(program: &Program, id: Id) -> String {
    let mut text = String::new();
    write_formula(program, id, &mut text);
    text
}

fn write_formula(program: &Program, id: Id, text: &mut String) {
    if text.len() > WIDTH {
        return;
    }
    let (graph, varying) = (&program.graph, varying_operands(program, id));
    let (op, operands) = (graph[id].op, &graph[id].operands);
    let is_variable = |id: Id| matches!(graph[id].op, Op::Var(_) | Op::Input(_));
    let is_sum = |id: &Id| graph[*id].op == Op::Add && varying_operands(program, *id).len() > 1;
    match op {
        // This would need brackets, which no name can have.
        Op::Mul | Op::Div if (op == Op::Div || varying.len() > 1) && varying.iter().any(is_sum) => {
            text.push_str(&" ".repeat(WIDTH + 1));
        }
        Op::Input(number) => text.push(['X', 'Y', 'Z', 'W', 'U', 'V'][number % 6]),
        Op::Var(entity) => {
            let known: Option<Vec<_>> = operands.iter().map(|&it| graph.as_constant(it)).collect();
            let subscripts: Vec<_> = known.into_iter().flatten().map(|it| program.strings.text(it)).collect();
            let name =
                format!("{}{}", program.entities[entity].name, subscripts.join(",")).to_ascii_uppercase();
            text.extend(
                name.chars().filter(|&letter| letter.is_ascii_alphanumeric() || "_,".contains(letter)),
            );
        }
        Op::Pow if is_variable(operands[0]) && varying.len() == 1 => {
            write_formula(program, operands[0], text);
            text.push_str(&kind(program, id).replace("POW", "^").replace("CUBE", "^3"));
        }
        _ => {
            match op {
                Op::Div if !graph[operands[0]].varies => text.push_str("1/"),
                Op::Neg | Op::Mul | Op::Div | Op::Add => {}
                _ => text.push_str(&kind(program, id)),
            }
            for (at, &operand) in varying.iter().enumerate() {
                match op {
                    Op::Add if at > 0 => text.push(if has_minus(graph, operand) { '-' } else { '+' }),
                    Op::Div if at > 0 => text.push('/'),
                    _ => {}
                }
                write_formula(program, operand, text);
            }
        }
    }
}
