//! The fix that makes a whole routine double precision, and edits that keep to the fixed form.

use foldhash::{HashMap, HashSet};
use sif_syntax::fortran::{
    Action, Declaration, NodeKind, Routine, RoutineKind, Specification, StatementKind, Type,
};
use sif_syntax::{Edit, Span, Tree};

use super::kind::SINGLE;
use super::statements::executed;
use super::typing::{Environment, Typed};
use super::widening::{in_order, insertion, widen_literal};
use crate::resolve::declare::{Declared, declarations};
use crate::resolve::scope::Class;

const LAST_COLUMN: usize = 72;
const INDENT: &str = "      ";
const CONTINUATION: &str = "     +  ";
const DOUBLE_PRECISION: &str = "DOUBLE PRECISION";
/// So many names of six letters fit a line.
const NAMES_ON_A_LINE: usize = 6;

/// The edits for all declarations and constants; none if the routine has no single-precision name.
pub(super) fn widen_routine(tree: &Tree, routine: &Routine, declared: &Declared) -> Vec<Edit> {
    let (scope, values) = (&declared.scope, &HashMap::default());
    let environment = Environment { tree, scope, routine: Some(declared), values };
    let is_single = |name: &str| scope.find(name).is_some_and(|symbol| environment.kind(symbol) == SINGLE);
    let implicit = implicit_singles(routine, environment);
    let mut edits = Vec::new();
    if routine.kind == RoutineKind::Function(Some(Type::Real)) && is_single(&routine.identifier.name) {
        let line = tree.lines()[tree.line_of(routine.identifier.span.start)].span;
        edits.extend(widen_keyword(tree, line.end - tree.slice(line).trim_start().len() as u32));
    }
    for statement in &routine.statements {
        if let StatementKind::Declaration(Declaration::Entities(Some(Type::Real), entities)) = &statement.kind
            && entities.iter().all(|entity| is_single(&entity.identifier.name))
        {
            edits.extend(widen_keyword(tree, statement.span.start));
        }
    }
    if edits.is_empty() && implicit.is_empty() {
        return edits;
    }
    edits.extend(widen_constants(routine, declared, environment));
    let mut edits = fit_lines(tree, &in_order(edits)).unwrap_or_default();
    let is_implicit =
        |kind: &StatementKind| matches!(kind, StatementKind::Declaration(Declaration::Implicit(_)));
    let after = routine.statements.iter().rposition(|own| is_implicit(&own.kind)).map_or(0, |last| last + 1);
    if let Some(next) = routine.statements.get(after).filter(|_| !implicit.is_empty()) {
        let line =
            |names: &[&str]| format!("{INDENT}{DOUBLE_PRECISION} {}{}", names.join(", "), tree.newline());
        let lines: String = implicit.chunks(NAMES_ON_A_LINE).map(line).collect();
        edits.push(insertion(tree.lines()[tree.line_of(next.span.start)].span.start, &lines));
    }
    in_order(edits)
}

/// The names that are single precision by their first letter.
fn implicit_singles<'e>(routine: &Routine, environment: Environment<'e>) -> Vec<&'e str> {
    let mut excluded = HashSet::default();
    for specification in &routine.specifications {
        if let Specification::Width(name, _) = specification {
            excluded.insert(name.as_str());
        }
    }
    for statement in &routine.statements {
        if let StatementKind::Action(Action::Call(call)) | StatementKind::If(_, Action::Call(call)) =
            &statement.kind
            && let NodeKind::Name(name) | NodeKind::Call { name, .. } = &call.root().kind
        {
            excluded.insert(name.as_str());
        }
    }
    let symbols = environment.scope.symbols().iter().enumerate();
    let singles =
        symbols.filter(|&(id, own)| environment.kind(id) == SINGLE && !matches!(own.class, Class::Intrinsic));
    singles.map(|(_, symbol)| symbol.name.as_str()).filter(|name| !excluded.contains(name)).collect()
}

fn widen_constants(routine: &Routine, declared: &Declared, environment: Environment) -> Vec<Edit> {
    let mut expressions: Vec<_> = executed(routine, declared).into_iter().flat_map(|own| own.reads).collect();
    let mut data = Vec::new();
    for declaration in declarations(routine) {
        match declaration {
            Declaration::Constants(list) => expressions.extend(list.iter().map(|(_, value)| value)),
            Declaration::Data(sets) => data.extend(sets.iter().flat_map(|set| &set.values)),
            _ => {}
        }
    }
    for specification in &routine.specifications {
        match specification {
            Specification::FirstValue(_, value) => expressions.push(value),
            Specification::LoopedData(_, values) => data.extend(values),
            _ => {}
        }
    }
    let literals = data.into_iter().map(|constant| &constant.value);
    let literals = literals.filter(|node| matches!(node.kind, NodeKind::Real { is_single: true, .. }));
    let edits =
        expressions.into_iter().flat_map(|own| Typed::new(environment, own, None).widen(own.root().span));
    edits.chain(literals.map(|literal| widen_literal(environment.tree, literal.span))).collect()
}

/// The edit of a `REAL`, `REAL*4` or `REAL(4)` that starts at `start`.
fn widen_keyword(tree: &Tree, start: u32) -> Option<Edit> {
    let text = tree.slice(Span { start, end: tree.lines()[tree.line_of(start)].span.end });
    let length = |spelling: &str| {
        let mut letters = text.char_indices().filter(|own| own.1 != ' ');
        spelling.chars().try_fold(0, |_, wanted| {
            letters.next().filter(|own| own.1.eq_ignore_ascii_case(&wanted)).map(|own| own.0 + 1)
        })
    };
    let length = ["REAL*4", "REAL(4)", "REAL(KIND=4)", "REAL"].into_iter().find_map(length)?;
    Some(Edit::new(Span { start, end: start + length as u32 }, DOUBLE_PRECISION))
}

/// Turns sorted edits into one for each line, with continuation lines where the text outgrows column 72.
pub(super) fn fit_lines(tree: &Tree, edits: &[Edit]) -> Option<Vec<Edit>> {
    let line = |edit: &Edit| tree.line_of(edit.span.start);
    edits
        .chunk_by(|a, b| line(a) == line(b))
        .map(|own| fit_line(tree, tree.lines()[line(&own[0])].span, own))
        .collect()
}

fn fit_line(tree: &Tree, line: Span, edits: &[Edit]) -> Option<Edit> {
    let end = tree.offset_of_column(line, LAST_COLUMN);
    let (mut text, mut done) = (String::new(), line.start);
    for edit in edits {
        if edit.span.start < done || edit.span.end > end {
            return None;
        }
        text.extend([tree.slice(Span { start: done, end: edit.span.start }), &edit.text]);
        done = edit.span.end;
    }
    text += tree.slice(Span { start: done, end });
    let (mut rest, mut lines) = (text.trim_end().to_owned(), Vec::new());
    // What follows a `!` may be cut off, as it is a comment.
    while rest.split('!').next().is_some_and(|code| code.trim_end().len() > LAST_COLUMN) {
        if !rest.is_ascii() || rest.contains(['\'', '"', '\t']) {
            return None;
        }
        let cut = rest[..=LAST_COLUMN]
            .rfind([' ', ','])
            .filter(|&cut| cut > LAST_COLUMN / 2)
            .unwrap_or(LAST_COLUMN);
        lines.push(rest[..cut].trim_end().to_owned());
        rest = format!("{CONTINUATION}{}", rest[cut..].trim_start());
    }
    lines.push(rest);
    let beyond = tree.slice(Span { start: end, end: line.end });
    if !beyond.trim().is_empty() {
        lines[0] = format!("{:LAST_COLUMN$}{beyond}", lines[0]);
    }
    Some(Edit::new(line, lines.join(tree.newline())))
}
