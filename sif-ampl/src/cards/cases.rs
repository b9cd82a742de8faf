//! Splits a statement into cases whose sets are ranges and whose conditions are bounds on an index.
//!
//! What cannot be brought to that form is left as it is, and is written out card by card later.

use super::proof::Facts;
use super::statement::Statement;
use crate::graph::{Graph, Id, Node, Op};
use crate::rules::Outcome;
use crate::structure::LONGEST_COMPARED;
use crate::structure::affine::Affine;
use crate::structure::domain::{Domain, Level};
use crate::value::is_integer;
use crate::workspace::{Cause, Workspace};

/// More cases than this read worse than the cards one by one.
const MOST_CASES: usize = 32;

/// A disjunctive normal form whose terms exclude each other.
type Alternatives = Vec<Vec<Id>>;

pub(super) fn cases(
    work: &mut Workspace,
    facts: &mut Facts,
    statement: Statement,
) -> Outcome<Vec<Statement>> {
    let mut cases = Vec::new();
    for statement in with_ranges(work, statement, 0)? {
        let counted: Vec<_> = statement
            .domain
            .levels
            .iter()
            .filter(|it| is_counted(work, it))
            .map(|it| it.indices[0])
            .collect();
        let counted = [counted, facts.open.iter().map(|open| open.index).collect()].concat();
        let mut branches = Vec::new();
        if !branch(work, &counted, statement.clone(), &mut branches) {
            branches = vec![statement];
        }
        for Statement { domain, card } in branches {
            let mut all = vec![Vec::new()];
            for &test in &domain.tests {
                let own = is_simple(work, &counted, test).then(|| alternatives(work, test, true)).flatten();
                all = own
                    .and_then(|own| both(&all, &own))
                    .or_else(|| both(&all, &vec![vec![test]]))
                    .unwrap_or_default();
            }
            for tests in all {
                let case =
                    Statement { domain: Domain { levels: domain.levels.clone(), tests }, card: card.clone() };
                cases.push(without_equations(work, facts, &counted, case));
            }
        }
    }
    Ok(cases)
}

/// Whether a level runs over integers that a `DO` card can count.
pub(super) fn is_counted(work: &mut Workspace, level: &Level) -> bool {
    let operands = work.operands(level.set);
    work[level.set].op == Op::Range
        && [operands[0], operands[2]].into_iter().all(|it| {
            work.is_integral(it)
                || work[it].free.is_empty() && work.evaluator().number(it).is_ok_and(is_integer)
        })
}

/// Turns operations on sets into loops and tests, from level `at` on.
fn with_ranges(work: &mut Workspace, mut statement: Statement, at: usize) -> Outcome<Vec<Statement>> {
    let Some(Level { set, indices }) = statement.domain.levels.get(at).cloned() else {
        return Ok(vec![statement]);
    };
    work.spend(statement.card.span)?;
    let operands = work.operands(set);
    let over = |work: &mut Workspace, set: Id, test: Option<Id>| {
        let mut part = statement.clone();
        part.domain.levels[at].set = set;
        part.domain.tests.splice(..0, test);
        with_ranges(work, part, at)
    };
    let op = work[set].op;
    let only = operands.first().filter(|_| op == Op::List && operands.len() == 1 && indices.len() == 1);
    if let Some(only) = only.map(|&tuple| work[tuple].operands[0]).filter(|&only| work.is_integral(only)) {
        let one = work.number(1.0);
        let range = work.verbatim(Op::Range, &[only, only, one]);
        return over(work, range, None);
    }
    let is_short_list = op == Op::List && indices.len() == 1 && operands.len() <= LONGEST_COMPARED;
    // A list such as `{1, N}` changes with the size, so each member becomes a case.
    if let [front @ .., last] = &*operands
        && is_short_list
        && !front.is_empty()
        && (work.offers(set) != 0 || !work[set].free.is_empty())
        && operands.iter().all(|&tuple| work.is_integral(work[tuple].operands[0]))
    {
        let halves = [work.verbatim(Op::List, front), work.verbatim(Op::List, &[*last])];
        let union = work.verbatim(Op::Union, &halves);
        return over(work, union, None);
    }
    match op {
        Op::Diff | Op::Inter => {
            let test = work.membership(operands[1], &indices)?;
            let test = if op == Op::Diff { work.make(Op::Not, &[test]) } else { test };
            over(work, operands[0], Some(test))
        }
        Op::Union => {
            let is_repeated = work.membership(operands[0], &indices)?;
            let is_new = work.make(Op::Not, &[is_repeated]);
            Ok([over(work, operands[0], None)?, over(work, operands[1], Some(is_new))?].concat())
        }
        Op::If => {
            let opposite = work.make(Op::Not, &[operands[0]]);
            Ok([over(work, operands[1], Some(operands[0]))?, over(work, operands[2], Some(opposite))?]
                .concat())
        }
        Op::List | Op::Set(_) if indices.len() == 1 && work[set].free.is_empty() => {
            match as_range(work, set)? {
                Some(range) => over(work, range, None),
                None => with_ranges(work, statement, at + 1),
            }
        }
        Op::Cross => {
            let (first, second) = indices.split_at(work.program.dimension(operands[0]).unwrap_or(1));
            let levels = [(operands[0], first), (operands[1], second)]
                .map(|(set, own)| Level { set, indices: own.to_vec() });
            statement.domain.levels.splice(at..=at, levels);
            with_ranges(work, statement, at)
        }
        Op::Collect => {
            let (inner, yielded) = Domain::of(work, operands[0]);
            // An inner set is computed once, but its tests would be repeated on each outer trip.
            let has_loop = |&test: &Id| {
                work.contains(test, |node| matches!(node.op, Op::Fold(_)) && !node.free.is_empty())
            };
            let is_costly = at > 0 && work[set].free.is_empty() && inner.tests.iter().any(has_loop);
            if inner.indices() != yielded || yielded.is_empty() || is_costly {
                return with_ranges(work, statement, at + 1);
            }
            let inner = inner.replace(work, &yielded.into_iter().zip(indices).collect::<Vec<_>>());
            statement.domain.levels.splice(at..=at, inner.levels);
            statement.domain.tests.splice(..0, inner.tests);
            with_ranges(work, statement, at)
        }
        _ => with_ranges(work, statement, at + 1),
    }
}

/// The range with the members of a list, if they are three or more integers at equal steps.
fn as_range(work: &mut Workspace, set: Id) -> Outcome<Option<Id>> {
    let members: Option<Vec<_>> = work.evaluator().set(set)?.iter().map(|key| key[0].number()).collect();
    let Some(members @ &[first, second, .., last]) = members.as_deref() else { return Ok(None) };
    if !is_integer(first)
        || !is_integer(second)
        || second < first
        || members.windows(2).any(|it| it[1] - it[0] != second - first)
    {
        return Ok(None);
    }
    work.freeze(set, Cause::Loop);
    let operands = [first, last, second - first].map(|number| work.number(number));
    Ok(Some(work.verbatim(Op::Range, &operands)))
}

/// Whether a test holds only arithmetic on the indices of `DO` loops, and no table, string or set.
fn is_simple(graph: &Graph, counted: &[Id], test: Id) -> bool {
    let is_opaque = |node: &Node| match node.op {
        Op::Text(_) => true,
        Op::Param(_) | Op::In | Op::Builtin(_) | Op::Fold(_) | Op::Card | Op::If => !node.free.is_empty(),
        _ => false,
    };
    let free = &graph[test].free;
    !free.is_empty() && free.iter().all(|index| counted.contains(index)) && !graph.contains(test, is_opaque)
}

/// Makes a statement of each branch of the card's `if`s; false if they are too many.
fn branch(graph: &mut Graph, counted: &[Id], statement: Statement, branches: &mut Vec<Statement>) -> bool {
    let mut choices = statement.card.expressions().flat_map(|root| graph.all(root, |node| node.op == Op::If));
    let test = choices
        .find_map(|choice| Some(graph[choice].operands[0]).filter(|&test| is_simple(graph, counted, test)));
    drop(choices);
    let Some(mut test) = test else {
        branches.push(statement);
        return branches.len() <= MOST_CASES;
    };
    if graph[test].op == Op::Not {
        test = graph[test].operands[0];
    }
    statement.domain.halves(graph, test).into_iter().zip([true, false]).all(|(domain, holds)| {
        let truth = graph.leaf(Op::Truth(holds));
        let card = statement.card.replace(graph, &[(test, truth)]);
        branch(graph, counted, Statement { domain, card }, branches)
    })
}

/// The conjunction; `None` if it has too many terms.
fn both(first: &Alternatives, second: &Alternatives) -> Option<Alternatives> {
    let pairs = first.iter().flat_map(|a| second.iter().map(move |b| [&a[..], &b[..]].concat()));
    (first.len() * second.len() <= MOST_CASES).then(|| pairs.collect())
}

/// The ways for a test to come out as `holds`, without `not`, `or` and `!=`.
fn alternatives(graph: &mut Graph, test: Id, holds: bool) -> Option<Alternatives> {
    let single = |graph: &mut Graph, op: Op, operands: &[Id]| vec![graph.make(op, operands)];
    Some(match (graph[test].op, &*graph.operands(test)) {
        _ if graph[test].free.is_empty() && !holds => vec![single(graph, Op::Not, &[test])],
        (Op::Not, &[a]) => alternatives(graph, a, !holds)?,
        (op @ (Op::And | Op::Or), &[a, b]) if holds == (op == Op::And) => {
            both(&alternatives(graph, a, holds)?, &alternatives(graph, b, holds)?)?
        }
        (Op::And | Op::Or, &[a, b]) => {
            let by_second = both(&alternatives(graph, a, !holds)?, &alternatives(graph, b, holds)?)?;
            [alternatives(graph, a, holds)?, by_second].concat()
        }
        _ if holds => vec![vec![test]],
        (Op::Less, &[a, b]) => vec![single(graph, Op::LessEq, &[b, a])],
        (Op::LessEq, &[a, b]) => vec![single(graph, Op::Less, &[b, a])],
        (_, &[a, b]) => match remainder(graph, test) {
            Some((dividend, divisor, rest)) if divisor <= MOST_CASES as f64 => {
                let divisor_node = graph.number(divisor);
                let remainder = graph.make(Op::Mod, &[dividend, divisor_node]);
                let others = (0..divisor as u32).map(f64::from).filter(|&other| other != rest);
                let equation = |other: f64| {
                    let other = graph.number(other);
                    single(graph, Op::Equal, &[remainder, other])
                };
                others.map(equation).collect()
            }
            _ => vec![single(graph, Op::Less, &[a, b]), single(graph, Op::Less, &[b, a])],
        },
        _ => return None,
    })
}

/// The parts of `dividend mod divisor = rest`, where the last two are numbers.
pub(super) fn remainder(graph: &Graph, test: Id) -> Option<(Id, f64, f64)> {
    match (graph[test].op, &*graph[test].operands) {
        (Op::Equal, &[a, b] | &[b, a]) if graph[a].op == Op::Mod => {
            let (divisor, rest) = (graph.literal(graph[a].operands[1])?, graph.literal(b)?);
            let is_plain = is_integer(divisor) && is_integer(rest) && (0.0..divisor).contains(&rest);
            is_plain.then_some((graph[a].operands[0], divisor, rest))
        }
        _ => None,
    }
}

/// Eliminates each index that an equation such as `j = i + 1` determines. Its bounds become tests on that value.
fn without_equations(
    work: &mut Workspace,
    facts: &mut Facts,
    counted: &[Id],
    mut statement: Statement,
) -> Statement {
    for at in (0..statement.domain.levels.len()).rev() {
        let (level, inner) =
            (statement.domain.levels[at].clone(), statement.domain.levels[at + 1..].to_vec());
        let (index, range) = (level.indices[0], work.operands(level.set));
        if !counted.contains(&index) || !work.is(range[2], 1.0) {
            continue;
        }
        let is_inner = |index: &Id| inner.iter().any(|level| level.indices.contains(index));
        let solved = statement.domain.tests.iter().enumerate().find_map(|(place, &test)| {
            let is_usable = work[test].op == Op::Equal
                && is_simple(work, counted, test)
                && !work[test].free.iter().any(is_inner);
            let sides = is_usable.then(|| work.operands(test))?;
            let mut rest = Affine::difference(work, sides[0], sides[1]);
            let multiple = Some(rest.take(index)).filter(|multiple| multiple.abs() == 1.0)?;
            let value = rest.scaled(-multiple).node(work);
            (work.is_integral(value) && !work[value].free.contains(&index)).then_some((place, value))
        });
        let Some((place, value)) = solved else { continue };
        let limits = [[range[0], value], [value, range[1]]].map(|sides| work.make(Op::LessEq, &sides));
        // A loop's bounds are evaluated when the file is decoded; a test without an index cannot be.
        if limits.iter().all(|&test| !work[test].free.is_empty() || facts.decide(work, test).is_some()) {
            statement.domain.levels.remove(at);
            statement.domain.tests.remove(place);
            statement.domain.tests.splice(..0, limits);
            statement = statement.replace(work, &[(index, value)]);
        }
    }
    statement
}
