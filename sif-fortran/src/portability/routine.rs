//! The statements of the trailing routines.

use foldhash::{HashMap, HashSet};
use sif_syntax::fortran::{
    Constant, Declaration, Expression, NodeKind, Routine, Routines, Specification, StatementKind,
};
use sif_syntax::{Finding, Span, Tree};

use super::fault::{Fault, join_roundings};
use super::interface::{Interfaces, Write};
use super::kind::{Known, SINGLE};
use super::reach::RoutineFindings;
use super::routine_fix::{fit_lines, widen_routine};
use super::statements::{Executed, executed, places};
use super::typing::{Environment, Typed};
use super::widening::widen_literal;
use super::{structure, unset};
use crate::resolve::declare::{Declared, declarations, declare};
use crate::resolve::formula::SymbolId;
use crate::resolve::scope::Class;

/// Finds where gfortran refuses the routines or computes otherwise, and what their callers must know.
pub fn check_routines(tree: &Tree, source: &Routines) -> (Interfaces, RoutineFindings) {
    let readable = source.routines.iter().filter(|routine| routine.findings.is_empty());
    let routines: Vec<_> = readable.filter_map(|routine| Some((routine, declare(routine).ok()?))).collect();
    let interfaces = Interfaces::new(&routines, |routine, declared| widen_routine(tree, routine, declared));
    let (mut found, mut reported) = (RoutineFindings::default(), HashSet::default());
    for (routine, declared) in &routines {
        let statements = executed(routine, declared);
        let mut variables = HashMap::default();
        for (name, _) in statements.iter().filter_map(|statement| statement.target) {
            variables.extend(declared.scope.find(name).map(|symbol| (symbol, 1)));
        }
        let (values, faults) = Default::default();
        let (interfaces, reported, findings) = (&interfaces, &mut reported, Vec::new());
        let mut check = Check { tree, declared, interfaces, variables, values, faults, findings, reported };
        check.first_values(routine);
        statements.iter().for_each(|statement| check.statement(statement));
        let mut findings = check.finish(routine);
        findings.extend(structure::check(routine, declared, &statements, interfaces));
        findings.extend(unset::check(routine, declared, &statements));
        found.add(routine, declared, &statements, findings);
    }
    (interfaces, found)
}

struct Check<'c> {
    tree: &'c Tree,
    declared: &'c Declared,
    interfaces: &'c Interfaces,
    variables: HashMap<SymbolId, usize>,
    /// The values that are known since the last place where paths join.
    values: HashMap<SymbolId, f64>,
    faults: Vec<Fault>,
    findings: Vec<Finding>,
    /// The routines that a caller has found to be single precision.
    reported: &'c mut HashSet<Span>,
}

impl Check<'_> {
    fn environment(&self) -> Environment<'_> {
        let (tree, scope) = (self.tree, &self.declared.scope);
        Environment { tree, scope, routine: Some(self.declared), values: &self.values }
    }

    /// Checks an expression that may be assigned to `target`, and gives its value there.
    fn expression(&mut self, expression: &Expression, target: Option<SymbolId>) -> Option<f64> {
        let kind = target.map(|target| self.environment().kind(target));
        let typed = Typed::new(self.environment(), expression, kind);
        let mut faults = typed.faults();
        faults.iter_mut().for_each(|fault| fault.widens_routine |= kind == Some(SINGLE));
        faults.extend(typed.refused_forms(&self.variables));
        let (calls, known) = (typed.call_faults(self.interfaces), typed.root().known);
        self.faults.extend(faults);
        for (fault, callee) in calls {
            match callee {
                None => self.faults.push(fault),
                Some(callee) if self.reported.insert(callee.span) => {
                    self.findings.push(fault.finish(|_| Some(callee.widening.clone())));
                }
                Some(_) => {}
            }
        }
        known.zip(kind).map(|(known, kind)| if kind.is_real() { known.ours } else { known.ours.trunc() })
    }

    fn statement(&mut self, own: &Executed) {
        let scope = &self.declared.scope;
        let is_plain = matches!(own.statement.kind, StatementKind::Action(_));
        let follows_on =
            is_plain || matches!(own.statement.kind, StatementKind::If(..) | StatementKind::IfThen(_));
        if own.statement.label.is_some() || !follows_on {
            self.values.clear();
        }
        let (target, mut value) = (own.target.and_then(|(name, _)| scope.find(name)), None);
        for &read in own.reads.iter().chain(&own.place.filter(|place| place.nodes().len() > 1)) {
            let is_value = own.values.iter().any(|&value| std::ptr::eq(value, read));
            value = self.expression(read, target.filter(|_| is_value));
            let written = self.interfaces.passed(read).into_iter().filter(|own| own.1 > Write::Never);
            written
                .filter_map(|(name, _)| scope.find(name))
                .for_each(|symbol| _ = self.values.remove(&symbol));
        }
        if let Some(target) = target {
            // A call may change what is in COMMON.
            let is_common = self.declared.blocks.iter().any(|block| block.members.contains(&target));
            match value.filter(|_| is_plain && !is_common && matches!(scope[target].class, Class::Scalar)) {
                Some(value) => self.values.insert(target, value),
                None => self.values.remove(&target),
            };
        }
    }

    /// `PARAMETER`, `DATA`, and values in type statements.
    fn first_values(&mut self, routine: &Routine) {
        let scope = &self.declared.scope;
        for declaration in declarations(routine) {
            match declaration {
                Declaration::Constants(constants) => {
                    constants
                        .iter()
                        .for_each(|(own, value)| _ = self.expression(value, scope.find(&own.name)));
                }
                Declaration::Data(sets) => {
                    sets.iter().for_each(|set| self.data(set.targets.iter(), &set.values))
                }
                _ => {}
            }
        }
        for specification in &routine.specifications {
            match specification {
                Specification::FirstValue(own, value) => _ = self.expression(value, scope.find(&own.name)),
                Specification::LoopedData(targets, values) => self.data(places(targets).into_iter(), values),
                _ => {}
            }
        }
    }

    fn data<'e>(&mut self, targets: impl Iterator<Item = &'e Expression>, values: &[Constant]) {
        let symbol = |target: &Expression| match &target.root().kind {
            NodeKind::Name(name) | NodeKind::Call { name, .. } => self.declared.scope.find(name),
            _ => None,
        };
        let has_single_target = targets.filter_map(symbol).any(|own| self.environment().kind(own) == SINGLE);
        for Constant { value: node, .. } in values {
            let NodeKind::Real { value, .. } = node.kind else { continue };
            let is_single = self.environment().literal_kind(node) == Some(SINGLE);
            let known = Known { ours: value, compiled: SINGLE.stored(value) };
            if (is_single || has_single_target) && known.differs() {
                let edits = is_single.then(|| widen_literal(self.tree, node.span)).into_iter().collect();
                let fault = Fault::rounded(node.span, Some(known));
                self.faults.push(Fault { edits, widens_routine: has_single_target, ..fault });
            }
        }
    }

    fn finish(mut self, routine: &Routine) -> Vec<Finding> {
        let mut widening = self.interfaces.0.get(&routine.identifier.name).map(|own| &own.widening);
        for fault in join_roundings(self.faults) {
            self.findings.push(match fault.widens_routine {
                // One fix mends them all, and it may be long.
                true => fault.finish(|_| widening.take().cloned()),
                false => fault.finish(|edits| fit_lines(self.tree, &edits)),
            });
        }
        self.findings
    }
}
