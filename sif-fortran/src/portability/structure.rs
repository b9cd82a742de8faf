//! The rules of order and of names that gfortran holds a routine to, and we need not.

use foldhash::HashMap;
use sif_syntax::fortran::{Action, Declaration, LoopControl, NodeKind, Routine, RoutineKind, StatementKind};
use sif_syntax::{Finding, Span};

use super::interface::Interfaces;
use super::statements::Executed;
use crate::resolve::declare::Declared;
use crate::resolve::scope::Class;
use crate::rules;

/// The routines that SIFDecode writes, which are linked with those of the file.
const GENERATED: [&str; 3] = ["ELFUN", "GROUP", "RANGE"];

fn refused(span: Span, cause: &str) -> Finding {
    Finding::new(&rules::REFUSED, span, format!("gfortran refuses this: {cause}"))
}

pub(super) fn check(
    routine: &Routine,
    declared: &Declared,
    statements: &[Executed],
    interfaces: &Interfaces,
) -> Vec<Finding> {
    let mut findings = global_names(routine, declared, interfaces);
    findings.extend(misplaced_declaration(routine, declared));
    findings.extend(repeated_types(routine));
    findings.extend(assigned_index(statements));
    findings.extend(statements.iter().filter_map(|own| subroutine_as_function(own, declared, interfaces)));
    findings
}

fn global_names(routine: &Routine, declared: &Declared, interfaces: &Interfaces) -> Vec<Finding> {
    let clash = |name: &str, span| {
        let message = format!("SIFDecode writes a routine `{name}` of its own, and CUTEst cannot have both");
        GENERATED.contains(&name).then(|| Finding::new(&rules::REFUSED, span, message))
    };
    let blocks = declared.blocks.iter().filter_map(|block| {
        let span = declared.scope[*block.members.first()?].span;
        let cause = || format!("`{}` names both this COMMON block and a routine", block.name);
        let is_routine = !block.name.is_empty() && interfaces.0.contains_key(&block.name);
        clash(&block.name, span).or_else(|| is_routine.then(|| refused(span, &cause())))
    });
    blocks.chain(clash(&routine.identifier.name, routine.identifier.span)).collect()
}

fn misplaced_declaration(routine: &Routine, declared: &Declared) -> Option<Finding> {
    let (mut has_declared, mut has_executed) = (false, false);
    for (index, statement) in routine.statements.iter().enumerate() {
        match &statement.kind {
            StatementKind::Action(Action::Nothing) | StatementKind::Declaration(Declaration::Data(_)) => {}
            StatementKind::Declaration(_) if has_executed => {
                return Some(refused(
                    statement.span,
                    "declarations come before the statements that are executed",
                ));
            }
            StatementKind::Declaration(Declaration::Implicit(_)) if has_declared => {
                return Some(refused(statement.span, "IMPLICIT comes before the other declarations"));
            }
            StatementKind::Declaration(Declaration::Implicit(_) | Declaration::Constants(_)) => {}
            StatementKind::Declaration(_) => has_declared = true,
            _ => has_executed |= index >= declared.first_executed,
        }
    }
    None
}

fn repeated_types(routine: &Routine) -> Vec<Finding> {
    let mut typed = HashMap::default();
    if let RoutineKind::Function(Some(_)) = routine.kind {
        typed.insert(&routine.identifier.name, routine.identifier.span);
    }
    let entities = routine.statements.iter().flat_map(|statement| match &statement.kind {
        StatementKind::Declaration(Declaration::Entities(Some(_), entities)) => entities.as_slice(),
        _ => &[],
    });
    let repeats = entities.map(|entity| &entity.identifier).filter_map(|own| {
        let first = typed.insert(&own.name, own.span)?;
        Some(
            refused(own.span, &format!("`{}` has a type already", own.name))
                .with_related(first, "first here"),
        )
    });
    repeats.collect()
}

fn assigned_index(statements: &[Executed]) -> Option<Finding> {
    // The open loops: the label of the last statement, and the index.
    let mut open: Vec<(Option<u32>, Option<&str>)> = Vec::new();
    for Executed { statement, target, .. } in statements {
        if let Some((name, span)) = target.filter(|own| open.iter().any(|outer| outer.1 == Some(own.0))) {
            return Some(refused(span, &format!("`{name}` is the index of a loop that is still open")));
        }
        let depth = open.len();
        while statement.label.is_some() && open.last().is_some_and(|inner| inner.0 == statement.label) {
            open.pop();
        }
        match &statement.kind {
            StatementKind::Do(end, LoopControl::Counted { index, .. }) => {
                open.push((*end, Some(&index.name)))
            }
            StatementKind::Do(end, _) => open.push((*end, None)),
            StatementKind::EndDo if open.len() == depth => _ = open.pop(),
            _ => {}
        }
    }
    None
}

fn subroutine_as_function(own: &Executed, declared: &Declared, interfaces: &Interfaces) -> Option<Finding> {
    let called = match &own.statement.kind {
        StatementKind::Action(Action::Call(call)) | StatementKind::If(_, Action::Call(call)) => {
            Some(call.root().span)
        }
        _ => None,
    };
    own.reads.iter().flat_map(|read| read.nodes()).filter(|node| Some(node.span) != called).find_map(|node| {
        let NodeKind::Call { name, name_span, .. } = &node.kind else { return None };
        let symbol = &declared.scope[declared.scope.find(name)?];
        let is_external = symbol.argument.is_none() && matches!(symbol.class, Class::Scalar | Class::Routine);
        (is_external && interfaces.0.get(name)?.result.is_none())
            .then(|| refused(*name_span, &format!("`{name}` is a subroutine, and has no value")))
    })
}
