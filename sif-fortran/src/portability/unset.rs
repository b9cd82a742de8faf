//! Local variables that are read without a value. Here they start at zero and are kept between calls.

use foldhash::{HashMap, HashSet};
use sif_syntax::fortran::{Declaration, Expression, NodeKind, Routine, Specification, StatementKind};
use sif_syntax::{Finding, Span};

use super::statements::{Executed, places};
use crate::resolve::declare::{Declared, declarations};
use crate::resolve::intrinsic::intrinsic;
use crate::resolve::scope::{Class, Symbol};
use crate::rules;

/// gfortran keeps a variable of more bytes in static memory, as if it were saved.
const LARGEST_ON_STACK: f64 = 65536.0;

/// Only the sure cases: a read that every call reaches before any assignment, a variable that nothing
/// assigns, and one that only the first call assigns.
pub(super) fn check(routine: &Routine, declared: &Declared, statements: &[Executed]) -> Vec<Finding> {
    let Some(kept) = kept_names(routine, declared) else { return Vec::new() };
    let scope = &declared.scope;
    let is_local = |name: &str| {
        scope.find(name).is_some_and(|id| {
            let bytes = scope[id].size().map(|size| size * f64::from(declared.width(id)));
            matches!(scope[id], Symbol { class: Class::Scalar | Class::Array(_), argument: None, .. })
                && bytes.is_none_or(|bytes| bytes <= LARGEST_ON_STACK)
                && !kept.contains(name)
        })
    };
    let once = run_once(statements, &kept, declared);
    // By name: the first statement that may assign it, and whether one outside a first-call block does.
    let mut writes = HashMap::<&str, (usize, bool)>::default();
    for (index, own) in statements.iter().enumerate() {
        let passed = own.reads.iter().flat_map(|read| arguments(read, declared)).map(|name| (name, index));
        for (name, first) in passed.chain(own.target.map(|(name, _)| (name, index + 1))) {
            writes.entry(name).or_insert((first, false)).1 |= !once[index];
        }
    }
    let (mut findings, mut seen) = (Vec::new(), HashSet::default());
    for (index, own) in statements.iter().enumerate().filter(|(_, own)| !is_function(own, declared)) {
        for (name, span) in
            own.reads.iter().flat_map(|read| names(read, declared)).filter(|own| is_local(own.0))
        {
            let cause = match writes.get(name) {
                None => "is never set",
                Some(&(first, _)) if own.is_certain && index < first => "is read before it is set",
                Some((_, false)) if !once[index] => {
                    "is set in the first call only, and has no SAVE statement"
                }
                _ => continue,
            };
            let message = format!("`{name}` {cause}, so in CUTEst it holds whatever was in memory");
            findings.extend(seen.insert(name).then(|| Finding::new(&rules::UNDEFINED_VALUE, span, message)));
        }
    }
    findings
}

/// Whether it defines a statement function.
fn is_function(statement: &Executed, declared: &Declared) -> bool {
    let symbol = statement.target.and_then(|(name, _)| declared.scope.find(name));
    symbol.is_some_and(|symbol| matches!(declared.scope[symbol].class, Class::Statement(..)))
}

/// The names that keep their values between calls; `None` if all do.
fn kept_names<'r>(routine: &'r Routine, declared: &'r Declared) -> Option<HashSet<&'r str>> {
    let members = declared.blocks.iter().flat_map(|block| &block.members);
    let mut kept: HashSet<_> = members.map(|&member| declared.scope[member].name.as_str()).collect();
    let mut filled = Vec::new();
    for specification in &routine.specifications {
        match specification {
            Specification::SavedAll => return None,
            Specification::Saved(own) | Specification::FirstValue(own, _) => _ = kept.insert(&own.name),
            Specification::LoopedData(targets, _) => filled.extend(places(targets)),
            _ => {}
        }
    }
    for declaration in declarations(routine) {
        if let Declaration::Data(sets) = declaration {
            filled.extend(sets.iter().flat_map(|set| &set.targets));
        }
    }
    kept.extend(filled.into_iter().filter_map(|place| name_of(&place.root().kind)));
    Some(kept)
}

fn name_of(node: &NodeKind) -> Option<&str> {
    if let NodeKind::Name(name) | NodeKind::Call { name, .. } = node { Some(name) } else { None }
}

fn is_array(name: &str, declared: &Declared) -> bool {
    declared.scope.find(name).is_some_and(|symbol| matches!(declared.scope[symbol].class, Class::Array(_)))
}

/// The variables and arrays whose values an expression uses.
fn names<'e>(expression: &'e Expression, declared: &Declared) -> Vec<(&'e str, Span)> {
    let mut read = Vec::new();
    for node in expression.nodes() {
        match &node.kind {
            NodeKind::Name(name) => read.push((name.as_str(), node.span)),
            NodeKind::Call { name, .. } if is_array(name, declared) => read.push((name, node.span)),
            // Only the type of the argument is asked for.
            NodeKind::Call { name, .. } if intrinsic(name, 1).is_some_and(|own| own.is_inquiry()) => {
                read.retain(|(_, span)| span.start < node.span.start);
            }
            _ => {}
        }
    }
    read
}

/// The names that an expression passes to routines, which may set them.
fn arguments<'e>(expression: &'e Expression, declared: &Declared) -> Vec<&'e str> {
    let is_routine = |name: &str| {
        declared.scope.find(name).is_some_and(|symbol| match declared.scope[symbol].class {
            Class::Scalar => intrinsic(name, 1).is_none(),
            ref other => matches!(other, Class::Routine),
        })
    };
    let passed = expression.nodes().iter().flat_map(|node| match &node.kind {
        NodeKind::Call { name, arguments, .. } if is_routine(name) => arguments.as_slice(),
        _ => &[],
    });
    passed.filter_map(|&argument| name_of(&expression[argument].kind)).collect()
}

/// By statement, whether it is in an `IF` block that switches itself off: one whose condition reads
/// nothing but kept variables, of which the block assigns one.
fn run_once(statements: &[Executed], kept: &HashSet<&str>, declared: &Declared) -> Vec<bool> {
    let (mut once, mut open) = (vec![false; statements.len()], Vec::new());
    for (index, own) in statements.iter().enumerate() {
        match &own.statement.kind {
            StatementKind::IfThen(condition) => open.push((index, names(condition, declared))),
            StatementKind::Else | StatementKind::ElseIf(_) => {
                open.last_mut().into_iter().for_each(|block| block.1.clear())
            }
            StatementKind::EndIf => {
                let Some((first, flags)) = open.pop().filter(|_| open.is_empty()) else { continue };
                let mut targets = statements[first..index].iter().filter_map(|inner| inner.target);
                let is_once = flags.iter().all(|flag| kept.contains(flag.0))
                    && targets.any(|target| flags.iter().any(|flag| flag.0 == target.0));
                once[first + 1..index].fill(is_once);
            }
            _ => {}
        }
    }
    once
}
