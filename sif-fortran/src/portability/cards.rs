//! The expressions on the cards of one function part.

use foldhash::{HashMap, HashSet};
use sif_syntax::fortran::{Expression, NodeKind};
use sif_syntax::{Edit, Finding, Span, Tree};

use super::fault::{Fault, join_roundings};
use super::interface::{Interfaces, Write};
use super::typing::{Environment, Typed};
use crate::resolve::formula::SymbolId;
use crate::resolve::scope::{Class, Scope};
use crate::rules;

/// What a card does with its expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CardUse {
    /// An `A` card assigns it to this symbol.
    Assign(SymbolId),
    /// An `I` or `E` card does so under a condition.
    AssignIf(SymbolId),
    /// An `F` card.
    Value,
    /// A `G` or `H` card.
    Derivative,
}

/// Follows the cards of a part in order, and finds where gfortran refuses them or computes otherwise.
#[derive(Debug)]
pub struct CardCheck<'c> {
    tree: &'c Tree,
    interfaces: &'c Interfaces,
    /// Every symbol that is given a value, with the number of places outside GLOBALS that do so.
    variables: HashMap<SymbolId, usize>,
    values: HashMap<SymbolId, f64>,
    /// What the calls on the `F` card of this type have assigned.
    set_by_value: HashSet<SymbolId>,
    /// The targets in GLOBALS that a type also assigns to.
    shared: HashSet<SymbolId>,
    /// Those of them that this type has met, and whether it read them before it set them.
    inherited: HashMap<SymbolId, bool>,
    is_past_value: bool,
    /// The routines that have been found to be single precision.
    reported: HashSet<Span>,
}

impl<'c> CardCheck<'c> {
    /// `global` are the targets in GLOBALS. `own` are those of the types, with their variables and parameters.
    pub fn new(
        tree: &'c Tree,
        interfaces: &'c Interfaces,
        global: impl IntoIterator<Item = SymbolId>,
        own: impl IntoIterator<Item = SymbolId>,
    ) -> Self {
        let mut variables: HashMap<_, _> = global.into_iter().map(|symbol| (symbol, 0)).collect();
        let own: Vec<_> = own.into_iter().collect();
        let shared = own.iter().copied().filter(|symbol| variables.contains_key(symbol)).collect();
        own.into_iter().for_each(|symbol| *variables.entry(symbol).or_default() += 1);
        let (values, set_by_value, inherited, reported) = Default::default();
        Self {
            tree,
            interfaces,
            variables,
            values,
            set_by_value,
            shared,
            inherited,
            is_past_value: false,
            reported,
        }
    }

    /// Starts the cards of a type, where only the values of GLOBALS are known.
    pub fn start_type(&mut self) {
        self.values.retain(|symbol, _| self.variables.get(symbol) == Some(&0));
        self.set_by_value.clear();
        self.inherited.clear();
        self.is_past_value = false;
    }

    /// The findings of the next card. `fit` turns edits inside its expression into edits of whole fields.
    pub fn card(
        &mut self,
        scope: &Scope,
        expression: &Expression,
        usage: CardUse,
        fit: impl Fn(&[Edit]) -> Option<Vec<Edit>>,
    ) -> Vec<Finding> {
        let environment = Environment { tree: self.tree, scope, routine: None, values: &self.values };
        let target = match usage {
            CardUse::Assign(target) | CardUse::AssignIf(target) => Some(target),
            CardUse::Value | CardUse::Derivative => None,
        };
        let kind = target.map(|target| environment.kind(target));
        let typed = Typed::new(environment, expression, kind);
        let (mut faults, mut findings) = (typed.faults(), Vec::new());
        faults.extend(typed.refused_forms(&self.variables));
        for (fault, callee) in typed.call_faults(self.interfaces) {
            match callee {
                None => faults.push(fault),
                Some(callee) if self.reported.insert(callee.span) => {
                    findings.push(fault.finish(|_| Some(callee.widening.clone())));
                }
                Some(_) => {}
            }
        }
        findings.extend(join_roundings(faults).into_iter().map(|fault| fault.finish(|edits| fit(&edits))));
        let value = typed.root().known.zip(kind).map(|(known, kind)| kind.stored(known.ours));
        findings.extend(self.follow_calls(scope, expression, usage).map(|fault| fault.finding));
        findings.extend(self.follow_globals(scope, expression, target));
        self.is_past_value |= usage == CardUse::Value;
        if let Some(target) = target {
            self.set_by_value.remove(&target);
            match value
                .filter(|_| usage == CardUse::Assign(target) && matches!(scope[target].class, Class::Scalar))
            {
                Some(value) => self.values.insert(target, value),
                None => self.values.remove(&target),
            };
        }
        findings
    }

    /// An assignment after the `F` card does not reach the next element when CUTEst computes values alone.
    fn follow_globals(
        &mut self,
        scope: &Scope,
        expression: &Expression,
        target: Option<SymbolId>,
    ) -> Option<Finding> {
        if self.shared.is_empty() {
            return None;
        }
        for node in expression.nodes() {
            let symbol = if let NodeKind::Name(name) = &node.kind { scope.find(name) } else { None };
            if let Some(symbol) = symbol.filter(|symbol| self.shared.contains(symbol)) {
                self.inherited.entry(symbol).or_insert(true);
            }
        }
        let target = target.filter(|target| self.shared.contains(target))?;
        let name = &scope[target].name;
        let message = format!(
            "the next element reads `{name}`, which CUTEst assigns here only when it computes derivatives"
        );
        (*self.inherited.entry(target).or_insert(false) && self.is_past_value)
            .then(|| Finding::new(&rules::UNDEFINED_VALUE, expression.root().span, message))
    }

    /// Notes what calls assign to. CUTEst skips the `F` card when it computes derivatives.
    fn follow_calls(&mut self, scope: &Scope, expression: &Expression, usage: CardUse) -> Option<Fault> {
        let written = self.interfaces.passed(expression).into_iter().filter(|own| own.1 > Write::Never);
        for symbol in written.filter_map(|(name, _)| scope.find(name)) {
            self.values.remove(&symbol);
            *self.variables.entry(symbol).or_default() += 1;
            if usage == CardUse::Value {
                self.set_by_value.insert(symbol);
            } else {
                self.set_by_value.remove(&symbol);
            }
        }
        if usage == CardUse::Value || self.set_by_value.is_empty() {
            return None;
        }
        let (name, span) = expression.nodes().iter().find_map(|node| {
            let (NodeKind::Name(name) | NodeKind::Call { name, .. }) = &node.kind else { return None };
            self.set_by_value.contains(&scope.find(name)?).then_some((name, node.span))
        })?;
        self.set_by_value.clear();
        let message =
            format!("`{name}` is set by the call on the `F` card, which CUTEst skips for derivatives");
        let help = "make the call on an `A` card before the `F` card";
        Some(Fault::new(Finding::new(&rules::UNDEFINED_VALUE, span, message).with_help(help)))
    }
}
